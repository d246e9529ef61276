"""LoRaWAN's regions, against the LoRa Alliance's tables, and what a server must be told."""

import warnings

import pytest
from pytest import approx

import beltsim
from beltsim.campaigns.traces import open_traces
from scenarios.campaign import build_campaign
from scenarios.radio.chips import chip_for
from simulator.kernel.clock import MILLISECOND, SECOND
from simulator.kernel.streams import Streams
from simulator.phy import lora
from tests.protocols.test_lorawan import scenario, times_of, watch


def settings(region, factor, **keys):
    loaded = scenario(radio__region=region, radio__spreading_factor=factor, **keys)
    return loaded.chosen_protocol()[1]


@pytest.mark.parametrize(
    ("region", "payloads"),
    [
        ("eu868", [242, 242, 115, 51, 51, 51]),
        ("US915", [242, 242, 242, 242, 129, 53]),
        ("AU915", [242, 242, 242, 242, 129, 53]),
        ("AS923", [242, 242, 115, 115, 51, 51]),
    ],
)
def test_a_fragment_fills_the_regions_downlink(region, payloads):
    assert [settings(region, factor).fragment_bytes + 3 for factor in range(7, 13)] == payloads


@pytest.mark.parametrize("factor", [7, 8, 9, 10])
def test_the_longest_uplink_of_us915_is_the_longest_within_400_ms(factor):
    with pytest.raises(beltsim.InputError, match=r"allows \d+ B in the region US915") as refusal:
        settings("US915", factor, protocol__uplink="243 B")
    most_bytes = int(str(refusal.value).split("allows ")[1].split()[0])
    assert lora.airtime_ns(factor, 13 + most_bytes) <= 400 * MILLISECOND
    assert lora.airtime_ns(factor, 13 + most_bytes + 1) > 400 * MILLISECOND or most_bytes == 242


def test_the_dwell_time_can_be_lifted_or_extended_to_downlinks():
    assert settings("AS923", 12).uplink_bytes == 11
    assert settings("AS923", 12, protocol__dwell="none").uplink_bytes == 12
    assert settings("AS923", 9, protocol__dwell="both").fragment_bytes == 50
    with pytest.raises(beltsim.InputError, match=r"Lower radio.spreading_factor"):
        settings("AS923", 10, protocol__dwell="both")


def test_a_wide_downlink_has_a_quarter_of_the_airtime_and_6_db_less_reach():
    narrow, wide = (chip_for(scenario(radio__region=each).radio) for each in ("EU868", "US915"))
    assert narrow.phy.airtime_ns(100) == 4 * wide.phy.airtime_ns(100)
    assert wide.sensitivity_dbm - narrow.sensitivity_dbm == approx(6, abs=0.03)
    assert wide.noise_dbm - narrow.noise_dbm == approx(6, abs=0.03)
    # The published rates of DR8 and DR13 are 980 and 21,900 bit/s, with and without its two bits.
    assert lora.bit_rate(12, 500_000) * 10 / 12 == approx(980, rel=0.005)
    assert lora.bit_rate(7, 500_000) == approx(21_900, rel=0.005)


@pytest.mark.parametrize("channel", ["disk", "sinr"])
def test_in_us915_uplinks_stay_narrow_and_stop_at_factor_10(channel):
    keys = {"radio__region": "US915", "radio__spreading_factor": 12, "radio__channel": channel}
    done, log = watch(image="100 B", **keys)
    assert done.ending == "complete"
    asked_ns, answered_ns = times_of(log, "setup-up")[0], times_of(log, "setup-down")[0]
    assert answered_ns - asked_ns == SECOND + lora.airtime_ns(10, 13 + 6)


def test_europe_allows_a_gateway_a_tenth_of_the_time_and_a_node_a_hundredth():
    _, log = watch(image="224 B", radio__region="EU868", protocol__pace="0 s")
    first_ns, second_ns = times_of(log, "data")
    assert second_ns - first_ns == approx(6768.64 * MILLISECOND)
    first_ns, second_ns = [time_ns for time_ns, node, _ in log.sends if node == 1][:2]
    assert 0 <= second_ns - first_ns - 100 * lora.airtime_ns(9, 13 + 6) <= 3 * SECOND


