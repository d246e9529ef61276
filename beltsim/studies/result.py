"""What `compare` and `sweep` return, and the part of it that a plan shares."""

import os
from abc import abstractmethod
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from beltsim.execution.runs import COLUMNS
from beltsim.output.html.markup import tag
from beltsim.output.tables import aligned, data_frame
from beltsim.studies.folder import folder_of, write_grid
from beltsim.studies.record import COMPARE, GridRecord, StudyRecord
from beltsim.studies.text import interval_note, study_sentences, study_table
from beltsim.studies.variants import TIME
from scenarios.errors import InputError, suggestion

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

_ROWS_SHOWN = 60


class StudyResult(StudyRecord):
    """How any study is plotted, printed and saved."""

    def to_pandas(self, table: str = "runs") -> "DataFrame":
        """The table "runs", "summary" or, after `compare`, "differences"."""
        tables = ["runs", "summary", *(["differences"] if self.kind == COMPARE else [])]
        if table not in tables:
            raise InputError(f'this study has no table "{table}". {suggestion(table, tables)}')
        return data_frame(self.rows if table == "runs" else getattr(self, table))

    def plot(self, measure: str = TIME) -> "Figure":
        """A Matplotlib figure of a column of the runs, such as `energy_j`."""
        measures = [name for name, column in COLUMNS.items() if column.title]
        if measure not in measures:
            raise InputError(f'"{measure}" cannot be plotted. {suggestion(measure, measures)}')
        return self._plot(measure)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the tables, the picture and the report to a folder that holds no results yet."""
        with folder_of(self.kind).staged(folder) as stage:
            self._write(stage)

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

    @abstractmethod
    def _in_words(self, most_rows: int) -> tuple[list[list[str]], list[str]]:
        """A table with its header, and the sentences that follow it."""

    @abstractmethod
    def _plot(self, measure: str) -> "Figure": ...

    @abstractmethod
    def _write(self, folder: Path) -> None: ...


@dataclass(frozen=True, repr=False, eq=False)
class Study(GridRecord, StudyResult):
    """Each key of `--json` is an attribute. `variants` is inner, and may change."""

    def _in_words(self, most_rows: int) -> tuple[list[list[str]], list[str]]:
        return study_table(self, most_rows), [*study_sentences(self), interval_note(self)]

    def _plot(self, measure: str) -> "Figure":
        from beltsim.studies.figures import study_figure  # Matplotlib is slow to import

        return study_figure(self, measure)

    def _write(self, folder: Path) -> None:
        write_grid(self, folder)
