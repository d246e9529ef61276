"""What holds in every campaign, checked against its trace."""

import warnings
from collections import Counter

import numpy as np
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pytest import approx

from beltsim import InputWarning
from scenarios.campaign import build_campaign
from simulator.kernel.clock import SECOND
from simulator.kernel.streams import Streams
from tests.campaigns import ON_ANY_MAC, scenario
from tests.simulator.bench import Log, airtime_ns, contents

outages = st.fixed_dictionaries(
    {
        "kind": st.sampled_from(["crash", "jam"]),
        "nodes": st.lists(st.integers(0, 3), min_size=1, max_size=2),
        "at": st.integers(0, 3000).map("{} ms".format),
        "duration": st.none() | st.integers(1, 3000).map("{} ms".format),
    }
)
FORMED = {"kind": "formed"}
COLD = FORMED | {"cold_start": True}
MACS = [
    {"kind": "csma"},
    {"kind": "csma", "processing_delay": "1 ms"},
    {"kind": "lpl", "check_interval": "50 ms"},
    {"kind": "tsch", "slotframe": 3},
    {"kind": "tsch", "schedule": "orchestra"},
]
campaigns = st.fixed_dictionaries(
    {
        "generator": st.sampled_from(["line", "ring", "belt"]),
        "nodes": st.integers(4, 10),
        "image": st.integers(1, 2500),
        "protocol": st.sampled_from(["deluge", "mnp", "zigbee"])
        | st.sampled_from(sorted(ON_ANY_MAC)),
        "seed": st.integers(0, 10**6),
        "time_limit": st.just("40 s"),
        "radio__profile": st.sampled_from(["paper", "first-order", "cc2420", "cc1000"]),
        "radio__channel": st.sampled_from(["disk", "sinr"]),
        "radio__radius": st.sampled_from(["100 m", "200 m"]),
        "radio__loss": st.sampled_from([0, 0.1, 0.3]),
        "radio__clock_drift": st.sampled_from([0, "100 ppm"]),
        "mac": st.sampled_from(MACS),
        "traffic": st.sampled_from([{}, {"interval": "2 s", "size": "120 B"}]),
        "routing": st.sampled_from([{}, {"leaves": "auto", "mend_delay": "1 s"}, FORMED, COLD]),
        "radio__duty_cycle": st.sampled_from([1, 1, 0.5]),
        "battery__capacity": st.sampled_from(["2500 mAh", "0.1 J", "0.02 J"]),
        "faults": st.lists(outages, max_size=2),
    }
)


def assume_the_frames_fit(keys):
    is_routed = ON_ANY_MAC[keys["protocol"]].routed or "kind" in keys["routing"]
    assume(keys["radio__profile"] != "cc1000" or not is_routed)


def simulated(keys):
    assume_the_frames_fit(keys)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        campaign = build_campaign(scenario(**keys))
    log = Log()
    return campaign.world_config(Streams(keys["seed"])), campaign.simulate(observer=log), log


def deaf_spells(log, node, end_ns):
    """When the trace shows the node asleep or down."""
    spells, since_ns = [], None
    for time_ns, _, change in (entry for entry in log.changes if entry[1] == node):
        if change in ("sleep", "crash", "battery_empty") and since_ns is None:
            since_ns = time_ns
        elif change in ("wake", "reboot"):
            spells.append((since_ns, time_ns))
            since_ns = None
    return spells if since_ns is None else [*spells, (since_ns, end_ns)]


@given(campaigns)
def test_time_and_energy_add_up(keys):
    config, outcome, log = simulated(keys)
    assert (outcome.time_ns >= 0).all()
    assert (outcome.time_ns.sum(axis=1) == outcome.elapsed_ns).all()
    for node, power in enumerate(config.powers):
        tx_ns, rx_ns, listen_ns, sleep_ns, off_ns = outcome.time_ns[node]
        spells = deaf_spells(log, node, outcome.elapsed_ns)
        deaf_ns = sum(end - start for start, end in spells)
        if not config.mac.sleeps:
            assert sleep_ns + off_ns == deaf_ns
        else:  # these sleep by themselves too
            assert sleep_ns + off_ns >= deaf_ns
        airtimes = [airtime_ns(config.phy, m) for _, n, m in log.sends if n == node]
        cut_short_ns = max(airtimes, default=0) * (1 + len(keys["faults"]))
        assert sum(airtimes) - cut_short_ns <= tx_ns <= sum(airtimes)
        watts = (power.tx_w, power.rx_w, power.listen_w, power.sleep_w)
        radio_j = np.dot(watts, (tx_ns, rx_ns, listen_ns, sleep_ns)) / SECOND
        assert outcome.energy_j[node].sum() == approx(radio_j + outcome.energy_j[node, -1])


@given(campaigns)
def test_no_battery_goes_below_zero_and_only_empty_ones_end_a_node(keys):
    config, outcome, log = simulated(keys)
    spent_j = outcome.energy_j.sum(axis=1)[1:]
    assert (spent_j <= config.capacity_j * (1 + 1e-12)).all()
    assert (outcome.battery_left_j >= 0).all()
    emptied = {node for _, node, change in log.changes if change == "battery_empty"}
    assert emptied == {1 + node for node in np.flatnonzero(config.capacity_j - spent_j < 1e-8)}


@given(campaigns)
def test_a_dead_or_sleeping_node_neither_sends_nor_hears(keys):
    config, _, log = simulated(keys)
    spells = [deaf_spells(log, node, 2**62) for node in range(len(config.powers))]
    for time_ns, node, _ in log.sends + log.receptions:
        assert not any(start < time_ns < end for start, end in spells[node])


@given(campaigns)
def test_each_frame_in_range_is_received_or_lost_exactly_once(keys):
    config, outcome, log = simulated(keys)
    links, sent = config.links, Counter(node for _, node, _ in log.sends)
    audible = np.ones(len(links.senders), bool)
    if config.receiver is not None:
        audible = links.power_dbm >= config.receiver.sensitivity_dbm
    pairs = zip(links.receivers[audible], links.senders[audible], strict=True)
    in_range = Counter({(receiver, sender): sent[sender] for receiver, sender in pairs})
    assert Counter(entry[1:3] for entry in log.receptions + log.losses) == in_range
    assert Counter(outcome.lost_by_cause) == Counter(entry[3] for entry in log.losses)
    assert outcome.frames_received.sum() == len(log.receptions)


@settings(max_examples=20)
@given(campaigns)
def test_the_same_seed_gives_the_same_trace(keys):
    (_, first, first_log), (_, second, second_log) = simulated(keys), simulated(keys)
    for log in (first_log, second_log):
        log.sends = contents(log.sends)
    assert vars(first_log) == vars(second_log)
    assert (first.energy_j == second.energy_j).all()
