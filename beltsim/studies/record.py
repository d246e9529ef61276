"""Studies as plain data."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

from beltsim.execution.runs import FAILED, Row
from beltsim.studies.variants import MEASURES, Difference, Variant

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

    @property
    def varied(self) -> list[str]:
        """The columns that tell the variants apart."""
        return list(self.variants[0].settings) if self.variants else []

    @property
    def summary(self) -> list[Row]:
        return [
            {"variant": each.number, **each.settings, **each.figures(), **self._precise(each)}
            for each in self.variants
        ]

    @property
    def differences(self) -> list[Row]:
        """The rows of `differences.csv`: after `compare`, one for each pair and each measure."""
        pairs = combinations(self.variants, 2) if self.kind == COMPARE else ()
        return [Difference(*pair, measure).row() for pair in pairs for measure in MEASURES]

    def _precise(self, variant: Variant) -> Row:
        return {} if self.precision is None else {"precise": variant.is_precise(self.precision)}

    def _all_variants(self) -> Sequence[Variant]:
        return self.variants

    def _own_keys(self) -> dict[str, Any]:
        keys = ("finished", "varied", "replications", "precision", "differences")
        return {key: getattr(self, key) for key in keys}
