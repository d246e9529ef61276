"""A roll-out over time: a row for each sensor, with the waits between windows and waves cut out."""

from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from beltsim.campaigns import rollout_text
from beltsim.campaigns.figures import moments
from beltsim.campaigns.record import CampaignRecord, Rollout
from beltsim.output.figures import panels, style
from beltsim.output.quantities import duration
from scenarios.layouts.graphs import Floats

_MOST_ROWS = 400
_MOST_NAMES = 24
_MOST_TICKS = 6
_CUT_SHARE = 0.025  # of the width, for each wait
_TICK_STEPS_S = (1, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21_600, 86_400, 604_800)
_HEIGHT_IN = 4.6

Span = tuple[float, float]


class TimeAxis:
    """From a time to its place, where a wait has a fixed, small width."""

    def __init__(self, result: CampaignRecord, rollout: Rollout) -> None:
        self.busy = busy = _busy(result, rollout)
        self.edges_s = np.ravel(busy)
        widths = np.diff(self.edges_s)
        self.busy_s = float(widths[::2].sum())
        widths[1::2] = self.busy_s * min(_CUT_SHARE, 0.3 / len(busy))
        self.edges = np.append(0, widths.cumsum())

    def place(self, times_s: object) -> Floats:
        return np.asarray(np.interp(np.asarray(times_s, float), self.edges_s, self.edges))


def timeline_figure(result: CampaignRecord, rollout: Rollout, ax: Axes | None = None) -> Figure:
    details = result.details
    sensors = np.flatnonzero(~details.is_station)
    sensors = sensors[np.lexsort([details.hops[sensors], details.wave[sensors]])]
    sensors = sensors[:: -(-len(sensors) // _MOST_ROWS)]
    row_of = {node: row for row, node in enumerate(sensors.tolist())}
    spells = [each for each in moments.spells(details) if each.node in row_of]
    axis = TimeAxis(result, rollout)
    figure, axes = panels.chart(ax, "", "Sensors, by wave and hops", height_in=_HEIGHT_IN, grid="x")
    thickness_pt = min(9.0, 0.7 * 55 * _HEIGHT_IN / len(sensors))

    def draw(name: str, colour: str, bars: Iterable[tuple[int, float, float]]) -> None:
        if not (table := np.reshape(list(bars), (-1, 3))).size:
            return
        places = axis.place(table[:, 1:])
        places[:, 1] = np.maximum(places[:, 1], places[:, 0] + axis.edges[-1] / 300)
        lines = np.stack([places, table[:, [0, 0]]], axis=-1)
        axes.add_collection(
            LineCollection(list(lines), colors=colour, linewidths=thickness_pt, capstyle="butt")
        )
        axes.plot([], [], color=colour, linewidth=6, solid_capstyle="butt", label=name)

    def of(*changes: str) -> list[tuple[int, float, float]]:
        return [(row_of[s.node], s.from_s, s.until_s) for s in spells if s.change in changes]

    first_s, last_s = details.milestones_s[sensors][:, [0, -1]].T
    last_s = np.where(np.isnan(last_s), result.elapsed_s, last_s)
    receiving = [(row, first_s[row], last_s[row]) for row in np.flatnonzero(first_s >= 0).tolist()]
    draw("New firmware", "#bfe6db", of("activated"))
    draw("Receiving", style.SKY, receiving)
    draw("Silent", style.ORANGE, of("silent"))
    draw("Installing", style.UPDATED, of("install"))
    draw("Bad image", style.RED, of("bad_image"))
    draw("Swapping back", style.PINK, of("swap_back"))
    for until, again in axis.edges[1:-1].reshape(-1, 2).tolist():
        axes.axvspan(until, again, color=style.GRID, zorder=2.4, linewidth=0)
    _label_time(axes, axis, rollout)
    _label_rows(axes, [details.ids[node] for node in row_of], details.wave[sensors])
    panels.add_legend(figure, ax)
    return figure


def _busy(result: CampaignRecord, rollout: Rollout) -> list[Span]:
    """While a wave was under way in a window, or a node was restarting."""
    end_s = max(result.elapsed_s, 1e-3)
    spells = moments.spells(result.details)
    restarts = [(each.from_s, each.until_s) for each in spells if each.change in moments.RESTARTS]
    waves = [(w.from_s, w.until_s or end_s) for w in rollout.waves if w.from_s is not None]
    if not rollout.halted:
        waves[-1] = (waves[-1][0], end_s)  # with the stragglers
    windows = [(each.from_s, each.until_s) for each in rollout.windows if each.is_used]
    spans = [(max(a, c), min(b, d)) for a, b in waves for c, d in windows or [(0, end_s)]]
    spans += [(from_s, min(until_s + rollout.rejoin_s, end_s)) for from_s, until_s in restarts]
    spans = sorted(span for span in spans if span[0] < span[1]) or [(0, end_s)]
    least_wait_s = _CUT_SHARE * max(until_s - from_s for from_s, until_s in spans)
    merged = spans[:1]
    for from_s, until_s in spans[1:]:
        if from_s <= merged[-1][1] + least_wait_s:
            merged[-1] = (merged[-1][0], max(merged[-1][1], until_s))
        else:
            merged.append((from_s, until_s))
    return merged


def _label_time(axes: Axes, axis: TimeAxis, rollout: Rollout) -> None:
    steps_s = [each for each in _TICK_STEPS_S if each >= 60 or not rollout.windows]
    step_s = next((each for each in steps_s if axis.busy_s / each < _MOST_TICKS), steps_s[-1])
    starts_s = [from_s for from_s, _ in axis.busy]
    round_s = [
        float(time_s)
        for from_s, until_s in axis.busy
        for time_s in np.arange(np.ceil(from_s / step_s) * step_s, until_s, step_s)
    ]
    ticks: dict[float, float] = {}  # by place; a start comes before a round time
    for time_s in [*starts_s, *round_s]:
        place = float(axis.place(time_s))
        if all(abs(place - other) > axis.edges[-1] / (_MOST_TICKS + 2) for other in ticks):
            ticks[place] = time_s
    labels = [
        rollout_text.clock(rollout, each).replace(" ", "\n") if rollout.windows else duration(each)
        for each in ticks.values()
    ]
    axes.set_xticks(list(ticks), labels)
    axes.set_xlim(0, 1.01 * axis.edges[-1])


def _label_rows(axes: Axes, ids: list[str], waves: np.ndarray) -> None:
    every = -(-len(ids) // _MOST_NAMES)
    axes.set_yticks(range(0, len(ids), every), [each[:16] for each in ids[::every]])
    axes.set_ylim(len(ids) - 0.4, -0.6)
    numbers, firsts, counts = np.unique(waves, return_index=True, return_counts=True)
    if len(numbers) > 1:
        for first in firsts[1:].tolist():
            axes.axhline(first - 0.5, color=style.MUTED, linewidth=0.6, zorder=2.6)
        right = axes.secondary_yaxis("right")
        right.set_ticks(firsts + (counts - 1) / 2, [f"Wave {number}" for number in numbers])
        right.tick_params(length=0, labelsize=style.SMALL_PT, labelcolor=style.MUTED)
        right.spines[:].set_visible(False)
