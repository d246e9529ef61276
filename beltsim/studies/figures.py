"""Variants side by side, and the curves of a sweep."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from beltsim.execution.runs import COLUMNS, COMPLETE, Label
from beltsim.output.figures import style
from beltsim.output.quantities import axis_unit
from beltsim.studies.record import COMPARE, GridRecord
from beltsim.studies.text import label_text, telling_keys, variant_name
from beltsim.studies.variants import Variant
from scenarios import units
from scenarios.errors import InputError

_MOST_BARS = 40
_MOST_CURVES = 12
_MOST_DOTS = 60
_MOST_MARKED_POINTS = 40
_LOG_FROM_RATIO = 40
_LETTERS_ACROSS = 40  # on a phone
_NONE_FINISHED = "no run finished"
_UNFINISHED = "Not every run finished"
_DIMENSIONS = [each for each in vars(units).values() if isinstance(each, units.Dimension)]


@dataclass(frozen=True)
class Scale:
    """The axis of one measure."""

    measure: str
    unit: str
    worth: float
    is_log: bool

    @classmethod
    def fitting(cls, measure: str, values: Iterable[float | None]) -> "Scale":
        known = [value for value in values if value is not None]
        is_log = _spans_decades(known)
        typical = float(np.median(known)) if is_log else max(known, default=0.0)
        unit = COLUMNS[measure].unit
        unit, worth = axis_unit(typical, unit) if unit else ("", 1.0)
        return cls(measure, unit, worth, is_log)

    @property
    def label(self) -> str:
        notes = ", ".join(filter(None, [self.unit, "log scale" * self.is_log]))
        return COLUMNS[self.measure].title + f" ({notes})" * bool(notes)

    def means(self, variants: Sequence[Variant]) -> tuple[Any, Any]:
        """The means and the half-widths of their intervals. NaN where there is none."""
        estimates = [variant.estimate(self.measure) for variant in variants]
        table = np.array([(each.mean, each.half_width) for each in estimates], float)
        means, widths = table.reshape(-1, 2).T / self.worth
        return means, widths

    def apply(self, axes: Axes, which: str) -> None:
        if self.is_log:
            style.use_log_scale(axes, which)
        else:
            end = getattr(axes, f"get_{which}lim")()[1]
            axes.set(**{f"{which}lim": (0, 1.04 * end)})


def study_figure(study: GridRecord, measure: str) -> Figure:
    """A measure's figure: curves where a varied key is a quantity, else a row for each variant."""
    scale = Scale.fitting(measure, (each.estimate(measure).mean for each in study.variants))
    along = _quantity_axis(study)
    return _rows(study, scale) if along is None else _curves(study, scale, *along)


def _rows(study: GridRecord, scale: Scale) -> Figure:
    shown, keys = study.variants[:_MOST_BARS], telling_keys(study)
    title = _first_of(len(shown), len(study.variants), "variants")
    figure, axes = style.new_chart(
        scale.label, "", title, height_in=1.4 + 0.34 * len(shown), grid="x"
    )
    groups = list(dict.fromkeys(variant.settings[keys[-1]] for variant in shown))
    for row, variant in enumerate(shown):
        colour = style.colour_of(groups.index(variant.settings[keys[-1]]))
        dots = np.array(variant.values(scale.measure)[:_MOST_DOTS]) / scale.worth
        axes.plot(dots, np.full(len(dots), row + 0.24), "|", color=colour, alpha=0.6, markersize=5)
        mean, width = scale.means([variant])
        axes.errorbar(mean, [row], xerr=width, color=colour, marker="o", markersize=5, capsize=3)
        _mark_unfinished(axes, [variant], mean, np.array([row]))
        if np.isnan(mean[0]):
            pen = {"color": style.MUTED, "fontsize": style.SMALL_PT, "va": "center"}
            axes.text(0.015, row, _NONE_FINISHED, pen, transform=axes.get_yaxis_transform())
    names = [variant_name(variant, keys) for variant in shown]
    if study.kind != COMPARE:  # a key in every row would leave no room for its value
        names = [", ".join(label_text(each.settings[key]) for key in keys) for each in shown]
        axes.set_ylabel(style.plain(", ".join(keys), 12 + 4 * len(shown)), color=style.MUTED)
    axes.set_yticks(range(len(shown)), [style.plain(name, 36) for name in names], color=style.INK)
    axes.set_ylim(len(shown) - 0.4, -0.6)
    scale.apply(axes, "x")
    style.add_legend(figure)
    return figure


