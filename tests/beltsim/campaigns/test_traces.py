"""The traces against each other, against closed forms, and against the radios' own accounts."""

import shutil
import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from pytest import approx

import beltsim
from beltsim.campaigns.traces import TRACE_FILES, Traces, open_traces
from scenarios.campaign import build_campaign
from simulator.campaign.accounts import ENERGY_STATES, TIME_STATES
from simulator.kernel.clock import SECOND
from tests.campaigns import PASSING_FAULTS, scenario
from tests.simulator.test_invariants import MACS, assume_the_frames_fit, campaigns

pytestmark = pytest.mark.filterwarnings("ignore::beltsim.InputWarning")

ALL_STATES = [*TIME_STATES, "idle_checks", "flash"]


def traced(given_scenario):
    with tempfile.TemporaryDirectory() as name:
        campaign, folder = build_campaign(given_scenario), Path(name)
        outcome = campaign.simulate(open_traces=partial(open_traces, campaign, folder, True, False))
        return campaign, outcome, *map(Traces.in_folder(folder).to_pandas, TRACE_FILES)


def check_traces(given_scenario):
    campaign, outcome, events, states, battery = traced(given_scenario)
    ids, end_s = list(campaign.site.layout.ids), outcome.elapsed_ns / SECOND
    assert set(states["state"]) <= set(ALL_STATES)

    def by_node(rows, values):
        return np.bincount([*map(ids.index, rows["node"])], np.nan_to_num(values), len(ids))

    def by_state(values, of_checks):
        sums = {each: by_node(states, values * (states["state"] == each)) for each in ALL_STATES}
        listening = by_node(states, states[of_checks])
        sums["listen"] = sums["listen"] + listening
        sums["sleep"] = sums["sleep"] + sums["idle_checks"] - listening
        return sums

    times_s = by_state(states["end_s"] - states["start_s"], "listen_s")
    energies_j = by_state(states["energy_j"], "listen_j")
    for state, booked_ns in zip(TIME_STATES, outcome.time_ns.T, strict=True):
        assert times_s[state] == approx(booked_ns / SECOND, abs=1e-8)
    for state, booked_j in zip(ENERGY_STATES, outcome.energy_j.T, strict=True):
        assert energies_j[state] == approx(booked_j, rel=1e-9, abs=1e-10)

    state_rows, battery_rows = (each["node"].to_numpy() for each in (states, battery))
    for node, name in enumerate(ids):
        start, end, spent = states[["start_s", "end_s", "energy_j"]].values[state_rows == name].T
        assert [*start, approx(end_s, abs=1e-10)] == [0, *end]  # no gap, and no overlap
        curve = battery[["time_s", "energy_j", "battery_left_j"]].values[battery_rows == name]
        left_j = np.nan if node in campaign.site.sources else outcome.battery_left_j[node]
        assert curve[0, :2].tolist() == [0, 0]
        last = end_s, outcome.energy_j[node].sum(), left_j
        assert curve[-1] == approx(last, rel=1e-9, abs=1e-9, nan_ok=True)
        so_far_j = np.append(0, spent.cumsum())[np.searchsorted(end, curve[1:, 0], "right")]
        assert curve[1:, 1] == approx(so_far_j, rel=1e-9)
        assert np.isnan(left_j) or curve[:, 1:].sum(axis=1) == approx(curve[0, 2], abs=1e-8)

    sent = events[events["event"] == "sent"]
    assert sent["frame"].tolist() == list(range(1, outcome.frames_sent.sum() + 1))
    assert by_node(sent, sent["airtime_s"]) == approx(times_s["tx"], abs=1e-8)
    assert by_node(sent, sent["energy_j"]) == approx(energies_j["tx"])
    heard = events[events["event"].isin(["received", "lost"])]
    shared = ["sender", "kind", "bytes", "airtime_s"]
    assert (heard[shared].values == sent[shared].values[heard["frame"].to_numpy(int) - 1]).all()
    if campaign.stack.sends_frames or not outcome.incidents:
        assert by_node(heard, heard["energy_j"]) == approx(energies_j["rx"])
    return campaign, outcome, events, states, battery


@pytest.mark.parametrize("mac", MACS, ids=lambda mac: "-".join(map(str, mac.values())))
@settings(max_examples=5)
@given(keys=campaigns)
def test_on_every_mac_the_traces_cover_all_time_once_and_add_up(mac, keys):
    assume_the_frames_fit(keys)
    check_traces(scenario(**keys | {"mac": mac, "time_limit": "8 s"}))


