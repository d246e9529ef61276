"""A campaign's totals as bar charts."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from beltsim.campaigns.figures import amounts
from beltsim.campaigns.record import Summary
from beltsim.output.figures import panels, style
from beltsim.output.quantities import Amounts, axis_unit, quantity

_ROOM_FOR_LABELS = 1.25


def energy_figure(result: Summary, ax: Axes | None = None) -> Figure:
    energy = amounts.energy_by_state(result)
    unit, worth_j = axis_unit(max(spent_j for _, spent_j in energy.parts), "J")
    figure, axes = panels.chart(ax, f"Energy ({unit})", title=energy.title, height_in=2.8, grid="x")
    _draw_amounts(axes, energy, worth_j)
    return figure


def frames_figure(result: Summary, ax: panels.Given = None) -> Figure:
    both = amounts.frames_by_type(result), amounts.losses_by_cause(result)
    rows = [len(each.parts) + 1 for each in both]
    figure, stacked = panels.panels(ax, rows, 1.8 + 0.32 * sum(rows))
    for axes, each in zip(stacked, both, strict=True):
        _draw_amounts(style.dress(axes, "Frames", title=each.title, grid="x"), each)
        axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=True))
        axes.xaxis.set_major_formatter("{x:,.0f}")
    return figure


def theory_figure(result: Summary, ax: panels.Given = None) -> Figure:
    predictions = amounts.predictions(result)
    figure, stacked = panels.panels(ax, [1] * len(predictions), 1.3 * len(predictions))
    for axes, each in zip(stacked, predictions, strict=True):
        parts = [("Predicted", each.predicted)]
        if each.simulated is not None:
            parts.append(("Simulated", each.simulated))
        style.dress(axes, each.basis, title=each.name, grid="x").set_xticks([])
        _draw_amounts(axes, Amounts(each.name, parts, each.unit, style.BLUE))
        axes.set_ylim(1.5, -0.5)
        axes.patches[0].set_color(style.FAINT)
    return figure


def _draw_amounts(axes: Axes, shown: Amounts, worth: float = 1.0) -> None:
    values = np.array([value for _, value in shown.parts], float)
    rows = np.arange(len(values))
    bars = axes.barh(rows, values / worth, height=0.65, color=shown.colour)
    labels = [quantity(value, shown.unit) for value in values]
    axes.bar_label(bars, labels, padding=4, color=style.INK, fontsize=style.SMALL_PT)
    axes.set_yticks(rows, [style.plain(name, 24) for name, _ in shown.parts])
    axes.tick_params(axis="y", length=0, labelcolor=style.INK)
    axes.set_xlim(0, _ROOM_FOR_LABELS * values.max(initial=0) / worth or 1)
    axes.invert_yaxis()
    if not shown.parts:
        axes.text(0.5, 0.5, "None", color=style.MUTED, ha="center", transform=axes.transAxes)
