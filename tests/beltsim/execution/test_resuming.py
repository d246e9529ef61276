import os
import random
import shutil
import signal
import sys

import psutil
import pytest
from filelock import FileLock

import beltsim
from beltsim.studies import simulation
from tests.beltsim.small_studies import (
    LINE_TOML,
    contents,
    journal_length,
    line,
    moody_scenario,
    start,
    table,
    untimed,
    wait_until,
)

pytestmark = pytest.mark.usefixtures("no_pictures")
on_unix = pytest.mark.skipif(sys.platform == "win32", reason="it needs Unix's signals and limits")

VARY = {"radio.loss": [0, 0.2]}

# So that the study is still under way when the test stops it.
SLOW_IN_WORKERS = """
import multiprocessing
import time

from protocols.deluge import Deluge


class Slow(Deluge):
    def start(self):
        if multiprocessing.parent_process():
            time.sleep(0.01)
        super().start()
"""


def sweep(out, scenario=None, **changes):
    options = {"vary": VARY, "replications": 3, "jobs": 1, "out": out} | changes
    return beltsim.sweep(scenario or line(), **options)


def results(folder):
    return untimed(table(folder / "runs.csv")), (folder / "summary.csv").read_text()


def is_running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.fixture
def simulated(monkeypatch):
    """The replications that this process simulates."""
    calls, real = [], simulation.simulate_run
    monkeypatch.setattr(simulation, "simulate_run", lambda *job: calls.append(job[1]) or real(*job))
    return calls


@on_unix
def test_a_sweep_stopped_in_every_way_ends_as_an_unbroken_one(tmp_path, simulated):
    import resource

    scenario, out = tmp_path / "line.toml", tmp_path / "broken"
    scenario.write_text(LINE_TOML + '[protocol]\nname = "slow:Slow"\n')
    (tmp_path / "slow.py").write_text(SLOW_IN_WORKERS)
    words = ["sweep", scenario, "--vary", "radio.loss=0,0.2", "--replications", 60, "--jobs", 2]
    words += ["--out", out]

    def fill_the_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))

    full = start(
        *words, preexec_fn=fill_the_disk, env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    )
    assert "goes on from the runs that were saved" in full.communicate(timeout=120)[1]
    assert full.returncode == 1

    chance = random.Random(1)
    for stop in (signal.SIGKILL, signal.SIGINT, signal.SIGKILL):
        target = journal_length(out) + chance.randint(1, 10)
        process = start(*words, start_new_session=True)
        wait_until(lambda target=target: journal_length(out) >= target)
        workers = psutil.Process(process.pid).children()
        (os.killpg if stop == signal.SIGINT else os.kill)(process.pid, stop)
        said = process.communicate(timeout=120)[1]
        if stop == signal.SIGINT:
            assert (process.returncode, said.split(".")[0], said.count("\n")) == (130, "Stopped", 1)
        assert len(workers) >= 2
        wait_until(lambda workers=workers: not any(map(is_running, workers)), 20)

    saved = journal_length(out)
    assert saved - 4 <= len(table(out / "runs.csv")) < 120
    sweep(out, scenario, replications=60)
    assert len(simulated) <= 120 - saved + 4  # each stop may have cut one line
    sweep(tmp_path / "whole", scenario, replications=60)
    assert results(out) == results(tmp_path / "whole")


@pytest.mark.parametrize("precision", [None, 0.25])
def test_a_journal_cut_or_damaged_anywhere_resumes_to_the_same_rows(tmp_path, precision):
    sweep(tmp_path / "whole", precision=precision)
    journal = (tmp_path / "whole" / "journal.jsonl").read_bytes()
    header = journal.index(b"\n") + 1
    cuts = [0, 9, header - 1, header, *random.Random(2).sample(range(len(journal)), 4), -1]
    damaged = journal.replace(b'"energy_j":0.', b'"energy_j":9.', 1)
    assert damaged != journal
    for number, content in enumerate([*(journal[:cut] for cut in cuts), damaged]):
        out = tmp_path / str(number)
        out.mkdir()
        (out / "journal.jsonl").write_bytes(content)
        sweep(out, precision=precision)
        assert results(out) == results(tmp_path / "whole")


def test_a_finished_study_is_not_run_again_and_may_grow_but_not_shrink(tmp_path, simulated):
    first = sweep(tmp_path)
    simulated.clear()
    assert sweep(tmp_path).rows == first.rows
    assert not simulated
    grown = sweep(tmp_path, replications=4)
    assert simulated == [3, 3]
    assert untimed(grown.rows) == untimed(sweep(None, replications=4).rows)
    with pytest.raises(beltsim.InputError, match="with 4 replications"):
        sweep(tmp_path)


@pytest.mark.parametrize(
    "other",
    [
        lambda out: sweep(out, seed=2),
        lambda out: sweep(out, vary={"radio.loss": [0, 0.3]}),
        lambda out: sweep(out, line(6)),
        lambda out: sweep(out, precision=0.5),
        lambda out: beltsim.compare(line(), out=out),
        lambda out: beltsim.plan(line(), deadline="1 h", out=out),
        lambda out: beltsim.run(line(), out=out),
        lambda out: sweep(None).save(out),
    ],
)
def test_nothing_else_is_written_into_a_study(tmp_path, other):
    sweep(tmp_path)
    before = contents(tmp_path)
    with pytest.raises(beltsim.InputError, match="Choose another folder"):
        other(tmp_path)
    assert contents(tmp_path) == before


def test_a_folder_with_other_results_is_left_alone(tmp_path):
    (tmp_path / "runs.csv").write_text("mine")
    with pytest.raises(beltsim.InputError, match="which beltsim did not write"):
        sweep(tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["runs.csv"]


def test_a_study_does_not_run_twice_at_once(tmp_path, monkeypatch):
    monkeypatch.setattr("beltsim.execution.journal._LOCK_WAIT_S", 0.01)
    with FileLock(tmp_path / ".lock"), pytest.raises(beltsim.InputError, match="already running"):
        sweep(tmp_path)


@pytest.mark.parametrize(("file", "more"), [("links.csv", "d,e\n"), ("moody.py", "X = 1\n")])
def test_a_study_is_known_by_what_its_files_hold_not_by_where_they_are(
    tmp_path, simulated, file, more
):
    (tmp_path / "here").mkdir()
    sweep(tmp_path / "out", moody_scenario(tmp_path / "here"))
    moved = shutil.copytree(tmp_path / "here", tmp_path / "there")
    simulated.clear()
    sweep(tmp_path / "out", moved / "moody.toml")
    assert not simulated
    (moved / file).write_text((moved / file).read_text() + more)
    with pytest.raises(beltsim.InputError, match="a different study"):
        sweep(tmp_path / "out", moved / "moody.toml")


def test_edits_during_a_study_never_reach_its_rows(tmp_path, monkeypatch):
    scenario, real = moody_scenario(tmp_path), simulation.simulate_run
    expected = untimed(sweep(None, scenario).rows)

    def edit_at_each_run(file, text):
        def simulate(*job):
            file.write_text(text)
            return real(*job)

        monkeypatch.setattr(simulation, "simulate_run", simulate)

    edit_at_each_run(scenario, "seed = 5\n" + scenario.read_text())
    assert untimed(sweep(None, scenario).rows) == expected
    edit_at_each_run(tmp_path / "links.csv", "from,to\na,b\n")
    with pytest.raises(beltsim.InputError, match="changed while the study ran"):
        sweep(None, scenario)
