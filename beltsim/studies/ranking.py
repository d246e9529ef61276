"""The difference between two variants, and the order of many."""

import math
import statistics
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from beltsim.execution.runs import COMPLETE, Label, Row
from beltsim.studies.estimates import Estimate, Median, SignTest, estimate, finite
from beltsim.studies.variants import Variant

LOWER, HIGHER, ALIKE, SAME, UNKNOWN = "lower", "higher", "indistinguishable", "identical", "unknown"


@dataclass(frozen=True)
class Difference:
    """The first variant against the second, in pairs of runs that share a layout and a seed.

    The *units* that count as evidence are those pairs or, over several layouts, the layouts.
    """

    first: Variant
    second: Variant
    measure: str
    test: SignTest = field(default_factory=SignTest)

    @cached_property
    def pairs(self) -> list[tuple[float, float]]:
        if self.first.parts:
            return [pair for part in self._parts for pair in part.pairs]
        ours, theirs = self.first.costs(self.measure), self.second.costs(self.measure)
        return [(cost, theirs[key]) for key, cost in ours.items() if key in theirs]

    @cached_property
    def run_ratios(self) -> list[float]:
        """The first over the second, in each pair. Two runs that did not finish are a tie."""
        return [1.0 if a == b else a / b if b else math.inf for a, b in self.pairs]

    @cached_property
    def unit_ratios(self) -> list[float]:
        if self.first.parts:
            return [_middle(part.run_ratios) for part in self._parts if part.pairs]
        return self.run_ratios

    @cached_property
    def score(self) -> tuple[int, int]:
        """The units in which the first was lower, and those in which it was higher."""
        return _score(self.unit_ratios)

    @property
    def ratio(self) -> Median:
        """The typical ratio, with an interval that is corrected as the verdict is."""
        if not self.unit_ratios:
            return Median()
        found, middle = self.test.median(self.unit_ratios), _middle(self.unit_ratios)
        return Median(*[middle] * 3) if self._is_exact else Median(middle, found.low, found.high)

    @cached_property
    def typical_verdict(self) -> str:
        (won, lost), count = self.score, len(self.unit_ratios)
        if self.test.decides(won, lost) or (self._is_exact and won != lost):
            return LOWER if won > lost else HIGHER
        if all(a == b == math.inf for a, b in self.pairs):
            return UNKNOWN
        if all(a == b for a, b in self.pairs) and (count > 1 or self._is_exact):
            return SAME
        return UNKNOWN if count < self.test.least_count else ALIKE

    @property
    def needed(self) -> int | None:
        """How many units it would take to decide, if the score went on in the same proportions."""
        if self.typical_verdict in (LOWER, HIGHER, SAME):
            return None
        return self.test.count_needed(*self.score, len(self.unit_ratios))

    @cached_property
    def estimate(self) -> Estimate:
        """The mean of the first less the second, over the units in which both have the figure."""
        if self.first.parts:
            return estimate([statistics.fmean(part._gaps) for part in self._parts if part._gaps])
        return estimate(self._gaps)

    @cached_property
    def _gaps(self) -> list[float]:
        others = {run.replication: getattr(run, self.measure) for run in self.second.runs}
        pairs = (
            (getattr(run, self.measure), others.get(run.replication)) for run in self.first.runs
        )
        return [a - b for a, b in pairs if a is not None and b is not None]

    @property
    def left_out(self) -> int:
        """The shared units that the mean leaves out."""
        units = min(len(each.parts or each.runs) for each in (self.first, self.second))
        return units - self.estimate.count

    @property
    def verdict(self) -> str:
        """The verdict of the means, which is not corrected for the number of comparisons."""
        low, high = self.estimate.low, self.estimate.high
        if low is None or high is None:
            return UNKNOWN
        if low == high == 0:
            return SAME
        return LOWER if high < 0 else HIGHER if low > 0 else ALIKE

    def row(self) -> Row:
        row: Row = {}
        for side, variant in (("first", self.first), ("second", self.second)):
            row[side] = variant.number
            row |= {f"{side}_{key}": label for key, label in variant.settings.items()}
        won, lost = (
            each / len(self.pairs) if self.pairs else None for each in _score(self.run_ratios)
        )
        return row | {
            "measure": self.measure,
            "pairs": self.estimate.count,
            "left_out": self.left_out,
            "mean": self.estimate.mean,
            "low": self.estimate.low,
            "high": self.estimate.high,
            "verdict": self.verdict,
            "typical_verdict": self.typical_verdict,
            "won_share": won,
            "lost_share": lost,
            **self.ratio.columns("ratio"),
            "units": len(self.unit_ratios),
            "units_won": self.score[0],
            "units_lost": self.score[1],
            "units_needed": self.needed,
            "p_value": None if self._is_exact else self.test.p_value(*self.score),
        }

    @property
    def _is_exact(self) -> bool:
        return self.first.is_exact and self.second.is_exact

    @cached_property
    def _parts(self) -> list["Difference"]:
        theirs = self.second.parts
        return [
            Difference(part, theirs[layout], self.measure)
            for layout, part in self.first.parts.items()
            if layout in theirs
        ]


