"""Zigbee and Thread: sizes, pace, limits and sleepy leaves."""

import shutil
import subprocess
import warnings
from collections import Counter
from itertools import pairwise

import pytest
from pytest import approx

import beltsim
from beltsim.campaigns.pcap import PcapWriter
from scenarios.campaign import build_campaign
from simulator.kernel.clock import MILLISECOND, SECOND
from tests.campaigns import outcome, run, scenario
from tests.protocols.listening import watch

UNCOUNTED_BYTES = 13  # of a PSDU: MAC header, dispatch and FCS
# A request and a block over one hop: backoff, CCA, two turnarounds, the ack and its gap for each.
HOP_MS = (68 + 118) * 0.032 + 2 * (1.12 + 0.128 + 0.192 + 0.192 + 0.352 + 0.192)


def psdu_bytes(log, kind, node):
    return [frame.message.size_bytes() + UNCOUNTED_BYTES for frame in log.of(kind, node)]


def block_period_ms(hops, protocol="zigbee", **keys):
    """For the last node of a line, which is served last."""
    _, log = watch("line", hops + 1, "2500 B", protocol, **keys)
    asked = {frame.message.offset: frame.time_ns for frame in log.of("request", hops)}
    times_ns = sorted(asked.values())[2:]
    return (times_ns[-1] - times_ns[0]) / (len(times_ns) - 1) / MILLISECOND


def test_a_zigbee_request_has_62_bytes_and_a_block_112():
    _, log = watch("line", 2, "100 B", "zigbee")
    assert psdu_bytes(log, "request", 1) == [62, 62]
    assert psdu_bytes(log, "data", 0) == [112, 112]


def test_a_thread_block_of_1_kib_is_12_fragments_that_hold_the_image():
    _, log = watch("line", 2, "1 KiB", "thread")
    fragments = [frame.message for frame in log.of("fragment", 0)]
    assert len(fragments) == 12
    assert max(psdu_bytes(log, "fragment", 0)) <= 127
    assert b"".join(each.data for each in fragments) == fragments[0].whole.data


@pytest.mark.parametrize(
    ("hops", "pace_ms"), [(1, 250), (4, 250), (1, 0), (4, 0), (4, 20), (1, 20)]
)
def test_a_blocks_period_is_the_larger_of_pace_and_round_trip(hops, pace_ms):
    period_ms = block_period_ms(hops, protocol__pace=f"{pace_ms} ms")
    assert period_ms == approx(max(pace_ms, hops * HOP_MS), rel=0.04)


@pytest.mark.parametrize("at_once", [1, 3])
def test_a_station_serves_that_many_nodes_at_a_time(at_once):
    done = outcome("line", 7, "1000 B", "zigbee", protocol__at_once=at_once)
    assert done.elapsed_ns / SECOND == approx(6 / at_once * 19 * 0.25, rel=0.08)


def test_zigbee_acknowledges_from_end_to_end_only_when_asked():
    plain = outcome("line", 2, "500 B", "zigbee").sent_by_kind
    acknowledged = outcome("line", 2, "500 B", "zigbee", protocol__aps_ack=True).sent_by_kind
    assert "receipt" not in plain
    assert acknowledged["receipt"] == approx(20, abs=1)


def test_a_node_goes_on_from_where_a_reboot_cut_it_off():
    faults = [{"kind": "crash", "nodes": ["1"], "at": "2.6 s", "duration": "1 s"}]
    _, log = watch("line", 2, "1000 B", "zigbee", faults=faults)
    assert max(Counter(frame.message.offset for frame in log.of("request", 1)).values()) <= 2
    assert log.frames[-1].time_ns < 7 * SECOND


@pytest.mark.parametrize("protocol", ["zigbee", "thread"])
def test_a_sleepy_leaf_is_updated_with_its_radio_mostly_off(protocol):
    result = run("line", 4, "3 KiB", protocol, routing__leaves="auto", radio__loss=0.1)
    asleep = result.node_table()["time_sleep_s"] / result.elapsed_s
    assert result.status == "complete"
    assert asleep[:3].tolist() == [0, 0, 0]
    assert asleep[3] > 0.85


def test_a_sleepy_leaf_gets_one_block_for_each_poll():
    keys = {"protocol__pace": 0, "protocol__fast_poll": "500 ms", "routing__leaves": ["1"]}
    assert 500 < block_period_ms(1, **keys) < 515  # and the poll and the block take a moment


def test_an_idle_leaf_polls_at_the_long_interval():
    _, log = watch("line", 3, "4 KiB", "zigbee", routing__leaves="auto")
    polls_ns = [frame.time_ns for frame in log.of("poll", 2) if frame.time_ns < 19 * SECOND]
    gaps_s = [(b - a) / SECOND for a, b in pairwise(polls_ns)]
    assert len(gaps_s) >= 2
    assert gaps_s == approx([5] * len(gaps_s), abs=0.03)


