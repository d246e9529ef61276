"""Where a plot method draws: in a figure of its own, or in the Axes that a user gives as `ax`."""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.gridspec import GridSpec
from matplotlib.legend import Legend

from beltsim.output.figures import maps, style
from scenarios.errors import InputError
from scenarios.layouts.drawing import Mappable

Given = Axes | Sequence[Axes] | None


def panels(
    ax: Given, heights: Sequence[float] = (1,), height_in: float = 3.8, columns: int = 1
) -> tuple[Figure, list[Axes]]:
    """Rows of panels. One Axes for several becomes the first, and shares its room with the rest."""
    count = len(heights) * columns
    if ax is None:
        own = style.new_figure(height_in=height_in)
        return own, [
            *own.subplots(len(heights), columns, squeeze=False, height_ratios=heights).flat
        ]
    given: list[Any] = [*np.ravel(np.array(ax, object))]
    if len(given) not in (1, count) or not all(isinstance(each, Axes) for each in given):
        several = f", or {count} of them, one for each panel" if count > 1 else ""
        raise InputError(f"ax must be a Matplotlib Axes{several}.")
    first = given[0]
    if len(given) < count:
        left, bottom, right, top = first.get_position().extents
        room = first.get_subplotspec() or GridSpec(1, 1, first.figure, left, bottom, right, top)[0]
        gap = None if first.figure.figure.get_constrained_layout() else 0.6
        cells = room.subgridspec(len(heights), columns, hspace=gap, height_ratios=heights)
        first.set_subplotspec(cells[0])
        given += [first.figure.add_subplot(cells[number]) for number in range(1, count)]
    return first.figure.figure, given


def chart(
    ax: Axes | None,
    x_label: str = "",
    y_label: str = "",
    title: str = "",
    *,
    height_in: float = 3.8,
    grid: Literal["x", "y", "both"] = "y",
) -> tuple[Figure, Axes]:
    figure, (axes,) = panels(ax, height_in=height_in)
    return figure, style.dress(axes, x_label, y_label, title, grid=grid)


def map_panel(ax: Axes | None, layout: Mappable, title: str = "") -> tuple[Figure, maps.Map]:
    if ax is None:
        return maps.new_map(layout, title)
    figure, (axes,) = panels(ax)
    return figure, maps.Map(axes, layout, title)


def add_legend(figure: Figure, ax: Axes | None, columns: int = 3) -> Legend | None:
    """Under a figure of our own. In a user's figure it keeps to their panel."""
    if ax is None:
        return style.add_legend(figure, columns)
    (axes,) = panels(ax)[1]
    handles, labels = axes.get_legend_handles_labels()
    if not (once := dict(zip(labels, handles, strict=True))):
        return None
    return axes.legend(once.values(), once.keys(), fontsize=style.SMALL_PT, labelcolor=style.INK)
