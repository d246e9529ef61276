"""A campaign against time: its progress, its pipeline, and one node's part in it."""

import math
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from beltsim.campaigns.figures import moments
from beltsim.campaigns.record import CampaignRecord, Details
from beltsim.output.figures import panels, style
from beltsim.output.quantities import axis_unit
from scenarios.layouts.graphs import Floats, Integers
from scenarios.layouts.names import NodeNames

_MOST_STEPS = 1000
_MOST_HOP_LEVELS = 200
_MOST_DOTS, _STRAGGLERS = 800, 50


def progress_figure(result: CampaignRecord, ax: Axes | None = None) -> Figure:
    figure, (axes,) = panels.panels(ax)
    draw_progress(axes, result)
    panels.add_legend(figure, ax, columns=2)
    return figure


def distance_time_figure(result: CampaignRecord, ax: Axes | None = None) -> Figure:
    figure, (axes,) = panels.panels(ax)
    draw_distance_time(axes, result)
    panels.add_legend(figure, ax, columns=2)
    return figure


def node_figure(result: CampaignRecord, node_id: str, ax: panels.Given = None) -> Figure:
    details = result.details
    node, end_s = NodeNames(details.ids, result.name).index_of(node_id), moments.end_s(details)
    followed = details.sample_node_energy_j.size > 0  # not in the largest runs
    figure, (above, *below) = panels.panels(ax, [1] * (1 + followed), 4.6 if followed else 2.8)
    worth_s = _against_time(above, end_s, "Image held (%)", f"Node {style.shortened(node_id, 50)}")
    reached_s = details.milestones_s[node]
    times_s = np.concatenate([[0], reached_s[np.isfinite(reached_s)], [end_s]])
    shares = np.append(np.arange(len(times_s) - 1) / len(reached_s), details.held_share[node])
    _filled(above, times_s / worth_s, 100 * shares, style.BLUE, "post")
    above.set_ylim(0, 104)
    for axes in below:
        unit, worth_j = axis_unit(details.total_energy_j[node], "J")
        _against_time(axes, end_s, f"Energy spent ({unit})")
        spent = details.sample_node_energy_j[:, node] / worth_j
        _filled(axes, details.sample_times_s / worth_s, spent, style.ORANGE)
        axes.set_ylim(bottom=0)
    return figure


def draw_progress(axes: Axes, result: CampaignRecord, title: str = "") -> None:
    details = result.details
    horizon_s = moments.horizon_s(details)
    worth_s = _against_time(axes, horizon_s, "Nodes", title)
    times_s, counts = moments.updated_steps(details, _MOST_STEPS)
    times, counts = np.append(times_s, horizon_s) / worth_s, np.append(counts, counts[-1])
    _filled(axes, times, counts, style.BLUE, "post", "Hold the whole image")
    if _is_pipelined(details):
        grid_s = np.linspace(0, horizon_s, _MOST_STEPS // 4)
        begun = np.searchsorted(np.sort(details.milestones_s[:, 0]), grid_s, side="right")
        label = f"Hold at least 1/{details.milestones_s.shape[1]} of it"
        axes.plot(grid_s / worth_s, begun, color=style.GREEN, linewidth=1.5, label=label)
    axes.axhline(result.nodes, color=style.MUTED, linewidth=0.8, linestyle=(0, (2, 3)), zorder=1)
    total = f"All {result.nodes:,}"
    axes.annotate(
        total,
        (0, result.nodes),
        xytext=(4, 3),
        textcoords="offset points",
        color=style.MUTED,
        fontsize=style.SMALL_PT,
    )
    _count_upwards(axes, 1.1 * result.nodes)


def draw_distance_time(axes: Axes, result: CampaignRecord, title: str = "") -> None:
    details = result.details
    worth_s = _against_time(axes, moments.horizon_s(details), "Hops from a station", title)
    levels, fronts_s = fronts(details)
    shares = fronts_s.shape[1]
    for share in range(shares - 1) if _is_pipelined(details) else ():
        label = f"Each 1/{shares} of the image" if share == (shares - 1) // 2 else None
        colour = style.PROGRESS_COLOURS((share + 1) / shares)
        axes.plot(fronts_s[:, share] / worth_s, levels, color=colour, linewidth=1.1, label=label)
    whole = fronts_s[:, -1] / worth_s
    axes.plot(whole, levels, color=style.UPDATED, linewidth=2, label="The whole image")
    some = _sample_with_stragglers(details.completion_time_s)
    axes.plot(
        details.completion_time_s[some] / worth_s,
        details.hops[some],
        linestyle="none",
        marker="o",
        markersize=3,
        markeredgewidth=0,
        color=style.UPDATED,
        alpha=0.35,
        zorder=1.5,
        label="A node is updated",
    )
    predicted = (0, result.theory.time_s / worth_s), (0, result.max_hops)
    axes.plot(
        *predicted, color=style.RED, linestyle="--", linewidth=1.3, label="Eq. 7: hops × airtime"
    )
    _count_upwards(axes, 1.04 * max(result.max_hops, 1))


def fronts(details: Details) -> tuple[Floats, Floats]:
    """Distances in hops, and for each, when half of the nodes there had passed each milestone."""
    order = np.argsort(details.hops)
    hops = details.hops[order]
    levels = np.unique(hops[np.isfinite(hops)])
    levels = levels[np.unique(np.linspace(0, len(levels) - 1, _MOST_HOP_LEVELS).astype(int))]
    bounds = zip(*(np.searchsorted(hops, levels, side) for side in ("left", "right")), strict=True)
    # NaN sorts last, so a milestone that half of the nodes never passed stays NaN.
    medians_s = [
        np.sort(details.milestones_s[order[first:last]], axis=0)[(last - first - 1) // 2]
        for first, last in bounds
    ]
    return levels, np.array(medians_s)


def _sample_with_stragglers(times_s: Floats) -> Integers:
    in_order = np.argsort(times_s)[: np.isfinite(times_s).sum()]
    return np.union1d(in_order[:: math.ceil(len(in_order) / _MOST_DOTS)], in_order[-_STRAGGLERS:])


def _is_pipelined(details: Details) -> bool:
    """Whether the image arrived in parts, and not all at once."""
    first_s, last_s = details.milestones_s[:, 0], details.completion_time_s
    return not np.array_equal(first_s, last_s, equal_nan=True)


def _against_time(axes: Axes, until_s: float, y_label: str, title: str = "") -> float:
    unit, worth_s = axis_unit(until_s, "s")
    style.dress(axes, f"Time ({unit})", y_label, title)
    axes.set_xlim(0, 1.02 * until_s / worth_s or 1)
    return worth_s


def _count_upwards(axes: Axes, top: float) -> None:
    axes.set_ylim(0, top)
    axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=True))
    axes.yaxis.set_major_formatter("{x:,.0f}")


def _filled(
    axes: Axes,
    x: Floats,
    y: np.ndarray,
    colour: str,
    step: Literal["post"] | None = None,
    label: str | None = None,
) -> None:
    drawstyle = "steps-post" if step else "default"
    axes.plot(x, y, drawstyle=drawstyle, color=colour, linewidth=2, label=label, zorder=3)
    axes.fill_between(x, y, step=step, color=colour, alpha=0.12, linewidth=0)