def test_nothing_is_routed_through_a_leaf():
    assert run("line", 4, "50 B", "zigbee", routing__leaves=["2"]).missed == {"no_route": ["3"]}


@pytest.mark.parametrize(("protocol", "limit", "needed"), [("zigbee", 13, 3), ("thread", 15, 3)])
def test_a_site_beyond_the_hop_limit_is_told_how_many_stations_it_needs(protocol, limit, needed):
    """One station serves 2 × limit + 1 nodes of a line."""
    with pytest.warns(beltsim.InputWarning, match=f"{limit} hops.* needs {needed} stations"):
        result = run("line", 70, "1 B", protocol)
    assert result.missed == {"no_route": [str(node) for node in range(limit + 1, 70)]}
    cured = {"placement.stations": needed, "placement.method": "optimal"}
    assert beltsim.run(scenario("line", 70, "1 B", protocol), cured).status == "complete"


def test_a_site_beyond_threads_routers_is_told_so():
    """Five routers in a row serve seven nodes."""
    with pytest.warns(beltsim.InputWarning, match="5 routers for each station.* needs 3 stations"):
        result = run("line", 20, "1 B", "thread", protocol__max_routers=5, protocol__max_hops=30)
    assert result.updated == 6


@pytest.mark.skipif(not shutil.which("tshark"), reason="tshark is not installed")
def test_tshark_pairs_each_acknowledgement_with_its_frame(tmp_path):
    keys = scenario("line", 3, "300 B", "thread", routing__leaves="auto")
    with (tmp_path / "frames.pcap").open("wb") as file:
        done = build_campaign(keys).simulate(observer=PcapWriter(file))
    fields = ("fcs_ok", "frame_type", "ack_request", "pending", "ack_to")
    command = ["tshark", "-n", "-r", file.name, "-o", "wpan.802154_ack_tracking:TRUE", "-Tfields"]
    printed = subprocess.check_output([*command, *(f"-ewpan.{each}" for each in fields)], text=True)
    rows = [dict(zip(fields, line.split("\t"), strict=True)) for line in printed.splitlines()]
    acks = [row for row in rows if int(row["frame_type"], 16) == 2]
    is_set = {"1", "True"}.__contains__
    assert len(rows) == done.frames_sent.sum()
    assert all(is_set(row["fcs_ok"]) for row in rows)
    assert len(acks) == done.sent_by_kind["ack"]
    assert sum(is_set(row["ack_request"]) for row in rows) == len(rows) - len(acks)
    assert all(row["ack_to"] for row in acks)
    assert any(is_set(row["pending"]) for row in acks)


@pytest.mark.parametrize(("pace_ms", "leaves"), [(0, []), (250, []), (0, ["1"])])
def test_the_delay_for_a_block_adds_to_its_round_trip(pace_ms, leaves):
    keys = {"protocol__pace": f"{pace_ms} ms", "routing__leaves": leaves}
    period_ms = block_period_ms(1, protocol__block_delay="600 ms", **keys)
    assert period_ms == approx(600 + HOP_MS + 250 * len(leaves), abs=8)


def test_a_station_waits_for_a_node_that_is_slower_than_its_patience():
    keys = {"protocol__block_delay": "1 min", "protocol__give_up": "20 s"}
    assert outcome("line", 2, "200 B", "zigbee", **keys).sent_by_kind["offer"] == 1


@pytest.mark.parametrize("protocol", ["zigbee", "thread"])
def test_the_reported_range_stands_beside_a_result_until_the_user_gives_a_time(protocol):
    result = run("line", 2, "1 B", protocol)
    assert "1.7 to 11 times" in result.to_dict()["notes"][0]
    assert "best case" in str(result)
    assert run("line", 2, "1 B", protocol, protocol__block_delay="1 s").notes == []
    assert run("line", 2, "1 B", protocol, protocol__pace="1 s").notes == []


def test_zha_sends_40_bytes_unpaced_and_acknowledged_and_zigbee2mqtt_50_at_its_pace():
    zha, z2m = (
        outcome("line", 2, "2000 B", "zigbee", protocol__preset=preset)
        for preset in ("zha", "Zigbee2MQTT")
    )
    assert (zha.sent_by_kind["data"], z2m.sent_by_kind["data"]) == (50, 40)
    assert zha.sent_by_kind["receipt"] >= 99 and "receipt" not in z2m.sent_by_kind
    assert zha.elapsed_ns < 2 * SECOND and z2m.elapsed_ns == approx(39 * SECOND / 4, rel=0.01)


