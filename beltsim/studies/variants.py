"""A variant's runs in sum: its typical campaign, its tail, and its means."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

from beltsim.execution.runs import COLUMNS, COMPLETE, FAILED, INCOMPLETE, Label, Row, Run
from beltsim.studies.estimates import Estimate, Median, SignTest, estimate, percentile

TIME, ENERGY, WORST_ENERGY = MEASURES = "completion_time_s", "energy_j", "worst_node_energy_j"
BATTERY_ENERGY = "battery_energy_j"
ALL_BACK = "finished_s"  # a roll-out is over only then
TIMES = TIME, ALL_BACK
LAYOUT = "layout"  # the column of a comparison over several
LONG_FROM = 3  # times the median

# In the order of `Run`, except that summary.csv has always had the hops first.
_AVERAGED = dict.fromkeys(["max_hops", *(name for name, each in COLUMNS.items() if each.mean)])


@dataclass(frozen=True, eq=False)
class Variant:
    """The runs of one combination of settings: on one layout, or pooled over its `parts`."""

    number: int
    settings: Mapping[str, Label]
    runs: Sequence[Run]
    parts: Mapping[Label, "Variant"] = field(default_factory=dict)  # by layout
    as_saved: Row = field(default_factory=dict)  # figures that an earlier version gave otherwise
    _estimates: dict[str, Estimate] = field(default_factory=dict, init=False)

    @classmethod
    def pooled(cls, parts: Sequence[Self]) -> Self:
        """One variant over several layouts, each of which counts once in its intervals."""
        settings = {key: label for key, label in parts[0].settings.items() if key != LAYOUT}
        runs = [run for part in parts for run in part.runs]
        return cls(parts[0].number, settings, runs, {part.settings[LAYOUT]: part for part in parts})

    def count(self, status: str) -> int:
        return sum(run.status == status for run in self.runs)

    def values(self, column: str) -> list[float]:
        """The column's figures. Only a complete run has a time, and a failed run has nothing."""
        return [value for run in self.runs if (value := getattr(run, column)) is not None]

    def costs(self, column: str) -> dict[int, float]:
        """What it took to finish, by replication: infinity where the run did not.

        A variant whose every run ended in an error was never tried, and has none.
        """
        if self.count(FAILED) == len(self.runs):
            return {}
        costs = {
            run.replication: getattr(run, column) if run.status == COMPLETE else math.inf
            for run in self.runs
        }
        return {replication: cost for replication, cost in costs.items() if cost is not None}

    def median(self, column: str) -> Median:
        """The typical figure. A run that did not finish is endless, but spent what it spent."""
        if self.parts:
            medians = (part.median(column).value for part in self.parts.values())
            return SignTest().median([each for each in medians if each is not None])
        values = list(self.costs(column).values()) if column in TIMES else self.values(column)
        return Median(*values[:1] * 3) if self.is_exact else SignTest().median(values)

    def estimate(self, column: str) -> Estimate:
        if column not in self._estimates:
            means = (part.mean(column) for part in self.parts.values())
            units = [each for each in means if each is not None]
            self._estimates[column] = estimate(units if self.parts else self.values(column))
        return self._estimates[column]

    def mean(self, column: str) -> float | None:
        return _mean(self.values(column))

    @cached_property
    def time(self) -> str:
        """The column that says when its campaigns were over."""
        return time_of([self])

    @cached_property
    def is_exact(self) -> bool:
        """Whether nothing in it is left to chance, so that one run says all."""
        outcomes = {(run.elapsed_s, run.energy_j) for run in self.runs}
        return not self.parts and len(outcomes) == 1 and all(run.deterministic for run in self.runs)

    @cached_property
    def long_runs(self) -> list[Run]:
        """The runs that took far longer than is typical of their layout, or did not finish."""
        if self.parts:
            return [run for part in self.parts.values() for run in part.long_runs]
        times_s, usual_s = self.costs(self.time), self.median(self.time).value or 0.0
        long = {
            key for key, each in times_s.items() if each == math.inf or each > LONG_FROM * usual_s
        }
        return [run for run in self.runs if run.replication in long]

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
    def median_width(self) -> float | None:
        """The wider interval of the medians of time and battery energy, as a share of its median.

        Time is left out once it is sure that the typical run does not finish.
        """
        medians = [self.median(each) for each in (self.time, BATTERY_ENERGY)]
        known = [each for each in medians if each.value is not None and each.low != math.inf]
        return max((each.relative_width for each in known), default=None)

    def has_precise_medians(self, precision: float) -> bool:
        """Whether those of time and battery energy are, on every layout."""
        if self.parts:
            return all(part.has_precise_medians(precision) for part in self.parts.values())
        return self.median_width is not None and self.median_width <= precision

    def has_precise_means(self, precision: float) -> bool:
        """Whether those of time and energy are. Time is left out if no run finished."""
        if self.parts:
            return all(part.has_precise_means(precision) for part in self.parts.values())
        known = [self.estimate(each) for each in (TIME, ENERGY) if self.estimate(each).count]
        widths = [each.relative_width for each in known]
        return bool(known) and all(each is not None and each <= precision for each in widths)

    def rows(self) -> Iterator[Row]:
        settings = {"variant": self.number, **self.settings}
        return (run.row(settings) for run in self.runs)

    def figures(self) -> Row:
        """The columns of `summary.csv` that follow the settings."""
        row: Row = {"runs": len(self.runs)}
        row |= {status: self.count(status) for status in (COMPLETE, INCOMPLETE, FAILED)}
        for measure in MEASURES:
            value = self.estimate(measure)
            parts = {
                "mean": value.mean,
                "low": value.low and max(value.low, 0.0),
                "high": value.high,
            }
            row |= {f"{measure}_{name}": part for name, part in parts.items()}
        return row | {
            f"{TIME}_p95": self.time_p95_s,
            f"{WORST_ENERGY}_max": max(self.values(WORST_ENERGY), default=None),
            "updated_share_mean": self.updated_share,
            **{f"{name}_mean": self.mean(name) for name in _AVERAGED},
            **self.as_saved,
        }

    def typical_figures(self) -> Row:
        """The columns that a comparison or a sweep adds to those."""
        row: Row = {}
        for measure in (TIME, BATTERY_ENERGY, WORST_ENERGY):
            row |= self.median(measure).columns(f"{measure}_median")
        was_tried = self.count(FAILED) < len(self.runs)
        return row | {"long_share": len(self.long_runs) / len(self.runs) if was_tried else None}


def time_of(variants: Sequence[Variant]) -> str:
    """The time that they can all be ranked on."""
    runs = [run for variant in variants for run in variant.runs if run.status != FAILED]
    return ALL_BACK if runs and all(run.halted is not None for run in runs) else TIME


def _mean(values: Sequence[float]) -> float | None:
    return math.fsum(values) / len(values) if values else None
