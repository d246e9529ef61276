"""Variants side by side, and the curves of a sweep."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from beltsim.execution.runs import COLUMNS, COMPLETE, INCOMPLETE, Label
from beltsim.output.figures import style
from beltsim.studies.analysis import NAME, PROTOCOL
from beltsim.studies.charts import AS_IT_COMES, Look, Scale
from beltsim.studies.estimates import Median, finite
from beltsim.studies.optima import is_out_of_reach
from beltsim.studies.ranking import SAME, Difference, grouped
from beltsim.studies.record import COMPARE, GridRecord
from beltsim.studies.variants import LAYOUT, TIMES, Variant

_MOST_ROWS = 40
_MOST_CURVES = 12
_MOST_MARKED_POINTS = 40
_MOST_VECTOR_DOTS = 3000  # more are drawn as pixels, or a page would weigh megabytes
_LOG_FROM_RATIO = 20  # of a swept quantity
_LETTERS_ACROSS = 40  # on a phone
_GOLDEN_RATIO = 0.618034  # its multiples spread dots evenly, and the same way each time
_UNFINISHED = "Stopped unfinished"


@dataclass(frozen=True)
class _Row:
    variant: Variant
    finished: Sequence[float]
    unfinished: Sequence[float]  # as far as they came
    median: Median
    mark: str = ""
    without_ratio: int = 0  # pairs in which one of the two runs did not finish

    @classmethod
    def of(cls, variant: Variant, measure: str) -> "_Row":
        reached = "elapsed_s" if measure in TIMES else measure
        finished, unfinished = (
            [getattr(run, column) for run in variant.runs if run.status == status]
            for status, column in ((COMPLETE, measure), (INCOMPLETE, reached))
        )
        known = ([each for each in values if each is not None] for values in (finished, unfinished))
        return cls(variant, next(known), next(known), variant.median(measure))

    @classmethod
    def against(cls, pair: Difference) -> "_Row":
        """As multiples of the other's run on the same layout and seed."""
        ratios = [each for each in pair.run_ratios if 0 < each < math.inf]
        return cls(pair.first, ratios, [], pair.ratio, without_ratio=len(pair.pairs) - len(ratios))

    @property
    def values(self) -> list[float]:
        return [*self.finished, *self.unfinished]


def study_figure(study: GridRecord, measure: str, look: Look = AS_IT_COMES) -> Figure:
    """A measure's figure: curves where a varied key is a quantity, else a row for each variant."""
    along = study.analysis.main_quantity(besides=look.by)
    return _rows(study, measure, look) if along is None else _curves(study, measure, look, along)


def _rows(study: GridRecord, measure: str, look: Look) -> Figure:
    found = study.analysis
    variants = study.variants if look.by == LAYOUT else found.contenders
    is_cost = bool(COLUMNS[measure].unit)
    as_ratios = is_cost and len(variants) > 1 and bool(variants[0].parts)
    groups = [
        _ranked(study, group, measure, as_ratios)
        if is_cost
        else sorted(
            (_Row.of(each, measure) for each in group), key=lambda row: row.median.value or 0
        )
        for group in grouped(variants, [look.by] if look.by else [])
    ]
    places = [
        place + 0.6 * gap
        for place, gap in enumerate(n for n, rows in enumerate(groups) for _ in rows)
    ]
    rows = [row for group in groups for row in group][:_MOST_ROWS]
    scale = Scale.fitting(measure, (value for row in rows for value in row.values), look)
    if as_ratios:
        scale = replace(scale, unit="× the leader's", worth=1.0, from_zero=False)
    title = _first_of(len(rows), len(variants), "variants")
    figure, axes = look.chart(scale.label, "", title, 1.5 + 0.34 * places[len(rows) - 1], "x")
    keys = list(dict.fromkeys([*filter(None, [look.by]), *found.telling]))
    coloured = look.by or (PROTOCOL if PROTOCOL in keys else keys[-1])
    hues = list(dict.fromkeys(each.settings[coloured] for each in variants))
    for place, row in zip(places, rows, strict=False):
        _draw_row(
            axes, scale, row, place, style.colour_of(hues.index(row.variant.settings[coloured]))
        )
    names = [_row_name(study, row.variant, keys, look) for row in rows]
    if study.kind != COMPARE:  # a key in every row would leave no room for its value
        axes.set_ylabel(style.plain(", ".join(map(look.key, keys)), 12 + 4 * len(rows)))
    axes.set_yticks(places[: len(rows)], [style.plain(name, 44) for name in names], color=style.INK)
    for tick, row in zip(axes.get_yticklabels(), rows, strict=True):
        tick.set_fontweight("bold" if row.mark else "normal")
    axes.set_ylim(places[len(rows) - 1] + 0.6, -0.6)
    scale.apply(axes, "x")
    look.add_legend(figure)
    return figure


