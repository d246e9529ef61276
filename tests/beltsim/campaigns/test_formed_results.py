"""What a result says of a network that forms itself."""

import shutil
import subprocess
from collections import Counter

import pytest
from pytest import approx

import beltsim
from tests.campaigns import run, scenario

CONTROL = ("dio", "probe", "dis", "dao", "dao-ack", "beacon", "keep-alive")
COLD = {"routing__kind": "formed", "routing__cold_start": True}
ZIGBEE = {"nodes": 4, "image": "200 B", "protocol": "zigbee", "mac__kind": "tsch"}


def test_control_frames_appear_in_the_counts_the_trace_and_the_capture(tmp_path):
    result = beltsim.run(scenario(**ZIGBEE | COLD), out=tmp_path, trace=True, pcap=True)
    events = result.to_pandas("events")
    sent = Counter(events[events.event == "sent"].kind)
    assert result.network.control_frames == sum(sent[kind] for kind in CONTROL) > 0
    assert sent == Counter(result.frames.by_kind)
    assert (events.event == "join").sum() == (events.event == "parent").sum() == 3
    assert events[events.event == "parent"].index.max() < result.network.formed_s
    assert "zigbee ran over RPL" in repr(result) and "each node first had to join" in repr(result)
    saved = beltsim.read(tmp_path)
    assert saved.network == result.network
    assert saved.to_pandas().upkeep_energy_j.tolist() == result.details.upkeep_energy_j.tolist()
    if shutil.which("tshark"):
        command = ["tshark", "-r", tmp_path / "frames.pcap", "-T", "fields", "-e", "frame.len"]
        lengths = Counter(subprocess.check_output(command, stderr=subprocess.DEVNULL).split())
        assert (lengths[b"37"], lengths[b"96"]) == (sent["beacon"], sent["dio"])


def test_after_a_cold_start_scanning_is_most_of_the_energy():
    result = run(**ZIGBEE | COLD)
    far = result.to_pandas().loc["3"]
    assert 0.8 * far.energy_j < far.upkeep_energy_j < far.energy_j


def test_the_settling_is_not_counted():
    formed, ideal = run(**ZIGBEE, routing__kind="formed"), run(**ZIGBEE)
    assert formed.completion_time_s < formed.network.formed_s / 10
    assert formed.radio_on_share == approx(ideal.radio_on_share, rel=0.3)  # so none scanned
    assert formed.network.worst_upkeep.battery_share_per_year > 0
    assert ideal.network is None and "upkeep_energy_j" not in ideal.node_table()


@pytest.mark.parametrize(("duration", "mended"), [("30 s", True), (None, False)])
def test_a_result_says_how_long_the_routes_took_to_mend(duration, mended):
    fault = {"nodes": ["1"], "at": "1 s", "duration": duration}
    keys = {"generator": "ring", "nodes": 6, "time_limit": "1 h" if mended else "3 s"}
    result = run(protocol="zigbee", routing__kind="formed", faults=[fault], **keys)
    network = result.network
    assert network.mended == mended and bool(network.unrouted) != mended
    assert network.mend_s == approx(result.to_pandas().routeless_s.max(), abs=31)
    assert ("to mend" if mended else "still had none") in repr(result)


@pytest.mark.parametrize("mac", ["csma", "tsch"])
def test_a_node_turns_to_another_parent_when_a_replayed_link_fails(tmp_path, mac):
    rows = "a,b,0 s,0\nb,c,0 s,0\nc,d,0 s,0\na,d,0 s,0\na,d,1 s,1\na,d,100 h,0"
    (tmp_path / "links.csv").write_text("from,to,time,loss\n" + rows)
    layout = {"file": str(tmp_path / "links.csv"), "replay": True}
    keys = {"protocol.name": "zigbee", "image.size": "1 KiB", "placement.at": ["a"]}
    result = beltsim.run({"layout": layout}, keys | {"routing.kind": "formed", "mac.kind": mac})
    assert result.status == "complete"
    assert result.network.most_changes["d"] >= 1 and result.network.mean_hops == 2


def test_the_network_comes_back_when_the_days_jam_is_over():
    jam = {"kind": "jam", "nodes": ["2"], "during": ["05:30-06:00"]}
    keys = {"protocol": "zigbee", "faults": [jam], "rollout__starts": "Mon 05:30"}
    result = run(nodes=4, routing__kind="formed", **keys)
    assert result.status == "complete" and 1800 < result.completion_time_s < 3600


def test_keys_of_the_other_kind_of_routing_are_said_to_do_nothing():
    with pytest.warns(
        beltsim.InputWarning, match='cold_start has no effect: it needs kind = "formed"'
    ):
        scenario(routing__cold_start=True)
    with pytest.warns(
        beltsim.InputWarning, match='mend_delay has no effect: it needs kind = "ideal"'
    ):
        scenario(routing__kind="formed", routing__mend_delay="1 s")
