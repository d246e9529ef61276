"""A user's MAC, against the theory of ALOHA and the sums of a common sleep schedule."""

import json
import math
import re
from dataclasses import dataclass
from pathlib import Path

import pytest
from pytest import approx

import beltsim
from scenarios.plugins import MAC, find_plugin
from simulator.kernel.clock import MILLISECOND, SECOND
from simulator.mac.hosted import HostedMac
from simulator.mac.settings import Access
from tests.beltsim.small_studies import line
from tests.simulator.bench import PHY, Bench, Filler
from tests.simulator.test_macs import Stream

pytestmark = pytest.mark.usefixtures("no_pictures")

MANUAL = (Path(__file__).parents[3] / "docs/plug-ins.md").read_text()
ALOHA = {"mac.kind": "my_mac.py:Aloha"}
AIRTIME_NS = PHY.airtime_ns(Filler().size_bytes())


@pytest.fixture
def aloha(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    file = tmp_path / "my_mac.py"
    file.write_text(re.search(r"(# my_mac\.py.*?)```", MANUAL, re.DOTALL)[1])
    return find_plugin(MAC, ALOHA["mac.kind"], file)


def bench_on(mac, links, retries=3, loss=0.0, **settings):
    access = Access(mac.settings_type(**settings), retries, plugin=mac)
    return Bench(links, loss=loss, mac=HostedMac, access=access)


def heard_at_a_hub(mac, senders, span_ns, **settings):
    bench = bench_on(mac, [(0, each + 1) for each in range(senders)], **settings)
    hub = Stream(bench, 0)
    for each in range(senders):
        Stream(bench, each + 1, 10**9)
    bench.run(span_ns)
    return len(hub.heard)


@pytest.mark.parametrize(("senders", "chance"), [(1, 0.5), (4, 0.25), (20, 0.05), (20, 0.1)])
def test_the_manuals_slotted_aloha_has_the_throughput_of_theory(aloha, senders, chance):
    slots = 5000
    heard = heard_at_a_hub(aloha, senders, slots * 6 * MILLISECOND, chance=chance)
    assert heard / slots == approx(senders * chance * (1 - chance) ** (senders - 1), abs=0.02)


def test_pure_aloha_delivers_g_times_e_to_the_minus_2g():
    load, senders, frames = 0.5, 40, 8000

    class Pure(beltsim.Mac):
        def start(self):
            self.timer = self.radio.timer(self.radio.transmit)

        def contend(self, attempt):
            self.timer.start(self.radio.random.expovariate(load / senders / self.radio.airtime_ns))

    heard = heard_at_a_hub(Pure, senders, frames * AIRTIME_NS)
    assert heard / frames == approx(load * math.exp(-2 * load), abs=0.015)


def test_retries_and_duplicates_are_handled_for_it():
    attempts = []

    class Eager(beltsim.Mac):
        def contend(self, attempt):
            attempts.append((attempt, self.radio.destination))
            self.radio.transmit()
            self.radio.transmit()  # no frame is ready any more

    bench = bench_on(Eager, [(0, 1)], retries=2, loss=0.4)
    sender, addressee = Stream(bench, 0, 1500, to=1), Stream(bench, 1)
    bench.run(1000 * SECOND)
    assert set(attempts) == {(0, 1), (1, 1), (2, 1)}
    assert len(sender.results) == 1500
    assert len(addressee.heard) / 1500 == approx(1 - 0.4**3, abs=0.02)


class Windows(beltsim.Mac):
    """All wake together for a tenth of the time, and sense the channel before they send."""

    FRAME_NS, OPEN_NS = 300 * MILLISECOND, 30 * MILLISECOND

    def start(self):
        self.turn, self.backoff = self.radio.timer(self.switch), self.radio.timer(self.sense)
        self.switch()

    def switch(self):
        phase_ns = self.radio.now_ns % self.FRAME_NS
        is_open = phase_ns < self.OPEN_NS
        self.radio.wake() if is_open else self.radio.sleep()
        self.turn.start((self.OPEN_NS if is_open else self.FRAME_NS) - phase_ns)

    def contend(self, attempt=0):
        self.backoff.start(self.radio.uniform_ns(MILLISECOND, 6 * MILLISECOND))

    def sense(self):
        fits = self.radio.now_ns % self.FRAME_NS < self.OPEN_NS - 6 * MILLISECOND
        self.radio.transmit() if fits and self.radio.channel_clear() else self.contend()

    @classmethod
    def period_ns(cls, phy, settings):
        return cls.FRAME_NS / 3


def test_a_common_schedule_keeps_the_radio_on_for_its_share_and_loses_nothing():
    bench = bench_on(Windows, [(0, 1), (1, 2)])
    sender, addressee = Stream(bench, 1, 100, to=2), Stream(bench, 2)
    bench.run(30 * SECOND)
    assert [aired for _, aired in sender.results] == [True] * len(addressee.heard) == [True] * 100
    for device in bench.world.devices[1:]:
        device.radio.enter(device.radio.state)
        assert device.radio.sleep_ns / (30 * SECOND) == approx(0.9, abs=1e-6)


def test_a_sleeping_radio_wakes_only_for_its_frame_and_the_answer():
    class Shy(beltsim.Mac):
        def start(self):
            if self.radio.address == 1:
                self.radio.sleep()

        def contend(self, attempt):
            assert not self.radio.channel_clear()
            self.radio.transmit()

    bench = bench_on(Shy, [(0, 1)])
    sender = Stream(bench, 1, 10, to=0)
    bench.run(SECOND)
    radio = bench.world.devices[1].radio
    radio.enter(radio.state)
    assert [aired for _, aired in sender.results] == [True] * 10
    each_ns = PHY.wake_ns + 2 * PHY.turnaround_ns + AIRTIME_NS + PHY.ack_ns()
    assert SECOND - radio.sleep_ns == 10 * each_ns


CRASH = [{"kind": "crash", "nodes": ["2"], "at": "0.2 s", "duration": "1 s"}]


@pytest.mark.parametrize("routing", ["ideal", "formed"])
@pytest.mark.parametrize("protocol", ["deluge", "mnp", "belt", "zigbee", "thread"])
def test_every_stack_updates_over_it(aloha, protocol, routing):
    keys = {"protocol.name": protocol, "routing.kind": routing, "faults": CRASH}
    result = beltsim.run(line(4), keys | ALOHA)
    assert result.status == "complete"


def test_a_schedule_of_sleep_saves_energy_in_a_campaign():
    def power_w(kind):
        result = beltsim.run(line(4), {"mac.kind": kind})
        assert result.status == "complete"
        return result.energy_j.total / result.completion_time_s

    assert power_w(Windows) < 0.15 * power_w("csma")


def test_its_parameters_are_keys_that_are_saved_checked_and_swept(aloha):
    own = line(3, mac={"kind": ALOHA["mac.kind"], "slot": "8 ms"})
    saved = json.loads(json.dumps(beltsim.load(own).to_dict()))
    assert beltsim.load(saved).mac.settings_on(PHY).slot_ns == 8 * MILLISECOND
    assert beltsim.load(saved, {"mac.kind": "lpl"}).mac.model_extra == {}
    for keys, complaint in (
        ({"mac.chanse": 1}, 'chanse: unknown key. Did you mean "chance"'),
        ({"mac.chance": 2}, "chance: must be at most 1"),
        ({"mac.kind": "csma", "mac.chance": 1}, "chance: unknown key"),
    ):
        with pytest.raises(beltsim.InputError, match=complaint):
            beltsim.load(own, keys)
    study = beltsim.sweep(own, vary={"mac.chance": [0.02, 0.4]}, replications=1, jobs=2)
    slow, fast = (row["completion_time_s"] for row in study.rows)
    assert slow > 3 * fast


def test_a_parameter_cannot_hide_behind_one_of_our_keys():
    @dataclass(frozen=True)
    class Clashing(beltsim.Settings):
        slotframe: int = 3

    class Mine(beltsim.Mac):
        settings_type = Clashing

    with pytest.raises(beltsim.InputError, match='has a key "slotframe" already'):
        beltsim.load(line(3), {"mac.kind": Mine})


def test_one_that_drops_everything_ends_and_one_that_spins_is_named():
    class Dropper(beltsim.Mac):
        def contend(self, attempt):
            self.radio.drop()

    class Spinner(Dropper):
        def start(self):
            timer = self.radio.timer(lambda: timer.start(0))
            timer.start(0)

    deluge = line(3)
    assert beltsim.run(deluge, {"mac.kind": Dropper}).status == "incomplete"
    with pytest.raises(beltsim.InputError, match=r"the MAC .*:Spinner"):
        beltsim.run(deluge, {"mac.kind": Spinner})
