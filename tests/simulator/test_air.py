"""CSMA-CA and the disk channel, against the standard's figures."""

from dataclasses import replace
from itertools import groupby
from statistics import fmean

import pytest
from pytest import approx

from simulator.kernel.clock import MICROSECOND, MILLISECOND, SECOND
from simulator.kernel.errors import ProtocolError
from simulator.phy.framing import ieee_802_15_4, mica2
from tests.simulator.bench import PHY, Bench, Filler

NO_BACKOFF = replace(PHY, backoff_period_ns=0)
AIRTIME_NS = (17 + 2 + 100) * 32 * MICROSECOND
ACCESS_NS = (128 + 192) * MICROSECOND
LINE = [(0, 1), (1, 2)]


def test_a_frame_arrives_one_airtime_after_it_starts():
    bench = Bench(LINE)
    bench.send(0, 0)
    log = bench.run()
    assert log.receptions == [(log.sends[0][0] + AIRTIME_NS, 1, 0)]


def test_a_full_mica2_frame_takes_19_ms():
    assert mica2().airtime_ns(29) == approx(19.17 * MILLISECOND, rel=1e-3)


def test_access_to_a_clear_channel_takes_eight_equal_choices_with_a_mean_of_1_44_ms():
    bench, period_ns = Bench(LINE), 20 * MILLISECOND
    for number in range(2000):
        bench.send(number * period_ns, 0)
    delays = [time % period_ns for time, _, _ in bench.run(41 * SECOND).sends]
    assert set(delays) == {ACCESS_NS + slots * 320 * MICROSECOND for slots in range(8)}
    assert fmean(delays) == approx(1.44 * MILLISECOND, rel=0.03)


def test_back_to_back_frames_keep_the_stated_period():
    bench = Bench(LINE)
    for _ in range(1001):
        bench.send(0, 0)
    log = bench.run(10 * SECOND)
    assert len(log.receptions) == 1001
    assert (log.sends[-1][0] - log.sends[0][0]) / 1000 == approx(PHY.frame_period_ns(100), rel=0.01)


@pytest.mark.parametrize(
    ("offset_ns", "causes"), [(AIRTIME_NS - 1, 2 * ["collision"]), (AIRTIME_NS, [])]
)
def test_hidden_terminals_collide_if_they_overlap_by_a_nanosecond(offset_ns, causes):
    bench = Bench(LINE, phy=NO_BACKOFF)
    bench.send(0, 0)
    bench.send(offset_ns, 2)
    log = bench.run()
    assert log.causes(1) == causes
    assert len(log.receptions) == 2 - len(causes)


def test_neighbours_that_send_together_hear_nothing():
    bench = Bench([(0, 1)], phy=NO_BACKOFF)
    bench.send(0, 0)
    bench.send(0, 1)
    log = bench.run()
    assert log.causes(0) == log.causes(1) == ["half_duplex"]


def test_a_frame_is_dropped_at_the_fifth_busy_assessment():
    bench = Bench([(0, 1)], phy=NO_BACKOFF)
    bench.send(0, 0)
    bench.send(MILLISECOND, 1)
    assert bench.run().drops == [(MILLISECOND + 5 * 128 * MICROSECOND, 1)]


def test_a_sleeper_misses_frames_until_it_has_woken():
    bench = Bench([(0, 1)], phy=replace(NO_BACKOFF, wake_ns=MILLISECOND))
    bench.at(0, bench.nodes[1].sleep)
    for time_ms in (10, 20, 30):
        bench.send(time_ms * MILLISECOND, 0)
    bench.at(20 * MILLISECOND, bench.nodes[1].wake)
    log = bench.run()
    assert log.causes(1) == ["asleep", "asleep"]
    assert len(log.receptions) == 1


def test_sleep_waits_for_the_frame_on_the_air_and_withdraws_the_rest():
    bench = Bench([(0, 1)], phy=NO_BACKOFF)
    bench.send(0, 0)
    bench.send(0, 0)
    bench.at(MILLISECOND, bench.nodes[0].sleep)
    log = bench.run()
    assert len(log.sends) == len(log.receptions) == 1
    assert log.changes[-1] == (ACCESS_NS + AIRTIME_NS, 0, "sleep")


def test_a_sleeper_cannot_send():
    node = Bench(LINE).nodes[0]
    node.sleep()
    with pytest.raises(ProtocolError, match="asleep"):
        node.send(Filler())


def test_a_frame_holds_at_most_127_bytes():
    bench = Bench(LINE, phy=ieee_802_15_4())
    bench.nodes[0].send(Filler(bytes(127 - 11 - 2 + 1)))
    with pytest.raises(ProtocolError, match="115 B"):
        bench.run()


def losses_in_order(**settings):
    bench = Bench([(0, 1)], loss=0.2, **settings)
    for number in range(20_000):
        bench.send(number * 10 * MILLISECOND, 0)
    log = bench.run(201 * SECOND)
    ends = [(time, False) for time, *_ in log.receptions] + [
        (time, True) for time, *_ in log.losses
    ]
    return [lost for _, lost in sorted(ends)]


@pytest.mark.parametrize(
    ("burst_ns", "frames_in_a_spell"), [(0, 1 / 0.8), (100 * MILLISECOND, 10.6)]
)
def test_bursts_keep_the_loss_rate_and_lengthen_its_spells(burst_ns, frames_in_a_spell):
    """Sampled every 10 ms, a spell of mean 100 ms ends with chance 0.8 × (1 − e^(−10/80))."""
    lost = losses_in_order(burst_ns=burst_ns)
    spells = [len(list(run)) for is_lost, run in groupby(lost) if is_lost]
    assert fmean(lost) == approx(0.2, abs=0.03)
    assert fmean(spells) == approx(frames_in_a_spell, rel=0.15)
