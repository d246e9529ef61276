"""Predicted against logged times."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from beltsim.calibration.record import HELD_OUT, CalibrationRecord
from beltsim.calibration.text import measure_name
from beltsim.output.figures import panels, style
from beltsim.output.quantities import axis_unit

_MOST_NAMED = 5
_LOG_FROM_RATIO = 8


def agreement_chart(record: CalibrationRecord, ax: Axes | None = None) -> Figure:
    timed = [node for node in record.nodes if node.logged_s]
    all_s = [
        each for node in timed for each in (node.logged_s, node.before_s, node.predicted_s) if each
    ]
    unit, worth_s = axis_unit(max(all_s), "s")
    what = f"{measure_name(record)} ({unit})"
    figure, axes = panels.chart(ax, f"Logged {what}", f"Predicted {what}", height_in=5, grid="both")
    low, high = min(all_s) / worth_s / 1.15, max(all_s) / worth_s * 1.15
    band = [0.9 * low, 0.9 * high], [1.1 * low, 1.1 * high]
    axes.fill_between([low, high], *band, color=style.MUTED, alpha=0.15, lw=0, label="Within 10 %")
    axes.plot([low, high], [low, high], color=style.MUTED, linewidth=0.8)
    usual = [node for node in timed if not node.finding]
    odd = [node for node in timed if node.finding and node.predicted_s]
    for label, nodes, field, marker, colour in (
        ("Before the fit", timed, "before_s", "+", style.MUTED),
        ("Fitted", [n for n in usual if n.role != HELD_OUT], "predicted_s", "o", style.BLUE),
        ("Held out", [n for n in usual if n.role == HELD_OUT], "predicted_s", "D", style.ORANGE),
        ("To inspect", odd, "predicted_s", "X", style.RED),
    ):
        points = [(node.logged_s or 0, getattr(node, field)) for node in nodes]
        if scaled := [(x / worth_s, y / worth_s) for x, y in points if y]:
            x, y = zip(*scaled, strict=True)
            size = 8 if nodes is odd else 5
            axes.plot(x, y, marker, color=colour, markersize=size, alpha=0.85, label=label)
    for node in odd if len(odd) <= _MOST_NAMED else ():
        place = (node.logged_s or 0) / worth_s, (node.predicted_s or 0) / worth_s
        axes.annotate(
            style.plain(node.id, 20),
            place,
            (0, -14),
            textcoords="offset points",
            ha="center",
            fontsize=style.SMALL_PT,
        )
    axes.set(xlim=(low, high), ylim=(low, high))
    if high > _LOG_FROM_RATIO * low:
        style.use_log_scale(axes, "x")
        style.use_log_scale(axes, "y")
    panels.add_legend(figure, ax)
    return figure