@dataclass(frozen=True)
class Ranking:
    """Variants in the order of their typical cost, and whether the first beats all the others."""

    variants: Sequence[Variant]
    measure: str
    test: SignTest

    @cached_property
    def order(self) -> list[Variant]:
        places = self._mean_places() if self.variants[0].parts else {}

        def standing(variant: Variant) -> tuple[float, float]:
            cost = places[variant] if places else self.cost(variant)
            return cost, -variant.count(COMPLETE) / len(variant.runs)

        return sorted(self.variants, key=standing)

    @property
    def leader(self) -> Variant | None:
        """The first in the order, unless its typical run does not finish."""
        first = self.order[0]
        return first if finite(self.cost(first)) is not None else None

    @cached_property
    def rivals(self) -> list[Difference]:
        """Each of the others that was tried, against the first."""
        first, *others = self.order
        found = (Difference(each, first, self.measure, self.test) for each in others)
        return [each for each in found if each.pairs]

    @property
    def undecided(self) -> list[Difference]:
        return [each for each in self.rivals if each.typical_verdict not in (HIGHER, SAME)]

    @property
    def is_clear(self) -> bool:
        return self.leader is not None and not self.undecided

    def cost(self, variant: Variant) -> float:
        """The median of what it took to finish."""
        if variant.parts:
            return statistics.median(map(self.cost, variant.parts.values()))
        return statistics.median(variant.costs(self.measure).values() or [math.inf])

    def _mean_places(self) -> dict[Variant, float]:
        """Each one's mean rank over the layouts, whose own sizes must not decide the order."""
        by_layout: defaultdict[Label, dict[Variant, float]] = defaultdict(dict)
        for variant in self.variants:
            for layout, part in variant.parts.items():
                by_layout[layout][variant] = self.cost(part)
        places: defaultdict[Variant, list[int]] = defaultdict(list)
        for costs in by_layout.values():
            ordered = sorted(costs.values())
            for variant, cost in costs.items():
                places[variant].append(bisect_left(ordered, cost))
        return {variant: statistics.fmean(each) for variant, each in places.items()}


def grouped(variants: Iterable[Variant], keys: Sequence[str]) -> list[list[Variant]]:
    """The variants that agree in these settings, in the order of their first appearance."""
    groups: defaultdict[tuple[Label, ...], list[Variant]] = defaultdict(list)
    for variant in variants:
        groups[tuple(variant.settings[key] for key in keys)].append(variant)
    return list(groups.values())


def pairs_within(groups: Iterable[Sequence[Variant]]) -> int:
    return sum(math.comb(len(group), 2) for group in groups)


def _score(ratios: Sequence[float]) -> tuple[int, int]:
    return sum(each < 1 for each in ratios), sum(each > 1 for each in ratios)


def _middle(ratios: Sequence[float]) -> float:
    """The median on a log scale, so that swapping the two variants gives its inverse."""
    low, high = statistics.median_low(ratios), statistics.median_high(ratios)
    return low if low == high else 1.0 if (low, high) == (0, math.inf) else math.sqrt(low * high)
