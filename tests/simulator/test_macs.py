"""Acknowledged frames, the duty-cycle limit and the MACs that sleep, against closed forms."""

from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from simulator.hardware.radio import LISTEN
from simulator.kernel.clock import MICROSECOND, MILLISECOND, SECOND
from simulator.kernel.errors import ProtocolError
from simulator.mac.csma import Csma
from simulator.mac.lpl import Lpl
from simulator.mac.schedules import ASLEEP, SLOT_NS, schedule_for
from simulator.mac.settings import Access
from simulator.mac.tsch import Tsch
from simulator.protocol import Protocol
from tests.simulator.bench import PHY, POWER, Bench, Filler


def on(mac, **settings):
    return {"mac": mac, "access": Access(mac.settings_type(**settings))}


CSMA, LPL, MINIMAL, ORCHESTRA = on(Csma), on(Lpl), on(Tsch), on(Tsch, schedule="orchestra")
EVERY_MAC = pytest.mark.parametrize(
    "mac", [CSMA, LPL, MINIMAL, ORCHESTRA], ids=["csma", "lpl", "minimal", "orchestra"]
)
PAIR = [(0, 1), (1, 2)]  # 1 and 2 are on batteries
DAY_NS = 86_400 * SECOND


class Stream(Protocol):
    """Sends `count` frames, each as the last is done, and notes what it hears."""

    def __init__(self, bench, address, count=0, to=None):
        super().__init__(bench.nodes[address], None)
        bench.world.devices[address].radio.protocol = self
        self.left, self.to, self.results, self.heard = count, to, [], []
        bench.at(0, self.send_next)

    def send_next(self):
        if self.left:
            self.left -= 1
            self.node.send(Filler(), to=self.to)

    def on_sent(self, message, aired):
        self.results.append((self.node.now_ns, aired))
        self.send_next()

    def on_message(self, sender, message):
        self.heard.append(message)

    @property
    def frames_per_s(self):
        return (len(self.results) - 1) * SECOND / (self.results[-1][0] - self.results[0][0])


def test_an_acknowledgement_is_a_frame_of_11_bytes_192_us_after_the_data():
    bench = Bench([(0, 1), (0, 2)])
    sender, addressee, other = Stream(bench, 0, 1, to=1), Stream(bench, 1), Stream(bench, 2)
    (data_ns, _, _), (ack_ns, acker, ack) = bench.run().sends
    assert (acker, ack.kind) == (1, "ack")
    assert ack_ns == data_ns + (119 * 32 + 192) * MICROSECOND
    assert bench.world.devices[1].radio.tx_ns == 11 * 32 * MICROSECOND
    assert sender.results == [(ack_ns + 352 * MICROSECOND, True)]
    assert (len(addressee.heard), other.heard, sender.heard) == (1, [], [])


@pytest.mark.parametrize("retries", [0, 1, 3])
@pytest.mark.parametrize("mac", [CSMA, ORCHESTRA], ids=["csma", "tsch"])
def test_n_retries_deliver_all_but_loss_to_the_power_n_plus_1_and_nothing_twice(mac, retries):
    loss, count = 0.4, 1500
    bench = Bench(
        [(0, 1)], loss=loss, mac=mac["mac"], access=replace(mac["access"], retries=retries)
    )
    sender, addressee = Stream(bench, 0, count, to=1), Stream(bench, 1)
    bench.run(DAY_NS)
    acknowledged = sum(aired for _, aired in sender.results)
    assert len({id(message) for message in addressee.heard}) == len(addressee.heard)
    assert len(addressee.heard) / count == approx(1 - loss ** (retries + 1), abs=0.035)
    assert acknowledged / count == approx(1 - (1 - (1 - loss) ** 2) ** (retries + 1), abs=0.035)


@EVERY_MAC
def test_a_frame_to_a_node_out_of_range_fails(mac):
    bench = Bench(PAIR, **mac)
    sender = Stream(bench, 2, 1, to=0)
    bench.run(60 * SECOND)
    assert [aired for _, aired in sender.results] == [False]


@pytest.mark.parametrize("to", [-1, 0, 2])
def test_an_address_that_is_no_other_node_is_refused(to):
    with pytest.raises(ProtocolError, match="no other node"):
        Bench([(0, 1)]).nodes[0].send(Filler(), to=to)


def test_acknowledgements_collide():
    bench = Bench([(0, 1), (0, 2)])
    Stream(bench, 0, 200, to=1)
    Stream(bench, 2, 400)
    log = bench.run(10 * SECOND)
    assert "collision" in [cause for _, _, sender, cause in log.losses if sender == 1]


@pytest.mark.parametrize("to", [None, 1])
def test_a_node_is_silent_for_as_long_as_its_duty_cycle_asks(to):
    phy = replace(PHY, duty_cycle=0.01)
    bench = Bench([(0, 1)], phy=phy)
    sender = Stream(bench, 0, 50, to)
    starts_ns = [time_ns for time_ns, node, _ in bench.run(DAY_NS).sends if node == 0]
    assert min(b - a for a, b in pairwise(starts_ns)) >= 100 * PHY.airtime_ns(100)
    assert SECOND / sender.frames_per_s == approx(phy.frame_period_ns(100), rel=0.002)


