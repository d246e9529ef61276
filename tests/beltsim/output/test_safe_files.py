import json

import numpy as np
import pyogrio
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from beltsim.output.folder import FolderKind
from beltsim.output.geojson import write_geojson
from beltsim.output.tables import write_csv
from scenarios.errors import InputError
from scenarios.text.cells import restore_cell, safe_cell
from tests.scenarios import samples
from tests.scenarios.making import build, save

KIND = FolderKind("result")


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir() if path.suffix != ".json"}


@given(st.text("'=+-@ \t\na1", max_size=5))
def test_a_safe_cell_is_no_formula_and_can_be_restored(text):
    assert not safe_cell(text).lstrip().startswith(tuple("=+-@"))
    assert restore_cell(safe_cell(text)) == text


def test_csv_escapes_text_but_not_numbers(tmp_path):
    write_csv(tmp_path / "a.csv", "abcde", [["=1+1", -1.5, None, np.nan, np.float64(2.5)]])
    assert (tmp_path / "a.csv").read_text() == "a,b,c,d,e\n'=1+1,-1.5,,,2.5\n"


def test_staged_files_replace_ours_and_leave_others(tmp_path):
    save(tmp_path, "notes", "old")
    with KIND.staged(tmp_path) as folder:
        for name in ("result", "trace"):
            save(folder, name, "old")
    with KIND.staged(tmp_path) as folder:
        save(folder, "result", "new")
    assert contents(tmp_path) == {"result": "new", "notes": "old"}


def test_an_interrupted_write_changes_nothing(tmp_path):
    with KIND.staged(tmp_path) as folder:
        save(folder, "result", "old")
    for target in tmp_path, tmp_path / "not" / "yet":
        with pytest.raises(KeyboardInterrupt), KIND.staged(target) as folder:
            save(folder, "result", "new")
            raise KeyboardInterrupt
    assert contents(tmp_path) == {"result": "old"}


def test_a_file_in_place_of_the_folder_is_bad_input(tmp_path):
    with pytest.raises(InputError, match="it is a file"), KIND.staged(save(tmp_path, "out", "")):
        pass


@pytest.mark.parametrize("name", ["lines.geojson", "epanet.inp", "nodes.csv"])
def test_written_geojson_is_in_the_inputs_coordinates_and_reads_back(tmp_path, name):
    layout = build(save(tmp_path, name, samples.LAYOUT_FILES[name]))
    path = tmp_path / "sensors.geojson"
    write_geojson(path, layout, {"time_s": np.full(layout.node_count, np.nan)})
    first = json.loads(path.read_text())["features"][0]
    assert first["properties"] == {"id": layout.ids[0], "time_s": None, "where": layout.where[0]}
    assert first["geometry"]["coordinates"] == layout.input_coordinates()[0].tolist()
    assert (pyogrio.read_info(path)["crs"] == "EPSG:4326") == (name == "lines.geojson")
    again = build(path)
    assert again.ids == layout.ids
    assert np.ptp(again.positions_m, axis=0) == approx(np.ptp(layout.positions_m, axis=0), abs=0.01)
