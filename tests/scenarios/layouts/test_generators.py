import pickle
from importlib.resources import files

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError
from pytest import approx

from scenarios.errors import InputError
from scenarios.layouts import link_sensors
from scenarios.layouts.graphs import straight_lengths
from scenarios.settings.layout import LayoutSettings
from tests.scenarios.making import build


def test_the_default_is_a_line_of_101_nodes_100_m_apart():
    layout = build()
    assert list(layout.ids) == [str(k) for k in range(101)]
    assert layout.positions_m[-1].tolist() == [10_000, 0, 0]
    assert link_sensors(layout).link_ends.tolist() == [[k, k + 1] for k in range(100)]


@pytest.mark.parametrize("reach", [1, 2, 3, 7])
def test_a_radius_of_m_spacings_links_m_neighbours_each_way(reach):
    ring = build(generator="ring", nodes=900, spacing="0.1 m")
    assert len(link_sensors(ring, reach * 0.1).link_ends) == 900 * reach


def test_a_radius_below_the_spacing_links_nothing():
    assert link_sensors(build(nodes=5), 99.9).pieces == 5


def test_one_node_is_a_layout():
    network = link_sensors(build(nodes=1))
    assert (network.node_count, network.pieces, network.layout.map_lines()) == (1, 1, [])


@given(st.integers(10, 600), st.floats(1, 3.5), st.integers(0, 99))
def test_a_belt_has_the_nodes_and_mean_degree_asked_for(nodes, theta, seed):
    belt = build(generator="belt", nodes=nodes, mean_degree=theta, seed=seed, spacing="40 m")
    assert (belt.node_count, belt.pieces) == (nodes, 1)
    assert len(link_sensors(belt).link_ends) == max(nodes - 1, round(theta * nodes / 2))
    assert straight_lengths(belt.positions_m, belt.span_ends) == approx(40)
    assert len(np.unique(belt.positions_m.round(3), axis=0)) == nodes


def test_a_belt_follows_its_own_seed_or_else_the_scenarios():
    default, same, other = (build(generator="belt", seed=s).positions_m for s in (None, 1, 2))
    assert np.array_equal(default, same)
    assert not np.array_equal(default, other)


def test_an_unreachable_mean_degree_is_refused():
    with pytest.raises(InputError, match=r"2\.5 at most"):
        build(generator="belt", nodes=4, mean_degree=4)


def test_the_bundled_mine_has_the_papers_size():
    mine = build(files("scenarios") / "bundled" / "mine.geojson", units="m")
    assert (mine.node_count, mine.pieces) == (225, 1)
    assert np.ptp(mine.positions_m, axis=0) == approx([5000, 3000, 0])
    assert straight_lengths(mine.positions_m, mine.span_ends) == approx(100)


def test_a_network_survives_pickling():
    network = link_sensors(build(generator="belt"), 200)
    assert np.array_equal(pickle.loads(pickle.dumps(network)).link_ends, network.link_ends)


def test_an_unknown_id_gets_a_suggestion():
    with pytest.raises(InputError, match=r'no node "1000"\. Did you mean "100"'):
        build().index_of("1000")


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"generator": "Belt", "mean_degree": 2.5, "seed": 0, "spacing": "50 ft"},
        {"file": "a.csv", "units": "Feet", "columns": {"from": 1}, "where": {"a": True}},
        {"file": "a.dxf", "layers": "A, B", "snap": 0, "encoding": "GBK", "crs": 27700},
    ],
)
def test_settings_read_back_from_their_dump(keys):
    settings = LayoutSettings.model_validate(keys)
    dump = settings.model_dump(mode="json", by_alias=True, exclude_none=True)
    assert LayoutSettings.model_validate(dump) == settings


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"file": "a.csv", "nodes": 5}, "for generated layouts"),
        ({"snap": "5 m"}, "read from a file"),
        ({"mean_degree": 2.5}, "only a belt"),
        ({"generator": "ring", "nodes": 2}, "at least 3"),
        ({"nodes": 2_000_001}, "2000000"),
        ({"file": "a.csv", "encoding": "zip"}, "not a text encoding"),
    ],
)
def test_settings_that_cannot_work_are_refused(keys, message):
    with pytest.raises(ValidationError, match=message):
        LayoutSettings.model_validate(keys)
