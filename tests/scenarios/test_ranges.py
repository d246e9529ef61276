"""[uncertain]: the ranges within which keys are known."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import beltsim
from beltsim.execution.fingerprints import Inputs
from beltsim.output.documents import write_scenario
from scenarios.overrides import parse_assignments

RANGES = {"radio.loss": [0.05, 0.2], "protocol.block_delay": ["80 ms", "120 ms"]}
PLAIN = {
    "layout": {"generator": "line", "nodes": 4},
    "image": {"size": "256 B"},
    "protocol": {"name": "zigbee"},
}
RANGED = PLAIN | {"uncertain": RANGES}


def ranges_of(scenario, overrides=None):
    return beltsim.load(scenario, overrides).to_dict().get("uncertain")


def test_ranges_survive_saving(tmp_path):
    write_scenario(tmp_path / "saved.toml", beltsim.load(RANGED).to_dict(), "Saved.")
    assert ranges_of(tmp_path / "saved.toml") == RANGES
    assert ranges_of(beltsim.load(RANGED), {"seed": 2}) == RANGES


def test_they_change_neither_a_run_nor_a_studys_fingerprint():
    assert beltsim.run(RANGED).completion_time_s == beltsim.run(PLAIN).completion_time_s
    assert len({Inputs().fingerprint(beltsim.load(each)) for each in (PLAIN, RANGED)}) == 1
    assert "uncertain" not in beltsim.load(PLAIN).to_dict()


@pytest.mark.parametrize(
    "lines",
    [
        '[uncertain]\nradio.loss = ["5 %", "20 %"]\nprotocol.block_delay = "80..120 ms"',
        '[Uncertain]\n"Radio.Loss" = "5..20 %"\n"protocol.block_delay" = ["0.08 s", "120ms"]',
    ],
)
def test_other_ways_to_write_them_read_the_same(tmp_path, lines):
    (tmp_path / "a.toml").write_text(f'[protocol]\nname = "zigbee"\n{lines}')
    assert ranges_of(tmp_path / "a.toml") == RANGES


@pytest.mark.parametrize(
    ("assignment", "left"),
    [
        ("radio.loss=0.1", {"protocol.block_delay": RANGES["protocol.block_delay"]}),
        ("protocol.name=deluge", {"radio.loss": [0.05, 0.2]}),
        ("protocol.name=zigbee", RANGES),
        ("seed=2", RANGES),
        ("uncertain.radio.loss=0..0.5", RANGES | {"radio.loss": [0, 0.5]}),
        ("uncertain=", None),
    ],
)
def test_setting_a_key_displaces_its_range(assignment, left):
    assert ranges_of(RANGED, parse_assignments([assignment])) == left


@pytest.mark.parametrize(
    ("key", "ends", "complaint"),
    [
        ("radio.los", [0, 1], 'unknown key. Did you mean "loss"'),
        ("protocol.blok_delay", ["1 s", "2 s"], "unknown key"),
        ("radio.loss", [0.2, 0.1], "0.2 is more than 0.1"),
        ("radio.loss", [0, 2], "at most"),
        ("radio.loss", 0.1, "two ends"),
        ("radio.loss", [0, 0.1, 0.2], "two ends"),
        ("radio.burst", ["2 s", "900 ms"], "2 s is more than 900 ms"),
        ("radio.burst", [1, 2], "no unit"),
        ("radio.channel", ["disk", "sinr"], "holds a number"),
        ("battery.capacity", ["2 Ah", "1 Ah"], "is more than"),
        ("battery.capacity", ["1 Ah", "9 Wh"], "both ends as a charge"),
        ("rollout.install", ["1 min", "9 s"], "is more than"),
        ("rollout.install", ["overwrite", "swap"], "holds a number"),
        ("seed", [1, 2], "no range"),
    ],
)
def test_a_bad_range_is_refused_by_name(key, ends, complaint):
    with pytest.raises(beltsim.InputError, match=rf"\[uncertain\] {key}: .*{complaint}"):
        beltsim.load(PLAIN | {"uncertain": {key: ends}})


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.lists(st.floats(-200, 100), min_size=2, max_size=2).map(sorted))
def test_two_dots_part_any_two_numbers(ends):
    written = {"radio.chip.noise": f"{ends[0]}..{ends[1]} dBm"}
    low, high = ranges_of({"uncertain": written})["radio.chip.noise"]
    assert [float(end.split()[0]) for end in (low, high)] == pytest.approx(ends)
