"""Lifetimes against closed forms and brute force, and their folders."""

import json
import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from pytest import approx

import beltsim
from beltsim import InputError, InputWarning
from beltsim.cli import main
from beltsim.lifetimes import lifetime as module
from beltsim.lifetimes.ageing import joined_until_s, simulate_update
from tests.campaigns import scenario

DAY_S = 86_400
BITS = 8 * 2048
# The paper's radio: 100 pJ for each bit and square metre, and nothing else costs anything.
SEND_J = BITS * 100e-12 * 100**2
AIRTIME_S = BITS / 250_000


def ideal_line(nodes=5, capacity_j=1.0, service_w=3e-9, **keys):
    battery = {"capacity": f"{capacity_j} J", "service_current": f"{service_w / 3} A"}
    keys = {"radio__profile": "paper", "radio__radius": "100 m", "battery": battery, **keys}
    return scenario(nodes=nodes, protocol="ideal", **keys)


@pytest.fixture
def without_pictures(monkeypatch):
    monkeypatch.setattr("beltsim.output.figures.style.Picture.savefig", lambda *_: None)
    monkeypatch.setattr("beltsim.output.html.blocks.picture_of", lambda *_: "")


@pytest.mark.parametrize("capacity_j", [0.01, 0.1, 0.5])
def test_the_first_relay_dies_in_the_campaign_that_the_formula_gives(capacity_j):
    life = beltsim.lifetime(ideal_line(capacity_j=capacity_j), every="1 d")
    cycle_j = SEND_J + 3e-9 * (DAY_S - 4 * AIRTIME_S)
    whole_cycles, rest_j = divmod(capacity_j, cycle_j)
    assert rest_j < SEND_J  # so it dies while it sends, in the second hop
    assert life.first_death_s == approx(
        whole_cycles * DAY_S + AIRTIME_S * (1 + rest_j / SEND_J), abs=1e-6
    )
    assert life.campaigns == life.lives[0]["first_death_campaign"] == whole_cycles + 1
    assert (life.first_death_node, life.first_cut_off_node) == ("1", "2")
    assert life.first_cut_off_s == life.first_death_s


def test_a_death_between_campaigns_and_the_life_with_no_updates():
    life = beltsim.lifetime(ideal_line(service_w=3e-6), every="1 d")
    assert life.without_updates.first_death_s == approx(1 / 3e-6)
    assert life.without_updates.first_cut_off_s is None  # all die together
    assert life.campaigns == 4
    assert life.first_death_s == approx((1 - 4 * SEND_J) / 3e-6 + 4 * 4 * AIRTIME_S)
    assert [row["id"] for row in life.change_first] == ["1", "2", "3", "4"]
    assert [row["campaign_energy_j"] for row in life.change_first] == approx([SEND_J] * 3 + [0])


def test_a_ring_is_cut_only_by_a_second_death():
    charges = {str(node): "1 J" for node in range(1, 6)} | {"2": "0.2 J", "4": "0.4 J"}
    ring = ideal_line(6, service_w=3e-6, generator="ring", battery__initial=charges)
    life = beltsim.lifetime(ring, every="6 h")
    quiet = life.without_updates
    assert (quiet.first_death_s, quiet.first_cut_off_s) == approx((0.2 / 3e-6, 0.4 / 3e-6))
    assert life.first_death_s < quiet.first_death_s < life.first_cut_off_s < quiet.first_cut_off_s
    assert (life.first_death_node, life.first_cut_off_node) == ("2", "3")


@given(st.integers(0, 1000), st.lists(st.integers(0, 5), min_size=8, max_size=8))
def test_a_node_is_joined_for_as_long_as_a_search_finds_it(seed, lives_s):
    graph, lives_s = nx.gnm_random_graph(9, 10, seed), np.array([math.inf, *lives_s])
    joined_s = joined_until_s(list(graph.edges), [0], lives_s)
    for time_s in np.arange(-0.5, 6):
        for node in graph:
            live = graph.subgraph([node, *np.flatnonzero(lives_s > time_s).tolist()])
            assert (joined_s[node] > time_s) == nx.has_path(live, 0, node)


def test_each_campaign_is_the_run_that_its_batteries_would_have():
    line = scenario(nodes=4, image="200 B", protocol="acdp", battery__least_charge=0.5)
    life = beltsim.lifetime(line, every="1 d", until="2 d")
    first = beltsim.run(line)
    left_j = first.to_pandas()["battery_left_j"] - 3e-4 * (DAY_S - first.elapsed_s)
    second = beltsim.run(
        line, {"battery.initial": left_j.dropna().astype(str) + " J"}, replication=1
    )
    assert life.to_pandas("runs")["energy_j"].tolist() == [
        first.energy_j.total,
        second.energy_j.total,
    ]
    left_j = second.to_pandas()["battery_left_j"].dropna() - 3e-4 * (DAY_S - second.elapsed_s)
    batteries = life.to_pandas().set_index("id")
    assert batteries["battery_left_j"].to_dict() == approx(left_j.to_dict(), rel=1e-12)
    assert life.first_death_s is None and batteries["estimated"].all()
    assert batteries["empty_s"].to_dict() == approx((2 * DAY_S + left_j / 3e-4).to_dict(), rel=0.01)


