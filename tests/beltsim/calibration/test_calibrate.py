"""Calibration finds what made a log, says what it cannot know, and leaves a folder that opens."""

import json

import numpy as np
import pytest
from pytest import approx

import beltsim
from beltsim.calibration.inference import estimate
from beltsim.calibration.residuals import Residuals
from beltsim.calibration.trials import Stopwatch
from beltsim.cli import main

LINE = {
    "layout": {"generator": "line", "nodes": 8},
    "radio": {"profile": "nrf52840"},
    "placement": {"at": "0"},
    "image": {"size": 300},
    "protocol": {"name": "zigbee", "pace": "0 s"},
}
DELAY = "protocol.block_delay"


def table(folder, rows, header="node,time (s)"):
    path = folder / "log.csv"
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]))
    return path


@pytest.fixture(scope="module")
def ends_s():
    result = beltsim.run(LINE, {DELAY: "400 ms"}, seed=77).to_pandas().reset_index()
    return dict(zip(result["id"][1:], result["completion_time_s"][1:], strict=True))


@pytest.fixture(scope="module")
def saved(tmp_path_factory, ends_s):
    """The nodes went farthest first, and node 2 took five times as long as it should."""
    turns_s = dict(zip(ends_s, np.diff([0, *ends_s.values()]), strict=True))
    turns_s["2"] *= 5
    order = list(reversed(turns_s))
    folder = tmp_path_factory.mktemp("calibration")
    log = table(folder, zip(order, np.cumsum([turns_s[node] for node in order]), strict=True))
    arguments = {"log": log, "fit": f"{DELAY},battery.voltage", "jobs": 1, "out": folder / "out"}
    return beltsim.calibrate(LINE, **arguments), arguments


def test_it_finds_the_delay_and_the_slow_node(saved):
    found, _ = saved
    assert found.fitted[DELAY]["low"] <= 0.4 <= found.fitted[DELAY]["high"]
    assert found.fitted[DELAY]["value"] == approx(0.4, rel=0.05)
    assert found.held_out_error < 0.05 < 0.5 < found.held_out_error_before
    assert found.explained and found.unexplained == ["2"]


def test_a_key_without_effect_gets_no_value(saved):
    found, _ = saved
    assert found.unidentified == ["battery.voltage"] and list(found.fitted) == [DELAY]
    assert found.scenario["battery"]["voltage"] == "3 V"


def test_the_folder_opens_and_its_scenario_runs(saved, ends_s):
    found, arguments = saved
    out = arguments["out"]
    assert beltsim.read(out).to_dict() == found.to_dict()
    (out / "report.html").unlink()
    assert "Nodes to inspect" in beltsim.report(out).read_text(encoding="utf-8")
    assert list(beltsim.load(out / "calibrated.toml").to_dict()["uncertain"]) == [DELAY]
    time_s = beltsim.run(out / "calibrated.toml").completion_time_s
    assert time_s == approx(max(ends_s.values()), rel=0.05)


def test_a_stopped_calibration_goes_on_to_the_same_answer(saved, tmp_path, monkeypatch):
    found, arguments = saved
    arguments, calls, simulate = arguments | {"out": tmp_path}, [], Stopwatch.__call__

    def stopping_once(*given):
        calls.append(1)
        if len(calls) == 25:
            raise KeyboardInterrupt
        return simulate(*given)

    monkeypatch.setattr(Stopwatch, "__call__", stopping_once)
    with pytest.raises(KeyboardInterrupt):
        beltsim.calibrate(LINE, **arguments)
    assert not beltsim.read(tmp_path).finished
    assert beltsim.report(tmp_path).is_file()
    assert beltsim.calibrate(LINE, **arguments).to_dict() == found.to_dict()
    assert len(calls) == found.runs + 1


def test_it_says_when_no_value_explains_the_log(tmp_path, capsys):
    """In `ideal` a node's time is its hops times the delay, so the farthest cannot be first."""
    log = table(tmp_path, [(node, 100 / node) for node in range(1, 12)])
    keys = "layout.generator=line", "layout.nodes=12", "placement.at=0", "protocol.name=ideal"
    with pytest.raises(SystemExit) as ended:
        main(["calibrate", "--log", str(log), "--json", "--jobs=1", *(f"--set={k}" for k in keys)])
    assert ended.value.code == 3
    assert not json.loads(capsys.readouterr().out)["explained"]


def test_downloads_give_the_delay_by_arithmetic(tmp_path):
    """A node beside the station takes 2,000 s for 1,000 blocks, nearly all of it delay."""
    keys = {"image.size": 4000, "protocol.block": 512}
    line = "2024-05-13 13:{} INFO [zigpy.device] [0x00a1] OTA upgrade progress: ({} / 512000)"
    (log := tmp_path / "home-assistant.log").write_text(
        "\n".join([line.format("00:00", 0), line.format("03:20", 51200)])
    )
    (links := tmp_path / "links.csv").write_text("from,to\n0,0x00a1\n")
    source = LINE | {"layout": {"links": links}}
    found = beltsim.calibrate(source, keys, log=log, fit=DELAY, jobs=1)
    assert found.fitted[DELAY]["value"] == approx(2, rel=0.05)
    assert found.held_out_error is None and found.unexplained == ["0x00a1"]  # it never finished


@pytest.mark.parametrize(
    ("rows", "fit", "cause"),
    [
        ([("kitchen", 5), ("hall", 6), ("1", 7)], None, "another network"),
        ([("1", 5)], "radio.los", "radio.los.*loss"),
        ([("1", 5)], "protocol.name", "only a number"),
        ([("1", 5)], "radio.loss=0.3..0.1", "lower end"),
        ([("1", 5)], "radio.loss=0..3", "--fit radio.loss"),
        ([("1", 5)], "layout.nodes", "taken as given"),
    ],
)
def test_bad_input_names_the_cause(tmp_path, rows, fit, cause):
    with pytest.raises(beltsim.InputError, match=cause):
        beltsim.calibrate(LINE, log=table(tmp_path, rows), fit=fit)


def toy_estimate(mean_at, truth, own):
    """Twenty nodes that share one normal error of 0.05, so the exact interval is known."""
    rng = np.random.default_rng(1)
    logged, everyone = np.full(20, mean_at(np.array([truth]))[0]), np.ones(20, bool)

    def simulate(places, _):
        shared = mean_at(places) + rng.normal(0, 0.05, len(places))
        return shared[:, None] + rng.normal(0, 0.001, (len(places), 20))

    return estimate(simulate, lambda runs: Residuals.of(logged, runs, everyone), np.array(own), rng)


def test_the_interval_is_that_of_a_normal_error():
    found = toy_estimate(lambda places: places[:, 0], [0.6], [0.0])
    assert found.intervals[0] == approx([0.6 - 1.645 * 0.05, 0.6 + 1.645 * 0.05], abs=0.03)


def test_of_two_keys_that_only_add_one_keeps_its_value():
    found = toy_estimate(lambda places: places.sum(axis=1), [0.5, 0.4], [0.2, 0.2])
    ((held, rival),) = found.held.items()
    assert (found.best[held], found.best[rival]) == (0.2, approx(0.7, abs=0.05))
    assert found.intervals[rival, 1] - found.intervals[rival, 0] > 0.6