def _curves(
    study: GridRecord, scale: Scale, key: str, unit: str, places: dict[Label, float]
) -> Figure:
    others = [each for each in telling_keys(study) if each != key]
    curves: defaultdict[str, list[Variant]] = defaultdict(list)
    for variant in sorted(study.variants, key=lambda each: places[each.settings[key]]):
        curves[", ".join(label_text(variant.settings[each]) for each in others)].append(variant)
    shown = list(curves.items())[:_MOST_CURVES]
    figure, axes = style.new_chart(
        f"{key} ({unit})" if unit else key,
        scale.label,
        _first_of(len(shown), len(curves), "curves"),
    )
    for index, (name, variants) in enumerate(shown):
        x = np.array([places[variant.settings[key]] for variant in variants])
        _draw_curve(axes, scale, x, variants, index, name)
    if _spans_decades(list(places.values())) and not _evenly_spaced(list(places.values())):
        style.use_log_scale(axes, "x")
    elif _fit_as_ticks(list(places.values())):
        axes.set_xticks(list(places.values()), [f"{place:,.10g}" for place in places.values()])
    elif all(place == int(place) for place in places.values()):
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    scale.apply(axes, "y")
    legend = style.add_legend(figure, 3 if len(others) < 2 else 2)
    if legend is not None and others:
        legend.set_title(style.plain(", ".join(others)))
        legend.get_title().set_fontsize(style.SMALL_PT)
    return figure


def _draw_curve(
    axes: Axes, scale: Scale, x: Any, variants: Sequence[Variant], index: int, name: str
) -> None:
    means, widths = scale.means(variants)
    colour, label = style.colour_of(index), style.plain(name, 30)
    if variants and np.isnan(means).all():
        label = f"{label} ({_NONE_FINISHED})".strip()
    few = len(variants) <= _MOST_MARKED_POINTS
    marker = style.marker_of(index) if few else ""
    axes.plot(x, means, color=colour, marker=marker, markersize=5, linewidth=1.5, label=label)
    if few:
        axes.errorbar(x, means, yerr=widths, color=colour, linestyle="none", capsize=3, linewidth=1)
    else:
        axes.fill_between(x, means - widths, means + widths, color=colour, alpha=0.2, linewidth=0)
    axes.update_datalim([(place, 0) for place in x], updatey=False)  # also where nothing finished
    _mark_unfinished(axes, variants, x, means)


def _mark_unfinished(axes: Axes, variants: Sequence[Variant], x: Any, y: Any) -> None:
    partial = np.array([each.count(COMPLETE) < len(each.runs) for each in variants], bool)
    partial &= np.isfinite(x) & np.isfinite(y)
    if partial.any():
        axes.plot(x[partial], y[partial], "x", color=style.INK, ms=8, zorder=4, label=_UNFINISHED)


def _quantity_axis(study: GridRecord) -> tuple[str, str, dict[Label, float]] | None:
    """The key with the most values among those that are numbers, its unit, and their places."""
    found = []
    for key in study.varied:
        labels = list(dict.fromkeys(variant.settings[key] for variant in study.variants))
        names_things = key.split(".")[-1] in ("seed", "at", "existing", "candidates")
        if len(labels) > 1 and not names_things and (read := _quantities(labels)):
            found.append((key, read[0], dict(zip(labels, read[1], strict=True))))
    return max(found, key=lambda axis: len(axis[2]), default=None)


def _quantities(labels: Sequence[Label]) -> tuple[str, list[float]] | None:
    """The unit in which the largest label was written, and each label's value in it."""
    if all(isinstance(label, int | float) for label in labels):
        return "", [float(label or 0) for label in labels]
    for dimension in _DIMENSIONS:
        with suppress(InputError):
            values = [dimension.parse(label) for label in labels]
            unit = re.sub(r"^[-+\d.,\s]+", "", str(labels[values.index(max(values))]))
            return unit, [value / dimension.parse(f"1 {unit}") for value in values]
    return None


def _spans_decades(values: Sequence[float]) -> bool:
    return bool(values) and 0 < _LOG_FROM_RATIO * min(values) <= max(values)


def _evenly_spaced(values: Sequence[float]) -> bool:
    steps = np.diff(sorted(values))
    return bool(steps.max() < 3 * steps.min())


def _fit_as_ticks(values: Sequence[float]) -> bool:
    steps = np.diff(sorted(values))
    longest = max(len(f"{value:,.10g}") for value in values)
    return bool(steps.min() / steps.sum() >= (longest + 1) / _LETTERS_ACROSS)


def _first_of(shown: int, count: int, things: str) -> str:
    return "" if shown == count else f"The first {shown} of {count:,} {things}"
