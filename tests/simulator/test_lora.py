"""The SX1262 against logged airtimes, exact error rates and its capture threshold."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

import beltsim
from benchmarks.lora_and_flash import BOARD
from scenarios.radio.chips import chip_for
from simulator.kernel.clock import MILLISECOND, SECOND
from simulator.phy import error_curves, lora
from tests.campaigns import outcome, scenario
from tests.simulator.bench import Bench

LOGGED_MS = {factor: run.uplink_ms for factor, run in BOARD.items()}


def chip(factor, **keys):
    return chip_for(scenario(radio__profile="sx1262", radio__spreading_factor=factor, **keys).radio)


@pytest.mark.parametrize(("factor", "logged_ms"), LOGGED_MS.items())
def test_airtime_is_within_3_ms_of_a_board_s_log(factor, logged_ms):
    phy = chip(factor).phy
    assert phy.airtime_ns(18 - phy.overhead_bytes) / MILLISECOND == approx(logged_ms, abs=3)


@pytest.mark.parametrize("factor", LOGGED_MS)
def test_no_frame_is_quicker_than_its_bytes_at_the_bit_rate(factor):
    """A plan's lower bounds rest on this."""
    phy = chip(factor).phy
    assert phy.overhead_bytes + phy.max_message_bytes == 255
    assert all(phy.airtime_ns(size) > size * phy.byte_ns for size in range(250))


@pytest.mark.parametrize("factor", [7, 9, 12])
def test_the_error_curve_is_within_half_a_decibel_of_the_exact_one(factor):
    """A symbol is wrong when one of the other 2^SF - 1 bins holds more than the signal's."""

    def exact(snr_db):
        signal = stats.rice(math.sqrt(2 ** (factor + 1) * 10 ** (snr_db / 10)))
        level = np.linspace(0.01, 20, 2000)
        beaten = -np.expm1((2**factor - 1) * np.log1p(-np.exp(-(level**2) / 2)))
        return integrate.trapezoid(signal.pdf(level) * beaten, level) / 2

    snr_db = lora.SENSITIVITY_DBM[factor] - lora.NOISE_DBM - 1
    assert exact(snr_db + 0.5) < error_curves.lora(factor, 10 ** (snr_db / 10))
    assert error_curves.lora(factor, 10 ** (snr_db / 10)) < exact(snr_db - 0.5)


def heard(factor, pairs, starts_ns):
    """Whose frames node 0 receives."""
    radio = chip(factor)
    bench = Bench(pairs, phy=replace(radio.phy, backoff_period_ns=0), receiver=radio.receiver(3))
    for node, start_ns in starts_ns.items():
        bench.send(start_ns, node)
    return [sender for _, node, sender in bench.run(10 * SECOND).receptions if node == 0]


@pytest.mark.parametrize(("factor", "sensitivity_dbm"), [(7, -124), (9, -130), (12, -137)])
def test_a_frame_is_heard_down_to_the_sensitivity_of_its_factor(factor, sensitivity_dbm):
    assert heard(factor, [(1, 0, sensitivity_dbm + 2)], {1: 0}) == [1]
    assert heard(factor, [(1, 0, sensitivity_dbm - 0.1)], {1: 0}) == []


@pytest.mark.parametrize("factor", [7, 12])
@pytest.mark.parametrize("first", [1, 2])
@pytest.mark.parametrize(("lead_db", "survivors"), [(8, [1]), (2, []), (0, [])])
def test_of_two_frames_only_one_far_stronger_survives(factor, first, lead_db, survivors):
    starts_ns = {first: 0, 3 - first: 20 * MILLISECOND}
    assert heard(factor, [(1, 0, -90), (2, 0, -90 - lead_db)], starts_ns) == survivors


def test_a_higher_factor_bridges_a_span_that_a_lower_one_cannot():
    keys = {"layout__spacing": "1750 m", "radio__profile": "sx1262"}
    keys |= {"radio__propagation__attenuation": "35 dB/km", "radio__propagation__exponent": 1.8}
    done = outcome("line", 3, "200 B", radio__spreading_factor=12, **keys)
    assert done.ending == "complete"
    with pytest.raises(beltsim.InputError, match="reaches"):
        outcome("line", 3, "200 B", radio__spreading_factor=7, **keys)


def test_hours_between_frames_under_a_duty_cycle_are_no_stall():
    keys = {"radio__spreading_factor": 12, "radio__duty_cycle": "1 %"}
    done = outcome("line", 2, "600 B", "flood", radio__profile="sx1262", **keys)
    assert done.ending == "complete"
    assert done.elapsed_ns > 2 * 3600 * SECOND


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ({"radio__spreading_factor": 13}, "spreading_factor"),
        ({"radio__chip__framing": "mica2"}, "is LoRa"),
        ({"protocol__payload": "250 B"}, "frames hold 249 B"),
    ],
)
def test_what_lora_cannot_do_is_refused(keys, complaint):
    with pytest.raises(beltsim.InputError, match=complaint):
        scenario(radio__profile="sx1262", **keys)


def test_the_receiving_current_is_that_of_the_gain_that_the_sensitivity_needs():
    radio = {"profile": "sx1262", "spreading_factor": 12}
    chip = chip_for(beltsim.load({"radio": radio}).radio)
    assert (chip.sensitivity_dbm, chip.rx_a) == (-137, 5.3e-3)
