"""What an earlier version saved opens whole. Add a folder for each release, and edit none."""

import csv
import json
import shutil
from pathlib import Path

import pytest

import beltsim

FORMATS = sorted(Path(__file__).parent.glob("[0-9]*"))
each_format = pytest.mark.parametrize("saved", FORMATS, ids=lambda folder: folder.name)


def holds_all_of(now, then):
    """Keys may have been added since."""
    if isinstance(then, dict):
        return all(key in now and holds_all_of(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds_all_of, now, then))
    return now == then


@each_format
def test_a_scenario_still_means_the_same(saved):
    resolved = json.loads((saved / "run" / "result.json").read_text())["scenario"]
    for source in (saved / "scenario.toml", saved / "run" / "result.json"):
        assert holds_all_of(beltsim.load(source).to_dict(), resolved)
    assert beltsim.run(saved / "plan" / "plan.toml").status == "complete"


@each_format
def test_a_result_reads_back_whole(saved):
    result = beltsim.read(saved / "run")
    assert holds_all_of(result.to_dict(), json.loads((saved / "run" / "result.json").read_text()))
    with (saved / "run" / "nodes.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    table = result.node_table()
    assert rows[0].keys() <= table.keys()
    assert [float(row["energy_j"]) for row in rows] == list(table["energy_j"])


@each_format
@pytest.mark.parametrize("kind", ["sweep", "compare"])
def test_a_study_reads_back_whole(saved, kind):
    then = json.loads((saved / kind / "study.json").read_text())
    assert holds_all_of(beltsim.read(saved / kind).to_dict(), then)


@pytest.mark.parametrize("kind", ["layout", "place", "coverage"])
def test_the_other_kinds_of_folder_read_back_whole(kind):
    folder = Path(__file__).parent / "1-0.2.0" / kind
    (document,) = folder.glob("[a-z]*.json")
    assert holds_all_of(beltsim.read(folder).to_dict(), json.loads(document.read_text()))


@each_format
@pytest.mark.parametrize("kind", ["run", "sweep", "compare", "plan", "validation"])
def test_a_report_is_rebuilt(saved, kind, tmp_path):
    page = beltsim.report(shutil.copytree(saved / kind, tmp_path / kind)).read_text()
    assert ("Eq. 5" if kind == "validation" else "scenario.toml") in page
