"""What the results of all studies have in common."""

import os
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from beltsim.files.folder import staged
from beltsim.pages.markup import tag
from beltsim.studies.names import SCHEMA, require_no_results, require_no_study
from beltsim.studies.runs import FAILED, Row
from beltsim.studies.variants import MEASURES, TIME, Variant
from beltsim.wording import aligned
from scenarios.errors import InputError, suggestion

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

_ROWS_SHOWN = 60


@dataclass(frozen=True, repr=False, eq=False)
class Findings(ABC):
    kind: str  # "compare", "sweep" or "plan"
    version: str
    name: str
    seed: int
    scenario: dict[str, Any]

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

    def to_pandas(self, table: str = "runs") -> "DataFrame":
        """The table "runs", "summary" or, after `compare`, "differences"."""
        tables = ["runs", "summary", *(["differences"] if self.kind == "compare" else [])]
        if table not in tables:
            raise InputError(f'this study has no table "{table}". {suggestion(table, tables)}')
        try:
            from pandas import DataFrame
        except ImportError:
            raise InputError("to_pandas needs pandas: pip install pandas") from None
        return DataFrame(self.rows if table == "runs" else getattr(self, table))

    def plot(self, measure: str = TIME) -> "Figure":
        """A Matplotlib figure of `completion_time_s`, `energy_j` or `worst_node_energy_j`."""
        if measure not in MEASURES:
            raise InputError(f'"{measure}" cannot be plotted. {suggestion(measure, MEASURES)}')
        return self._plot(measure)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the tables, the picture and the report to a folder that holds no results yet."""
        from beltsim.studies.files import write_study

        require_no_study(Path(folder))
        require_no_results(Path(folder))
        with staged(Path(folder)) as stage:
            write_study(self, stage)

    def __repr__(self) -> str:
        table, sentences = self._shown()
        return "\n".join([aligned(table), "", aligned([[each] for each in sentences])])

    def _repr_html_(self) -> str:
        (header, *rows), sentences = self._shown()
        head = tag("thead", tag("tr", *(tag("th", cell) for cell in header)))
        body = tag("tbody", *(tag("tr", *(tag("td", cell) for cell in row)) for row in rows))
        words = (tag("p", sentence) for sentence in sentences)
        return tag("div", tag("table", head, body), *words, class_="tex2jax_ignore mathjax_ignore")

    def _shown(self) -> tuple[list[list[str]], list[str]]:
        table, sentences = self._in_words(_ROWS_SHOWN)
        if (hidden := len(self._all_variants()) - _ROWS_SHOWN) > 0:
            sentences.append(f"The table leaves out {hidden:,} more rows of summary.csv.")
        return table, sentences

    def _rows(self) -> Iterator[Row]:
        return (row for variant in self._all_variants() for row in variant.rows())

    def _without_rows(self) -> dict[str, Any]:
        heading = {"schema": SCHEMA, "version": self.version, "kind": self.kind, "name": self.name}
        return heading | self._own_keys() | {
            "failed": self.failed,
            "seed": self.seed,
            "scenario": self.scenario,
            "summary": self.summary,
        }  # fmt: skip

    @abstractmethod
    def _all_variants(self) -> Sequence[Variant]: ...

    @abstractmethod
    def _own_keys(self) -> dict[str, Any]: ...

    @abstractmethod
    def _in_words(self, most_rows: int) -> tuple[list[list[str]], list[str]]:
        """A table with its header, and the sentences that follow it."""

    @abstractmethod
    def _plot(self, measure: str) -> "Figure": ...
