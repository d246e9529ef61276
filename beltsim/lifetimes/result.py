"""What `lifetime` returns. Its methods import the figures, since Matplotlib is slow to import."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from beltsim.lifetimes.folder import FOLDER, write_lifetime
from beltsim.lifetimes.record import LifetimeRecord, Row
from beltsim.lifetimes.text import lifetime_text
from beltsim.output.tables import data_frame
from scenarios.errors import InputError, suggestion

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame


@dataclass(frozen=True, repr=False, eq=False)
class Lifetime(LifetimeRecord):
    """How long a network lives. Each key of `lifetime.json` is an attribute.

    Where several lives were followed, the single figures are those of the first.
    """

    def to_pandas(self, table: str = "batteries") -> "DataFrame":
        """The table "batteries", "runs" (the campaigns), "lives" or "summary"."""
        tables: dict[str, Callable[[], Sequence[Row]]] = {
            "batteries": self._batteries,
            "runs": lambda: self._runs,
            "lives": lambda: self.lives,
            "summary": lambda: self.summary,
        }
        if table not in tables:
            raise InputError(f'a lifetime has no table "{table}". {suggestion(table, tables)}')
        return data_frame(tables[table]())

    def plot_map(self, variant: int = 0, *, ax: "Axes | None" = None) -> "Figure":
        """When each battery runs out, and which to change first."""
        from beltsim.lifetimes.figures import change_map

        return change_map(self, variant, ax)

    def plot_charge(self, variant: int = 0, *, ax: "Axes | None" = None) -> "Figure":
        """The lowest and the median charge over time."""
        from beltsim.lifetimes.figures import charge_chart

        return charge_chart(self, variant, ax)

    def plot(self, *, ax: "Axes | None" = None) -> "Figure":
        """Each variant's first death and first cut-off."""
        from beltsim.lifetimes.figures import variant_chart

        return variant_chart(self, ax)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the tables, the map and the report to a folder that holds no results yet."""
        with FOLDER.staged(folder) as stage:
            write_lifetime(self, stage)

    def __repr__(self) -> str:
        return lifetime_text(self)
