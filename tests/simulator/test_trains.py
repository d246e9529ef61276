"""Skipping the copies of a train on `lpl` changes no result. An observer has every copy sent."""

import dataclasses
import warnings

import numpy as np
import pytest

import beltsim
from scenarios.campaign import build_campaign
from simulator.kernel.clock import MILLISECOND
from simulator.kernel.trace import Observer
from tests.fingerprints.cases import CONDITIONS, FAULTS, MULE, SITE

LPL = {
    "mac.kind": "lpl",
    "mac.check_interval": "30 ms",
    "image.size": "200 B",
    "time_limit": "20 s",
}
FREQUENT_FAULTS = [{**each, "rate": "1500 /h", "duration": "333 ms"} for each in FAULTS[2:]]
CASES = {
    **CONDITIONS,
    "sinr": {"radio.channel": "sinr"},
    "frequent faults": {"faults": FREQUENT_FAULTS, "traffic.interval": "3 s"},
    "crowded": {"radio.radius": "250 m", "placement.stations": 2, "traffic.interval": "1 s"},
    "acknowledged": {"protocol.name": "thread", "radio.loss": 0.1},
    "long frames": {"protocol.payload": "100 B", "radio.loss": 0.3, "image.size": "1 KiB"},
    "bursts": {"protocol.name": "belt", "radio.loss": 0.2, "traffic.interval": "3 s"},
    "a protocol that sleeps": {"protocol.name": "mnp"},
    "duty cycle": {"radio.duty_cycle": 0.3, "traffic.interval": "5 s"},
    "duty window": {"radio.duty_cycle": 0.1, "radio.duty_window": "2 s", "traffic.interval": "5 s"},
    "flat batteries": {"battery.capacity": "0.03 J"},
    "mule": {"protocol.tau_high": "2 s", **MULE},
    "formed": {"routing.kind": "formed", "traffic.interval": "5 s"},
}


def campaign_of(keys):
    with warnings.catch_warnings(action="ignore"):
        return build_campaign(beltsim.load(SITE, LPL | keys))


def plain(value):
    """In a form that compares by value."""
    if isinstance(value, np.ndarray):
        return value.tolist()
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    if dataclasses.is_dataclass(value):
        return {each.name: plain(getattr(value, each.name)) for each in dataclasses.fields(value)}
    if type(value).__module__.startswith("simulator"):
        names = (name for name in dir(value) if not name.startswith("_"))
        fields = {name: getattr(value, name) for name in names}
        return {name: plain(each) for name, each in fields.items() if not callable(each)}
    return value


def assert_same_both_ways(campaign, replication=0):
    skipped = campaign.simulate(replication, with_history=True)
    each_sent = campaign.simulate(replication, Observer(), with_history=True)
    assert skipped.frames_sent.sum() > 100
    assert plain(skipped) == plain(each_sent)


@pytest.mark.parametrize("name", CASES)
def test_every_time_energy_and_count_is_that_of_sending_each_copy(name):
    assert_same_both_ways(campaign_of(CASES[name]))


def test_a_process_sees_the_same_states_and_energies_in_the_middle_of_a_train():
    def seen(observer):
        looks = []

        def look(campaign):
            while True:
                yield campaign.env.timeout(7 * MILLISECOND + 1)
                looks.extend((node.state, node.energy_j) for node in campaign.nodes.values())

        campaign_of({"time_limit": "3 s"}).simulate(observer=observer, processes=[look])
        return looks

    looks = seen(None)
    assert {"tx", "rx", "listen", "sleep"} == {state for state, _ in looks}
    assert looks == seen(Observer())


def test_most_copies_cost_no_event():
    def events_and_frames(observer):
        tickets = []

        def count(campaign):
            tickets.append(campaign.env._eid)
            yield campaign.env.timeout(0)

        campaign = campaign_of({"mac.check_interval": "125 ms"})
        outcome = campaign.simulate(observer=observer, processes=[count])
        return next(tickets[0]), outcome.frames_sent.sum()

    events, frames = events_and_frames(Observer())
    assert events > 2 * frames
    assert events_and_frames(None)[0] < events / 4
