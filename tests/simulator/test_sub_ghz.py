"""The CC1312's frames against the standard's formula, and the duty cycle of every hour."""

import warnings
from collections import defaultdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import beltsim
from scenarios.campaign import build_campaign
from scenarios.radio.chips import CHIPS
from simulator.kernel.clock import MICROSECOND, MILLISECOND, SECOND
from simulator.kernel.trace import Observer
from simulator.mac.schedules import slot_ns
from simulator.phy.error_curves import fsk
from simulator.phy.framing import sun_fsk
from tests.fingerprints.cases import MACS, ON_ANY_MAC
from tests.simulator.bench import Bench, Filler
from tests.simulator.test_macs import EVERY_MAC, PAIR, Stream

HOUR_NS = 3600 * SECOND
SITE = {
    "layout": {"generator": "line", "nodes": 3},
    "radio": {"profile": "cc1312"},
    "placement": {"at": ["0"]},
    "image": {"size": "600 B"},
}
HOURLY = {"radio.duty_cycle": "0.1 %", "radio.duty_window": "1 h"}


def campaign_of(keys):
    with warnings.catch_warnings(action="ignore"):
        return build_campaign(beltsim.load(SITE, keys))


class Airtimes(Observer):
    """Each radio's spells of sending, as its states show them."""

    def began(self, devices):
        self.spells = defaultdict(list)
        for device in devices:
            device.radio.trace(lambda radio=device.radio: self._note(radio))

    def _note(self, radio):
        spells = self.spells[radio.index]
        if radio.tx_ns > (sent_ns := spells[-1][2] if spells else 0):
            now_ns = radio.clock.now_ns
            spells.append((now_ns - (radio.tx_ns - sent_ns), now_ns, radio.tx_ns))

    def busiest_hour_ns(self):
        """The busiest of all hours begins as some frame does."""
        most_ns = 0
        for spells in filter(None, self.spells.values()):
            begins, ends, totals = np.array(spells).T
            before = totals - (ends - begins)
            last = np.searchsorted(begins, begins + HOUR_NS) - 1
            beyond = np.maximum(ends[last] - begins - HOUR_NS, 0)
            most_ns = max(most_ns, (totals[last] - beyond - before).max())
        return most_ns


@given(st.integers(0, 2032), st.sampled_from([10_000, 50_000, 100_000, 200_000]))
def test_airtime_is_that_of_the_preamble_the_headers_and_the_frame(message_bytes, bit_rate):
    frame_bytes = 9 + 2 + message_bytes + 4
    bits = 8 * 4 + 16 + 16 + 8 * frame_bytes
    assert sun_fsk(bit_rate, 0, 2047).airtime_ns(message_bytes) == bits * SECOND // bit_rate


def test_the_timing_at_50_kbit_s_is_that_of_contiki_ng_and_zephyr():
    phy = sun_fsk(frame_bytes=127)
    assert phy.airtime_ns(phy.max_message_bytes) == 21_600 * MICROSECOND
    assert phy.backoff_period_ns == 1160 * MICROSECOND
    assert phy.ack_ns() == 2400 * MICROSECOND
    assert slot_ns(phy) == 40 * MILLISECOND


def test_the_noise_floor_also_gives_the_data_sheets_other_sensitivity_within_1_db():
    """It was set by the loss of frames at -107 dBm. A hundredth of the bits are wrong at -110."""
    noise_dbm = CHIPS["cc1312"].noise_dbm
    at_111, at_109 = (fsk(10 ** ((dbm - noise_dbm) / 10)) for dbm in (-111, -109))
    assert at_111 > 0.01 > at_109


@EVERY_MAC
def test_a_frame_longer_than_127_b_is_on_the_air_for_its_formula_and_is_acknowledged(mac):
    bench = Bench(PAIR, phy=sun_fsk(), **mac)
    Stream(bench, 2)
    bench.at(0, bench.nodes[1].send, Filler(bytes(200)), 2)
    log = bench.run(5 * SECOND)
    sender, receiver = (device.radio for device in bench.world.devices[1:])
    frame_ns = (23 + Filler(bytes(200)).size_bytes()) * 160 * MICROSECOND
    assert sender.times_ns()[0] == sender.frames_sent * frame_ns
    assert receiver.times_ns()[0] == 2400 * MICROSECOND
    assert (1, 2) in [each[1:] for each in log.receptions]


def test_an_idle_slot_costs_the_guard_time_of_3_ms():
    keys = {"mac.kind": "tsch", "radio.chip.max_frame": "127 B", "traffic.interval": "1000 h"}
    baseline = campaign_of(keys).without_update(0, 28 * SECOND)
    listen_s = 28 / (7 * 0.040) * 0.003
    assert baseline.energy_j[2] == approx(3.6 * (5.8e-3 * listen_s + 0.85e-6 * 28), rel=1e-3)


@pytest.mark.parametrize("mac", ["csma", "lpl", "tsch"])
@pytest.mark.parametrize("protocol", [name for name in ON_ANY_MAC if name != "native"])
def test_every_protocol_updates_every_node_on_every_mac(protocol, mac):
    keys = {"protocol.name": protocol} | ON_ANY_MAC[protocol] | {"mac.kind": mac}
    keys["radio.radius"] = "200 m"  # since some do not relay
    assert campaign_of(keys).simulate().ending == "complete"


@pytest.mark.parametrize(
    "keys",
    [
        {"image.size": "24 KiB"},
        {"image.size": "16 KiB", "protocol.name": "thread", "traffic.interval": "10 min"},
        {"image.size": "800 B", "mac.kind": "lpl", "traffic.interval": "20 min"},
        {"image.size": "16 KiB", **MACS["tsch"], "routing.kind": "formed"},
    ],
    ids=["broadcasts", "acknowledged", "lpl", "beacons"],
)
def test_no_hour_holds_more_than_the_limit_and_the_busiest_nearly_does(keys):
    airtimes = Airtimes()
    outcome = campaign_of(HOURLY | keys | {"time_limit": "3 h"}).simulate(observer=airtimes)
    assert outcome.elapsed_ns > HOUR_NS
    assert outcome.ending in ("complete", "time_limit")
    assert 0.8 * 3.6 * SECOND < airtimes.busiest_hour_ns() <= 3.6 * SECOND


def test_an_update_that_fits_in_the_hours_airtime_is_as_quick_as_with_no_limit():
    free, hourly, paused = (
        campaign_of(keys).simulate().elapsed_ns
        for keys in ({}, HOURLY, {"radio.duty_cycle": "0.1 %"})
    )
    assert hourly == free < paused / 50


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (HOURLY | {"radio.duty_window": "1 min"}, "duty_window.*at least 89 s"),
        ({"radio.profile": "cc2420", "radio.chip.max_frame": "255 B"}, "needs the frames of"),
        ({"radio.chip.max_frame": "2048 B"}, "max_frame"),
        ({"radio.chip.max_frame": "2047 B", "mac.kind": "lpl"}, "at least 333 ms"),
    ],
)
def test_what_cannot_work_is_refused(keys, message):
    with pytest.raises(beltsim.InputError, match=message):
        campaign_of(keys)


def test_a_window_with_no_duty_cycle_is_said_to_do_nothing():
    with pytest.warns(beltsim.InputWarning, match="duty_window has no effect"):
        build_campaign(beltsim.load(SITE, {"radio.duty_window": "1 h"}))
