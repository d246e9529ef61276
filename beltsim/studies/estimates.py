"""Means with their confidence intervals, and percentiles."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

from scipy.special import stdtrit

LEVEL = 0.95


@dataclass(frozen=True, slots=True)
class Estimate:
    """A mean and its interval. One value has none, and equal values have one of no width."""

    count: int
    mean: float | None = None
    half_width: float | None = None

    @property
    def low(self) -> float | None:
        return None if self.mean is None or self.half_width is None else self.mean - self.half_width

    @property
    def high(self) -> float | None:
        return None if self.mean is None or self.half_width is None else self.mean + self.half_width

    @property
    def relative_width(self) -> float | None:
        """The half-width as a share of the mean."""
        if self.half_width and self.mean is not None:
            return self.half_width / abs(self.mean) if self.mean else math.inf
        return self.half_width


def estimate(values: Sequence[float]) -> Estimate:
    """The mean, with Student's 95 % interval."""
    count = len(values)
    if count < 2:
        return Estimate(count, *values)
    # `statistics` sums exactly, so that equal values give their own value and no spread.
    error = statistics.stdev(values) / math.sqrt(count)
    half_width = float(stdtrit(count - 1, (1 + LEVEL) / 2)) * error
    return Estimate(count, float(statistics.mean(values)), half_width)


def percentile(values: Sequence[float], percent: int) -> float:
    """The least value that at least `percent` % of them do not exceed."""
    return sorted(values)[-(-percent * len(values) // 100) - 1]


def likely_most(values: Sequence[float], chance: float) -> float:
    """What one more value stays below with this chance, if the values are normal."""
    count = len(values)
    spread = statistics.stdev(values) * math.sqrt(1 + 1 / count)
    return statistics.fmean(values) + float(stdtrit(count - 1, chance)) * spread
