"""What more stations buy, and where a plan puts them."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from beltsim.execution.runs import COMPLETE
from beltsim.output.figures import style
from beltsim.output.figures.maps import new_map
from beltsim.plans.record import RUNS_FOR_AN_INTERVAL, PlanRecord, Trial
from beltsim.plans.text import family_name
from beltsim.studies.figures import Scale, draw_curve
from beltsim.studies.variants import TIME, WORST_ENERGY

_LOG_FROM_STATIONS = 20


def trade_off(plan: PlanRecord, measure: str) -> Figure:
    details, goal = plan.details, plan.details.goal
    limit = {TIME: goal.deadline_s, WORST_ENERGY: goal.max_node_energy_j}.get(measure)
    families: defaultdict[str, list[Trial]] = defaultdict(list)
    for trial in details.trials:
        families[family_name(plan, trial)].append(trial)
    heights = [_mean(trial, measure) or _least(trial, measure) for trial in details.trials]
    scale = replace(Scale.fitting(measure, [*heights, limit]), least_runs=RUNS_FOR_AN_INTERVAL)
    figure, axes = style.new_chart("Stations", scale.label)
    for index, (name, trials) in enumerate(families.items()):
        _draw_family(axes, scale, trials, index, name)
    if limit is not None:
        name = "Deadline" if measure == TIME else "Cap"
        axes.axhline(limit / scale.worth, color=style.INK, linestyle="--", linewidth=1, label=name)
    if (height := _mean(details.chosen, measure)) is not None:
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
    style.add_legend(figure)
    return figure


def station_map(plan: PlanRecord) -> Figure:
    figure, chart = new_map(plan.details.drawing)
    chart.nodes()
    chart.stations(plan.details.nodes, plan.stations)
    style.add_legend(figure)
    return figure


def _draw_family(axes: Axes, scale: Scale, trials: list[Trial], index: int, name: str) -> None:
    measured = [trial for trial in trials if trial.variant.count(COMPLETE)]
    counts = np.array([len(trial.stations) for trial in measured], float)
    draw_curve(axes, scale, counts, [trial.variant for trial in measured], index, name)
    bounds = [
        (len(trial.stations), least / scale.worth)
        for trial in trials
        if not trial.variant.count(COMPLETE) and (least := _least(trial, scale.measure))
    ]
    if bounds:
        axes.plot(*np.transpose(bounds), "^", color=style.colour_of(index), fillstyle="none")
        axes.plot([], [], "^", color=style.MUTED, fillstyle="none", label="At least this")


def _mean(trial: Trial, measure: str) -> float | None:
    return trial.variant.estimates[measure].mean if trial.variant.count(COMPLETE) else None


def _least(trial: Trial, measure: str) -> float | None:
    """What a bound or an unfinished run shows."""
    bound = trial.least_time_s if measure == TIME else 0.0
    spent = trial.variant.values("elapsed_s" if measure == TIME else measure)
    return max(bound, min(spent, default=0.0)) or None
