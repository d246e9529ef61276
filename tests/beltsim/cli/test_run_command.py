import csv
import json
import shutil
import subprocess
import sys
from collections import Counter

import pytest
from pytest import approx

import beltsim
from beltsim.campaigns.pcap import frame_check_sequence
from beltsim.cli import main

SMALL = ("--set", "layout.generator=line", "--set", "layout.nodes=8", "--set", "image.size=2KiB")
SMALL += ("--set", "placement.at=0", "--set", "radio.loss=0.1")


@pytest.fixture
def command(capsys):
    def call(*arguments):
        with pytest.raises(SystemExit) as ended:
            main([str(each) for each in arguments])
        return (ended.value.code, *capsys.readouterr())

    return call


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """A run in a process of its own, with every file."""
    folder = tmp_path_factory.mktemp("run")
    extras = ("--out", folder, "--trace", "--pcap", "--json", "--replication", "2")
    printed = subprocess.check_output([sys.executable, "-m", "beltsim", "run", *SMALL, *extras])
    return folder, json.loads(printed)


def rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_the_files_agree_with_the_result(saved):
    folder, result = saved
    nodes, timeline = rows(folder / "nodes.csv"), rows(folder / "timeline.csv")
    assert json.loads((folder / "result.json").read_text()) == result
    assert [int(node["hops"]) for node in nodes] == list(range(8))
    assert max(float(node["completion_time_s"]) for node in nodes) == result["completion_time_s"]
    for state in ("tx", "rx", "listen", "sleep", "flash"):
        spent_j = approx(result["energy_j"][state])
        assert sum(float(node[f"energy_{state}_j"]) for node in nodes) == spent_j
        assert float(timeline[-1][f"energy_{state}_j"]) == spent_j
    assert (timeline[0]["updated"], timeline[-1]["updated"]) == ("1", "8")
    events = Counter(event["event"] for event in rows(folder / "events.csv"))
    frames = result["frames"]
    assert (events["sent"], events["received"]) == (frames["sent"], frames["received"])
    assert (events["lost"], events["updated"]) == (sum(frames["lost"].values()), 8)


def test_a_result_repeats_itself_in_another_process(saved, command):
    folder, result = saved
    again = json.loads(command("run", folder / "result.json", "--json")[1])
    assert again | {"timing": None} == result | {"timing": None}


def test_a_saved_result_reads_back(saved):
    folder, result = saved
    assert beltsim.read(folder).to_dict() == result


def test_the_checksum_is_the_standards():
    assert frame_check_sequence(b"123456789") == bytes([0x89, 0x21])


@pytest.mark.skipif(not shutil.which("tshark"), reason="tshark is not installed")
def test_tshark_reads_every_frame_with_a_good_checksum(saved):
    folder, result = saved
    fields = ("wpan.fcs_ok", "frame.protocols", "wpan.src16", "frame.time_epoch")
    options = [word for field in fields for word in ("-e", field)]
    printed = subprocess.check_output(
        ["tshark", "-n", "-r", folder / "frames.pcap", "-Tfields", *options]
    )
    frames = [line.split() for line in printed.decode().splitlines()]
    sends = [event for event in rows(folder / "events.csv") if event["event"] == "sent"]
    assert len(frames) == result["frames"]["sent"]
    assert {(ok in ("1", "True"), layers) for ok, layers, *_ in frames} == {(True, "wpan:data")}
    assert [(str(int(node, 16)), time) for *_, node, time in frames] == [
        (event["node"], event["time_s"]) for event in sends
    ]


def test_an_unfinished_campaign_exits_with_3_and_says_who_was_missed(command, tmp_path):
    fault = 'faults=[{kind="crash", nodes=["6"]}]'
    status, printed, _ = command("run", *SMALL, "--set", fault, "--out", tmp_path)
    assert status == 3
    assert "1 node, crashed: 6" in printed and "with the image: 7" in printed
    assert [node["missed_because"] for node in rows(tmp_path / "nodes.csv")[5:]] == [
        "",
        "crashed",
        "unreachable",
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["mien"], 'Did you mean "mine"?'),
        (["--set", "radio.loss"], "write KEY=VALUE"),
        (["--set", "placement.stations=500"], "225"),
        (["--set", "faults.0.nodes=x17"], 'no. 1: mine.geojson has no node "x17"'),
        (["--set", "image.file=absent.hex"], "absent.hex"),
        (["--pcap", "--set", "protocol.name=ideal"], "sends no frames"),
    ],
)
def test_bad_input_exits_with_2_and_leaves_earlier_results(command, tmp_path, arguments, message):
    (tmp_path / "result.json").write_text("earlier")
    status, printed, complaint = command("run", *arguments, "--json", "--out", tmp_path)
    assert (status, printed) == (2, "")
    assert message in complaint and complaint.count("\n") == 1
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {
        "result.json": "earlier"
    }


def test_results_never_replace_their_own_input(command, tmp_path):
    table = "id,x_m,y_m\na,0,0\nb,100,0\n"
    (tmp_path / "nodes.csv").write_text(table)
    status, _, complaint = command("run", tmp_path / "nodes.csv", "--out", tmp_path)
    assert status == 2 and "would replace the input nodes.csv" in complaint
    assert (tmp_path / "nodes.csv").read_text() == table


def test_init_never_replaces_a_file(command, tmp_path):
    assert command("init", tmp_path / "plan.toml")[0] == 0
    (tmp_path / "plan.toml").write_text("seed = 9")
    assert command("init", tmp_path / "plan.toml")[0] == 2
    assert (tmp_path / "plan.toml").read_text() == "seed = 9"


def test_list_names_what_a_scenario_accepts(command):
    listed = json.loads(command("list", "--json")[1])
    assert {"mine", "tunnel", "metro", "lorawan"} <= set(listed["scenarios"])
    for name in listed["protocols"]:
        assert beltsim.load("mine", {"protocol.name": name}).protocol.name == name


def test_help_imports_nothing_heavy():
    code = "import sys, beltsim.cli; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert not loaded & {"numpy", "pydantic", "scipy", "matplotlib", "simpy", "networkx"}


@pytest.mark.parametrize("protocol", ["ideal", "deluge", "mnp"])
def test_the_glasgow_subway_completes(shared_data, protocol):
    keys = {"protocol.name": protocol, "image.size": "3 KiB"}
    result = beltsim.run(shared_data / "layouts" / "glasgow-subway.geojson", keys)
    assert (result.nodes, result.updated, result.max_hops) == (106, 106, 53)


@pytest.mark.parametrize("protocol", ["deluge", "mnp"])
def test_the_berlin_u_bahn_completes(shared_data, protocol):
    keys = {"layout.keep": "largest", "placement.stations": 20, "image.size": "2 KiB"}
    layout = shared_data / "layouts" / "berlin-ubahn.geojson"
    assert beltsim.run(layout, keys | {"protocol.name": protocol}).status == "complete"