@pytest.mark.parametrize(("region", "top_dbm"), [("EU868", 16), ("AS923", 16), ("US915", 22)])
def test_a_region_limits_the_power(region, top_dbm):
    levels = chip_for(scenario(radio__region=region).radio).tx_levels
    assert max(levels) == top_dbm
    assert levels[14] < levels[top_dbm] <= 0.1179


def test_a_scenario_without_a_region_is_told_when_one_would_matter():
    with pytest.warns(beltsim.InputWarning, match='may send 16 dBm.*region = "EU868"'):
        build_campaign(scenario(radio__radius="2 km"))
    with pytest.warns(beltsim.InputWarning, match='other bandwidths.*"US915" or "AU915"'):
        build_campaign(scenario(radio__chip__frequency="915 MHz"))
    with warnings.catch_warnings(action="error"):
        build_campaign(scenario(radio__chip__frequency="915 MHz", radio__region="US915"))


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ({"radio__chip__frequency": "868 MHz"}, "US915 is from 902 to 928 MHz"),
        ({"radio__profile": "nrf52840"}, "is at 2.4 GHz"),
        ({"radio__region": "US916"}, "Did you mean"),
    ],
)
def test_a_radio_outside_its_region_is_refused(keys, complaint):
    with pytest.raises(beltsim.InputError, match=complaint):
        scenario(**{"radio__region": "US915"} | keys)


def test_the_timeout_to_enter_is_given_and_chirpstacks_own_where_that_is_too_short():
    """247 fragments at 5 s fit into 2,048 s, but not when three gateways take turns."""
    three = build_campaign(beltsim.load("lorawan")).notes[0]
    assert "Enter 12 as" in three and "4,096 s" in three
    assert "it takes 11" in three and "after 137 of the 247" in three
    result = beltsim.run(scenario())
    assert result.multicast.timeout_s == 128
    assert "Enter 7 as" in str(result) and "calculate" not in str(result)


def test_a_capture_shows_each_directions_bandwidth_and_factor(tmp_path):
    keys = {"radio__region": "US915", "radio__spreading_factor": 12, "protocol__setup": "6 min"}
    campaign = build_campaign(scenario(image="50 B", **keys))
    with open_traces(campaign, tmp_path, False, True) as observer:
        campaign.simulate(observer=observer)
    data, at, seen = (tmp_path / "frames.pcap").read_bytes(), 24, set()
    while at < len(data):
        frame = data[at + 16 :]
        seen.add((frame[15] >> 5, 125 * frame[8], frame[9]))
        at += 16 + int.from_bytes(data[at + 8 : at + 12], "little")
    assert seen == {(2, 125, 10), (3, 500, 12)}  # LoRaWAN's types for up and down


def test_coverage_says_when_it_counts_on_more_power_than_the_band_allows():
    with pytest.warns(beltsim.InputWarning, match="may send 16 dBm, but this takes 22 dBm"):
        beltsim.coverage(scenario())
    assert beltsim.coverage(scenario(radio__region="EU868")).tx_power_dbm == 16


def test_a_star_may_be_crowded_but_a_relay_chain_is_doubted():
    crowd = scenario(120, radio__radius="1200 m")
    with warnings.catch_warnings(action="error"):
        build_campaign(crowd)
    with pytest.warns(beltsim.InputWarning, match="hears 119 others"):
        build_campaign(beltsim.load(crowd, {"protocol.name": "belt"}))


@pytest.mark.parametrize(
    ("region", "factor", "gain_db"),
    [("EU868", 12, 0), ("US915", 9, 6), ("US915", 12, 2), ("AS923", 12, -4)],
)
def test_an_uplink_has_the_sensitivity_of_its_own_bandwidth_and_factor(region, factor, gain_db):
    keys = {"radio__region": region, "radio__spreading_factor": factor, "radio__channel": "sinr"}
    campaign = build_campaign(scenario(radio__propagation__asymmetry="0 dB", **keys))
    links = campaign.world_config(Streams(1)).links
    down_dbm, up_dbm = links.power_dbm[links.senders.argsort()]
    assert up_dbm - down_dbm == approx(gain_db, abs=0.03)
