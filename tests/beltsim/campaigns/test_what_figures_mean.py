"""What an update costs the batteries and the monitoring, against figures worked out by hand."""

import math
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import beltsim
from beltsim.campaigns.page import campaign_page
from simulator.network.readings import Delays
from tests.campaigns import run, scenario

pytestmark = pytest.mark.usefixtures("no_pictures")

NRF = {"radio__profile": "nrf52840", "radio__radius": "70 m", "layout__spacing": "70 m"}
LISTENING_W = 6.53e-3 * 3
CELL = {"battery__capacity": "19 Ah", "battery__voltage": "3.6 V"}


def test_the_extra_is_what_is_left_above_listening_all_the_time():
    result = run(nodes=3, image=200, protocol="zigbee", **NRF)
    nodes, idle_j = result.node_table(), LISTENING_W * result.elapsed_s
    assert nodes["extra_energy_j"] == approx(nodes["energy_j"] - idle_j, abs=1e-12)
    extra = result.worst_extra_node
    assert extra.energy_j == nodes["extra_energy_j"][1:].max() < result.worst_node.energy_j / 100
    assert extra.service_days == approx(extra.energy_j / (3e-4 * 86_400))
    assert result.extra_energy_j == approx(nodes["extra_energy_j"][1:].sum())
    assert repr(result).index("Extra energy") < repr(result).index("Worst node")


def test_a_protocol_that_sleeps_costs_less_than_idling():
    result = run(nodes=6, protocol="belt", **NRF)
    assert result.extra_energy_j < 0


def test_a_study_makes_the_idle_run_only_when_asked():
    def extra_j(**keys):
        site = scenario(nodes=3, image=50, **keys)
        return beltsim.compare(site, replications=1, jobs=1).rows[0]["worst_extra_energy_j"]

    assert extra_j() is None
    assert extra_j(battery__measure_extra=True) == run(nodes=3, image=50).worst_extra_node.energy_j


@pytest.mark.parametrize(
    ("converter", "life_days"),
    [("lossless", 145.48), ("90 %", 0.9 * 145.48), ("Linear", 19_000 / 6.53 / 24)],
)
def test_the_converter_sets_how_long_the_cell_lasts(converter, life_days):
    keys = {"battery__converter": converter, "battery__service_current": "220 uA"}
    with pytest.warns(beltsim.InputWarning, match=f"220 µA.* lasts {life_days:.0f} days"):
        result = run(nodes=2, image=50, protocol="zigbee", **NRF, **CELL, **keys)
    assert result.idle.battery_days == approx(life_days, rel=1e-3)
    assert result.idle.current_a == approx(19 / 24 / life_days, rel=1e-3)
    left_j = result.node_table()["battery_left_j"][1]
    assert left_j == approx(LISTENING_W * life_days * 86_400, rel=1e-3)
    assert ("A linear regulator wastes 17 %" in repr(result)) == (converter == "lossless")


def test_a_service_current_that_covers_the_idle_draw_is_not_doubted():
    assert run(nodes=2, image=50, battery__service_current="8 mA", **NRF).warnings == []


@pytest.mark.parametrize(
    ("converter", "complaint"), [("linear", "cannot raise"), ("0", "efficiency"), ("ldo", "linear")]
)
def test_a_converter_that_cannot_be_is_refused(converter, complaint):
    with pytest.raises(beltsim.InputError, match=complaint):
        run(battery__voltage="1.5 V", battery__converter=converter)


@pytest.mark.parametrize("protocol", ["deluge", "zigbee", "lorawan"])
def test_when_the_only_station_fails_every_sensor_is_left_without_a_route(protocol):
    keys = {"traffic__interval": "1 min", "traffic__size": 10, "radio__radius": "300 m"}
    faults = [{"kind": "station", "at": "100 ms"}]
    result = run(nodes=3, protocol=protocol, faults=faults, **keys)
    assert result.without_route == {"1": 0.1, "2": 0.1}
    assert result.failed_stations == result.down == {"0": 0.1}
    assert result.node_table()["no_route_from_s"][1:].tolist() == [0.1, 0.1]
    for words in ("0 of 2 nodes, beside 1 failed station", "0 failed at 100 ms", "from 100 ms on"):
        assert words in repr(result)


def test_a_dead_relay_leaves_those_behind_it_without_a_route_though_no_reading_is_sent():
    result = run(nodes=5, protocol="zigbee", image=100, faults=[{"nodes": ["2"], "at": "50 ms"}])
    assert (result.without_route, result.down) == ({"3": 0.05, "4": 0.05}, {"2": 0.05})
    assert (result.goal_time_s, result.failed_stations) == (None, {})


