"""The figure of a sweep's time against its energy, with the Pareto front."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from beltsim.output.figures import style
from beltsim.studies.analysis import STATIONS, Analysis
from beltsim.studies.charts import AS_IT_COMES, Look, Scale
from beltsim.studies.optima import pareto_front, points_of
from beltsim.studies.ranking import grouped
from beltsim.studies.variants import Variant

MOST_PANELS = 6

_MOST_LINES = 12
_MOST_NAMED = 30  # points in a panel
_ROOM_FOR_A_NAME = (0.14, 0.055)  # of a panel's width and height

Points = Mapping[Variant, tuple[float, float]]  # energy and time, in the axes' units


def pareto_figure(found: Analysis, look: Look = AS_IT_COMES, only: int | None = None) -> Figure:
    """A panel for each group, or for the one numbered `only`. A user's panel takes them all."""
    groups = found.trade_offs[:MOST_PANELS] if only is None else [found.trade_offs[only]]
    if look.ax is None:
        columns = min(len(groups), 2)
        lines = math.ceil(len(groups) / columns)
        figure = style.new_figure(7.0 if columns == 1 else 9.5, 0.6 + 3.4 * lines)
        for place, group in enumerate(groups, start=1):
            _draw_panel(figure.add_subplot(lines, columns, place), found, [group], look)
    else:
        figure, axes = look.chart("", "")
        _draw_panel(axes, found, groups, look)
    look.add_legend(figure)
    return figure


def _draw_panel(axes: Axes, found: Analysis, groups: list[list[Variant]], look: Look) -> None:
    known = points_of([each for group in groups for each in group], found.energy, found.time)
    x_scale = Scale.fitting(found.energy, (energy_j for _, energy_j in known.values()), look)
    y_scale = Scale.fitting(found.time, (time_s for time_s, _ in known.values()), look)
    points = {each: (j / x_scale.worth, s / y_scale.worth) for each, (s, j) in known.items()}
    others = [key for key in found.telling if key not in found.traded]
    title = style.shortened(_described(groups[0][0], others, look), 48) if len(groups) == 1 else ""
    style.dress(axes, x_scale.label, y_scale.label, title, grid="both")
    # A line runs through the values of one key. Any other tells the lines apart.
    *apart, along = sorted(found.traded, key=lambda key: key != STATIONS)
    apart = others * (len(groups) > 1) + apart
    order = found.quantities[along].values if along in found.quantities else {}
    for index, line in enumerate(grouped(points, apart)[:_MOST_LINES]):
        line.sort(key=lambda each: order.get(each.settings[along], 0))
        pen: dict[str, Any] = {"color": style.colour_of(index), "marker": style.marker_of(index)}
        label = style.plain(_described(line[0], apart, look))
        axes.plot(*_places(points, line), ms=5, lw=0.8 * bool(order), label=label, **pen)
    fronts = [pareto_front(group, found.energy, found.time) for group in groups]
    for front in fronts:
        pen = {"color": style.INK, "fillstyle": "none", "drawstyle": "steps-pre"}
        axes.plot(*_places(points, front), "o--", ms=11, lw=1, label="Pareto front", **pen)
    axes.margins(0.12)
    for scale, which in ((x_scale, "x"), (y_scale, "y")):
        replace(scale, from_zero=False).apply(axes, which)
    front_first = dict.fromkeys([*(each for front in fronts for each in front), *points])
    _name_points(axes, {points[each]: look.value(each.settings[along]) for each in front_first})


def _described(variant: Variant, keys: Sequence[str], look: Look) -> str:
    return ", ".join(f"{look.key(key)}: {look.value(variant.settings[key])}" for key in keys)


def _places(points: Points, variants: Sequence[Variant]) -> Any:
    return np.array([points[each] for each in variants]).reshape(-1, 2).T


def _name_points(axes: Axes, names: Mapping[tuple[float, float], str]) -> None:
    """Write each name beside its point, unless an earlier name is in the way."""
    axes.autoscale_view()
    taken: list[Any] = []
    for point, name in names.items():
        place = (axes.transScale + axes.transLimits).transform(point)
        if len(taken) < _MOST_NAMED and not any(
            (abs(place - each) < _ROOM_FOR_A_NAME).all() for each in taken
        ):
            taken.append(place)
            pen: dict[str, Any] = {"fontsize": style.SMALL_PT, "color": style.INK}
            axes.annotate(style.plain(name, 16), point, (7, 5), textcoords="offset points", **pen)
