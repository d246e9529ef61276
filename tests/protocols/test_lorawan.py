"""A LoRaWAN update, from its set-up to the nodes that it misses."""

import math
import shutil
import subprocess
import warnings
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.stats import binom

import beltsim
from beltsim.campaigns.traces import open_traces
from benchmarks.lora_and_flash import BOARD, fuota_energy_j
from protocols.lorawan.messages import airtime_ns
from scenarios.campaign import build_campaign
from simulator.kernel.clock import MILLISECOND, SECOND
from simulator.kernel.streams import Streams
from simulator.phy.framing import lora_link
from tests import campaigns
from tests.simulator.bench import Log

STAR = {"radio__radius": "1 km", "layout__spacing": "10 m"}


def scenario(nodes=2, image="2000 B", **keys):
    return campaigns.scenario("line", nodes, image, "lorawan", **STAR | keys)


def watch(*arguments, **keys):
    log = Log()
    return build_campaign(scenario(*arguments, **keys)).simulate(observer=log), log


def times_of(log, kind):
    return np.array([time_ns for time_ns, _, message in log.sends if message.kind == kind])


@pytest.mark.parametrize("factor", BOARD)
def test_the_energy_is_within_10_percent_of_a_measured_board(factor):
    run = BOARD[factor]
    assert fuota_energy_j(factor, run.trace_s - run.class_c_s) == approx(run.energy_j, rel=0.1)


def test_each_of_four_downlinks_comes_one_second_after_an_uplink():
    _, log = watch()
    ends = {
        time_ns + airtime_ns(lora_link(9), message)
        for time_ns, node, message in log.sends
        if node == 1
    }
    assert len(times_of(log, "setup-down")) == len(times_of(log, "setup-up")) == 4
    assert set(times_of(log, "setup-down") - SECOND) <= ends


@pytest.mark.parametrize(
    ("keys", "period_ms"),
    [
        ({}, 5000),
        ({"radio__duty_cycle": "10 %"}, 6768.64),  # ten times a full fragment's 676.864 ms
        ({"protocol__pace": "0 s"}, 676.864),
        ({"placement__at": ["0", "2"]}, 10_000),
    ],
)
def test_a_node_hears_fragments_at_the_pace_unless_the_air_is_slower(keys, period_ms):
    done, _ = watch(3, "1120 B", protocol__setup="20 min", **keys)
    expected_ns = 1201 * SECOND + (9 * period_ms + 676.864) * MILLISECOND
    assert (done.ending, done.elapsed_ns) == ("complete", approx(expected_ns, abs=10))


def test_gateways_that_send_at_once_collide_where_both_are_heard():
    keys = {"radio__radius": "10 m", "placement__at": ["1", "3"], "protocol__in_turn": False}
    assert watch(5, **keys)[0].missed == {2: "too_few_fragments"}


def test_a_node_listens_only_from_the_session_s_start_until_it_has_the_image():
    done, _ = watch(4, "11 KiB", radio__loss=0.1, protocol__redundancy=1)
    on_s = done.time_ns[1:, 1:3].sum(axis=1) / SECOND
    assert on_s == approx(done.milestones_ns[1:, -1] / SECOND - 3600, abs=3)
    assert done.sent_by_kind["parity"] < 30


def test_the_share_of_nodes_that_parity_saves_is_that_of_a_random_code():
    """With k fragments to spare, random rows have full rank with chance Π (1 − 2^−i) for i > k."""
    keys = {"radio__loss": 0.15, "protocol__redundancy": 0.2, "protocol__version": 2}
    keys |= {"protocol__fragment": "20 B", "protocol__uplink_interval": "20 min"}
    campaign = build_campaign(scenario(21, "2000 B", protocol__setup="3 h", **keys))
    reasons = Counter(why for seed in range(12) for why in campaign.simulate(seed).missed.values())
    full_rank = [math.prod(1 - 2.0**-i for i in range(spare + 1, 60)) for spare in range(21)]
    saved = np.dot(binom.pmf(range(100, 121), 120, 0.85), full_rank)
    in_session = 240 - reasons["not_set_up"]
    assert 1 - reasons["too_few_fragments"] / in_session == approx(saved, abs=0.08)


