"""Faults, and campaigns that cannot finish."""

import pytest
from pytest import approx

import beltsim
from tests.campaigns import outcome, run
from tests.simulator.bench import Log


@pytest.mark.parametrize("protocol", ["ideal", "deluge", "mnp"])
def test_a_crash_for_good_cuts_a_line_in_two(protocol):
    result = run(protocol=protocol, faults=[{"kind": "crash", "nodes": ["3"]}])
    assert result.missed == {"crashed": ["3"], "unreachable": ["4", "5"]}
    assert (result.status, result.updated, result.completion_time_s) == ("incomplete", 3, None)
    assert result.elapsed_s < 30


@pytest.mark.parametrize("protocol", ["ideal", "deluge", "mnp"])
@pytest.mark.parametrize(
    "fault", [{"kind": "crash", "nodes": "3"}, {"kind": "cut", "nodes": "2,3"}]
)
def test_an_outage_longer_than_the_stall_limit_only_delays(protocol, fault):
    result = run(protocol=protocol, stall_limit="3 min", faults=[fault | {"duration": "5 min"}])
    times_s = result.details.completion_time_s
    assert result.status == "complete"
    assert times_s[2] < 300 < times_s[3]


def test_flash_survives_a_crash():
    clean = run(nodes=2, image="8 KiB")
    crash = {"nodes": ["1"], "at": f"{clean.completion_time_s / 2} s", "duration": "1 s"}
    crashed = run(nodes=2, image="8 KiB", faults=[crash])
    assert crashed.completion_time_s > clean.completion_time_s
    assert crashed.frames.by_kind["data"] <= clean.frames.by_kind["data"] + 48


def test_a_ring_goes_round_a_roof_fall():
    cut = [{"kind": "cut", "nodes": ["0", "1"]}]
    result = run("ring", 8, protocol="ideal", radio__hop_delay="1 s", faults=cut)
    assert list(result.details.completion_time_s) == [0, 7, 6, 5, 4, 3, 2, 1]


@pytest.mark.parametrize("channel", ["disk", "sinr"])
def test_a_roof_fall_blocks_the_long_links_through_it_too(channel):
    cut = [{"kind": "cut", "nodes": ["2", "3"]}]
    result = run(radio__radius="300 m", radio__channel=channel, faults=cut)
    assert result.missed == {"unreachable": ["3", "4", "5"]}


def test_a_jam_strikes_the_stretch_between_its_nodes_while_it_lasts():
    log = Log()
    jam = {"kind": "jam", "between": ["2", "4"], "loss": 0.5, "duration": "20 s"}
    assert not outcome(image="8 KiB", faults=[jam], observer=log).missed
    jammed = [(time, node) for time, node, _, cause in log.losses if cause == "jammed"]
    assert {node for _, node in jammed} == {2, 3, 4}
    assert max(jammed)[0] <= 20e9


def test_a_loud_jammer_silences_its_node():
    jam = {"kind": "jam", "nodes": ["1"], "noise": "-50 dBm", "duration": "30 s"}
    result = run(nodes=2, radio__channel="sinr", faults=[jam])
    assert result.completion_time_s > 30
    assert result.frames.lost["jammed"] and result.frames.dropped


def test_the_other_station_covers_for_one_that_fails():
    keys = {"protocol": "ideal", "radio__hop_delay": "1 s", "placement__at": ["0", "5"]}
    result = run(**keys, faults=[{"kind": "station", "number": 2}])
    assert (run(**keys).completion_time_s, result.completion_time_s) == (2, 4)


def test_random_faults_come_at_their_rate_and_are_the_same_for_every_protocol():
    faults = [{"kind": "random", "rate": "60 /h", "duration": "1 ms"}]
    keys = {"nodes": 11, "radio__loss": 0.9999, "time_limit": "1 h", "faults": faults}
    deluge, mnp = (outcome(protocol=name, **keys).incidents for name in ("deluge", "mnp"))
    assert deluge == mnp
    assert sum(each.change == "crash" for each in deluge) == approx(600, abs=75)


def test_a_vanishing_rate_brings_no_fault():
    assert not outcome(faults=[{"kind": "random", "rate": "1e-300 /h"}]).incidents


def test_batteries_that_run_out_are_named():
    result = run(nodes=30, battery__capacity="0.2 J")
    assert set(result.missed) <= {"battery_empty", "unreachable"}
    assert result.emptied and any("29" in ids for ids in result.missed.values())
    assert result.worst_node.energy_j == approx(0.2)
    assert result.elapsed_s <= 0.2 / 0.0125 * 1.02


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"radio__loss": 1}, "unreachable"),
        ({"radio__loss": 0.9999, "stall_limit": "5 min"}, "stalled"),
        ({"time_limit": "100 ms"}, "time_limit"),
    ],
)
def test_a_hopeless_campaign_ends_by_itself(keys, reason):
    result = run(**keys)
    assert result.missed == {reason: ["1", "2", "3", "4", "5"]}
    assert result.elapsed_s < 310


def test_a_silent_protocol_ends_the_campaign_at_once():
    result = run(protocol=beltsim.Protocol)
    assert (result.ending, result.elapsed_s) == ("protocol_stopped", 0)


@pytest.mark.parametrize(
    ("limit", "status"), [("5 s", "complete"), ("4.999999999 s", "incomplete")]
)
def test_finishing_on_the_dot_counts(limit, status):
    assert run(protocol="ideal", radio__hop_delay="1 s", time_limit=limit).status == status


def test_watching_a_campaign_does_not_change_it():
    keys = {"protocol": "mnp", "radio__loss": 0.2, "battery__capacity": "0.15 J"}
    watched, plain = run(**keys), outcome(**keys)
    assert watched.elapsed_s == plain.elapsed_ns / 1e9
    assert (watched.details.energy_j == plain.energy_j).all()
