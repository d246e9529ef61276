"""Deluge and MNP against their authors' code.

The figures are from the unmodified nesC modules, run on our MAC and channel: Deluge T2 of
tinyos-main at c4fcab7, over 30 seeds, and version 2 of MNP's simulation code, over 10.
"""

from itertools import pairwise
from statistics import fmean, median

import pytest
from pytest import approx

import beltsim
from beltsim.campaigns.text import explanation, result_rows
from benchmarks.published_runs import Grid
from protocols.deluge import Deluge, PaperDeluge
from protocols.mnp import Mnp, MnpSettings
from protocols.mnp import messages as mnp
from protocols.mnp.protocol import State
from protocols.timing import TICK_NS
from scenarios.campaign import build_campaign
from simulator.kernel.clock import SECOND
from tests.campaigns import PASSING_FAULTS, outcome, run, scenario
from tests.protocols.listening import watch
from tests.simulator.bench import PHY, Bench

PAGE_BYTES = 22 * 47


@pytest.mark.parametrize(
    ("nodes", "loss", "median_s", "frames"),
    [
        (6, 0, 14.1, {"advert": 84.9, "request": 28.5, "data": 1188.6}),
        (6, 0.1, 47.73, {"advert": 317.1, "request": 74.9, "data": 1322.5}),
        (11, 0.3, 186.71, {"advert": 1468.0, "request": 322.7, "data": 3379.8}),
    ],
)
def test_deluge_takes_the_time_and_frames_of_the_real_code(nodes, loss, median_s, frames):
    line = scenario("line", nodes, 5 * PAGE_BYTES, radio__profile="cc2420", radio__loss=loss)
    campaign = build_campaign(line)
    runs = [campaign.simulate(replication) for replication in range(20)]
    assert median(each.elapsed_ns for each in runs) / SECOND == approx(median_s, rel=0.1)
    ours = {kind: fmean(each.sent_by_kind[kind] for each in runs) for kind in frames}
    assert ours == approx(frames, rel=0.15)


@pytest.mark.parametrize(("loss", "median_s"), [(0, 95.04), (0.1, 114.1)])
def test_mnp_takes_the_time_of_the_real_code_on_a_grid(loss, median_s):
    keys = {"radio.profile": "cc1000", "radio.loss": loss, "placement.at": "0_0"}
    keys |= {"protocol.name": "mnp", "protocol.preset": "paper", "image.size": 2 * 22 * 128}
    with Grid(6, 6, 10, loss=0).table() as links:
        campaign = build_campaign(beltsim.load(links, keys))
    times_ns = [campaign.simulate(replication).elapsed_ns for replication in range(15)]
    assert median(times_ns) / SECOND == approx(median_s, rel=0.25)


def test_deluge_frames_have_their_true_sizes_and_data_leaves_a_gap():
    _, log = watch("line", 2, PAGE_BYTES)
    sizes = {frame.message.kind: frame.message.size_bytes() for frame in log.frames}
    assert sizes == {"advert": 14, "request": 15, "data": 28}
    least_ns = PHY.airtime_ns(28) + TICK_NS + PHY.cca_ns + PHY.turnaround_ns
    assert min(b.time_ns - a.time_ns for a, b in pairwise(log.of("data"))) > least_ns


@pytest.mark.parametrize(
    ("keys", "rules"),
    [
        ({}, Deluge),
        ({"tau_request": "50 ms", "payload": "108 B"}, Deluge),
        ({"preset": "paper", "rules": "tinyos"}, Deluge),
        ({"rules": "paper"}, PaperDeluge),
        ({"preset": "paper"}, PaperDeluge),
        ({"silence_packets": 4}, PaperDeluge),
        ({"poor_share": 0.5}, PaperDeluge),
        ({"payload": "109 B"}, PaperDeluge),  # which the TinyOS header would not leave room for
    ],
)
def test_the_keys_choose_the_rules(keys, rules):
    chosen = scenario(**{f"protocol__{key}": value for key, value in keys.items()})
    assert chosen.chosen_protocol()[0] is rules


def test_a_key_of_the_paper_is_refused_beside_the_tinyos_rules():
    with pytest.raises(beltsim.InputError, match="TinyOS rules have no poor_requests"):
        scenario(protocol__rules="tinyos", protocol__poor_requests=3)


def test_the_papers_rules_still_deliver_through_loss_and_faults():
    keys = {"radio__loss": 0.3, "faults": PASSING_FAULTS, "protocol__rules": "paper"}
    assert outcome("belt", 16, "3 KiB", **keys).ending == "complete"


def test_a_silence_beyond_the_stall_limit_is_waited_out_and_named():
    """Nothing tells the nodes that the cut has mended, and by then their adverts are rare."""
    keys = {"faults": [{"kind": "cut", "nodes": "1,2", "duration": "5 h"}], "radio__loss": 0.3}
    runs = (run("line", 3, "1 KiB", seed=seed, **keys) for seed in range(12))
    slowest = max(runs, key=lambda each: each.elapsed_s)
    assert slowest.status == "complete"
    assert slowest.longest_wait.from_s == 5 * 3600
    assert slowest.longest_wait.duration_s > 3600
    assert "tau_high" in dict(result_rows(slowest))["Long wait"]
    assert "Nothing arrived for" in explanation(slowest)[-1]

    cured = run("line", 3, "1 KiB", seed=slowest.seed, protocol__tau_high="4 s", **keys)
    assert cured.longest_wait.duration_s < 60
    assert "Long wait" not in dict(result_rows(cured))


@pytest.mark.parametrize(
    ("rival", "gives_way"),
    [
        (mnp.Advertisement(0, 1), True),
        (mnp.Advertisement(1, 9), True),
        (mnp.Advertisement(2, 9), False),
        (mnp.Request(1, 7, 9, 1, 2), True),
        (mnp.Request(2, 7, 9, 1, 2), False),
    ],
)
def test_mnp_gives_way_only_to_a_rival_with_its_segment_or_an_earlier_one(rival, gives_way):
    station = Mnp(Bench([(0, 1)]).nodes[0], MnpSettings(packets_per_segment=2))
    station.advertise(1)
    station.on_message(1, rival)
    assert (station.state is State.WITHDRAWN) == gives_way


def test_mnp_pauses_briefly_again_after_a_withdrawal():
    station = Mnp(Bench([(0, 1)]).nodes[0], MnpSettings(packets_per_segment=2))
    station.advertise(1)
    station.pauses = 3
    station.on_message(1, mnp.Advertisement(1, 9))
    assert station.pauses == 0
