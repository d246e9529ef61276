"""What the figures of studies and plans share: their axes, their words and their keys."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from beltsim.execution.runs import COLUMNS, Label
from beltsim.output.figures import panels, style
from beltsim.output.quantities import axis_unit
from beltsim.studies.estimates import finite
from beltsim.studies.text import label_text

_DECADE = 10
_LETTERS_IN_A_KEY = 66
# Where a key's own words would mislead.
_KEY_WORDS = {
    "radio.loss": "Share of frames lost",
    "radio.profile": "Radio",
    "placement.stations": "Stations",
    "placement.at": "Stations at",
    "layout.nodes": "Nodes",
    "layout.spacing": "Spacing of the sensors",
    "protocol.name": "Protocol",
    "mac.kind": "MAC",
}


@dataclass(frozen=True)
class Look:
    """What a user has asked of a figure."""

    ax: Axes | None = None
    by: str | None = None
    labels: Mapping[Any, str] = field(default_factory=dict)

    def value(self, label: Label) -> str:
        return self.labels.get(label, label_text(label))

    def key(self, key: str) -> str:
        """A scenario key in words, such as "Radio hop delay"."""
        words = key.replace(".", " ").replace("_", " ").capitalize().replace("Mac ", "MAC ")
        return self.labels.get(key, _KEY_WORDS.get(key, words))

    def chart(
        self,
        x_label: str,
        y_label: str,
        title: str = "",
        height_in: float = 3.8,
        grid: Literal["x", "y", "both"] = "y",
    ) -> tuple[Figure, Axes]:
        return panels.chart(self.ax, x_label, y_label, title, height_in=height_in, grid=grid)

    def add_legend(self, figure: Figure, title: str = "") -> None:
        """Under our own figure, or inside the user's panel."""
        names = {name for axes in figure.axes for name in axes.get_legend_handles_labels()[1]}
        columns = _LETTERS_IN_A_KEY // (6 + max(map(len, names), default=0))
        legend = panels.add_legend(figure, self.ax, min(max(columns, 1), 4))
        if legend is not None and title:
            legend.set_title(style.plain(title))
            legend.get_title().set_fontsize(style.SMALL_PT)


AS_IT_COMES = Look()


@dataclass(frozen=True)
class Scale:
    """The axis of one measure."""

    title: str
    unit: str
    worth: float
    is_log: bool
    from_zero: bool = True

    @classmethod
    def fitting(cls, measure: str, values: Iterable[float | None], look: Look) -> "Scale":
        known = [value for value in values if value is not None and finite(value) is not None]
        is_log = bool(known) and 0 < _DECADE * min(known) <= max(known)
        typical = float(np.median(known)) if is_log else max(known, default=0.0)
        column = COLUMNS[measure]
        unit, worth = axis_unit(typical, column.unit) if column.unit else ("", 1.0)
        title = look.labels.get(measure, column.title)
        return cls(title, unit, worth, is_log, min(known, default=0) >= 0)

    @property
    def label(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit else self.title

    def apply(self, axes: Axes, which: str) -> None:
        if self.is_log:
            style.use_log_scale(axes, which)
        elif self.from_zero:
            end = getattr(axes, f"get_{which}lim")()[1]
            axes.set(**{f"{which}lim": (0, 1.04 * end)})
