import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

import beltsim
from beltsim.execution.runs import Run
from beltsim.studies.estimates import estimate, percentile
from beltsim.studies.ranking import Difference
from beltsim.studies.variants import TIME, Variant
from tests.beltsim.small_studies import line


def variant(*times_s):
    """None stands for a run that did not finish."""
    runs = [
        Run(number, "incomplete" if time_s is None else "complete", time_s, 1.0)
        for number, time_s in enumerate(times_s)
    ]
    return Variant(0, {}, runs)


@pytest.mark.parametrize("count", [2, 5, 30])
def test_intervals_cover_a_known_mean_95_times_in_100(count):
    samples = np.random.default_rng(count).normal(100, 7, (2000, count)).tolist()
    covered = sum(each.low <= 100 <= each.high for each in map(estimate, samples))
    assert covered / 2000 == approx(0.95, abs=0.015)  # three standard errors


def test_intervals_of_simulated_runs_cover_the_mean_of_the_closed_form():
    """One random station on a line of n: the wave takes max(i, n - 1 - i) hops."""
    scenario = line(9, "ideal", radio={"hop_delay": "1 s"}, placement={"method": "random"})
    true_mean_s = np.mean([max(station, 8 - station) for station in range(9)])
    study = beltsim.sweep(scenario, vary={"seed": range(100)}, replications=8, jobs=1)
    covered = sum(row[f"{TIME}_low"] <= true_mean_s <= row[f"{TIME}_high"] for row in study.summary)
    assert 88 <= covered <= 99


def test_an_interval_is_scipys():
    values = [3.1, 4.7, 2.2, 9.0, 5.5]
    found, expected = estimate(values), stats.ttest_1samp(values, 0).confidence_interval()
    assert (found.low, found.high) == approx(expected)


def test_one_run_has_no_interval_and_equal_runs_have_no_spread():
    assert (estimate([0.1]).mean, estimate([0.1]).low) == (0.1, None)
    assert (estimate([0.1] * 7).low, estimate([0.1] * 7).high) == (0.1, 0.1)
    assert estimate([]).mean is None


@given(st.lists(st.integers(0, 1000), min_size=1, max_size=70))
def test_the_percentile_is_numpys_inverted_cdf(values):
    assert percentile(values, 95) == np.percentile(values, 95, method="inverted_cdf")


def test_unfinished_runs_push_the_percentile_up_and_are_left_out_of_the_mean():
    assert variant(*range(1, 20), None).time_p95_s == 19
    figures = variant(*range(1, 19), None, None).figures()
    assert (figures[f"{TIME}_p95"], figures[f"{TIME}_mean"], figures["incomplete"]) == (
        None,
        9.5,
        2,
    )


def test_pairing_finds_a_small_steady_difference_under_a_large_shared_spread():
    first, second = [10, 50, 90, 130, 170], [11.1, 50.9, 91, 131.2, 170.8]
    difference = Difference(variant(*first), variant(*second), TIME)
    expected = stats.ttest_rel(first, second).confidence_interval()
    assert (difference.estimate.low, difference.estimate.high) == approx(expected)
    assert difference.verdict == "lower"
    assert stats.ttest_ind(first, second).pvalue > 0.9


@pytest.mark.parametrize(
    ("first", "second", "verdict", "left_out"),
    [
        ([1, 5, 3], [2, 3, 4], "indistinguishable", 0),
        ([1, 5], [1, 5], "identical", 0),
        ([2, 2], [1, 1], "higher", 0),
        ([1], [9], "unknown", 0),
        ([1, None, 3], [9, 9, None], "unknown", 2),
    ],
)
def test_verdicts(first, second, verdict, left_out):
    difference = Difference(variant(*first), variant(*second), TIME)
    assert (difference.verdict, difference.left_out) == (verdict, left_out)


def test_a_precision_stops_each_variant_when_it_is_reached():
    study = beltsim.sweep(
        line(), vary={"protocol.name": "ideal,deluge"}, replications=3, precision="5%", jobs=1
    )
    ideal, deluge = study.summary
    assert ideal["runs"] == 3 < deluge["runs"] < 200
    for median in (f"{TIME}_median", "battery_energy_j_median"):
        assert 0.95 <= deluge[f"{median}_low"] / deluge[median] <= 1
        assert deluge[f"{median}_high"] <= 1.05 * deluge[median]
    assert ideal["typical_precise"] and deluge["typical_precise"] and ideal["precise"]


def test_a_precision_out_of_reach_is_said_to_be_missed():
    study = beltsim.compare(line(), replications=2, precision=0.0001, max_replications=7, jobs=1)
    assert (study.summary[0]["runs"], study.summary[0]["precise"]) == (7, False)
    assert "did not reach the precision" in repr(study)
    assert math.isfinite(study.summary[0][f"{TIME}_high"])
