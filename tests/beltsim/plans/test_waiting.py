"""`--quick`, Ctrl-C, and what a search costs."""

import json
import math
from collections import Counter

import pytest

import beltsim
from beltsim.execution.runs import Run
from beltsim.output.progress import Progress
from tests.beltsim.small_studies import command, line, untimed

pytestmark = pytest.mark.usefixtures("no_pictures")

SITE = line(12, image=20)
ASKED = {"deadline": "21 s", "jobs": 1}  # which takes 3 stations
WORDS = ["plan", "--deadline", "21 s", "--jobs", 1, "--set", "layout.generator=line"]
WORDS += ["--set", "layout.nodes=12"]


class Runs(list):
    """Stands in for the simulator: k stations take 60 / k seconds."""

    stop_at = math.inf
    late_s = 0  # in every fourth confirming run of 3 stations

    def __call__(self, campaign, replication):
        if len(self) >= self.stop_at:
            raise KeyboardInterrupt
        count = len(campaign.site.placement.stations)
        self.append((count, replication))
        time_s = 60 / count + replication % 2 / 10
        time_s += self.late_s * (count == 3 and replication > 99 and replication % 4 == 3)
        return Run(replication, "complete", time_s, 9.0, 1.0, "0", 12, 12, count, elapsed_s=time_s)


@pytest.fixture
def runs(monkeypatch):
    monkeypatch.setattr("beltsim.studies.simulation.simulate_run", fake := Runs())
    return fake


def test_the_search_gives_one_run_to_each_candidate_but_the_leader(runs):
    plan = beltsim.plan(SITE, quick=True, **ASKED)
    assert runs.pop() == (3, 0)  # on worse links than the default ones
    assert Counter(count for count, _ in runs) == {1: 1, 2: 1, 4: 1, 3: 3}
    assert (len(plan.stations), plan.confirmed, plan.feasible) == (3, False, None)
    assert plan.confirmation is None


def test_a_quick_search_gives_its_leader_only_the_runs_that_it_has_left(runs):
    plan = beltsim.plan(line(40, image=20), deadline="5.2 s", quick=True, jobs=1)
    assert runs.pop() == (12, 0)  # on worse links
    assert (len(plan.stations), [count for count, _ in runs]) == (12, [1, 2, 4, 8, 16, 12, 10, 11])


def test_a_quick_plan_says_everywhere_that_it_is_not_confirmed(runs, tmp_path, capsys):
    status, out, err = command(capsys, *WORDS, "--quick", "--out", tmp_path)
    assert status == 0
    assert "Not confirmed: install 3 base stations" in out
    assert [each.split(": ")[1][:10] for each in err.splitlines()] == ["4 stations", "3 stations"]
    assert (tmp_path / "plan.toml").read_text().startswith("# Not confirmed")
    assert json.loads((tmp_path / "study.json").read_text())["confirmed"] is False
    assert beltsim.read(tmp_path).feasible is None


def test_confirming_goes_on_from_a_quick_plan_and_is_not_undone_by_another(runs, tmp_path):
    beltsim.plan(SITE, quick=True, out=tmp_path, **ASKED)
    runs.clear()
    assert beltsim.plan(SITE, out=tmp_path, **ASKED).confirmed
    assert runs[:39] == [(3, 100_000 + number) for number in range(39)]
    runs.clear()
    assert beltsim.plan(SITE, quick=True, out=tmp_path, **ASKED).confirmed
    assert runs == []


@pytest.mark.parametrize(("stop_at", "stations"), [(3, 4), (20, 3)])
def test_ctrl_c_writes_the_best_so_far_and_the_plan_resumes(
    runs, tmp_path, capsys, stop_at, stations
):
    runs.stop_at = stop_at
    status, out, err = command(capsys, *WORDS, "--out", tmp_path)
    assert status == 130
    assert f"Not confirmed: install {stations} base stations" in out
    assert "the same command goes on" in err
    left = beltsim.read(tmp_path)
    assert (len(left.stations), left.finished, left.confirmed) == (stations, False, False)
    assert beltsim.load(tmp_path / "plan.toml").placement.at == tuple(left.stations)

    runs.stop_at = math.inf
    assert command(capsys, *WORDS, "--out", tmp_path)[0] == 0
    resumed, simulated = beltsim.read(tmp_path), len(runs)
    whole = json.loads(command(capsys, *WORDS, "--json")[1])
    assert (resumed.finished, untimed(resumed.rows)) == (True, untimed(whole["rows"]))
    assert len(runs) == 2 * simulated


def test_ctrl_c_before_any_answer_writes_no_plan(runs, tmp_path):
    runs.stop_at = 2
    with pytest.raises(KeyboardInterrupt):
        beltsim.plan(SITE, out=tmp_path, **ASKED)
    assert not (tmp_path / "plan.toml").exists()
    assert len(beltsim.read(tmp_path).rows) == 2


def test_the_count_of_runs_left_is_right_once_the_confirmation_begins(runs, monkeypatch):
    shown = []
    monkeypatch.setattr(Progress, "show", lambda self: shown.append(str(self)))
    beltsim.plan(SITE, **ASKED)
    confirming = [each for each in shown if each.startswith("Confirmation")]
    assert "3 stations: 25 of about 48 runs" in "".join(confirming)  # 6, 39, and one for each loss


@pytest.mark.parametrize(("late_s", "is_told"), [(2, False), (20, True)])
def test_rare_long_waits_are_told_from_near_misses(runs, capsys, late_s, is_told):
    runs.late_s = late_s
    _, out, err = command(capsys, *WORDS)
    assert "Install 4 base stations" in out
    assert ("one went on for 40.1 s" in out, "a rare long wait" in err) == (is_told, is_told)