@pytest.mark.parametrize("channels", [1, 3])
def test_uplinks_collide_as_in_pure_aloha(channels):
    keys = {"protocol__uplink_interval": "30 s", "protocol__channels": channels}
    _, log = watch(31, "1 B", protocol__setup="50 min", **keys)
    late_ns = 1000 * SECOND  # the set-up is over
    sent = np.count_nonzero(times_of(log, "reading") > late_ns)
    arrived = sum(time_ns > late_ns and node == 0 for time_ns, node, _ in log.receptions)
    load = 29 * 0.205824 / 30 / channels
    assert arrived / sent == approx(math.exp(-2 * load), abs=0.04)


def test_each_missed_node_has_its_own_reason_and_the_advice_works():
    faults = [
        {"kind": "crash", "nodes": ["1"], "at": "61 min", "duration": "1 s"},
        {"kind": "jam", "nodes": ["2"], "at": "1 h", "duration": "1 h", "loss": 0.4},
        {"kind": "jam", "nodes": ["3"], "duration": "1 h"},
        {"kind": "crash", "nodes": ["4"], "at": "20 min", "duration": "1 s"},
    ]
    keys = {"radio__radius": "40 m", "faults": faults}
    with pytest.warns(beltsim.InputWarning, match="no station has a good link to 1 node"):
        result = beltsim.run(scenario(6, "11200 B", **keys))
        more = result.multicast.enough_redundancy
        again = beltsim.run(scenario(6, "11200 B", protocol__redundancy=more, **keys))
    assert result.missed == {
        "not_set_up": ["1", "3"],
        "too_few_fragments": ["2"],
        "no_gateway": ["5"],
    }
    held = round(100 * result.node_table()["image_share"][2])
    assert 100 - held - 10 <= result.multicast.lacking["2"] < 100 - held
    assert "1 node still lacked" in str(result)
    assert more > 0.1
    assert "too_few_fragments" not in again.missed


def test_a_node_that_cannot_decode_listens_until_the_session_times_out():
    faults = [{"kind": "jam", "nodes": ["1"], "at": "3601 s", "duration": "30 s"}]
    done, _ = watch(faults=faults)
    assert done.ending == "protocol_stopped"
    assert done.time_ns[1, 1:3].sum() / SECOND == approx(128, abs=3)  # 20 fragments take 100 s


@pytest.mark.parametrize("at", ["50 min", "3620 s"])
def test_a_node_whose_gateway_fails_listens_until_the_session_times_out(at):
    """Two gateways take 200 s for 20 fragments. The other node has its image after 170 s."""
    keys = {"radio__radius": "10 m", "placement__at": ["0", "3"]}
    done, _ = watch(4, faults=[{"kind": "crash", "nodes": ["0"], "at": at}], **keys)
    assert (done.ending, done.missed) == ("beyond_reach", {1: "unreachable"})
    assert done.time_ns[1, 1:3].sum() / SECOND == approx(256, abs=3)
    assert done.reports["multicast"]["enough_redundancy"] is None


def test_slow_flash_delays_the_last_fragment_s_node():
    quick, slow = (watch(flash__write_time=time)[0].elapsed_ns for time in ("1 s", "2 s"))
    assert slow - quick == SECOND


def test_readings_and_fragments_cost_each_other_what_their_airtimes_say():
    """A reading of 288 ms and a fragment of 677 ms overlap if they start within their sum."""
    keys = {"traffic__interval": "1 min", "traffic__size": "30 B", "protocol__redundancy": 0.3}
    result = beltsim.run(scenario(6, "40 KiB", protocol__setup="3 min", **keys))
    traffic, overlap_s = result.traffic, 0.287744 + 0.676864
    multicast_share = 1 - 180 / result.elapsed_s
    assert traffic.without_update.taken == traffic.taken == approx(result.elapsed_s / 12, rel=0.05)
    assert traffic.without_update.arrived_share > 0.98
    assert 1 - traffic.arrived_share == approx(multicast_share * overlap_s / 5, abs=0.07)
    assert traffic.mean_delay_s == approx(0.288, abs=0.2)
    assert result.status == "complete"
    assert result.frames.by_kind["parity"] >= 366 * overlap_s / 60


def test_a_long_set_up_is_no_stall():
    assert watch(protocol__uplink_interval="1 h")[0].ending == "complete"


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ({"radio__profile": "first-order"}, 'radio.profile = "sx1262"'),
        (
            {"protocol__fragment": "113 B"},
            "spreading factor 9 LoRaWAN allows 112 B in the region EU868",
        ),
        ({"traffic__interval": "1 h", "traffic__size": "116 B"}, "size is 116 B"),
        ({"radio__spreading_factor": 12, "image": "1 MiB"}, "can number 16,383"),
    ],
)
def test_what_lorawan_cannot_do_is_refused(keys, complaint):
    with pytest.raises(beltsim.InputError, match=complaint):
        watch(**keys)