def test_lorawan_cuts_nobody_off_and_its_long_sleepy_campaigns_save_nothing():
    keys = {"radio__radius": "300 m", "battery__capacity": "100 J", "battery__least_charge": 0.3}
    life = beltsim.lifetime(
        scenario(nodes=3, image="100 B", protocol="lorawan", **keys), every="2 d"
    )
    assert life.first_death_s == approx(life.without_updates.first_death_s)
    assert life.first_cut_off_s is life.without_updates.first_cut_off_s is None
    assert not life.to_pandas()["estimated"].any()


def test_variants_are_compared_on_the_same_batteries_with_any_number_of_workers():
    line = scenario(nodes=4, image="300 B", battery__capacity="60 J", battery__least_charge=0.9)
    asked = {"every": "1 d", "protocol": "deluge,ideal", "replications": 2}
    life = beltsim.lifetime(line, **asked, jobs=1)
    assert life.lives == beltsim.lifetime(line, **asked, jobs=2).lives
    quiet_s = [each["without_updates_first_death_s"] for each in life.lives]
    assert quiet_s[0] == quiet_s[2] != quiet_s[1] == quiet_s[3]
    deluge, ideal = life.summary
    assert deluge["first_death_s_mean"] < ideal["first_death_s_mean"]
    assert "under ideal" in repr(life)
    figure = Figure()
    for plot, ax in zip(
        (life.plot, life.plot_map, life.plot_charge), figure.subplots(3), strict=True
    ):
        assert plot(ax=ax) is figure and ax.has_data()


def test_a_stopped_lifetime_is_read_and_goes_on(tmp_path, monkeypatch, without_pictures):
    line, calls = ideal_line(capacity_j=0.1), []

    def counted(*arguments):
        calls.append(arguments)
        if len(calls) in (3, 5):
            raise KeyboardInterrupt
        return simulate_update(*arguments)

    whole = beltsim.lifetime(line, every="1 d")
    monkeypatch.setattr(module, "simulate_update", counted)
    for saved in (2, 3):
        with pytest.raises(KeyboardInterrupt):
            beltsim.lifetime(line, every="1 d", out=tmp_path)
        so_far = beltsim.read(tmp_path)
        assert (so_far.finished, so_far.campaigns, so_far.first_death_s) == (False, saved, None)
        assert "was stopped" in beltsim.report(tmp_path).read_text(encoding="utf-8")
    for _ in range(2):
        assert beltsim.lifetime(line, every="1 d", out=tmp_path).to_dict() == whole.to_dict()
        assert len(calls) == whole.campaigns + 2
    with pytest.raises(InputError, match="different study"):
        beltsim.lifetime(line, every="2 d", out=tmp_path)

    journal = tmp_path / "journal.jsonl"
    lines = journal.read_bytes().splitlines(keepends=True)
    journal.write_bytes(b"".join([*lines[:2], b"damaged\n", *lines[3:]]))
    assert beltsim.lifetime(line, every="1 d", out=tmp_path).to_dict() == whole.to_dict()


def test_the_command_writes_a_folder_that_reads_back(tmp_path, capsys):
    (tmp_path / "line.toml").write_text('[layout]\ngenerator = "line"\nnodes = 5\n')
    out = tmp_path / "out"
    words = ["--protocol", "ideal", "--every", "1 y", "--out", str(out), "--json"]
    with pytest.raises(SystemExit, match="0"):
        main(["lifetime", str(tmp_path / "line.toml"), *words])
    printed = json.loads(capsys.readouterr().out)
    assert printed["without_updates"]["first_death_s"] == approx(2.5 * 3600 / 1e-4)
    assert (printed["schema"], printed["campaigns"]) == (1, 3)
    assert printed == beltsim.read(out).to_dict() == json.loads((out / "lifetime.json").read_text())
    assert (out / "overview.png").read_bytes().startswith(b"\x89PNG")
    assert "the first battery runs out after" in (out / "report.html").read_text(encoding="utf-8")
    with pytest.raises(InputError, match="other results"):
        beltsim.run(tmp_path / "line.toml", out=out)
    (out / "lifetime.json").write_text(json.dumps(printed | {"schema": 2}))
    with pytest.raises(InputError, match="newer beltsim"):
        beltsim.read(out)


def test_a_campaign_that_outlasts_the_interval_is_cut_short():
    with pytest.warns(InputWarning, match="the next cuts it short"):
        life = beltsim.lifetime(ideal_line(), every="100 ms", until="300 ms")
    assert life.lives[0]["incomplete"] == life.campaigns == 3


@pytest.mark.parametrize(
    ("line", "asked", "complaint"),
    [
        ({}, {"every": "30"}, '--every: 30 has no unit. Write it like "30 d"'),
        ({}, {"every": "0 d"}, "--every must be more than 0"),
        ({}, {"replications": 0}, "--replications"),
        ({"capacity_j": 1e6}, {"every": "1 h"}, "outlast 100,000 campaigns"),
        ({"nodes": 2, "placement__at": ["0", "1"]}, {}, "every node is on mains"),
    ],
)
def test_what_cannot_be_answered_is_refused(line, asked, complaint):
    with pytest.raises(InputError, match=complaint):
        beltsim.lifetime(ideal_line(**line), **asked)
