"""Whom a plan must update, what it may cost the readings, and which candidate came nearest."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import beltsim
from beltsim.execution.runs import Run
from beltsim.plans.assumptions import assumed
from beltsim.plans.relays import cut_off_by
from scenarios.layouts.graphs import piece_labels
from tests.beltsim.small_studies import line

pytestmark = pytest.mark.usefixtures("no_pictures")


def plan_line(nodes, deadline, keys=(), **options):
    keys = {"radio.hop_delay": "1 s", **dict(keys)}
    return beltsim.plan(line(nodes, "ideal"), keys, deadline=deadline, jobs=1, **options)


def crash(node, **keys):
    return {"faults": [{"kind": "crash", "nodes": [node], **keys}]}


def test_a_dead_relay_is_excused_and_each_side_of_it_gets_a_station(tmp_path):
    plan = plan_line(11, "2 s", crash("5"), out=tmp_path)
    assert (plan.confirmed, plan.stations, plan.to_dict()["killed"]) == (True, ["2", "8"], ["5"])
    assert "updating every node that the faults spare takes 2 s" in repr(plan)
    assert [loss["cut_off"] for loss in plan.station_losses] == [4, 4]
    assert beltsim.read(tmp_path).to_dict() == plan.to_dict()


def test_a_relay_that_dies_once_its_work_is_done_needs_no_second_station():
    assert plan_line(7, "1 min", crash("2", at="30 s")).stations == ["3"]


def test_nodes_that_are_cut_off_count_as_missed_unless_the_goal_spares_them():
    """Node 8 is dead, so of the 10 others, 9 and 10 are out of reach of every site."""
    asked = {"candidates": ["3", "8"], "keys": crash("8")}
    assert plan_line(11, "9 s", **asked).feasible is False
    assert plan_line(11, "9 s", goal="81 %", **asked).feasible is False
    plan = plan_line(11, "9 s", goal="80 %", **asked)
    assert (plan.confirmed, plan.stations, plan.rows[0]["goal_time_s"]) == (True, ["3"], 4)


def test_a_drained_node_is_not_excused():
    plan = plan_line(5, "9 s", {"battery.capacity": "1 uJ"}, quick=True)
    assert plan.feasible is False


def test_a_share_is_reached_before_the_farthest_node():
    """From the middle of 21, 11 nodes are within 5 hops."""
    assert len(plan_line(21, "5 s").stations) == 2
    plan = plan_line(21, "5 s", goal=0.52)
    assert (plan.stations, plan.details.usual_time_s) == (["10"], 5)
    assert "the goal of 52 % was met at 5 s" in repr(beltsim.run(plan.scenario))


def test_a_star_leaves_out_the_nodes_that_the_goal_can_spare():
    """A gateway hears one node each way, so 10 nodes take 4, and 9 of them take 3."""
    star = line(10, "lorawan", radio={"profile": "sx1262"})
    with pytest.warns(beltsim.InputWarning, match="1 node"):
        plan = beltsim.plan(star, deadline="2 h", goal="90%", quick=True, jobs=1)
    assert (len(plan.stations), plan.feasible) == (3, None)


def test_on_a_line_each_relay_cuts_off_those_behind_it():
    relays = plan_line(7, "3 s").to_dict()["critical_relays"]
    assert [(each["id"], each["cut_off"]) for each in relays] == [
        ("2", 2), ("4", 2), ("1", 1), ("5", 1)
    ]  # fmt: skip


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.sets(st.tuples(st.integers(0, 8), st.integers(0, 8)), min_size=1, max_size=14))
def test_critical_relays_are_those_that_removing_each_node_finds(pairs):
    ends = np.array(sorted({(min(each), max(each) + 1) for each in pairs}))

    def reached(dead):
        piece = piece_labels(10, ends[(ends != dead).all(axis=1)])
        return set(np.flatnonzero(np.isin(piece, piece[[0, 1]])).tolist())

    lost = {node: len(reached(-1) - reached(node) - {node}) for node in range(2, 10)}
    assert cut_off_by(10, ends, [0, 1]) == {node: count for node, count in lost.items() if count}


@pytest.fixture
def times(monkeypatch):
    def use(time_of):
        def fake(campaign, replication):
            count = len(campaign.site.placement.stations)
            time_s, limit_s = time_of(count, replication), campaign.scenario.time_limit_ns / 1e9
            if time_s > limit_s:
                cut = (None, 9.0, 1.0, "0", 40, count, count, 1, "time_limit", limit_s)
                return Run(replication, "incomplete", *cut)
            return Run(replication, "complete", time_s, 9, 1, "0", 40, 40, count, elapsed_s=time_s)

        monkeypatch.setattr("beltsim.studies.simulation.simulate_run", fake)

    return use


def test_the_nearest_is_the_quickest_even_where_more_stations_are_slower(times):
    times(lambda count, _: 300 + 10 * abs(count - 4))
    plan = beltsim.plan(line(40), deadline="1 min", quick=True, jobs=1)
    assert (plan.feasible, len(plan.stations)) == (False, 4)


def test_the_table_gives_the_median_that_the_chart_draws(times):
    times(lambda _, replication: 59 if replication == 100_003 else 10)
    plan = beltsim.plan(line(40), deadline="1 min", jobs=1)
    drawn = plan.plot().axes[0].lines[0].get_ydata()
    assert (drawn[0], repr(plan).splitlines()[1].split()[6:8]) == (10, ["10", "s"])


def test_a_plan_reports_the_readings_and_keeps_to_a_limit_on_them():
    """While node 2 is down for 6 s, those behind it go unheard, unless they have a station."""
    keys = {"traffic.interval": "1 s", "routing.mend_delay": "0 s", "placement.existing": ["0"]}
    keys |= {"faults": [{"kind": "cut", "nodes": ["1", "2"], "duration": "6 s"}]}
    asked = {"deadline": "5 min", "quick": True, "jobs": 1}
    free = beltsim.plan(line(4, "zigbee", 50), keys, **asked)
    assert (len(free.stations), free.readings["lost"]) == (1, 12)
    assert free.readings["longest_gap_s"] == approx(6.5, abs=0.6)
    for limit in ({"max_gap": "3 s"}, {"max_readings_lost": "0"}):
        plan = beltsim.plan(line(4, "zigbee", 50), keys, **asked, **limit)
        assert (len(plan.stations), plan.readings["lost"]) == (2, 0)


@pytest.mark.parametrize(
    ("keys", "complaint"), [({}, "none are sent"), ({"traffic.interval": "1 min"}, "1 min apart")]
)
def test_a_limit_on_readings_that_means_nothing_is_refused(keys, complaint):
    with pytest.raises(beltsim.InputError, match=complaint):
        beltsim.plan(line(), keys, deadline="1 min", max_gap="30 s")


def test_the_reach_that_is_stated_accounts_for_the_hops():
    site = line(13, "flood", 20, radio={"profile": "nrf52840", "channel": "sinr", "radius": "70 m"})
    plan = beltsim.plan(site, {"layout.spacing": "20 m"}, deadline="1 h", quick=True, jobs=1)
    radio, row = plan.to_dict()["radio"], plan.summary[0]
    assert radio["reach_m"] * row["max_hops"] >= 6 * 20 > 70 * row["max_hops"]
    assert f"send at −{-radio['most_power_dbm']:g} dBm and reach up to" in assumed(plan)[1]


def test_the_worst_battery_says_how_much_of_its_loss_is_the_updates():
    plan = plan_line(5, "9 s")
    nodes = beltsim.run(plan.scenario).node_table()
    extra_j = nodes["extra_energy_j"][nodes["id"].index(plan.worst_battery["id"])]
    assert 0 < plan.worst_battery["extra_energy_j"] == approx(extra_j)
    assert extra_j < plan.worst_battery["energy_j"]
