"""The plots behind the verdicts on the paper's claims."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from beltsim.output.figures import panels, style
from beltsim.output.quantities import figure as in_figures
from beltsim.paper_claims.record import Curve, Plot

_PANEL_IN = 5.0, 3.4
_KEY_IN = 0.4


def draw(plots: Sequence[Plot], titled: bool = True, ax: panels.Given = None) -> Figure:
    """A panel for each plot. They share one key, so their curves must come in the same order."""
    rows = 2 if len(plots) in (4, 6) else 1
    columns = len(plots) // rows
    figure, axes = panels.panels(ax, [1] * rows, columns=columns)
    for each, plot in zip(axes, plots, strict=True):
        _draw_on(each, plot, titled)
    if ax is None and len(plots) > 1:
        figure.set_size_inches(_PANEL_IN[0] * columns, _PANEL_IN[1] * rows + _KEY_IN)
    labels = {curve.label for plot in plots for curve in plot.curves}
    if len(labels) > 1:
        across = columns * (3 if max(map(len, labels)) > 12 else 4)
        panels.add_legend(figure, None if ax is None else axes[0], across)
    return figure


def _draw_on(axes: Axes, plot: Plot, titled: bool) -> None:
    style.dress(axes, plot.x_label, plot.y_label, plot.title if titled else "")
    measured = [curve for curve in plot.curves if curve.kind != "theory"]
    for number, curve in enumerate(measured):
        _draw_measured(axes, curve, number)
    for curve in plot.curves:
        if curve.kind == "theory":
            axes.plot(curve.x, curve.y, "--", color=style.INK, label=style.plain(curve.label))
    _ring_limited(axes, measured)
    _set_scales(axes, plot)


def _draw_measured(axes: Axes, curve: Curve, number: int) -> None:
    axes.plot(
        curve.x,
        curve.y,
        linestyle="-" if curve.kind == "line" else "none",
        marker=style.marker_of(number),
        markersize=6.5,
        fillstyle="none",  # so that curves which coincide can all be seen
        color=style.colour_of(number),
        label=style.plain(curve.label),
    )
    if curve.low:
        colour = style.colour_of(number)
        axes.vlines(curve.x, curve.low, curve.high, color=colour, linewidth=3, alpha=0.35)


def _ring_limited(axes: Axes, curves: list[Curve]) -> None:
    points = [
        (x, y) for each in curves for x, y in zip(each.x, each.y, strict=True) if x in each.limited
    ]
    if points:
        x, y = zip(*points, strict=True)
        axes.plot(x, y, "o", color=style.INK, markersize=13, fillstyle="none", label="Time limit")


def _set_scales(axes: Axes, plot: Plot) -> None:
    if "y" in plot.log:
        style.use_log_scale(axes, "y", in_figures)
    elif min(y for curve in plot.curves for y in curve.y) < 0.5 * axes.get_ylim()[1]:
        axes.set_ylim(bottom=0)
    if "x" in plot.log:
        style.use_log_scale(axes, "x", in_figures)
    elif all(x == round(x) for curve in plot.curves for x in curve.x):
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
