"""Stations on the move."""

import numpy as np
import pytest
from pytest import approx

import beltsim
from simulator.kernel.trace import Observer
from tests.campaigns import outcome, run, scenario

# Sensors 100 m apart, none of which hears another.
APART = {"radio__radius": "30 m", "placement__at": None, "placement__stations": 0}
IDEAL = {"protocol": "ideal", "radio__hop_delay": "4 s"}
EAGER = {"protocol__tau_high": "30 s"}


def mule(start_at=0, end_at=5, **keys):
    return {"route": [str(start_at), str(end_at)], "speed": "2 m/s", **keys}


def times_s(result, nodes=6):
    return result.node_table()["completion_time_s"][:nodes].tolist()


@pytest.mark.parametrize("start_s", [0, 7.3, 3 * 3600])
def test_a_sensor_is_updated_one_hop_time_after_the_mule_comes_within_reach(start_s):
    result = run(**APART | IDEAL, mules=[mule(start=f"{start_s} s")])
    assert times_s(result) == approx([start_s + max(100 * k - 30, 0) / 2 + 4 for k in range(6)])
    assert (result.status, result.stations, result.mules) == ("complete", [], ["mule 1"])


def test_the_image_spreads_on_from_wherever_the_mule_leaves_it():
    """The mule needs 5 s from one sensor to the next, and is in reach of sensor 1 at once."""
    keys = APART | IDEAL | {"radio__radius": "100 m"}
    assert times_s(run(**keys, mules=[mule(speed="20 m/s")])) == approx([4, 4, 8, 12, 16, 20])
    quick = run(nodes=7, **keys, mules=[mule(0, 6, speed="40 m/s")])
    assert times_s(quick, 7) == approx([8, 4, 6.5, 9, 11.5, 14, 18])


def test_a_pass_shorter_than_the_hop_time_updates_nobody():
    assert run(**APART | IDEAL, mules=[mule(speed="14.9 m/s")]).missed == {"mule_left": ["0", "5"]}
    result = run(**APART | IDEAL, mules=[mule(speed="15.1 m/s")])
    assert (result.ending, result.updated) == ("beyond_reach", 1)


def test_turning_round_keeps_the_link_and_a_ring_is_lapped():
    back = run(**APART | IDEAL, mules=[mule(speed="10 m/s", rounds=3)])
    assert (times_s(back)[5], times_s(back)[0]) == approx((47 + 4, 97 + 4))
    lap = {"route": "0,2,4,0", "speed": "10 m/s", "rounds": 2}
    assert times_s(run("ring", **APART | IDEAL, mules=[lap]))[0] == approx(57 + 4)


def test_a_sensor_that_was_down_is_served_on_the_way_back():
    crash = {"kind": "crash", "nodes": ["2"], "duration": "200 s"}
    result = run(**APART | IDEAL, mules=[mule(rounds=2)], faults=[crash])
    assert times_s(result)[2] == approx(250 + 270 / 2 + 4)


def test_what_no_mule_passes_is_unreachable_and_the_time_limit_is_told_apart():
    with pytest.warns(beltsim.InputWarning, match="within reach of 2 nodes: 4, 5"):
        result = run(**APART | IDEAL, mules=[mule(0, 3)], time_limit="100 s")
    assert result.missed == {"time_limit": ["3"], "unreachable": ["4", "5"]}


class Receptions(Observer):
    def __init__(self):
        self.seen = []

    def received(self, now_ns, node, sender, message):
        self.seen.append((now_ns / 1e9, min(node, sender)))


@pytest.mark.parametrize(
    ("protocol", "keys", "reach_m"),
    [
        ("deluge", EAGER, 30),
        ("belt", {"radio__loss": 0.1, "radio__burst": "20 ms"}, 30),
        ("mnp", {}, 30),
        ("deluge", EAGER | {"mac__kind": "lpl"}, 30),
        ("deluge", EAGER | {"radio__channel": "sinr", "radio__margin": "3 dB"}, 45),
    ],
)
def test_frames_pass_only_while_the_mule_is_near(protocol, keys, reach_m):
    seen, walker = Receptions(), mule(0, 2, speed="0.2 m/s", start="10 min")
    done = outcome("line", 3, "1 KiB", protocol, observer=seen, **APART | keys, mules=[walker])
    assert done.ending == "complete"
    time_s, node = np.array(seen.seen).T
    assert np.abs(0.2 * (time_s - 600) - 100 * node).max() <= reach_m + 0.01
    assert done.time_ns.sum(axis=1).tolist() == [done.elapsed_ns] * 4


