"""No command, however it ends, changes a file that beltsim did not write."""

import os
import shutil
import tempfile
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import beltsim
from beltsim.paper_claims.folder import FOLDER as VALIDATION
from beltsim.saved import SAVED_KINDS
from tests.beltsim.small_studies import line

RELEASED = Path(__file__).parents[2] / "formats" / "1"
IDEAL = line(protocol="ideal")
ONCE = {"replications": 1, "jobs": 1}
COMMANDS = {
    "run": lambda out: beltsim.run(IDEAL, out=out),
    "run --trace --pcap": lambda out: beltsim.run(line(2), out=out, trace=True, pcap=True),
    "save": lambda out: beltsim.run(IDEAL).save(out),
    "layout": lambda out: beltsim.layout(IDEAL, out=out),
    "coverage": lambda out: beltsim.coverage(IDEAL, out=out),
    "place": lambda out: beltsim.place(IDEAL, out=out),
    "place --curve": lambda out: beltsim.place(IDEAL, curve=2, out=out),
    "validate": lambda out: beltsim.validate("eq5", out=out),
    "sweep": lambda out: beltsim.sweep(IDEAL, vary={"seed": [1, 2]}, out=out, **ONCE),
    "compare": lambda out: beltsim.compare(IDEAL, placement="omss,random", out=out, **ONCE),
    "plan": lambda out: beltsim.plan(IDEAL, deadline="1 h", jobs=1, out=out),
    "report": beltsim.report,
    "init": beltsim.init,
}
NAMES = sorted(
    {name for kind in SAVED_KINDS for name in (*kind.markers(), *kind.folder.files)}
    - {name for name in VALIDATION.files if name.endswith(".png")}
    | {".beltsim.json", ".lock", ".beltsim-12345678", "scenario.toml", "eq5-energy-1.png"}
)
TEXTS = ["mine", "id,x,y\n1,0,0\n", '{"schema": 1}', '{"files": 7}', "<!doctype html>"]


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    """Real pictures and claims would take a hundred times as long as the rest."""
    import_module("beltsim.link_budget.page")  # before it could bind a stand-in for good
    figure = SimpleNamespace(savefig=lambda path: path.write_text("picture"))
    page = SimpleNamespace(write=lambda folder: (folder / "report.html").write_text("page"))

    def pictures(_, folder):
        figure.savefig(folder / "overview.png")
        page.write(folder)

    saving = "beltsim.output.html.embedding.save_picture"
    monkeypatch.setattr(saving, lambda drawn, path: drawn.savefig(path))
    for feature in ("campaigns", "studies", "plans"):
        monkeypatch.setattr(f"beltsim.{feature}.folder._write_pictures", pictures)
    for name in ("layouts.figures.layout_map", "stations.figures.territory_map"):
        monkeypatch.setattr(f"beltsim.{name}", lambda *_: figure)
    for name in ("loss_chart", "weak_map"):
        monkeypatch.setattr(f"beltsim.link_budget.figures.{name}", lambda *_: figure)
    monkeypatch.setattr("beltsim.link_budget.page.coverage_page", lambda *_: page)
    monkeypatch.setattr("beltsim.stations.figures.curve_chart", lambda *_: figure)
    monkeypatch.setattr("beltsim.paper_claims.page.validation_page", lambda *_: page)
    monkeypatch.setattr("beltsim.paper_claims.validate.chosen_claims", lambda *_: [])
    monkeypatch.setattr("beltsim.saved._page", lambda *_: page)


def plant(folder, name, shape, text):
    """Returns the files that must keep their content."""
    path = folder / name
    if path.is_dir() or (name == "journal.jsonl" and shape == "edit"):  # which only ever grows
        return []
    if shape == "edit" and path.is_file():
        path.write_bytes(path.read_bytes() + text.encode())
        return [path]
    path.unlink(missing_ok=True)
    if shape == "link":
        path.symlink_to(folder / f"linked {name}")
    elif shape == "folder":
        path.mkdir()
        path /= "inside"
    path.write_text(text)
    return [path, path.resolve()]


def state(paths):
    return {path: (path.is_symlink(), path.read_bytes()) for path in paths}


def failing_at(step):
    """`Path.replace`, on a disk that fails once."""
    real, steps = Path.replace, iter(range(10**6))

    def replace(source, target):
        if next(steps) == step:
            raise OSError(5, "Input/output error")
        return real(source, target)

    return replace