@EVERY_MAC
def test_the_duty_cycle_bounds_the_time_on_air_on_every_mac(mac):
    bench = Bench(PAIR, phy=replace(PHY, duty_cycle=0.005), **mac)
    Stream(bench, 1, 10**6)
    bench.run(300 * SECOND)
    assert 0.003 < bench.world.devices[1].radio.tx_ns / (300 * SECOND) < 0.0055


def test_the_processing_delay_comes_before_each_frame():
    phy = replace(PHY, processing_ns=20 * MILLISECOND)
    bench = Bench([(0, 1)], phy=phy)
    sender = Stream(bench, 0, 200)
    assert bench.run(DAY_NS).sends[0][0] > 20 * MILLISECOND
    assert 1000 / sender.frames_per_s == approx(20 + 1.12 + 0.32 + 3.808, rel=0.01)


@pytest.mark.parametrize(
    ("mac", "share"),
    [
        (LPL, 8 * 2 * 128e-6),
        (MINIMAL, 0.22 / 7),
        (ORCHESTRA, 0.22 * (1 - (396 / 397) * (30 / 31) * (16 / 17))),
    ],
)
def test_an_idle_day_costs_the_closed_form_and_no_events(mac, share):
    bench = Bench(PAIR, **mac)
    bench.run(DAY_NS)
    assert bench.world.devices[1].radio.times_ns()[LISTEN] / DAY_NS == approx(share, rel=1e-4)
    assert next(bench.world.clock.env._eid) < 10


@pytest.mark.parametrize("mac", [LPL, MINIMAL, ORCHESTRA])
def test_idle_listening_empties_a_battery(mac):
    bench = Bench(PAIR, **mac, capacity_j=1.0)
    bench.run(DAY_NS)
    device = bench.world.devices[1]
    on = device.radio.listen_ns / device.emptied_ns
    assert 0 <= device.battery.left_j() < 1e-9
    assert SECOND / device.emptied_ns == approx(on * POWER.listen_w + (1 - on) * POWER.sleep_w)


@pytest.mark.parametrize(
    ("mac", "to", "frames_per_s", "within"),
    [
        (LPL, None, 8, 0.09),  # it also listens first, and ends a copy that it has begun
        (LPL, 2, 8, 0.001),
        (MINIMAL, None, 100 / 7, 0.001),
        (MINIMAL, 2, 100 / 7, 0.001),
        (ORCHESTRA, None, 100 / 31, 0.01),
        (ORCHESTRA, 2, 100 / 17 * 30 / 31, 0.02),
    ],
)
def test_the_greatest_frame_rate_is_one_in_each_cycle(mac, to, frames_per_s, within):
    bench = Bench(PAIR, **mac)
    sender, receiver = Stream(bench, 1, 100, to), Stream(bench, 2)
    bench.run(DAY_NS)
    del sender.results[0]
    assert sender.frames_per_s == approx(frames_per_s, rel=within)
    assert len(receiver.heard) >= 99  # Orchestra's beacon slot takes one in 397
    if to is None:
        period_ns = mac["mac"].least_period_ns(PHY, mac["access"].settings)
        assert SECOND / sender.frames_per_s == approx(period_ns, rel=0.03)


def test_an_lpl_sender_that_knows_the_check_sends_few_copies():
    bench = Bench(PAIR, **LPL)
    Stream(bench, 1, 50, to=2)
    bench.run(DAY_NS)
    assert bench.world.devices[1].radio.frames_sent < 30 + 49 * 5


def test_an_lpl_receiver_stays_awake_for_a_burst():
    bench = Bench(PAIR, **LPL)
    receiver = Stream(bench, 2)
    for _ in range(10):
        bench.nodes[1].send(Filler(), to=2)
    bench.run(250 * MILLISECOND)
    assert len(receiver.heard) == 10


@pytest.mark.parametrize(("hopping", "collide"), [((15, 25, 26, 20), False), ((15,), True)])
def test_orchestra_cells_in_one_slot_collide_only_on_one_channel(hopping, collide):
    """The addresses 1 and 18 share a slot, but not a channel offset."""
    bench = Bench([(0, 1), (2, 18), (2, 1)], **on(Tsch, schedule="orchestra", hopping=hopping))
    Stream(bench, 0, 20, to=1)
    Stream(bench, 2, 20, to=18)
    assert ("collision" in bench.run(DAY_NS).causes(1)) == collide


def test_hopping_escapes_a_long_fade():
    def losses_in_a_row(hopping):
        mac = on(Tsch, hopping=hopping)
        bench = Bench([(0, 1)], loss=0.3, burst_ns=2 * SECOND, **mac)
        Stream(bench, 0, 2000)
        times_ns = [entry[0] for entry in bench.run(DAY_NS).losses]
        return len(times_ns) / (1 + sum(b - a > 70 * MILLISECOND for a, b in pairwise(times_ns)))

    assert losses_in_a_row((15,)) > 15  # a fade lasts 29 cells on average
    assert losses_in_a_row((15, 25, 26, 20)) < 2.5


@given(st.sampled_from([MINIMAL, ORCHESTRA]), st.integers(0, 10**4), st.integers(0, 10**9))
def test_idle_listening_equals_a_count_of_the_slots(mac, address, first):
    schedule = schedule_for(PHY, mac["access"].settings, address)
    slots = sum(schedule.listening_offset(slot) != ASLEEP for slot in range(first, first + 600))
    booked_ns = schedule.listened_ns((first + 600) * SLOT_NS) - schedule.listened_ns(
        first * SLOT_NS
    )
    assert booked_ns == slots * 2200 * MICROSECOND
