"""Opening a study that never finished, and repeating a result whose inputs have changed."""

import hashlib
import shutil
from pathlib import Path

import pytest

import beltsim
from beltsim.studies import simulation
from tests.beltsim.small_studies import line, untimed
from tests.scenarios.making import save

RELEASED = Path(__file__).parents[1] / "formats" / "1"


@pytest.mark.parametrize("kind", ["sweep", "compare", "plan"])
def test_a_killed_study_of_the_first_release_opens_but_is_not_resumed(tmp_path, kind, monkeypatch):
    lines = (RELEASED / kind / "journal.jsonl").read_bytes().splitlines(keepends=True)
    save(tmp_path, "journal.jsonl", b"".join(lines[:4]) + lines[4][:50])
    shutil.copy(RELEASED / kind / "runs.csv", tmp_path)
    study = beltsim.read(tmp_path)
    assert (study.kind, study.finished, study.version, len(study.rows)) == (kind, False, "0.1.0", 3)
    energies = {row["energy_j"] for row in study.rows}
    assert energies <= {row["energy_j"] for row in beltsim.read(RELEASED / kind).rows}
    if kind == "plan":
        assert "unfinished, with 3 runs" in beltsim.report(tmp_path).read_text(encoding="utf-8")
    with pytest.raises(beltsim.InputError, match="a different study"):
        beltsim.sweep(line(), vary={"seed": [1]}, out=tmp_path)


@pytest.mark.parametrize("runs", [0, 3])
def test_a_stopped_study_keeps_its_name_and_warnings(tmp_path, monkeypatch, no_pictures, runs):
    layout, out = save(tmp_path, "two.csv", "from,to\na,b\nc,d\n"), tmp_path / "out"
    keys = {"protocol.name": "ideal"}
    options = {"vary": {"seed": [1, 2]}, "replications": 2, "jobs": 1}
    real, left = simulation.simulate_run, [*range(runs)]

    def stopping(*job):
        if not left:
            raise KeyboardInterrupt
        left.pop()
        return real(*job)

    with pytest.warns(beltsim.InputWarning):
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(simulation, "simulate_run", stopping)
            beltsim.sweep(layout, keys, out=out, **options)
        stopped = beltsim.read(out)
        whole = beltsim.sweep(layout, keys, **options)
        assert f"unfinished, with {runs} runs" in repr(stopped)
        assert untimed(stopped.rows) == untimed(whole.rows)[:runs]
        if runs:
            assert (stopped.name, stopped.warnings) == ("two.csv", whole.warnings)
        else:
            beltsim.report(out)
        assert beltsim.sweep(layout, keys, out=out, **options).warnings == whole.warnings


@pytest.mark.filterwarnings("error::beltsim.InputWarning")
@pytest.mark.parametrize("name", ["links.csv", "app.bin"])
def test_repeating_a_result_warns_if_an_input_has_changed(tmp_path, monkeypatch, name):
    monkeypatch.setattr("beltsim.campaigns.folder._write_pictures", lambda *_: None)
    links, image = save(tmp_path, "links.csv", "from,to\na,b\n"), save(tmp_path, "app.bin", "app")
    keys, out = {"image.file": image, "protocol.name": "ideal"}, tmp_path / "out"
    first = beltsim.run(links, keys, out=out)
    assert first.inputs[str(image)] == hashlib.sha256(b"app").hexdigest()
    assert beltsim.run(out / "result.json").inputs == first.inputs
    save(tmp_path, name, "from,to\na,b\nb,c\n")
    with pytest.warns(beltsim.InputWarning, match=f"{name} changed .* another run"):
        beltsim.run(out / "result.json")
    other = save(tmp_path, "other.csv", "from,to\na,b\n")
    beltsim.run(out, {"layout.file": other, "image.size": "1 B"})
