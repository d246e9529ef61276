"""Studies of made-up runs, whose truth is known."""

import math

import numpy as np
from scipy import optimize, stats

from beltsim.execution.runs import Run
from beltsim.studies.result import Study
from beltsim.studies.variants import Variant

SPREAD, WAIT_SHARE, UNFINISHED_SHARE, WAIT_INDEX = 0.25, 0.1, 0.02, 0.7


def heavy_tailed(rng, *shape):
    """Log-normal times, of which a tenth have a wait with no mean, and a fiftieth never end."""
    times = np.exp(rng.normal(0, SPREAD, shape))
    kind = rng.random(shape)
    times = np.where(kind < WAIT_SHARE, 3 + rng.pareto(WAIT_INDEX, shape), times)
    return np.where(kind > 1 - UNFINISHED_SHARE, math.inf, times)


def true_median():
    usual = 1 - WAIT_SHARE - UNFINISHED_SHARE
    return optimize.brentq(lambda time: usual * stats.lognorm.cdf(time, SPREAD) - 0.5, 0.1, 3)


def run(number, time_s, **figures):
    if time_s == math.inf:
        return Run(number, "incomplete", None, 1.0, 1.0, battery_energy_j=0.0, elapsed_s=1.0)
    energy = {"energy_j": time_s, "worst_node_energy_j": time_s, "battery_energy_j": time_s}
    return Run(number, "complete", time_s, elapsed_s=time_s, **energy | figures)


def variant(times_s, number=0, **settings):
    return Variant(number, settings, [run(*each) for each in enumerate(map(float, times_s))])


def study(variants, kind="compare", precision=None):
    return Study(kind, "0", "made up", 1, {}, len(variants[0].runs), precision, variants)


def comparison(table, precision=None):
    """With a row of times for each of the methods m0, m1 and so on."""
    variants = [
        variant(times_s, number, placement=f"m{number}", protocol="p")
        for number, times_s in enumerate(table)
    ]
    return study(variants, precision=precision)


def pooled(tables):
    """With such a table for each layout."""
    return study(
        [
            variant(times_s, number, layout=f"l{layout}", placement=f"m{number}", protocol="p")
            for layout, table in enumerate(tables)
            for number, times_s in enumerate(table)
        ]
    )
