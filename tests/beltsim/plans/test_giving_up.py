"""A plan that cannot be confirmed ends in bounded effort, and says what can be done instead."""

import math
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import beltsim
from beltsim.execution.runs import Run
from beltsim.output.quantities import duration, rounded_up
from beltsim.plans.goal import MOST_TESTS, Goal
from scenarios import units
from tests.beltsim.small_studies import line

pytestmark = pytest.mark.usefixtures("no_pictures")

SITE = line(40, image=20)
ASKED = {"deadline": "1 min", "jobs": 1}


@pytest.fixture
def simulate(monkeypatch):
    """Takes a function from stations, replication and protocol settings to a run's time."""
    counts = []

    def use(time_of):
        def fake(campaign, replication):
            counts.append(count := len(campaign.site.placement.stations))
            time_s = time_of(count, replication, campaign.stack.settings)
            limit_s = campaign.scenario.time_limit_ns / 1e9
            if time_s > limit_s:
                cut = (None, 9.0, 1.0, "0", 40, 30, count, 1, "time_limit", limit_s)
                return Run(replication, "incomplete", *cut)
            return Run(replication, "complete", time_s, 9, 1, "0", 40, 40, count, elapsed_s=time_s)

        monkeypatch.setattr("beltsim.studies.simulation.simulate_run", fake)
        return counts

    return use


def stalling(count, replication, settings):
    return 195 if settings.redundancy and replication % 8 == 7 else 50


def test_long_waits_end_in_a_later_deadline_and_a_tested_cure(simulate, tmp_path, capsys):
    counts = simulate(stalling)
    plan = beltsim.plan(SITE, out=tmp_path, progress=True, **ASKED)
    assert (plan.feasible, len(plan.stations), plan.promised_deadline_s) == (False, 4, 200)
    assert sorted(set(counts)) == [1, 2, 3, 4]
    assert "At worst there are 4 such tests, of 302 runs" in capsys.readouterr().err
    assert plan.to_dict()["cure"] == {
        "setting": "protocol.redundancy=0", "station_count": 1, "runs": 39, "met": 39, "works": True
    }  # fmt: skip
    assert "but 3 min 20 s can be promised with 4 base stations" in repr(plan)
    assert "More stations did not end these long waits" in repr(plan)
    assert "redundancy" not in plan.scenario["protocol"]
    assert repr(beltsim.read(tmp_path)) == repr(plan)

    counts.clear()
    assert beltsim.plan(SITE, out=tmp_path, quick=True, **ASKED).promised_deadline_s == 200
    assert counts == []
    assert beltsim.plan(SITE, {"protocol.redundancy": 0}, **ASKED).confirmed


def test_the_last_test_goes_to_another_protocol_than_the_one_that_keeps_failing(simulate):
    def time_of(count, replication, settings):
        is_deluge = hasattr(settings, "rules")
        return stalling(count, replication, settings) if is_deluge else 350 / count

    simulate(time_of)
    plan = beltsim.plan(SITE, protocol="deluge,mnp", **ASKED)
    assert (plan.confirmed, plan.protocol, len(plan.stations)) == (True, "mnp", 6)


def test_a_setting_that_the_user_chose_is_not_questioned(simulate):
    simulate(stalling)
    plan = beltsim.plan(SITE, {"protocol.redundancy": 1}, **ASKED)
    assert (plan.to_dict()["cure"], plan.promised_deadline_s) == (None, 200)


def test_near_misses_get_four_tests_and_no_more(simulate):
    counts = simulate(lambda count, replication, _: 61 if replication % 16 == 15 else 50)
    plan = beltsim.plan(SITE, **ASKED)
    assert [row["verdict"] for row in plan.summary] == ["not confirmed"] * MOST_TESTS
    assert (plan.promised_deadline_s, len(counts) <= 302 + 4 * 3) == (61, True)


def test_the_last_test_may_still_confirm(simulate):
    simulate(lambda count, replication, _: 61 if replication % 100_000 in (5, 6) else 50)
    plan = beltsim.plan(SITE, **ASKED)
    assert (plan.confirmed, plan.promised_deadline_s) == (True, None)
    assert (plan.confirmation["met"], plan.confirmation["runs"]) == (85, 87)


@pytest.mark.parametrize(
    ("time_s", "quick", "promised_s"), [(70, False, 70), (70, True, None), (500, False, None)]
)
def test_only_a_deadline_within_reach_is_worth_the_runs(simulate, time_s, quick, promised_s):
    counts = simulate(lambda *_: time_s)
    plan = beltsim.plan(SITE, quick=quick, **ASKED)
    assert (plan.feasible, plan.promised_deadline_s) == (False, promised_s)
    assert (len(counts) > 20) == (promised_s is not None)


@pytest.mark.parametrize(("attempt", "chance"), [(1, 0.05), (2, 0.025)])
def test_a_promise_is_too_early_no_more_often_than_is_left_to_chance(attempt, chance):
    """Times are uniform from 0 to 1, so 90 % of campaigns end by 0.9."""
    goal, draw = Goal(1, None, 0.9), random.Random(1).random
    runs = [Run(0, "complete", step / 1000, 1.0, 1.0) for step in range(1000)]
    count, trials = goal.promising_runs(attempt), 3000
    samples = ([runs[int(1000 * draw())] for _ in range(count)] for _ in range(trials))
    early = sum(goal.promised_s(sample) < 0.9 for sample in samples) / trials
    assert early == pytest.approx(chance, abs=3 * math.sqrt(chance / trials))


@given(st.floats(0.001, 1e6))
def test_a_promised_time_is_written_no_earlier_than_it_is(seconds):
    words = duration(rounded_up(seconds)).split()
    parts = (" ".join(pair) for pair in zip(words[::2], words[1::2], strict=True))
    written_s = sum(units.DURATION.parse(part) for part in parts) / 1e9
    assert seconds * (1 - 1e-6) <= written_s <= seconds * 1.11
