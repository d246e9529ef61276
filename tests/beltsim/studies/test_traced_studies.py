"""A study's traces are those of its own runs."""

import pytest
from pytest import approx

import beltsim
from tests.campaigns import scenario


@pytest.fixture(autouse=True)
def _no_pictures(monkeypatch):
    monkeypatch.setattr("beltsim.studies.folder._write_pictures", lambda *_: None)


def energies_j(table, *keys):
    return table.groupby([*keys, "variant", "replication"])["energy_j"].sum().to_dict()


def test_a_finished_sweep_is_traced_later_and_only_once(tmp_path):
    line = scenario(nodes=3, image="100 B")
    asked = {"vary": {"radio.loss": [0, 0.2]}, "replications": 2, "out": tmp_path}
    with pytest.raises(beltsim.InputError, match="not traced"):
        beltsim.sweep(line, **asked, jobs=1).to_pandas("states")
    study = beltsim.sweep(line, **asked, jobs=2, trace=True)
    states = beltsim.read(tmp_path).to_pandas("states")
    assert energies_j(states) == approx(energies_j(study.to_pandas()))
    assert set(states["radio.loss"]) == {0, 0.2}

    kept, lost = (tmp_path / "traces" / f"variant-1-replication-{n}" / "events.csv" for n in (0, 1))
    written_ns, content = kept.stat().st_mtime_ns, lost.read_bytes()
    lost.unlink()
    beltsim.sweep(line, **asked, jobs=1, trace=True)
    assert (kept.stat().st_mtime_ns, lost.read_bytes()) == (written_ns, content)


def test_each_layout_of_a_comparison_has_its_own_traces(tmp_path):
    belt = scenario("belt", nodes=8, protocol="ideal")
    asked = {"layout_seeds": 2, "replications": 1, "jobs": 1, "trace": True}
    with pytest.raises(beltsim.InputError, match="--out"):
        beltsim.compare(belt, **asked)
    runs = beltsim.compare(belt, **asked, out=tmp_path).to_pandas()
    states = beltsim.read(tmp_path).to_pandas("states")
    assert energies_j(states, "layout") == approx(energies_j(runs, "layout"))
