from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from simulator.kernel.clock import MICROSECOND, MILLISECOND, SECOND
from simulator.kernel.errors import ProtocolError
from tests.simulator.bench import IMAGE, PHY, POWER, Bench


def emptied_at(log):
    return [time for time, _, change in log.changes if change == "battery_empty"]


@pytest.mark.parametrize("capacity_j", [0, 1e-6, 0.5, 27_000])
def test_an_idle_node_dies_when_listening_has_used_its_battery(capacity_j):
    log = Bench([(0, 1)], capacity_j=capacity_j).run(10**7 * SECOND)
    assert emptied_at(log) == [approx(capacity_j / POWER.listen_w * SECOND, abs=2)]


def test_sleep_puts_the_end_off():
    bench = Bench([(0, 1)], capacity_j=0.03)
    bench.at(SECOND, bench.nodes[1].sleep)
    assert emptied_at(bench.run(20 * SECOND)) == [approx(11 * SECOND, abs=2)]


def test_a_battery_that_empties_in_mid_frame_cuts_it_short():
    before_j = 320e-6 * POWER.listen_w
    bench = Bench([(0, 1)], phy=replace(PHY, backoff_period_ns=0), capacity_j=before_j + 5e-5)
    bench.send(0, 1)
    log = bench.run()
    assert emptied_at(log) == [approx(320 * MICROSECOND + MILLISECOND, abs=2)]
    assert log.causes(0) == ["cut_short"]


def test_one_frame_adds_the_gap_between_sending_and_listening():
    bench = Bench([(0, 1), (1, 2)], capacity_j=1)
    bench.send(0, 1)
    bench.run()
    airtime_s = PHY.airtime_ns(100) / SECOND
    for node, watts in ((1, POWER.tx_w), (2, POWER.rx_w)):
        spent_j = 1 - bench.world.devices[node].battery.left_j()
        assert spent_j == approx(POWER.listen_w + (watts - POWER.listen_w) * airtime_s)


def flash_that_has_heard(heard_bytes, **settings):
    bench = Bench([(0, 1)], **settings)
    bench.world.devices[1].radio.heard_bytes = heard_bytes
    return bench, bench.nodes[1].flash


def test_a_write_that_the_battery_cannot_pay_for_is_lost_and_ends_the_node():
    power = replace(POWER, listen_w=0, flash_write_j_per_byte=0.01)
    bench, flash = flash_that_has_heard(200, power=power, capacity_j=1)
    bench.at(SECOND, flash.write, 0, IMAGE[:60])
    bench.at(2 * SECOND, flash.write, 60, IMAGE[60:120])
    assert emptied_at(bench.run(3 * SECOND)) == [2 * SECOND]
    assert (flash.held_bytes, bench.world.devices[1].battery.flash_j) == (60, 1)


@given(st.lists(st.tuples(st.integers(0, 199), st.integers(1, 90)), max_size=12))
def test_flash_holds_exactly_the_bytes_written(writes):
    _, flash = flash_that_has_heard(10**6)
    held = set()
    for offset, length in writes:
        flash.write(offset, IMAGE[offset : offset + length])
        held |= set(range(offset, min(200, offset + length)))
    assert {byte for byte in range(200) if flash.holds(byte, 1)} == held
    for offset, length in ((0, 200), (7, 30), (60, 15), (150, 90)):
        wanted = set(range(offset, min(200, offset + length)))
        assert flash.holds(offset, length) == (wanted <= held)
    assert flash.held_bytes == len(held)
    assert flash.prefix_bytes == min(set(range(201)) - held)


@pytest.mark.parametrize(
    ("cheat", "complaint"),
    [
        (lambda flash: flash.read(0, 1), "does not hold"),
        (lambda flash: flash.write(0, b"guess"), "not the image's"),
        (lambda flash: flash.write(0, IMAGE), "more of the image than reached"),
    ],
)
def test_flash_cannot_be_cheated(cheat, complaint):
    with pytest.raises(ProtocolError, match=complaint):
        cheat(flash_that_has_heard(10)[1])
