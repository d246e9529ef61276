from dataclasses import replace

import pytest
from pytest import approx

from simulator.kernel.clock import MILLISECOND, SECOND
from simulator.phy.error_curves import fsk, oqpsk
from simulator.phy.links import Receiver
from tests.simulator.bench import PHY, Bench

NO_BACKOFF = replace(PHY, backoff_period_ns=0)
BITS = 8 * (17 + 2 + 100)
RECEIVER = Receiver(-105, -100, -85, capture_db=3, error_curve=oqpsk, bit_rate=250_000)


def bench_of(*pairs, **receiver):
    return Bench(pairs, phy=NO_BACKOFF, receiver=replace(RECEIVER, **receiver))


@pytest.mark.parametrize(
    ("sinr_db", "ns3", "last_digit"),
    [
        (5, 7.38e-14, 1e-16),
        (2, 5.13e-7, 1e-9),
        (-1, 0.00114, 1e-5),
        (-4, 0.0391, 1e-4),
        (-7, 0.175, 1e-3),
    ],
)
def test_the_error_curve_matches_ns3(sinr_db, ns3, last_digit):
    assert oqpsk(10 ** (sinr_db / 10)) == approx(ns3, abs=last_digit)


@pytest.mark.parametrize("curve", [oqpsk, fsk])
def test_bits_are_guesses_without_a_signal(curve):
    assert curve(0) == approx(0.5)


def share_received(bench, starts_ns, rounds=1500):
    """Of node 1's frames at node 0, when each node sends at its offset in every round."""
    for number in range(rounds):
        for node, start_ns in starts_ns.items():
            bench.send(number * 20 * MILLISECOND + start_ns, node)
    log = bench.run(31 * SECOND)
    return sum(entry[1:] == (0, 1) for entry in log.receptions) / rounds


def test_noise_alone_spares_a_frame_as_the_curve_says():
    assert share_received(bench_of((1, 0, -101)), {1: 0}) == approx(
        (1 - 1.149e-3) ** BITS, abs=0.04
    )


def test_interferers_add_up_and_harm_only_the_bits_that_they_overlap():
    """Two at −2 dB each make −1 dB of SINR, here over the second half of the frame."""
    half_ns = PHY.airtime_ns(100) // 2
    bench = bench_of((1, 0, -50), (2, 0, -52.01), (3, 0, -52.01))
    share = share_received(bench, {1: 0, 2: half_ns, 3: half_ns})
    assert share == approx((1 - 1.149e-3) ** (BITS / 2), abs=0.04)


@pytest.mark.parametrize(("late_dbm", "winner"), [(-60, [2]), (-80, [1])])
def test_the_stronger_frame_wins_whichever_came_first(late_dbm, winner):
    bench = bench_of((1, 0, -70), (2, 0, late_dbm))
    bench.send(0, 1)
    bench.send(MILLISECOND, 2)
    log = bench.run()
    assert [sender for _, _, sender in log.receptions] == winner
    assert log.causes(0) == ["collision"]


@pytest.mark.parametrize(("threshold_dbm", "sends"), [(-85, 2), (-95, 1)])
def test_an_inaudible_frame_holds_others_back_only_above_the_threshold(threshold_dbm, sends):
    bench = bench_of((0, 1, -90), sensitivity_dbm=-80, cca_threshold_dbm=threshold_dbm)
    bench.send(0, 0)
    bench.send(MILLISECOND, 1)
    log = bench.run()
    assert (len(log.sends), log.receptions, log.losses) == (sends, [], [])