outages = st.fixed_dictionaries(
    {
        "kind": st.sampled_from(["crash", "jam"]),
        "nodes": st.lists(st.integers(0, 3), min_size=1, max_size=2),
        "at": st.integers(0, 90_000).map("{} ms".format),
        "duration": st.none() | st.integers(1, 9000).map("{} ms".format),
    }
)


@settings(max_examples=40)
@given(
    st.fixed_dictionaries(
        {
            "nodes": st.integers(4, 8),
            "image": st.integers(1, 600),
            "seed": st.integers(0, 10**6),
            "placement__at": st.sampled_from([["0"], ["0", "3"]]),
            "radio__spreading_factor": st.sampled_from([7, 9, 12]),
            "radio__channel": st.sampled_from(["disk", "sinr"]),
            "radio__loss": st.sampled_from([0, 0.2]),
            "radio__duty_cycle": st.sampled_from([1, 0.1]),
            "radio__clock_drift": st.sampled_from([0, "100 ppm"]),
            "flash__part": st.sampled_from(["instant", "m25p80"]),
            "protocol__setup": st.just("60 s"),
            "protocol__uplink_interval": st.just("10 s"),
            "traffic__interval": st.sampled_from([None, "10 s", "1 s"]),
            "battery__capacity": st.sampled_from(["2500 mAh", "0.3 J"]),
            "faults": st.lists(outages, max_size=2),
        }
    )
)
def test_time_energy_and_frames_add_up(keys):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", beltsim.InputWarning)
        campaign, log = build_campaign(scenario(**keys)), Log()
    done, config = campaign.simulate(observer=log), campaign.world_config(Streams(keys["seed"]))
    assert (done.time_ns >= 0).all()
    assert (done.time_ns.sum(axis=1) == done.elapsed_ns).all()
    assert (done.battery_left_j >= 0).all()
    stations, sent = set(config.sources), Counter(node for _, node, _ in log.sends)
    in_range = {
        (receiver, sender): sent[sender]
        for sender in range(keys["nodes"])
        for receiver in range(keys["nodes"])
        if (sender in stations) != (receiver in stations)
    }
    assert Counter(entry[1:3] for entry in log.receptions + log.losses) == Counter(in_range)
    assert done.frames_received.sum() == len(log.receptions)
    if done.readings is not None:
        assert done.readings.delays.count + done.readings.under_way <= done.readings.taken
    for node in range(keys["nodes"]):
        own = [(time_ns, message) for time_ns, sender, message in log.sends if sender == node]
        airtimes = [airtime_ns(config.phy, message) for _, message in own]
        cut_short_ns = max(airtimes, default=0) * (1 + len(keys["faults"]))
        assert sum(airtimes) - cut_short_ns <= done.time_ns[node, 0] <= sum(airtimes)
        if not keys["faults"]:
            gaps = np.diff([time_ns for time_ns, _ in own])
            assert (gaps + 1 >= np.array(airtimes[:-1]) / keys["radio__duty_cycle"]).all()


@pytest.mark.parametrize("method", ["optimal", "balanced"])
def test_a_plan_starts_from_the_gateways_that_reach_every_node(method):
    line = scenario(9, "200 B", radio__radius="10 m", placement__at=None)
    plan = beltsim.plan(line, deadline="2 h", confidence=0.5, placement=method, jobs=1)
    assert plan.feasible
    assert plan.stations == ["1", "4", "7"]


@pytest.mark.skipif(not shutil.which("tshark"), reason="needs tshark")
def test_wireshark_reads_the_capture_as_lorawan(tmp_path):
    campaign = build_campaign(scenario(image="200 B", protocol__setup="6 min"))
    with open_traces(campaign, tmp_path, False, True) as observer:
        done = campaign.simulate(observer=observer)
    fields = ["loratap.channel.sf", "lorawan.mhdr.mtype", "lorawan.fport", "lorawan.frmpayload"]
    command = ["tshark", "-n", "-r", tmp_path / "frames.pcap", "-Tfields"]
    command += [f"-e{field}" for field in fields]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    rows = [line.split("\t") for line in lines]
    assert Counter(row[1] for row in rows) == {"2": done.frames_sent[1], "3": done.frames_sent[0]}
    assert rows[-2] == ["9", "3", "0xc9", "080100" + campaign.image[:112].hex()]