def _ranked(
    study: GridRecord, group: Sequence[Variant], measure: str, as_ratios: bool
) -> list[_Row]:
    """From the best down. The leader is marked, and so is any that equals it in every run."""
    ranking = study.analysis.ranking(measure, group)
    first = ranking.order[0]
    rows = [
        _Row.against(Difference(each, first, measure, ranking.test))
        if as_ratios
        else _Row.of(each, measure)
        for each in ranking.order
    ]
    if as_ratios:
        rows[1:] = sorted(rows[1:], key=lambda row: row.median.value or math.inf)
    if ranking.leader is None or not ranking.rivals:
        return rows
    best = {first, *(each.first for each in ranking.rivals if each.typical_verdict == SAME)}
    mark = "Winner" if ranking.is_clear else "Leads, but not clearly"
    return [replace(row, mark=mark) if row.variant in best else row for row in rows]


def _row_name(study: GridRecord, variant: Variant, keys: Sequence[str], look: Look) -> str:
    if study.kind != COMPARE:
        return ", ".join(look.value(variant.settings[key]) for key in keys)
    parts = [
        look.value(variant.settings[key]) for key in (NAME, PROTOCOL, "placement") if key in keys
    ]
    return " with ".join(parts) + (
        f" on {look.value(variant.settings[LAYOUT])}" if LAYOUT in keys else ""
    )


def _draw_row(axes: Axes, scale: Scale, row: _Row, place: float, colour: str) -> None:
    def heights(count: int) -> Any:
        return place + 0.56 * ((0.5 + _GOLDEN_RATIO * np.arange(count)) % 1 - 0.5)

    finished, unfinished = (np.divide(each, scale.worth) for each in (row.finished, row.unfinished))
    _draw_runs(axes, finished, heights(len(finished)), colour)
    if len(unfinished):
        axes.plot(
            unfinished, heights(len(unfinished)), "x", color=style.INK, ms=5, label=_UNFINISHED
        )
    pen = {"color": style.MUTED, "fontsize": style.SMALL_PT, "va": "center"}
    if not row.values:
        axes.text(
            0.015, place, _why_empty([row.variant]), pen, transform=axes.get_yaxis_transform()
        )
    elif row.without_ratio:
        note = f"+ {row.without_ratio:,} with an unfinished run"
        axes.text(1, place, note, pen, ha="right", transform=axes.get_yaxis_transform())
    middle, low, high = _ends(row, scale)
    axes.plot([low, high], [place, place], color=style.INK, linewidth=1.4, zorder=3)
    if row.mark:
        face = style.INK if row.mark == "Winner" else "white"
        axes.plot(middle, place, "*", color=style.INK, mfc=face, ms=12, zorder=4, label=row.mark)
    else:
        axes.plot(middle, place, "o", color=style.INK, mfc=colour, ms=6, zorder=4)


def _draw_runs(axes: Axes, x: Any, y: Any, colour: str) -> None:
    is_crowd = len(x) > _MOST_VECTOR_DOTS / _MOST_CURVES
    axes.plot(x, y, "o", color=colour, ms=3.5, mew=0, alpha=0.55, zorder=1.5, rasterized=is_crowd)


