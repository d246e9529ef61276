"""A network that forms and mends itself, against closed forms and what must always hold."""

import statistics
import warnings
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import beltsim
from scenarios.campaign import build_campaign
from scenarios.site.faults import locate_faults
from simulator.campaign.simulation import run_for
from simulator.kernel.clock import SECOND
from simulator.kernel.streams import Streams
from simulator.world import World
from tests.campaigns import outcome, scenario
from tests.simulator.bench import Log

FORMED = {"kind": "formed"}
COLD = FORMED | {"cold_start": True}
CSMA, LPL, MINIMAL = {"kind": "csma"}, {"kind": "lpl"}, {"kind": "tsch"}
ORCHESTRA = MINIMAL | {"schedule": "orchestra"}
LONGEST_DIO_S = 1048.576
each_mac = pytest.mark.parametrize("mac", [CSMA, LPL, MINIMAL, ORCHESTRA], ids=str)


def quiet(span_s, log=None, routing=COLD, **keys):
    """The world after that long with no update."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", beltsim.InputWarning)
        campaign = build_campaign(scenario(routing=routing, **keys))
    streams = Streams(campaign.scenario.seed)
    world = World(campaign.world_config(streams), streams, log)
    runner = campaign.stack.build(world, updating=False)
    run_for(round(span_s * SECOND), world, runner, locate_faults(campaign.scenario, campaign.site))
    return world


def crash(node, at_s, for_s=None):
    return {"nodes": [str(node)], "at": f"{at_s} s", "duration": for_s and f"{for_s} s"}


def sent(log, kind):
    return Counter(node for _, node, message in log.sends if message.kind == kind)


def times_s(log, change, node):
    return [at / SECOND for at, who, what in log.changes if (who, what) == (node, change)]


def test_trickle_sends_ten_dios_in_a_stations_first_hour():
    """Nine doubling intervals end at 2,093 s, a tenth at 3,142 s, and the next speaks too late."""
    quiet(3600, log := Log(), nodes=2, faults=[crash(1, 0)])
    assert sent(log, "dio") == {0: 10}


def test_a_settled_node_sends_one_dio_in_each_longest_interval_and_renews_its_route_in_time():
    world = quiet(20 * LONGEST_DIO_S, log := Log(), FORMED, nodes=4)
    assert sent(log, "dio") == approx(dict.fromkeys(range(4), 20), abs=1)
    assert sent(log, "dao")[3] == approx(20 * LONGEST_DIO_S / (1800 - 90), abs=1)
    assert not sent(log, "dis") and not world.runner.formation().outages_ns


@pytest.mark.parametrize("hopping", [[20], [15, 20], [15, 25, 26, 20]], ids=len)
def test_the_mean_time_to_join_follows_from_the_beacon_period_and_the_channels(hopping):
    """Beacons are U(12, 16) s apart: the rest of one gap, and 14 s for each that is missed."""
    reboots = [crash(1, 600 * number, 1) for number in range(1, 201)]
    quiet(600 * 201, log := Log(), nodes=2, mac=MINIMAL | {"hopping": hopping}, faults=reboots)
    joins_s = np.array(times_s(log, "join", 1))
    waits_s = [joins_s[joins_s > at_s][0] - at_s for at_s in times_s(log, "reboot", 1)]
    expected_s = (14**2 + 4**2 / 12) / (2 * 14) + 14 * (len(hopping) - 1)
    assert statistics.fmean(waits_s) == approx(expected_s, rel=0.15)


@pytest.mark.parametrize("hops", [5, 20, 40])
def test_forming_a_line_takes_15_s_for_each_hop(hops):
    """A DIO after U(2.05, 4.1) s, four probes U(0, 4) s apart, and a DAO after U(2, 6) s."""
    worlds = (quiet(20 * hops + 30, nodes=hops + 1, seed=seed) for seed in range(5))
    formed_s = statistics.fmean(each.runner.formation().formed_ns / SECOND for each in worlds)
    assert formed_s == approx(hops * (3.072 + 4 * 2 + 4), rel=0.08)


def test_a_node_that_has_not_joined_listens_all_the_time_and_that_counts_as_upkeep():
    world = quiet(100, nodes=2, mac=MINIMAL, faults=[crash(0, 0)])
    power = world.devices[1].battery.power
    assert world.runner.formation().upkeep_j[1] == approx(100 * power.listen_w, rel=1e-3)
    assert world.devices[1].radio.times_ns()[-1] == approx(100 * SECOND, rel=1e-3)


def test_a_node_leaves_two_minutes_after_it_last_heard_its_time_source():
    quiet(600, log := Log(), FORMED, nodes=2, mac=ORCHESTRA, faults=[crash(0, 100)])
    heard_s = max(at for at, node, _ in log.receptions if node == 1) / SECOND
    assert times_s(log, "leave", 1) == approx([heard_s + 120], abs=0.02)


def test_two_lost_readings_cost_a_node_its_parent_and_it_turns_to_another():
    keys = {"generator": "ring", "nodes": 5, "traffic__interval": "10 s", "faults": [crash(1, 60)]}
    world = quiet(600, log := Log(), FORMED, **keys)
    (changed_s,) = times_s(log, "parent", 2)
    assert 70 < changed_s < 60 + 20 + 4 * 4 + 1  # and up to four probes
    formation = world.runner.formation()
    assert formation.hops == [0, -1, 3, 2, 1] and sum(formation.parent_changes) == 1
    ((from_ns, until_ns),) = formation.outages_ns
    assert (from_ns, until_ns) == (60 * SECOND, approx((changed_s + 4) * SECOND, abs=2.1e9))


def test_nobody_joins_beyond_31_hops_on_tsch_and_the_run_still_ends():
    keys = {"nodes": 34, "image": "10 B", "protocol": "zigbee", "mac": ORCHESTRA, "routing": FORMED}
    with pytest.warns(beltsim.InputWarning, match='RPL on "tsch" allows 31 hops'):
        ended = build_campaign(scenario(stall_limit="5 min", **keys)).simulate()
    assert ended.missed == {32: "no_route", 33: "no_route"}
    assert ended.formation.settled.formed_ns is None


def test_links_too_poor_for_a_parent_end_in_a_result():
    ended = outcome(protocol="zigbee", routing=FORMED, radio__loss=0.8, stall_limit="5 min")
    assert set(ended.missed.values()) == {"no_route"}


@each_mac
def test_a_settled_network_carries_an_update_and_readings_from_its_first_second(mac):
    ended = outcome(
        image="200 B", protocol="zigbee", mac=mac, routing=FORMED, traffic__interval="9 s"
    )
    assert ended.ending == "complete" and not ended.readings.lost.any()
    assert ended.formation.formed_ns == 0 < ended.formation.settled.formed_ns


outages = st.builds(crash, st.integers(0, 7), st.integers(0, 900), st.none() | st.integers(1, 400))
troubled = st.fixed_dictionaries(
    {
        "generator": st.sampled_from(["line", "ring", "belt"]),
        "nodes": st.integers(8, 12),
        "seed": st.integers(0, 10**6),
        "mac": st.sampled_from([CSMA, LPL, MINIMAL, ORCHESTRA]),
        "routing": st.sampled_from([COLD, FORMED]),
        "placement__at": st.sampled_from([["0"], ["0", "5"]]),
        "radio__radius": st.sampled_from(["100 m", "200 m"]),
        "radio__loss": st.sampled_from([0, 0.1]),
        "traffic": st.sampled_from([{}, {"interval": "60 s"}]),
        "faults": st.lists(outages, max_size=4),
    }
)


@settings(max_examples=30)
@given(troubled)
def test_once_the_faults_stop_every_node_with_a_path_gets_a_route_without_a_loop(keys):
    world = quiet(3 * 3600, **keys)
    formation = world.runner.formation()
    parents = {node: parent for _, node, parent in formation.parents}
    with_path = [device.radio.index for device in world.devices if device.is_root and device.up]
    for node in with_path:
        near = (link.receiver.index for link in world.devices[node].radio.links)
        with_path += [each for each in near if world.devices[each].up and each not in with_path]
    for node in with_path:
        assert formation.hops[node] >= 0
        for _ in world.devices:
            node = parents.get(node, node)
        assert world.devices[node].is_root


class Heard(Log):
    """Keeps each frame for a neighbour from which its sender has had none since booting."""

    def __init__(self):
        super().__init__()
        self.known, self.unheard, self.unicasts = set(), [], 0

    def received(self, now_ns, node, sender, message):
        self.known.add((node, sender))

    def changed(self, now_ns, node, change):
        if change == "crash":
            self.known = {pair for pair in self.known if pair[0] != node}

    def on_air(self, now_ns, sender):
        """A source route names its links, of which the node at the far end has heard each."""
        pair, is_named = (sender.index, sender.destination), getattr(sender.message, "path", None)
        if sender.destination >= 0 and not is_named:
            self.unicasts += 1
            self.unheard += [pair] * (pair not in self.known)


@settings(max_examples=20)
@given(troubled)
def test_no_node_uses_a_link_that_it_has_never_heard(keys):
    faults = [each for each in keys["faults"] if each["nodes"] != ["0"]]
    quiet(1500, log := Heard(), **keys | {"routing": COLD, "faults": faults})
    assert not log.unheard
    assert log.unicasts or faults
