"""Medians and the verdicts on the typical campaign, against SciPy and against known truths."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from beltsim.execution.runs import Run
from beltsim.studies.estimates import SignTest
from beltsim.studies.ranking import Difference
from beltsim.studies.variants import TIME, Variant
from benchmarks import error_rates
from tests.beltsim.studies import made_up

NEVER = math.inf


def of_time(study):
    return [row for row in study.differences if row["measure"] == TIME]


@pytest.mark.parametrize(("won", "lost"), [(6, 0), (17, 3), (4, 9), (5, 5), (120, 80)])
def test_the_p_value_is_scipys_times_the_number_of_comparisons(won, lost):
    expected = stats.binomtest(won, won + lost).pvalue
    assert SignTest().p_value(won, lost) == approx(expected)
    assert SignTest(28).p_value(won, lost) == approx(min(1, 28 * expected))


@pytest.mark.parametrize("count", [6, 9, 10, 33, 200])
def test_the_interval_of_a_median_is_scipys(count):
    values = np.random.default_rng(count).pareto(1, count)
    found = SignTest().median(values.tolist())
    assert (found.low, found.high) == tuple(stats.quantile_test(values).confidence_interval())
    assert SignTest().median(values[:5].tolist()).low is None


@pytest.mark.parametrize(("runs", "precision"), [(10, None), (40, None), (200, 0.15)])
def test_intervals_cover_the_median_of_heavy_tailed_times(runs, precision):
    assert error_rates.share(error_rates.median_is_covered(runs, precision), 400) >= 0.93


def test_eight_equal_variants_seldom_get_any_verdict():
    assert error_rates.share(error_rates.equals_get_a_verdict(error_rates.ENOUGH_RUNS), 150) <= 0.06


def test_one_of_eight_that_is_twice_as_fast_is_found():
    assert error_rates.share(error_rates.the_fast_one_wins(error_rates.ENOUGH_RUNS), 100) >= 0.8


@pytest.mark.parametrize(("sequential", "least", "most"), [(True, 0.01, 0.05), (False, 0.2, 1)])
def test_only_the_sequential_test_may_be_looked_at_after_every_run(sequential, least, most):
    """The exact chance that a fair coin is ever called unfair in 200 throws."""
    test, undecided = SignTest(1, sequential), np.ones(1)
    for count in range(1, 201):
        undecided = np.convolve(undecided, [0.5, 0.5])
        undecided[[test.decides(won, count - won) for won in range(count + 1)]] = 0
    assert least < 1 - undecided.sum() <= most


def test_a_study_with_a_precision_uses_the_sequential_test():
    table = [range(1, 7), range(2, 8)]
    assert of_time(made_up.comparison(table))[0]["typical_verdict"] == "lower"
    (row,) = of_time(made_up.comparison(table, precision=0.1))
    assert (row["typical_verdict"], row["units_needed"]) == ("unknown", 8)  # 2⁸ / 9 > 20 > 2⁷ / 8


@pytest.mark.parametrize(
    ("first", "second", "verdict", "won_share"),
    [
        ([1] * 6, [2] * 6, "lower", 1),
        ([1] * 5, [2] * 5, "unknown", 1),
        ([1, 3] * 5, [2] * 10, "indistinguishable", 0.5),
        ([1, 2], [1, 2], "identical", 0),
        ([NEVER] * 9 + [1], [9] * 10, "higher", 0.1),
        ([NEVER] * 10, [NEVER] * 10, "unknown", 0),
        ([1] * 6 + [2] * 6, [2] * 12, "lower", 0.5),  # ties are no evidence either way
    ],
)
def test_typical_verdicts(first, second, verdict, won_share):
    (row,) = of_time(made_up.comparison([first, second]))
    assert (row["typical_verdict"], row["won_share"]) == (verdict, won_share)


@given(st.lists(st.tuples(*[st.sampled_from([0, 1, 2, 7, NEVER])] * 2), min_size=1, max_size=30))
def test_swapping_two_variants_mirrors_their_difference(pairs):
    first, second = map(made_up.variant, zip(*pairs, strict=True))
    there, back = Difference(first, second, TIME), Difference(second, first, TIME)
    mirror = {"lower": "higher", "higher": "lower"}
    assert back.typical_verdict == mirror.get(there.typical_verdict, there.typical_verdict)
    if 0 < there.ratio.value < NEVER:
        assert there.ratio.value * back.ratio.value == approx(1)
    if there.ratio.high is not None and there.ratio.high < 1:
        assert there.typical_verdict == "lower"


def test_giving_up_early_does_not_save_energy():
    study = made_up.comparison([[NEVER] * 9 + [1], [9] * 10])
    assert study.summary[0]["battery_energy_j_median"] == 0
    assert "Least battery energy: m1" in repr(study)


def test_a_crash_is_a_loss_but_a_variant_that_never_ran_has_no_verdict():
    crashes = [Run(number, "failed", error="oops") for number in range(10)]
    sound = made_up.variant([5] * 10)
    mostly = Variant(1, {}, [*crashes[:9], made_up.run(9, 1.0)])
    assert Difference(mostly, sound, TIME).typical_verdict == "higher"
    assert Difference(Variant(1, {}, crashes), sound, TIME).typical_verdict == "unknown"


def test_one_slow_run_does_not_turn_a_loss_into_a_tie():
    study = made_up.comparison([[21, 66, 21, 18, 19, 18, 18, 2170, 20, 19], [4, 7] * 5])
    (row,) = of_time(study)
    assert (row["verdict"], row["typical_verdict"]) == ("indistinguishable", "higher")
    assert (study.summary[0][f"{TIME}_low"], study.summary[0]["long_share"]) == (0, 0.2)
    assert "Slower: m0, which lost in 10 of 10 paired runs" in repr(study)


def test_where_the_means_disagree_both_are_said_with_the_cause_and_the_cure():
    study = made_up.comparison([[26] * 19 + [1500], [37] * 20])
    runs = study.variants[0].runs
    runs[-1] = replace(runs[-1], longest_wait_s=1470.0, cure="protocol.k=0")
    for words in ("Fastest: m0", "means disagree", "m0: 1 of 20", "stood still", "protocol.k=0"):
        assert words in repr(study)


def test_too_few_runs_say_how_many_are_needed():
    study = made_up.comparison([[number + 1] * 10 for number in range(8)])
    assert {row["units_needed"] for row in of_time(study)} == {11}  # 2¹⁰ > 28 / 0.05 > 2⁹
    assert "at least --replications 11" in repr(study)
    assert "Fastest" not in repr(study)


def test_the_layout_is_the_unit_however_many_runs_it_has():
    """m0 wins every run on two layouts of three, which says little of layouts at large."""
    wins, loses = [[1] * 50, [2] * 50], [[3] * 50, [2] * 50]
    study = made_up.pooled([wins, wins, loses])
    (row,) = of_time(study)
    assert (row["units"], row["units_won"], row["won_share"]) == (3, 2, approx(2 / 3))
    assert row["typical_verdict"] == "unknown"
    assert "On l2, m1 is fastest" in repr(study)


def test_pooled_ratios_do_not_depend_on_the_size_of_a_layout():
    study = made_up.pooled([[[size] * 3, [1.1 * size] * 3] for size in (1, 3, 9, 27, 81, 243)])
    (row,) = of_time(study)
    assert [row["ratio_low"], row["ratio"], row["ratio_high"]] == approx([1 / 1.1] * 3)
    assert row["typical_verdict"] == "lower"
    assert [row[f"{TIME}_median"] for row in study.summary] == approx([18, 19.8])
