import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import pdist, squareform

from scenarios.errors import InputError
from scenarios.layouts import link_sensors
from scenarios.layouts.gaps import connecting_radius_m
from scenarios.layouts.reach import pairs_along
from tests.scenarios.making import build, drawn, save

EDGES = st.lists(st.tuples(st.integers(0, 11), st.integers(0, 11), st.integers(0, 9)), max_size=25)


def by_dijkstra(edges, radius):
    graph = nx.MultiGraph()
    graph.add_weighted_edges_from(edges)
    reached = nx.all_pairs_dijkstra_path_length(graph, cutoff=radius)
    return {(a, b): length for a, lengths in reached for b, length in lengths.items() if a < b}


def as_mapping(pairs, values):
    return dict(zip(map(tuple, pairs.ends.tolist()), values.tolist(), strict=True))


@given(EDGES, st.integers(0, 30))
def test_pairs_agree_with_networkx_on_any_multigraph(edges, radius):
    table = np.array(edges, int).reshape(-1, 3)
    pairs = pairs_along(12, table[:, :2], table[:, 2].astype(float), radius, None)
    assert list(as_mapping(pairs, pairs.length_m).items()) == sorted(
        by_dijkstra(edges, radius).items()
    )


def test_pairs_agree_with_networkx_across_blocks(monkeypatch):
    monkeypatch.setattr("scenarios.layouts.reach._VISITS_AT_ONCE", 5000)
    belt = build(generator="belt", nodes=800, mean_degree=2.4)
    pairs = belt.pairs_within(450)
    edges = [(a, b, 100) for a, b in belt.span_ends.tolist()]
    assert as_mapping(pairs, pairs.length_m) == by_dijkstra(edges, 450)


def test_radio_does_not_pass_through_rock(tmp_path):
    hairpin = drawn(tmp_path, [[0, 0], [495, 0], [495, 10], [0, 10]])
    assert len(link_sensors(hairpin).link_ends) == 10


def test_a_roof_fall_leaves_only_the_long_way_round():
    pairs = build(generator="ring", nodes=5).pairs_within(1000, without_spans=[0])
    assert as_mapping(pairs, pairs.length_m)[0, 1] == 400


def test_turns_count_bends_and_corners_but_not_going_straight(tmp_path):
    tee = drawn(tmp_path, [[0, 0], [100, 0], [200, 0]], [[100, 0], [100, 50], [150, 50]])
    node = {tuple(place): k for k, place in enumerate(tee.positions_m[:, :2].tolist())}
    pairs = tee.pairs_within(200, turns=True)
    turns = as_mapping(pairs, pairs.turns)

    def between(a, b):
        return turns[tuple(sorted((node[a], node[b])))]

    assert between((0, 0), (200, 0)) == 0
    assert between((100, 0), (150, 50)) == approx(1)
    assert between((0, 0), (150, 50)) == approx(2)


def test_the_foot_of_a_shaft_is_a_corner(tmp_path):
    shaft = drawn(tmp_path, [[0, 0, 0], [0, 0, -60], [40, 0, -60]])
    assert shaft.pairs_within(100, turns=True).turns == approx([1])


def test_survey_wiggle_is_not_turning(tmp_path):
    wiggly = drawn(tmp_path, [[5 * k, 0.4 * (-1) ** k] for k in range(59)])
    assert wiggly.pairs_within(300, turns=True).turns.max() < 0.02


@given(st.integers(0, 10**6), st.integers(2, 80), st.sampled_from([1, 2, 3]))
def test_the_connecting_radius_is_the_longest_edge_of_the_spanning_tree(seed, count, dimensions):
    random = np.random.default_rng(seed)
    clusters = random.uniform(0, 3000, (5, 3))[random.integers(5, size=count)]
    points = (clusters + random.normal(0, 20, (count, 3))) * (np.arange(3) < dimensions)
    longest = minimum_spanning_tree(squareform(pdist(points))).max()
    assert connecting_radius_m(points) == approx(longest)


def test_positions_keep_the_largest_piece_at_the_radius(tmp_path):
    table = save(tmp_path, "n.csv", "id,x,y\nfar,900,0\na,0,0\nb,30,40\n")
    network = link_sensors(build(table, keep="largest"), 50)
    assert (network.layout.ids, network.link_ends.tolist()) == (("a", "b"), [[0, 1]])


def test_a_radius_that_links_everything_is_refused():
    with pytest.raises(InputError, match="50,000,000"):
        link_sensors(build(nodes=50_000), 1e9)


def test_a_crowd_of_positions_is_refused(tmp_path):
    rows = "".join(f"{k % 150 * 10},{k // 150 * 10}\n" for k in range(20_000))
    with pytest.raises(InputError, match="50,000,000"):
        link_sensors(build(save(tmp_path, "n.csv", "x,y\n" + rows)), 1e6)