def _ends(row: _Row, scale: Scale) -> Any:
    """The median and its interval, or NaN. An endless interval is drawn to the last run."""
    median = row.median
    high = max(row.values, default=None) if median.high == math.inf else median.high
    low = min(row.values, default=None) if median.low == 0 and scale.is_log else finite(median.low)
    return np.array([finite(median.value), low, high], float) / scale.worth


def _why_empty(variants: Sequence[Variant]) -> str:
    if all(map(is_out_of_reach, variants)):
        return "beyond the chip"
    return "no such figure" if any(each.count(COMPLETE) for each in variants) else "no run finished"


def _curves(study: GridRecord, measure: str, look: Look, key: str) -> Figure:
    along = study.analysis.quantities[key]
    places = {label: value / along.worth for label, value in along.values.items()}
    others = [each for each in study.analysis.telling if each != key]
    curves = grouped(study.variants, others)
    shown = [
        [
            _Row.of(each, measure)
            for each in sorted(curve, key=lambda each: places[each.settings[key]])
        ]
        for curve in curves[:_MOST_CURVES]
    ]
    scale = Scale.fitting(
        measure, (each for rows in shown for row in rows for each in row.values), look
    )
    x_label = look.key(key) + f" ({along.unit})" * bool(along.unit)
    figure, axes = look.chart(
        x_label,
        scale.label,
        _first_of(len(shown), len(curves), "curves"),
        3.8 + len(shown) // 4 * 0.3,
    )
    hues: list[Label] = (
        list(dict.fromkeys(each.settings[look.by] for each in study.variants)) if look.by else []
    )
    for index, rows in enumerate(shown):
        settings = rows[0].variant.settings
        name = ", ".join(look.value(settings[each]) for each in others)
        colour = style.colour_of(hues.index(settings[look.by]) if look.by else index)
        x = np.array([places[row.variant.settings[key]] for row in rows])
        _draw_curve(axes, scale, x, rows, colour, style.marker_of(index), name)
    _lay_out_x(axes, sorted(set(places.values())))
    scale.apply(axes, "y")
    look.add_legend(figure, "; ".join(map(look.key, others)))
    return figure


def _draw_curve(
    axes: Axes, scale: Scale, x: Any, rows: Sequence[_Row], colour: str, marker: str, name: str
) -> None:
    middle, low, high = np.array([_ends(row, scale) for row in rows]).T
    label = style.plain(name)
    if not any(row.finished for row in rows):
        label = f"{label} ({_why_empty([row.variant for row in rows])})".strip()
    few = len(rows) <= _MOST_MARKED_POINTS
    axes.plot(x, middle, color=colour, marker=marker if few else "", ms=5, lw=1.5, label=label)
    if few:
        axes.vlines(x, low, high, color=colour, linewidth=1)
    else:
        axes.fill_between(x, low, high, color=colour, alpha=0.2, linewidth=0)

    def spread(values: list[Sequence[float]]) -> tuple[Any, Any]:
        return np.repeat(x, [*map(len, values)]), np.concatenate(values) / scale.worth

    _draw_runs(axes, *spread([row.finished for row in rows]), colour)
    if any(row.unfinished for row in rows):
        axes.plot(*spread([row.unfinished for row in rows]), "x", color=colour, ms=5)
        axes.plot([], [], "x", color=style.INK, ms=5, label=_UNFINISHED)
    axes.update_datalim([(place, 0) for place in x], updatey=False)  # also where nothing finished


def _lay_out_x(axes: Axes, places: Sequence[float]) -> None:
    steps = np.diff(places)
    if not len(steps):
        return
    longest = max(len(f"{place:,.10g}") for place in places)
    if 0 < _LOG_FROM_RATIO * places[0] <= places[-1] and steps.max() >= 3 * steps.min():
        style.use_log_scale(axes, "x")
    elif steps.min() / steps.sum() >= (longest + 1) / _LETTERS_ACROSS:
        axes.set_xticks(places, [f"{place:,.10g}" for place in places])
    elif all(place == int(place) for place in places):
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))


def _first_of(shown: int, count: int, things: str) -> str:
    return "" if shown == count else f"The first {shown} of {count:,} {things}"
