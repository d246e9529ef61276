"""Confidence intervals, and the trend through several points."""

import math
from collections.abc import Sequence
from statistics import fmean, stdev
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

CONFIDENCE = 0.99  # high, since a timed case looks at its interval several times


class Interval(NamedTuple):
    mean: float
    low: float | None
    high: float | None


def around_mean(samples: Sequence[float]) -> Interval:
    """Student's interval. One sample has none."""
    mean, count = fmean(samples), len(samples)
    if count < 2:
        return Interval(mean, None, None)
    margin = float(stdtrit(count - 1, (1 + CONFIDENCE) / 2)) * stdev(samples) / math.sqrt(count)
    return Interval(mean, mean - margin, mean + margin)


def around_ratio(samples: Sequence[float]) -> Interval:
    """Around the geometric mean, which suits times and their ratios."""
    mean, low, high = around_mean([math.log(each) for each in samples])
    if low is None or high is None:
        return Interval(math.exp(mean), None, None)
    return Interval(math.exp(mean), math.exp(low), math.exp(high))


def growth(x: Sequence[float], y: Sequence[float]) -> float:
    """By what factor y grows from the least x to the greatest, on a power law through them all."""
    exponent = np.polyfit(np.log(x), np.log(y), 1)[0]
    return float((max(x) / min(x)) ** exponent)