@settings(max_examples=120)
@given(
    earlier=st.none() | st.sampled_from(sorted(COMMANDS)),
    files=st.dictionaries(
        st.sampled_from(NAMES),
        st.tuples(st.sampled_from(["file", "edit", "link", "folder"]), st.sampled_from(TEXTS)),
        min_size=1,
        max_size=4,
    ),
    command=st.sampled_from(sorted(COMMANDS)),
    failing_step=st.none() | st.integers(0, 12),
)
def test_a_users_files_are_unchanged_after_any_command(
    tmp_path, earlier, files, command, failing_step
):
    out = Path(tempfile.mkdtemp(dir=tmp_path))
    with suppress(beltsim.InputError):
        COMMANDS.get(earlier, str)(out)
    theirs = state(path for name, how in files.items() for path in plant(out, name, *how))
    with pytest.MonkeyPatch.context() as patch, suppress(beltsim.InputError):
        patch.setattr(Path, "replace", failing_at(failing_step))
        COMMANDS[command](out)
    assert state(theirs) == theirs


@pytest.mark.parametrize("command", sorted(COMMANDS.keys() - {"report", "init"}))
def test_each_file_is_either_refused_before_the_work_or_left_alone(tmp_path, command, monkeypatch):
    COMMANDS[command](tmp_path / "first")
    COMMANDS[command](tmp_path / "first")
    written = set(os.listdir(tmp_path / "first"))
    markers = {marker for kind in SAVED_KINDS for marker in kind.markers()}
    others = [name for name in NAMES if name not in written | markers]
    for name in others:
        plant(tmp_path, name, "file", "mine")
    COMMANDS[command](tmp_path)
    assert {(tmp_path / name).read_text() for name in others} == {"mine"}

    monkeypatch.setattr("beltsim.output.folder._stage_in", None)  # it must not come to that
    for number, name in enumerate(written):
        (out := tmp_path / f"clash {number}").mkdir()
        plant(out, name, "file", "mine")
        with pytest.raises(beltsim.InputError, match=name):
            COMMANDS[command](out)
        assert os.listdir(out) == [name]


def test_a_failed_swap_leaves_the_earlier_result_whole(tmp_path, monkeypatch):
    COMMANDS["place --curve"](tmp_path)
    before = state(tmp_path.iterdir())
    for step in range(14):
        with monkeypatch.context() as patch, pytest.raises(beltsim.InputError, match="output"):
            patch.setattr(Path, "replace", failing_at(step))
            COMMANDS["place"](tmp_path)
        assert state(tmp_path.iterdir()) == before
    COMMANDS["place"](tmp_path)
    assert not list(tmp_path.glob("curve.*"))


def test_a_released_folder_is_ours_but_a_users_file_in_it_is_not(tmp_path):
    out = shutil.copytree(RELEASED / "run", tmp_path / "out")
    (out / "events.csv").write_text("when,what\n")
    beltsim.run(IDEAL, out=out)
    assert beltsim.read(out).protocol == "ideal"
    assert (out / "events.csv").read_text() == "when,what\n"


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_an_input_is_known_under_any_name(tmp_path, link):
    beltsim.layout(IDEAL, out=tmp_path / "out")
    link(tmp_path / "out" / "nodes.csv", tmp_path / "other.csv")
    with pytest.raises(beltsim.InputError, match="would replace the input"):
        beltsim.layout(tmp_path / "other.csv", out=tmp_path / "out" / ".." / "out")


def test_a_layout_a_placement_and_a_run_share_a_folder(tmp_path):
    for command in ("layout", "place", "report", "run", "place"):
        COMMANDS[command](tmp_path)
    assert isinstance(beltsim.read(tmp_path), beltsim.Result)
    assert beltsim.read(tmp_path / "placement.json").stations == ["2"]
    assert beltsim.read(tmp_path / "layout.json").links == 4
    assert (tmp_path / "report.html").exists()


@pytest.mark.parametrize("command", sorted(COMMANDS.keys() - {"report", "init", "save"}))
def test_every_kind_of_folder_reads_back_as_it_was_returned(tmp_path, command):
    returned = COMMANDS[command](tmp_path)
    again = beltsim.read(tmp_path)
    assert type(again) is type(returned)
    assert again.to_dict() == returned.to_dict()
    if command == "place":
        assert (again.nearest, again.distance) == (returned.nearest, returned.distance)
