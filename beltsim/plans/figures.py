"""What more stations buy, and where a plan puts them."""

from collections import defaultdict
from dataclasses import replace
from itertools import chain

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from beltsim.output.figures import panels, style
from beltsim.plans.goal import finished, unfinished, usual
from beltsim.plans.record import PlanRecord, Trial
from beltsim.plans.text import family_name
from beltsim.studies.charts import AS_IT_COMES, Look, Scale
from beltsim.studies.variants import TIME, WORST_ENERGY

_LOG_FROM_STATIONS = 20


def trade_off(plan: PlanRecord, measure: str, look: Look = AS_IT_COMES) -> Figure:
    details, goal = plan.details, plan.details.goal
    limit = {TIME: goal.deadline_s, WORST_ENERGY: goal.max_node_energy_j}.get(measure)
    families: defaultdict[str, list[Trial]] = defaultdict(list)
    for trial in details.trials:
        families[family_name(plan, trial)].append(trial)
    heights = (
        finished(each.variant, measure) + _at_least(each, measure) for each in details.trials
    )
    scale = Scale.fitting(measure, [*chain(*heights), limit], look)
    figure, axes = look.chart("Stations", scale.label)
    for index, (name, trials) in enumerate(families.items()):
        _draw_family(axes, scale, measure, trials, index, look.value(name))
    if limit is not None:
        name = "Deadline" if measure == TIME else "Cap"
        axes.axhline(limit / scale.worth, color=style.INK, linestyle="--", linewidth=1, label=name)
    if (height := usual(details.chosen.variant, measure)) is not None:
        place = len(plan.stations), height / scale.worth
        name = "The nearest" if plan.feasible is False else "The plan"
        axes.plot(*place, "o", color=style.INK, fillstyle="none", ms=13, zorder=5, label=name)
    counts = [len(trial.stations) for trial in details.trials]
    if max(counts) >= _LOG_FROM_STATIONS * min(counts) > 0:
        style.use_log_scale(axes, "x")
        axes.set_xlabel("Stations (log scale)")
    else:
        axes.set_xlim(min(counts) - 0.7, max(counts) + 0.7)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    scale.apply(axes, "y")
    look.add_legend(figure)
    return figure


def station_map(plan: PlanRecord, ax: Axes | None = None) -> Figure:
    figure, chart = panels.map_panel(ax, plan.details.drawing)
    chart.nodes()
    chart.stations(plan.details.nodes, plan.stations)
    panels.add_legend(figure, ax)
    return figure


def tornado(plan: PlanRecord) -> Figure:
    """The median time at both ends of each range, with the key that matters most on top."""
    effects, deadline_s = plan.details.sensitivity, plan.details.goal.deadline_s
    times_s = np.array([(each.low_time_s, each.high_time_s) for each in effects], float)
    unfinished_s = 1.2 * np.nanmax([deadline_s, *times_s.ravel()])
    scale = replace(Scale.fitting(TIME, [unfinished_s], AS_IT_COMES), title="Median time")
    figure, axes = AS_IT_COMES.chart(scale.label, "", height_in=1.5 + 0.35 * len(effects), grid="x")
    x, y = np.nan_to_num(times_s, nan=unfinished_s) / scale.worth, np.arange(len(effects))
    axes.hlines(y, *x.T, color=style.MUTED, linewidth=2)
    for end, name in enumerate(("Low end", "High end")):
        axes.plot(x[:, end], y, style.marker_of(end), color=style.colour_of(end), label=name)
    for row in np.flatnonzero(np.isnan(times_s).any(axis=1)).tolist():
        place = unfinished_s / scale.worth, row
        axes.annotate("unfinished", place, (4, 6), textcoords="offset points", ha="right")
    axes.axvline(deadline_s / scale.worth, color=style.INK, ls="--", lw=1, label="Deadline")
    axes.set_yticks(y, [style.plain(each.key, 40) for each in effects])
    axes.set_ylim(len(effects) - 0.4, -0.6)
    scale.apply(axes, "x")
    AS_IT_COMES.add_legend(figure)
    return figure


def _draw_family(
    axes: Axes, scale: Scale, measure: str, trials: list[Trial], index: int, name: str
) -> None:
    """Draw medians, with a tick for each run, so that a rare long wait bends no line."""
    colour = style.colour_of(index)
    medians = [(len(each.stations), usual(each.variant, measure)) for each in trials]
    x, y = np.array([point for point in medians if point[1] is not None], float).reshape(-1, 2).T
    marker = style.marker_of(index)
    axes.plot(x, y / scale.worth, color=colour, marker=marker, ms=5, label=style.plain(name, 30))
    for trial in trials:
        for heights, marker, label in (
            (finished(trial.variant, measure), "_", "One run"),
            (_at_least(trial, measure), "^", "At least this"),
        ):
            if heights:
                x, y = np.full(len(heights), len(trial.stations)), np.divide(heights, scale.worth)
                axes.plot(x, y, marker, color=colour, fillstyle="none", alpha=0.6)
                axes.plot([], [], marker, color=style.MUTED, fillstyle="none", label=label)


def _at_least(trial: Trial, measure: str) -> list[float]:
    """What unfinished runs show, or else a bound."""
    runs, column = trial.variant.runs, "elapsed_s" if measure == TIME else measure
    reached = [getattr(run, column) for run in unfinished(trial.variant)]
    return [*filter(None, reached if runs or measure != TIME else [trial.least_time_s])]