def test_more_sleepy_leaves_than_a_thread_parent_takes_draw_a_warning():
    star = {"radio__radius": "1 km", "layout__spacing": "10 m", "routing__leaves": "auto"}
    with pytest.warns(beltsim.InputWarning, match='"0" is the parent of 11 sleepy leaves'):
        build_campaign(scenario("line", 12, "1 B", "thread", **star))
    with warnings.catch_warnings(action="error"):
        build_campaign(scenario("line", 11, "1 B", "thread", **star))


def thread_line(margin_db, **keys):
    """Each node hears only the next, with exactly that margin at the chip's top level of 8 dBm."""
    loss = {"exponent": 1, "attenuation": "500 dB/km", "loss_at_1m": f"{38 - margin_db} dB"}
    radio = {"profile": "nrf52840", "channel": "sinr", "margin": "60 dB"}
    radio["propagation"] = loss | {"shadowing": "0 dB", "asymmetry": "0 dB"}
    return scenario("line", 18, "1 B", "thread", layout__spacing="100 m", radio=radio, **keys)


@pytest.mark.parametrize(("margin_db", "hops"), [(21, 15), (19, 8), (11, 8), (9, 4), (1.9, 0)])
def test_thread_reaches_routers_up_to_a_cost_of_15_and_one_child_beyond(margin_db, hops):
    """A link costs 1, 2 or 4 above 20, 10 or 2 dB."""
    limit = "15 hops" if margin_db > 20 else "a route cost of 15"
    with pytest.warns(beltsim.InputWarning, match=f"thread allows {limit}"):
        result = beltsim.run(thread_line(margin_db))
    assert result.missed == {"no_route": [str(node) for node in range(hops + 1, 18)]}


def test_the_stations_that_the_cost_limit_asks_for_are_enough():
    with pytest.warns(beltsim.InputWarning, match="needs 2 stations.*more margin"):
        build_campaign(thread_line(9))
    cured = {"placement.stations": 2, "placement.method": "optimal"}
    assert beltsim.run(thread_line(9), cured).status == "complete"


def test_thread_is_advised_a_spacing_at_which_it_reaches_its_hops():
    keys = {"radio__profile": "nrf52840"}
    advised = beltsim.coverage(scenario("line", 16, "1 B", "thread", **keys))
    assert advised.margin_db == 25
    keys |= {"layout__spacing": f"{advised.max_spacing_m:.0f} m", "radio__channel": "sinr"}
    assert run("line", 16, "1 B", "thread", **keys).status == "complete"


def test_on_the_disk_a_chip_too_weak_for_threads_hops_draws_a_warning():
    keys = {"radio__profile": "nrf52840", "layout__spacing": "390 m"}
    with pytest.warns(beltsim.InputWarning, match="thread reaches 4 hops, but .* up to 15"):
        build_campaign(scenario("line", 16, "1 B", "thread", **keys))


@pytest.mark.parametrize("resume", [None, True])
def test_matter_starts_a_broken_download_again_at_byte_0(resume):
    faults = [{"kind": "crash", "nodes": ["1"], "at": "3.5 s", "duration": "1 s"}]
    keys = {"protocol__pace": "1 s", "protocol__resume": resume}
    done, log = watch("line", 2, "6 KiB", "thread", faults=faults, **keys)
    asked_kib = [frame.message.offset // 1024 for frame in log.of("request", 1)]
    assert asked_kib == [0, 1, 2, 3, 4, *([] if resume else [0, 1, 2, 3]), 4, 5]
    assert done.ending == "complete"


def test_a_source_route_adds_2_bytes_and_2_for_each_relay_until_a_block_must_be_cut():
    _, log = watch("line", 9, "50 B", "zigbee")
    assert psdu_bytes(log, "data", 0) == [112, 116, 118, 120, 122, 124, 126]
    assert {each.message.count for each in log.of("fragment", 0)} == {
        2
    }  # for the node behind 7 relays
    assert set(psdu_bytes(log, "request", 8)) == {62}


@pytest.mark.parametrize("anywhere", [False, True])
def test_too_few_stations_for_the_stacks_own_hops_are_still_placed(anywhere):
    placement = {"method": "balanced", "stations": 1, "anywhere": anywhere}
    with pytest.warns(beltsim.InputWarning, match="hop limit is 13"):
        assert (
            len(beltsim.place(scenario("line", 41, "1 B", "zigbee", placement=placement)).stations)
            == 1
        )


def test_a_study_gives_the_reported_range_only_if_it_holds_such_a_protocol():
    line, few = scenario("line", 2, "1 B"), {"replications": 1, "jobs": 1}
    assert "1.7 to 11" in str(beltsim.compare(line, protocol=["belt", "thread"], **few))
    assert "1.7 to 11" not in str(beltsim.compare(line, protocol=["belt", "flood"], **few))
