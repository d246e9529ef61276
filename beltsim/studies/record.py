"""Studies as plain data."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations
from typing import Any

from beltsim.execution.runs import FAILED, Label, Row
from beltsim.studies.analysis import Analysis
from beltsim.studies.ranking import Difference
from beltsim.studies.variants import MEASURES, Variant

SCHEMA = 1
COMPARE, SWEEP, PLAN = "compare", "sweep", "plan"


@dataclass(frozen=True, repr=False, eq=False)
class StudyRecord(ABC):
    """What comparisons, sweeps and plans have in common."""

    kind: str  # "compare", "sweep" or "plan"
    version: str
    name: str
    seed: int
    scenario: dict[str, Any]
    warnings: list[str] = field(default_factory=list, kw_only=True)
    inputs: dict[str, str] = field(default_factory=dict, kw_only=True)  # SHA-256 by file

    @property
    def rows(self) -> list[Row]:
        """One for each run, as in `runs.csv`. `pandas.DataFrame` takes them as they are."""
        return list(self._rows())

    @property
    @abstractmethod
    def summary(self) -> list[Row]:
        """One for each variant, as in `summary.csv`."""

    @property
    def failed(self) -> int:
        """How many runs ended in an error."""
        return sum(variant.count(FAILED) for variant in self._all_variants())

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {**self._without_rows(), "rows": self.rows}

    def _rows(self) -> Iterator[Row]:
        return (row for variant in self._all_variants() for row in variant.rows())

    def _without_rows(self) -> dict[str, Any]:
        heading = {"schema": SCHEMA, "version": self.version, "kind": self.kind, "name": self.name}
        return heading | self._own_keys() | {
            "failed": self.failed,
            "warnings": self.warnings,
            "seed": self.seed,
            "inputs": self.inputs,
            "scenario": self.scenario,
            "summary": self.summary,
        }  # fmt: skip

    @abstractmethod
    def _all_variants(self) -> Sequence[Variant]: ...

    @abstractmethod
    def _own_keys(self) -> dict[str, Any]: ...


@dataclass(frozen=True, repr=False, eq=False)
class GridRecord(StudyRecord):
    """A study of every combination of some settings, as `compare` and `sweep` run them."""

    replications: int
    precision: float | None
    variants: Sequence[Variant]
    finished: bool = True  # false for what `read` finds of a stopped study or plan

    @cached_property
    def analysis(self) -> Analysis:
        return Analysis(self.variants, self.kind == COMPARE, self.precision is not None)

    @property
    def varied(self) -> list[str]:
        """The columns that tell the variants apart."""
        return self.analysis.varied

    @property
    def layouts(self) -> list[Label]:
        """The names of the layouts, after a comparison over several."""
        return self.analysis.layouts

    @property
    def summary(self) -> list[Row]:
        return [self._summary_row(each) for each in self.analysis.contenders]

    @property
    def by_layout(self) -> list[Row]:
        """The rows of `by_layout.csv`: a summary of each variant on each of several layouts."""
        return [self._summary_row(each) for each in self.variants] if self.layouts else []

    @property
    def differences(self) -> list[Row]:
        """The rows of `differences.csv`: after `compare`, one for each pair and each measure."""
        found = self.analysis
        pairs = combinations(found.contenders, 2) if self.kind == COMPARE else ()
        measures = dict.fromkeys([*MEASURES, found.energy, found.time])
        return [Difference(*pair, each, found.test).row() for pair in pairs for each in measures]

    @property
    def best(self) -> list[Row]:
        """The rows of `best.csv`: after `sweep`, the fastest and cheapest value for each group."""
        return [optimum.row() for optimum in self.analysis.optima] if self.kind == SWEEP else []

    def _summary_row(self, variant: Variant) -> Row:
        row = {"variant": variant.number, **variant.settings, **variant.figures()}
        if self.precision is not None:
            row["precise"] = variant.has_precise_means(self.precision)
            row["typical_precise"] = variant.has_precise_medians(self.precision)
        row |= variant.typical_figures()
        if self.analysis.traded:
            row["pareto"] = variant in self.analysis.on_a_front
        return row | self._numbers(variant)

    def _rows(self) -> Iterator[Row]:
        for variant in self.variants:
            numbers = self._numbers(variant)
            yield from (row | numbers for row in variant.rows())

    def _numbers(self, variant: Variant) -> Row:
        """The swept quantities that were written with units, as numbers."""
        return {
            quantity.column: quantity.values[variant.settings[key]]
            for key, quantity in self.analysis.quantities.items()
            if quantity.column != key
        }

    def _all_variants(self) -> Sequence[Variant]:
        return self.variants

    def _own_keys(self) -> dict[str, Any]:
        keys = ("finished", "varied", "replications", "precision", "differences")
        return {key: getattr(self, key) for key in (*keys, "layouts", "by_layout", "best")}
