"""A variant's runs in sum, and the difference between two variants."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from beltsim.execution.runs import COLUMNS, COMPLETE, FAILED, INCOMPLETE, Label, Row, Run
from beltsim.studies.estimates import Estimate, estimate, percentile

TIME, ENERGY, WORST_ENERGY = MEASURES = "completion_time_s", "energy_j", "worst_node_energy_j"

LOWER, HIGHER, ALIKE, SAME, UNKNOWN = "lower", "higher", "indistinguishable", "identical", "unknown"

# In the order of `Run`, except that summary.csv has always had the hops first.
_AVERAGED = dict.fromkeys(["max_hops", *(name for name, each in COLUMNS.items() if each.mean)])


@dataclass(frozen=True)
class Variant:
    number: int
    settings: Mapping[str, Label]
    runs: Sequence[Run]
    _estimates: dict[str, Estimate] = field(default_factory=dict, init=False, compare=False)

    def count(self, status: str) -> int:
        return sum(run.status == status for run in self.runs)

    def values(self, column: str) -> list[float]:
        """The column's figures. Only a complete run has a time, and a failed run has nothing."""
        return [value for run in self.runs if (value := getattr(run, column)) is not None]

    def estimate(self, column: str) -> Estimate:
        if column not in self._estimates:
            self._estimates[column] = estimate(self.values(column))
        return self._estimates[column]

    def mean(self, column: str) -> float | None:
        return _mean(self.values(column))

    @property
    def time_p95_s(self) -> float | None:
        """An unfinished run counts as endless. None where the percentile falls on one."""
        times_s = self.values(TIME) + [math.inf] * self.count(INCOMPLETE)
        p95_s = percentile(times_s, 95) if times_s else math.inf
        return p95_s if math.isfinite(p95_s) else None

    @property
    def updated_share(self) -> float | None:
        shares = [run.updated / run.nodes for run in self.runs if run.updated and run.nodes]
        return _mean(shares)

    @property
    def relative_width(self) -> float | None:
        """The wider of the intervals of time and energy. Time is left out if no run finished."""
        known = [self.estimate(each) for each in (TIME, ENERGY) if self.estimate(each).count]
        widths = [each.relative_width for each in known]
        return max((math.inf if width is None else width for width in widths), default=None)

    def is_precise(self, precision: float) -> bool:
        return self.relative_width is not None and self.relative_width <= precision

    def rows(self) -> Iterator[Row]:
        settings = {"variant": self.number, **self.settings}
        return (run.row(settings) for run in self.runs)

    def figures(self) -> Row:
        """The columns of `summary.csv` that follow the settings."""
        row: Row = {"runs": len(self.runs)}
        row |= {status: self.count(status) for status in (COMPLETE, INCOMPLETE, FAILED)}
        for measure in MEASURES:
            value = self.estimate(measure)
            parts = {"mean": value.mean, "low": value.low, "high": value.high}
            row |= {f"{measure}_{name}": part for name, part in parts.items()}
        return row | {
            f"{TIME}_p95": self.time_p95_s,
            f"{WORST_ENERGY}_max": max(self.values(WORST_ENERGY), default=None),
            "updated_share_mean": self.updated_share,
            **{f"{name}_mean": self.mean(name) for name in _AVERAGED},
        }


@dataclass(frozen=True)
class Difference:
    """The first variant less the second, replication by replication."""

    first: Variant
    second: Variant
    measure: str

    @cached_property
    def estimate(self) -> Estimate:
        others = {run.replication: getattr(run, self.measure) for run in self.second.runs}
        pairs = (
            (getattr(run, self.measure), others.get(run.replication)) for run in self.first.runs
        )
        return estimate([a - b for a, b in pairs if a is not None and b is not None])

    @property
    def left_out(self) -> int:
        """The shared replications in which one of the two has no such figure."""
        return min(len(self.first.runs), len(self.second.runs)) - self.estimate.count

    @property
    def verdict(self) -> str:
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
        return row | {
            "measure": self.measure,
            "pairs": self.estimate.count,
            "left_out": self.left_out,
            "mean": self.estimate.mean,
            "low": self.estimate.low,
            "high": self.estimate.high,
            "verdict": self.verdict,
        }


def _mean(values: Sequence[float]) -> float | None:
    return math.fsum(values) / len(values) if values else None
