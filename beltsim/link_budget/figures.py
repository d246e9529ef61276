"""The pictures of a link budget: loss against distance, the weak links, and the survey's fit."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from beltsim.link_budget.record import CoverageRecord, Fit
from beltsim.link_budget.text import decibels, metres, weak_sentence
from beltsim.output.figures import cartography, panels, style
from beltsim.output.figures.maps import Map

_MOST_POINTS = 5000
_MOST_RELAYS = 1500  # more would hide the links
_TURNED = 0.1  # right angles


def loss_chart(result: CoverageRecord, titled: bool = True, ax: Axes | None = None) -> Figure:
    plotted = result._plotted
    title = f"Loss in a straight tunnel at {result.frequency_mhz:,g} MHz" if titled else ""
    figure, axes = panels.chart(ax, "Distance (m)", "Path loss (dB)", title, height_in=4.2)
    fades = not np.allclose(plotted.curve_db, plotted.mean_db, rtol=0, atol=0.2)
    if fades:
        axes.plot(plotted.curve_m, plotted.curve_db, color=style.SKY, lw=0.9, label="With fades")
    label = "Mean" if fades else "Path loss"
    axes.plot(plotted.curve_m, plotted.mean_db, color=style.BLUE, lw=1.8, label=label)
    allowed_db = result.budget_db - result.margin_db
    label = f"Sensitivity ({decibels(result.sensitivity_dbm, 'dBm')})"
    axes.axhline(result.budget_db, color=style.RED, lw=1.2, label=label)
    label = f"Margin of {decibels(result.margin_db)}"
    axes.axhline(allowed_db, color=style.ORANGE, lw=1.2, ls="--", label=label)
    if result.max_spacing_m:
        label = f"Greatest spacing ({metres(result.max_spacing_m)})"
        axes.plot(result.max_spacing_m, allowed_db, "o", color=style.INK, label=label)
    _distance_axis(axes, plotted.curve_m[0], plotted.curve_m[-1])
    panels.add_legend(figure, ax, 2)
    return figure


def weak_map(result: CoverageRecord, titled: bool = True, ax: Axes | None = None) -> Figure:
    plotted = result._plotted
    figure, plan = panels.map_panel(
        ax, result._drawing, f"Weak links: {weak_sentence(result)}" * titled
    )
    plan.nodes(style.FAINT)
    width_pt = 3.0 if len(plan.positions) < 1000 else 1.2
    if len(plotted.weak_trace) > len(plotted.dead_trace):
        label = "Short of the margin"
        plan.axes.plot(*plotted.weak_trace.T, color=style.ORANGE, lw=width_pt, label=label)
    if len(plotted.dead_trace):
        plan.axes.plot(*plotted.dead_trace.T, color=style.RED, lw=width_pt, label="Not heard")
    if 0 < result.relays <= _MOST_RELAYS:
        size_pt = float(np.clip(60 / np.sqrt(result.relays), 2, 5))
        plan.axes.plot(
            *plotted.relay_places.T, "D", color=style.BLUE, ms=size_pt, mew=0, label="Relay"
        )
    _name_ends(plan, result)
    if passing := sum(link["relays"] == 0 for link in result.weak_links):
        plan.axes.plot([], [], " ", label=f"Not drawn: {passing:,} with sensors along the way")
    panels.add_legend(figure, ax)
    return figure


def _name_ends(plan: Map, result: CoverageRecord) -> None:
    """Write the ids at the ends of the weakest links, by which the tables list them."""
    node_at = {where: node for node, where in enumerate(result._drawing.where)}
    ids = {
        node_at[link[f"{end}_where"]]: link[end]
        for link in result.weak_links[: cartography.MOST_NAMES]
        for end in ("from", "to")
        if f"{end}_where" in link  # results of earlier versions lack it
    }
    plan.name(list(ids)[: cartography.MOST_NAMES], list(ids.values()))


def fit_chart(
    result: CoverageRecord, fit: Fit, titled: bool = True, ax: Axes | None = None
) -> Figure:
    plotted = result._plotted
    title = "The survey and its fit" if titled else ""
    figure, axes = panels.chart(ax, "Distance (m)", "Path loss (dB)", title, height_in=4.2)
    step = len(plotted.survey_m) // _MOST_POINTS + 1
    length_m, loss_db = np.maximum(plotted.survey_m[::step], 1), plotted.survey_db[::step]
    turned = plotted.survey_turns[::step] > _TURNED
    for chosen, colour, marker, label in (
        (~turned, style.BLUE, "o", "Readings"),
        (turned, style.ORANGE, "^", "Round corners, less their loss"),
    ):
        if chosen.any():
            x, y = length_m[chosen], loss_db[chosen]
            axes.plot(x, y, marker, color=colour, ms=4, mew=0, alpha=0.6, label=label)
    nearest_m, farthest_m = max(fit.nearest_m, 1) / 1.1, 1.1 * max(fit.farthest_m, 1)
    along_m = np.geomspace(nearest_m, farthest_m, 200)
    line_db = np.interp(along_m, plotted.curve_m, plotted.curve_db)
    axes.plot(along_m, line_db, color=style.INK, label="Fit")
    band_db = 2 * fit.shadowing_db
    axes.fill_between(
        along_m, line_db - band_db, line_db + band_db, color=style.GRID, label="± 2 × shadowing"
    )
    _distance_axis(axes, nearest_m, farthest_m)
    panels.add_legend(figure, ax, 2)
    return figure


def _distance_axis(axes: Axes, nearest_m: float, farthest_m: float) -> None:
    axes.set_xlim(nearest_m, farthest_m)
    if farthest_m > 5 * nearest_m:
        style.use_log_scale(axes, "x")
