"""Chips, path loss and measured links, against figures worked out by hand."""

from statistics import fmean, stdev

import numpy as np
import pytest
from pytest import approx

import beltsim
from beltsim import InputError, InputWarning
from scenarios.campaign import build_campaign
from simulator.kernel.streams import Streams
from tests.campaigns import outcome, run, scenario

FLAT = {"radio__propagation__shadowing": 0, "radio__propagation__asymmetry": 0}
SINR = {"radio__channel": "sinr"}


def world_config(*arguments, **keys):
    return build_campaign(scenario(*arguments, **keys)).world_config(Streams(1))


def power_dbm(links, sender, receiver):
    return links.power_dbm[(links.senders == sender) & (links.receivers == receiver)].item()


@pytest.mark.parametrize(
    ("profile", "listen_ma"), [("cc2420", 19.7), ("cc1000", 7.4), ("nrf52840", 6.53)]
)
def test_an_idle_node_costs_volts_times_amperes_times_seconds(profile, listen_ma):
    never = [{"kind": "station", "duration": "1 h"}]
    ended = outcome(
        nodes=2, protocol="xnp", radio__profile=profile, time_limit="100 s", faults=never
    )
    assert ended.energy_j[1].sum() == approx(3 * listen_ma / 1000 * 100)


@pytest.mark.parametrize(
    ("spacing", "current_ma"), [("10 m", 8.5), ("100 m", 9.9), ("300 m", 16.5)]
)
def test_a_chip_sends_at_the_least_level_that_reaches(spacing, current_ma):
    """The tunnel loses 58.5, 79.2 and 93.8 dB over these, so −25, −15 and −1 dBm would do."""
    powers = world_config(radio__profile="cc2420", layout__spacing=spacing).powers
    assert powers[0].tx_w == approx(3 * current_ma / 1000)


def test_a_radius_out_of_the_chips_reach_is_refused():
    with pytest.raises(InputError, match="reaches 322 m at its top level of 0 dBm, not 400 m"):
        run(radio__profile="cc2420", radio__radius="400 m")


def test_a_users_own_chip():
    chip = {"tx_levels": {"0 dBm": "10 mA"}, "rx_current": "5 mA", "voltage": "2 V"}
    keys = {"radio__profile": "custom", "radio__chip": chip, "radio__bit_rate": "100 kbit/s"}
    energy = run(nodes=2, image=1000, protocol="ideal", **keys).energy_j
    assert (energy.tx, energy.rx) == approx((0.08 * 0.020, 0.08 * 0.010))


def test_a_payload_too_long_for_the_chip_is_refused():
    with pytest.raises(InputError, match="45 B, but the radio's frames hold 29 B"):
        scenario(radio__profile="cc1000", protocol__payload="40 B")


def test_a_corner_costs_its_loss(tmp_path):
    table = "id,x,y\n0,0,0\n1,100,0\n2,200,0\n3,100,100\n"
    (tmp_path / "nodes.csv").write_text(table)
    (tmp_path / "links.csv").write_text("from,to\n0,1\n1,2\n1,3\n")
    files = {"layout__file": tmp_path / "nodes.csv", "layout__links": tmp_path / "links.csv"}
    keys = {"layout__spacing": "100 m", "layout__units": "m", "radio__propagation__corner_loss": 7}
    links = world_config(**files, **keys, **SINR, **FLAT).links
    assert power_dbm(links, 0, 1) == approx(-95 + 9)
    assert power_dbm(links, 0, 2) == approx(-86 - 18 * np.log10(2) - 3)
    assert power_dbm(links, 0, 3) == approx(power_dbm(links, 0, 2) - 7)


def test_shadowing_is_shared_by_both_directions_and_asymmetry_is_not():
    links = world_config(nodes=1500, **SINR).links
    forth = links.power_dbm[links.receivers == links.senders + 1]
    back = links.power_dbm[links.receivers == links.senders - 1]
    assert fmean(forth) == approx(-86, abs=0.2)
    assert stdev(forth) == approx(np.hypot(2.5, 1), rel=0.06)
    assert stdev(forth - back) == approx(np.sqrt(2), rel=0.06)


def test_links_for_each_node_do_not_grow_with_the_network():
    small, large = (len(world_config(nodes=n, **SINR).links.senders) / n for n in (200, 2000))
    assert large == approx(small, rel=0.05)


def run_on_links(tmp_path, table, **overrides):
    (tmp_path / "links.csv").write_text(table)
    fixed = {"placement.at": "a", "image.size": "20 KiB"}
    return beltsim.run(tmp_path / "links.csv", fixed | overrides)


@pytest.mark.parametrize(
    ("column", "value", "loss"), [("loss", 0.25, 0.25), ("rssi", -95, 0), ("rssi", -100.5, 0.16)]
)
def test_a_measured_link_loses_its_share(tmp_path, column, value, loss):
    """At −0.5 dB a bit fails with chance 4.6e-4, and so 16 % of the 376-bit frames."""
    keys = {"radio.chip.sensitivity": -105}
    frames = run_on_links(tmp_path, f"from,to,{column}\na,b,{value}\n", **keys).frames
    assert frames.lost["noise"] / frames.sent == approx(loss, abs=0.035)


def test_stations_are_planned_on_good_links(tmp_path):
    assert run_on_links(tmp_path, "from,to,loss\na,b,0\nb,c,0\na,c,0.8\n").max_hops == 2


def test_the_best_weak_link_serves_where_there_is_no_good_one(tmp_path):
    with pytest.warns(InputWarning, match="1 weak link.*40%"):
        result = run_on_links(tmp_path, "from,to,loss\na,b,0\nb,c,0.4\na,c,0.8\n")
    assert result.max_hops == 2


def test_batteries_start_unevenly_and_the_cost_is_given_in_days():
    result = run(nodes=300, protocol="ideal", battery__least_charge="40 %")
    start_j = (result.details.battery_left_j + result.details.total_energy_j)[1:]
    assert (start_j.min(), start_j.max()) == approx((0.4 * 27_000, 27_000), rel=0.03)
    assert result.worst_node.service_days == approx(result.worst_node.energy_j / (3e-4 * 86_400))


def test_crystals_spread_over_the_stated_drift():
    stretches = world_config(nodes=500, radio__clock_drift="40 ppm").clock_stretches
    assert (stretches.min() - 1, stretches.max() - 1) == approx((-40e-6, 40e-6), rel=0.03)


def test_only_the_changed_pages_are_sent(tmp_path):
    old = bytes(10 * 1104)
    (tmp_path / "old.bin").write_bytes(old)
    (tmp_path / "new.bin").write_bytes(old[:5000] + b"\1" + old[5001:])
    files = {"image__file": tmp_path / "new.bin", "image__previous": tmp_path / "old.bin"}
    assert run(nodes=2, protocol__payload="23 B", **files).frames.by_kind["data"] == 48
