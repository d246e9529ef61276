"""What `compare` and `sweep` return, and the part of it that a plan shares."""

import os
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from beltsim.campaigns.traces import TRACE_FILES
from beltsim.execution.runs import COLUMNS
from beltsim.output.html.markup import tag
from beltsim.output.tables import aligned, data_frame
from beltsim.studies.folder import folder_of, saved_figure, write_grid
from beltsim.studies.record import COMPARE, SWEEP, GridRecord, StudyRecord
from beltsim.studies.text import study_table, table_note
from beltsim.studies.traces import traces_to_pandas
from beltsim.studies.variants import TIME
from beltsim.studies.verdicts import study_sentences
from scenarios.errors import InputError, suggestion

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from beltsim.studies.charts import Look

_ROWS_SHOWN = 60


class StudyResult(StudyRecord):
    """How any study is plotted, printed and saved."""

    def to_pandas(self, table: str = "runs") -> "DataFrame":
        """The table "runs", "summary" or, where it has them, "differences", "by_layout", "best"."""
        own = {COMPARE: ["differences", "by_layout"], SWEEP: ["best"]}.get(self.kind, [])
        tables = ["runs", "summary", *own]
        if table not in tables:
            raise InputError(f'this study has no table "{table}". {suggestion(table, tables)}')
        return data_frame(self.rows if table == "runs" else getattr(self, table))

    def plot(
        self,
        measure: str = TIME,
        *,
        ax: "Axes | None" = None,
        by: str | None = None,
        labels: Mapping[Any, str] | None = None,
        file: str | os.PathLike[str] | None = None,
    ) -> "Figure":
        """A Matplotlib figure of a column of the runs, such as `battery_energy_j`.

        It is drawn in `ax` if given. `by` groups and colours the variants by a varied column.
        `labels` renames values, keys and the measure. `file` is a PDF, SVG or PNG to write.
        """
        from beltsim.studies.charts import Look  # Matplotlib is slow to import

        measures = [name for name, column in COLUMNS.items() if column.title]
        if measure not in measures:
            raise InputError(f'"{measure}" cannot be plotted. {suggestion(measure, measures)}')
        return saved_figure(self._plot(measure, Look(ax, by, labels or {})), file)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the tables, the picture and the report to a folder that holds no results yet."""
        with folder_of(self.kind, self._all_variants()).staged(folder) as stage:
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
        if (hidden := len({each.number for each in self._all_variants()}) - _ROWS_SHOWN) > 0:
            sentences.append(f"The table leaves out {hidden:,} more rows of summary.csv.")
        return table, sentences

    @abstractmethod
    def _in_words(self, most_rows: int) -> tuple[list[list[str]], list[str]]:
        """A table with its header, and the sentences that follow it."""

    @abstractmethod
    def _plot(self, measure: str, look: "Look") -> "Figure": ...

    @abstractmethod
    def _write(self, folder: Path) -> None: ...


@dataclass(frozen=True, repr=False, eq=False)
class Study(GridRecord, StudyResult):
    """Each key of `--json` is an attribute. `variants` and `analysis` are inner, and may change."""

    _folder: Path | None = field(default=None, kw_only=True)  # where its traces would be

    def to_pandas(self, table: str = "runs") -> "DataFrame":
        """The table "runs", "summary" or, where it has them, "differences", "by_layout", "best".

        A traced study also has "events", "states" and "battery", each over all its runs.
        """
        if table in TRACE_FILES:
            return traces_to_pandas(self, self._folder, table)
        return super().to_pandas(table)

    def plot_pareto(
        self,
        *,
        ax: "Axes | None" = None,
        labels: Mapping[Any, str] | None = None,
        file: str | os.PathLike[str] | None = None,
    ) -> "Figure":
        """A sweep's time against its battery energy, with the Pareto front of each group."""
        from beltsim.studies.charts import Look  # Matplotlib is slow to import
        from beltsim.studies.trade_offs import pareto_figure

        if not self.analysis.trade_offs:
            raise InputError("A Pareto front needs a sweep of a key such as radio.radius.")
        return saved_figure(pareto_figure(self.analysis, Look(ax, None, labels or {})), file)

    def _in_words(self, most_rows: int) -> tuple[list[list[str]], list[str]]:
        return study_table(self, most_rows), [*study_sentences(self), table_note(self)]

    def _plot(self, measure: str, look: "Look") -> "Figure":
        from beltsim.studies.figures import study_figure

        if not self.variants:
            raise InputError(f"{self.name}: the study has no run to plot.")
        if look.by is not None and look.by not in self.varied:
            raise InputError(f'by: "{look.by}" is not varied. {suggestion(look.by, self.varied)}')
        return study_figure(self, measure, look)

    def _write(self, folder: Path) -> None:
        write_grid(self, folder)