@pytest.mark.parametrize(
    "keys",
    [
        {"protocol": "ideal"},
        {"protocol": "ideal", "radio__hop_delay": "10 ms", "radio__profile": "cc2420"},
        {"protocol": "ideal", "battery__capacity": "2 mJ", "radio__profile": "cc2420"},
        {"protocol": "lorawan", "image": "300 B"},
        {"protocol": "lorawan", "image": "300 B", "battery__capacity": "50 mJ"},
        {"protocol": "mnp", "faults": PASSING_FAULTS, "radio__profile": "cc2420"},
        {"mac__kind": "tsch", "routing__kind": "formed", "routing__cold_start": True, "nodes": 3},
    ],
    ids=str,
)
def test_stacks_with_their_own_ways_add_up_too(keys):
    check_traces(scenario(**keys))


@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
def test_firmware_in_c_is_traced_from_its_own_process(tmp_path):
    path = beltsim.init(tmp_path, protocol="c")
    check_traces(beltsim.load(path, {"layout.nodes": 6, "image.size": "100 B"}))


@pytest.mark.parametrize("kind", ["lpl", "tsch"])
def test_a_mac_that_sleeps_by_itself_leaves_sleep_and_wake_rows(kind):
    _, outcome, events, states, _ = traced(scenario(nodes=3, image="200 B", mac__kind=kind))
    naps = events[(events["node"] == "2") & events["event"].isin(["sleep", "wake"])]
    assert len(naps) > 4
    assert set(naps["event"][::2]) == {"sleep"} and set(naps["event"][1::2]) == {"wake"}
    edges_s = [*naps["time_s"], outcome.elapsed_ns / SECOND]
    asleep_s = sum(wake - sleep for sleep, wake in zip(edges_s[::2], edges_s[1::2], strict=False))
    checks_s = states[states["node"] == "2"]["listen_s"].sum()
    assert asleep_s - checks_s == approx(outcome.time_ns[2, TIME_STATES.index("sleep")] / SECOND)


def test_airtime_counts_the_headers_that_bytes_leaves_out():
    *_, events, _, _ = traced(scenario(protocol="zigbee", nodes=2, image="200 B"))
    acks = events[(events["event"] == "sent") & (events["kind"] == "ack")]
    assert set(acks["bytes"]) == {0}
    assert set(acks["airtime_s"]) == {0.000352}  # IEEE 802.15.4: 11 bytes of 32 µs


def test_straight_lines_between_battery_rows_miss_little():
    given_scenario = scenario(nodes=3, image="500 B", mac__kind="lpl", radio__profile="cc2420")
    *_, states, battery = traced(given_scenario)
    states, battery = (each[each["node"] == "1"] for each in (states, battery))
    assert len(battery) < len(states)
    for from_s, until_s in zip(battery["time_s"], battery["time_s"][1:], strict=False):
        between = states[(states["start_s"] >= from_s) & (states["end_s"] <= until_s)]
        assert (between["state"] != "flash").sum() == 1 or until_s - from_s <= 0.01 * until_s


def test_traces_are_read_saved_and_cleared_with_their_result(tmp_path, monkeypatch):
    monkeypatch.setattr("beltsim.campaigns.folder._write_pictures", lambda *_: None)
    graph, small = nx.path_graph(['a,"b"', "=A1", "NA"]), {"image.size": "100 B"}
    result = beltsim.run(graph, small, out=tmp_path / "run", trace=True)
    result.save(tmp_path / "copy")
    copy, nodes = beltsim.read(tmp_path / "copy"), result.to_pandas()
    for table in TRACE_FILES:
        assert copy.to_pandas(table).equals(result.to_pandas(table))
    spent_j = result.to_pandas("states").groupby("node")["energy_j"].sum()
    assert spent_j.to_dict() == approx(nodes["energy_j"].to_dict())
    assert result.to_pandas("battery").index.is_monotonic_increasing
    beltsim.run(graph, small, out=tmp_path / "run")
    assert not any((tmp_path / "run" / name).exists() for name in TRACE_FILES.values())


def test_memory_does_not_grow_with_the_trace(tmp_path):
    def peak_bytes(time_limit):
        keys = {"nodes": 3, "image": "160 KiB", "time_limit": time_limit}
        campaign = build_campaign(scenario(**keys))
        tracemalloc.start()
        campaign.simulate(open_traces=partial(open_traces, campaign, tmp_path, True, False))
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return peak, sum(path.stat().st_size for path in tmp_path.iterdir())

    (short_peak, short_size), (long_peak, long_size) = map(peak_bytes, ("3 s", "40 s"))
    assert long_peak - short_peak < 0.1 * (long_size - short_size)
