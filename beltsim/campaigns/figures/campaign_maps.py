"""A campaign on the map: finished, or at one moment."""

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import Colormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from beltsim.campaigns.figures import moments
from beltsim.campaigns.record import CampaignRecord, Details
from beltsim.output.figures import maps, panels, style
from beltsim.output.quantities import axis_unit
from scenarios.errors import InputError
from scenarios.layouts.graphs import Floats

# So many of the nodes may lie off each end of a colour scale, if they would stretch it by so much.
OUTLYING_SHARE, FAR_OUT = 0.01, 0.5
_ENDS: tuple[maps.Ends, ...] = ("neither", "min", "max", "both")


def map_figure(
    result: CampaignRecord, by: str, time_s: float | None, ax: Axes | None = None
) -> Figure:
    if by not in _PAINTERS:
        raise InputError(f'a map cannot be coloured by "{by}". Choose from {", ".join(_PAINTERS)}.')
    if time_s is not None and (by != "progress" or not time_s >= 0):
        raise InputError('time_s is a time from 0 on, for a map coloured by "progress".')
    figure, plan = panels.map_panel(ax, result.details.layout)
    draw_campaign(plan, result, by, time_s)
    panels.add_legend(figure, ax)
    return figure


def draw_campaign(
    plan: maps.Map, result: CampaignRecord, by: str, time_s: float | None = None
) -> None:
    details = result.details
    now_s = moments.end_s(details) if time_s is None else time_s
    maps.draw_routes(plan, details.tracks)
    _PAINTERS[by](plan, details, now_s)
    draw_stations(plan, details)
    maps.mark_mules(plan, details.tracks, now_s)
    mark_troubles(plan, moments.spells(details), now_s)
    if now_s >= moments.end_s(details):
        plan.mark(np.flatnonzero(np.isnan(details.completion_time_s)), "Missed", "o", layer=3)


def draw_stations(plan: maps.Map, details: Details) -> None:
    stations = np.flatnonzero(details.is_fixed_station).tolist()
    plan.stations(stations, [details.ids[node] for node in stations])


def mark_troubles(plan: maps.Map, spells: Sequence[moments.Spell], now_s: float) -> list[Line2D]:
    current = [spell for spell in spells if spell.from_s <= now_s < spell.until_s]
    marks = []
    for change, trouble in moments.TROUBLES.items():
        nodes = [spell.node for spell in current if spell.change == change]
        marks += plan.mark(nodes, trouble.name, trouble.marker, trouble.colour)
    return marks


def paint_progress(plan: maps.Map, details: Details, now_s: float) -> PathCollection:
    percent = 100 * moments.held_at(details, now_s)
    # Nothing and everything each have a colour of their own, just outside the range.
    limits = (1e-9, 100 - 1e-9)
    return plan.by_value(percent, "Image held (%)", style.PROGRESS_COLOURS, limits, "both")


def _paint_completion(plan: maps.Map, details: Details, _: float) -> PathCollection:
    colours, times_s = style.TIME_COLOURS, details.completion_time_s
    return _paint_amounts(plan, details, times_s, "Updated after", "s", colours)


def _paint_energy(plan: maps.Map, details: Details, _: float) -> PathCollection:
    colours, spent_j = style.ENERGY_COLOURS, details.total_energy_j
    return _paint_amounts(plan, details, spent_j, "Energy spent", "J", colours)


def _paint_amounts(
    plan: maps.Map,
    details: Details,
    values: Floats,
    name: str,
    unit: str,
    colours: Colormap,
) -> PathCollection:
    low, high, ends = _scale_of(values[~details.is_station])
    multiple, worth = axis_unit(high, unit)
    limits = (low / worth, high / worth)
    return plan.by_value(values / worth, f"{name} ({multiple})", colours, limits, ends)


def _paint_stations(plan: maps.Map, details: Details, _: float) -> PathCollection:
    return plan.by_group(details.station)


def _scale_of(values: Floats) -> tuple[float, float, maps.Ends]:
    """A colour scale that a few stragglers or early deaths do not stretch, and its open ends."""
    known = np.sort(values[np.isfinite(values)]).tolist() or [0.0]
    outliers = int(OUTLYING_SHARE * len(known))
    low, high = known[outliers], known[-1 - outliers]
    open_below = low - known[0] > FAR_OUT * (high - low) > 0
    open_above = known[-1] - high > FAR_OUT * (high - low) > 0
    low, high = low if open_below else known[0], high if open_above else known[-1]
    return 0.0 if low > 0.999 * high else low, high, _ENDS[open_below + 2 * open_above]


_PAINTERS: dict[str, Callable[[maps.Map, Details, float], PathCollection]] = {
    "completion_time": _paint_completion,
    "progress": paint_progress,
    "energy": _paint_energy,
    "station": _paint_stations,
}