def test_each_sensor_loses_the_readings_of_its_own_outage(tmp_path):
    """One reading a second, and no way past node 2 from 3 s to 9 s."""
    faults = [{"kind": "cut", "nodes": ["1", "2"], "at": "3 s", "duration": "6 s"}]
    keys = {"traffic__interval": "1 s", "routing__mend_delay": "0 s", "faults": faults}
    result = beltsim.run(scenario(nodes=4, protocol="zigbee", image=1000, **keys), out=tmp_path)
    nodes, timeline = result.node_table(), result.timeline_table()
    assert nodes["readings_lost"] == [None, 0, 6, 6]
    assert nodes["longest_gap_s"][1:] == approx([1, 7, 7], abs=0.1)
    assert result.traffic.longest_gap_s == max(nodes["longest_gap_s"][1:])
    assert (result.without_route, result.traffic.lost) == ({}, 12)
    lost_in_time = 2 * np.clip(timeline["time_s"] - 3, 0, 6)
    assert timeline["readings_lost"] == approx(lost_in_time, abs=2)
    assert 6 < timeline["silence_s"].max() < 7.1
    saved = beltsim.read(tmp_path)
    assert (saved.to_dict(), saved.node_table()["readings_lost"]) == (
        result.to_dict(), nodes["readings_lost"]
    )  # fmt: skip
    assert "Gaps in the readings" in campaign_page(saved).html()


def test_the_time_limit_comes_with_the_time_that_the_formula_gives():
    """4 nodes × 20 blocks × 250 ms is 20 s."""
    keys = {"nodes": 5, "protocol": "zigbee", "image": 1000}
    advice = run(**keys, time_limit="12 s").advice
    assert float(advice.split("takes about ")[1].split()[0]) == approx(20, rel=0.06)
    limit = advice.split("time_limit=")[1].split(",")[0]
    assert run(**keys, time_limit=limit).status == "complete"


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(st.integers(0, 10**12), min_size=1, max_size=40), st.floats(0, 1))
def test_few_delays_give_numpys_quantile(delays_ns, share):
    delays = Delays()
    for each in delays_ns:
        delays.add(each)
    assert delays.quantile_ns(share) == approx(np.quantile(delays_ns, share), abs=1e-2)


def test_many_delays_take_bounded_memory_and_keep_their_quantile():
    delays_ns, delays = np.random.default_rng(1).integers(10**6, 10**10, 150_000), Delays()
    for each in delays_ns.tolist():
        delays.add(each)
    assert len(delays._counts) < 1024 * math.ceil(math.log2(10**4) + 1)
    assert delays.quantile_ns(0.95) == approx(np.quantile(delays_ns, 0.95), rel=1e-3)
    assert (delays.total_ns, delays.longest_ns) == (delays_ns.sum(), delays_ns.max())


def test_a_leaf_on_a_slow_radio_is_updated_unless_it_is_told_to_poll_too_fast():
    keys = {"radio__profile": "sx1262", "routing__leaves": "auto", "time_limit": "5 min"}
    keys |= {"nodes": 3, "image": 1200, "protocol": "thread"}
    result = run(**keys)
    assert (result.status, [each for each in result.warnings if "poll" in each]) == ("complete", [])
    with pytest.warns(beltsim.InputWarning, match=r"Raise protocol\.fast_poll"):
        assert run(**keys, protocol__fast_poll="200 ms").missed


@pytest.mark.parametrize(("protocol", "is_doubted"), [("lorawan", False), ("ideal", True)])
def test_many_neighbours_are_doubted_unless_the_network_is_a_star(protocol, is_doubted):
    keys = {"layout__spacing": "1 m", "radio__radius": "200 m", "time_limit": "1 s"}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", beltsim.InputWarning)
        result = run(nodes=102, protocol=protocol, image=20, **keys)
    assert any("hears 101 others" in each for each in result.warnings) == is_doubted


def test_small_figures_are_written_for_people():
    result = run(nodes=2, image=50, protocol="mnp", protocol__advert_window="499999744 ns")
    assert "under 0.01 % of its battery" in repr(result)
    assert "node 1 was updated last" in repr(result)
    assert "days" not in repr(result)
    assert "499999" not in campaign_page(result).html().split("The protocol")[1].split("</pre>")[0]