def test_a_protocol_that_was_silent_as_the_mule_passed_is_named():
    result = run(nodes=3, **APART, mules=[mule(0, 2, start="1 h")])
    assert result.missed["mule_left"] and "within reach for only 15 s" in result.advice


def test_readings_are_never_routed_to_a_mule():
    """The crash makes the network mend its routes while the mule is beside the far end."""

    class Destinations(Observer):
        def __init__(self):
            self.seen = set()

        def on_air(self, now_ns, sender):
            if sender.message.kind == "reading":
                self.seen.add(sender.destination)

    seen, crash = Destinations(), {"nodes": ["5"], "at": "1 s", "duration": "1 s"}
    keys = {"traffic__interval": "2 s", "mules": [mule(5, 4, speed="0.1 m/s")], "faults": [crash]}
    done = outcome(image="12 KiB", observer=seen, routing__mend_delay="1 s", **keys)
    assert done.elapsed_ns > 10e9 and seen.seen == {0, 1, 2, 3, 4}


def test_candidates_are_chosen_by_gain_for_cost():
    offers = [
        mule(0, 5, name="train", cost=9),
        mule(0, 2, name="walker", cost=2),
        mule(2, 4, name="loader", cost=3),
        mule(4, 5, name="drone", cost=2),
    ]
    chosen = beltsim.place(scenario(**APART | IDEAL, mules=offers))
    assert (chosen.mules, chosen.mule_cost, chosen.unreached) == (
        ["walker", "loader", "drone"],
        7,
        0,
    )
    beside_a_station = run(**APART | IDEAL | {"placement__at": ["5"]}, mules=offers)
    assert (beside_a_station.mules, beside_a_station.status) == (["walker", "loader"], "complete")


def test_fixed_stations_go_where_no_mule_does():
    keys = APART | IDEAL | {"placement__stations": None, "mules": [mule(0, 3)]}
    assert run(**keys).stations == ["4", "5"]
    with pytest.raises(beltsim.InputError, match="no mule visits"):
        run(**keys | {"placement__stations": 1})


def test_a_plan_needs_no_station_where_the_mule_is_enough():
    source = scenario(**APART | IDEAL, mules=[mule()])
    plan = beltsim.plan(source, deadline="5 min", jobs=1)
    assert (plan.feasible, plan.stations) == (True, [])
    assert beltsim.run(plan.scenario).completion_time_s == approx(239)


def test_a_saved_result_knows_where_its_mule_was(tmp_path):
    source = scenario(**APART | IDEAL, mules=[mule(speed="10 m/s", start="5 s", rounds=3)])
    result = beltsim.run(source, out=tmp_path)
    (track,) = beltsim.read(tmp_path).details.tracks
    assert [track.place_at(each)[0] for each in (0, 30, 65, 999)] == approx([0, 250, 400, 500])
    assert times_s(beltsim.run(tmp_path)) == times_s(result)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"mules": [mule(0, 9)]}, r'\[\[mules\]\] no\. 1: the line has no node "9"'),
        ({"mules": [mule(2, 2)]}, "name two nodes or more"),
        ({"mules": [mule(speed=3)]}, 'Write it like "3 m/s"'),
        ({"mules": [mule(name="3")]}, "Rename the mule"),
        ({"mules": [mule(speed="9000 m/s", rounds=10**9)]}, "Lower its rounds"),
        ({"mules": [mule()], "protocol": "zigbee"}, "tied to a station that stays put"),
        ({"mules": [mule()], "mac__kind": "tsch"}, "join the .tsch. schedule"),
    ],
)
def test_a_mule_that_cannot_go_says_why(keys, message):
    with pytest.raises(beltsim.InputError, match=message):
        run(**APART | keys)
