"""What `coverage` returns. Its methods import the figures, since Matplotlib is slow to import."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from beltsim.link_budget.folder import FOLDER, SURVEY_FILES, write_coverage
from beltsim.link_budget.record import CoverageRecord
from beltsim.link_budget.text import coverage_text
from scenarios.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False, eq=False)
class CoverageResult(CoverageRecord):
    """A link budget. Each JSON key is an attribute, and `beltsim.run` takes its `scenario`."""

    def plot_loss(self, *, ax: "Axes | None" = None) -> "Figure":
        """Loss against distance, with the sensitivity and the margin."""
        from beltsim.link_budget.figures import loss_chart

        return loss_chart(self, ax=ax)

    def plot_weak_links(self, *, ax: "Axes | None" = None) -> "Figure":
        """A map of the weak links and their relays."""
        from beltsim.link_budget.figures import weak_map

        return weak_map(self, ax=ax)

    def plot_survey(self, *, ax: "Axes | None" = None) -> "Figure":
        """The survey's readings, and the line fitted to them."""
        from beltsim.link_budget.figures import fit_chart

        if self.fit is None:
            raise InputError("There is no survey to plot. Call coverage(..., survey=FILE).")
        return fit_chart(self, self.fit, ax=ax)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write what `--out` writes."""
        with FOLDER.staged(
            folder, map(Path, self.inputs), () if self.fit else SURVEY_FILES
        ) as stage:
            write_coverage(self, stage)

    def __repr__(self) -> str:
        return coverage_text(self)
