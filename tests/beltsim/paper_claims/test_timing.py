"""A timed case is measured until its interval decides, and says so if it never does."""

import json

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from beltsim.paper_claims.claim import Evidence, Measurement, Relation, Rule
from beltsim.paper_claims.claims import CLAIMS
from beltsim.paper_claims.intervals import around_mean, growth
from beltsim.paper_claims.text import agreement, tally, verdict_of
from beltsim.paper_claims.timing import until_decided
from tests.beltsim.paper_claims.worlds import World, finding

FASTER = Rule(Relation.AT_MOST)


def noisy(true_ratio, seed):
    noise = np.random.default_rng(seed).lognormal(0, 0.15, 16)
    case = Measurement("", 1, 1)
    found, turns = until_decided(FASTER, case, lambda turn: true_ratio * noise[turn], (4, 8, 16))
    return FASTER.outcome(found), turns


def test_the_interval_is_students():
    samples = [3.0, 4.5, 2.5, 6.0, 4.0]
    assert around_mean(samples)[1:] == approx(stats.t.interval(0.99, 4, 4, stats.sem(samples)))


def test_a_clear_case_stops_early_and_a_closer_one_takes_more_turns():
    assert {noisy(0.2, seed) for seed in range(20)} == {(True, 4)}
    outcomes, turns = zip(*(noisy(1.3, seed) for seed in range(20)), strict=True)
    assert set(outcomes) == {False} and max(turns) > 4


def test_a_tie_stays_undecided_in_about_97_of_100_trials():
    undecided = sum(noisy(1, seed)[0] is None for seed in range(400))
    assert undecided >= 0.95 * 400


def test_a_trend_is_judged_on_every_point_and_not_on_its_ends():
    x = [1, 2, 3, 4, 5, 6, 7, 8]
    assert growth(x, [each**2 for each in x]) == approx(64)
    assert growth(x, [5, 2, 3, 4, 5, 6, 7, 4]) > 1


@pytest.mark.parametrize(
    ("intervals", "verdict", "decided", "said"),
    [
        ([(0.5, 0.9), (None, 0.9)], "holds", True, "holds, 2 of 2"),
        ([(0.5, 0.9), (0.9, 1.1)], "holds", False, "holds so far, 1 of 2, 1 undecided"),
        ([(1.1, None), (0.9, None)], "fails", False, "fails so far, 0 of 2, 1 undecided"),
        ([(0.9, 1.1)], "holds with conditions", False, "undecided, 0 of 1, 1 undecided"),
        (
            [(0.5, 0.9), (0.9, 1.1), (1.1, 2)],
            "holds with conditions",
            True,
            "holds with conditions, 1 of 3, 1 undecided",
        ),
    ],
)
def test_an_undecided_case_counts_for_neither_side(intervals, verdict, decided, said):
    cases = [Measurement("", 1, 1, interval=each) for each in intervals]
    found = CLAIMS["table2-beats-exact"].judge(Evidence(cases))
    assert (found.verdict, found.decided) == (verdict, decided)
    assert f"{verdict_of(found.tally)}, {agreement(found.tally)}" == said
    assert ("1 stayed undecided" in tally([found])) != decided


def race(omss_s, limited):
    world = World(cpu_s=lambda _, method, k: omss_s if "omss" in method else 1, limited=limited)
    found = finding("table2-beats-exact", world)
    json.dumps([each.rows for each in found.exhibits], allow_nan=False)
    return {
        (case.agrees, case.decided)
        for case in found.cases
        if "cik" in case.name and case.reading == "every start"
    }


def test_a_run_that_was_stopped_can_lose_a_race_but_never_win_one():
    assert race(0.1, ["cik"]) == {(True, True)}
    assert race(10, ["cik"]) == {(False, False)}
    assert race(10, ["omss, every start"]) == {(False, True)}
    assert race(0.1, ["omss, every start"]) == {(False, False)}
