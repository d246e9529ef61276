"""Means and medians with their confidence intervals, percentiles, and the sign test."""

import itertools
import math
import statistics
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from scipy.special import bdtr, betaln, stdtrit

LEVEL = 0.95

_MOST_NEEDED = 10_000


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


@dataclass(frozen=True, slots=True)
class Median:
    """A median and its interval. Infinity stands for a run that did not finish."""

    value: float | None = None
    low: float | None = None  # None where there are too few values for an interval
    high: float | None = None

    def columns(self, name: str) -> dict[str, float | None]:
        parts = {name: self.value, f"{name}_low": self.low, f"{name}_high": self.high}
        return {key: finite(part) for key, part in parts.items()}

    @property
    def relative_width(self) -> float:
        """How far the interval's farther end is, as a share of the median."""
        if self.value is None or self.low is None or self.high in (None, math.inf):
            return math.inf
        reach = max(self.value - self.low, (self.high or 0.0) - self.value)
        return reach / abs(self.value) if self.value else math.inf if reach else 0.0


@dataclass(frozen=True)
class SignTest:
    """The two-sided sign test, which counts wins and so holds for any shape of distribution.

    Bonferroni's correction shares the 5 % among the `comparisons`. Unlike Holm's, it has intervals
    that agree with its verdicts.
    """

    comparisons: int = 1
    sequential: bool = False  # whether the runs themselves decided when to stop

    def p_value(self, won: int, lost: int) -> float:
        """The corrected chance of so uneven a score between equals. Ties are no evidence."""
        if self.sequential:
            # Between equals, the likelihood ratio averaged over all chances of winning is a
            # martingale from 1. By Ville's inequality it ever reaches 1/p with a chance of p.
            alone = math.exp(-betaln(won + 1, lost + 1) - (won + lost) * math.log(2))
        else:
            alone = 2 * float(bdtr(min(won, lost), won + lost, 0.5))
        return min(1.0, alone * max(1, self.comparisons))

    def decides(self, won: int, lost: int) -> bool:
        return self.p_value(won, lost) <= 1 - LEVEL

    @cached_property
    def least_count(self) -> int:
        """The fewest pairs that can decide anything."""
        return next(count for count in itertools.count(1) if self.decides(count, 0))

    def count_needed(self, won: int, lost: int, count: int) -> int | None:
        """How many pairs would decide, if they went on as these `count` have."""
        more = count
        while won != lost and more < _MOST_NEEDED:
            more += 1 + more // 50
            if self.decides(round(won * more / count), round(lost * more / count)):
                return more
        return None

    def median(self, values: Sequence[float]) -> Median:
        """The median, between the order statistics that this test cannot reject."""
        ordered, count = sorted(values), len(values)
        if not count:
            return Median()
        outside = bisect_left(
            range(count // 2 + 1), True, key=lambda k: not self.decides(k, count - k)
        )
        ends = (ordered[outside - 1], ordered[-outside]) if outside else ()
        return Median(statistics.median(ordered), *ends)


def finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None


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
