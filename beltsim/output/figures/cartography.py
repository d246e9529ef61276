"""What to show on a map, and where: shared by the figures and the report."""

import math
from dataclasses import dataclass

import numpy as np

from scenarios.layouts.drawing import Mappable
from scenarios.layouts.graphs import Floats, Integers
from scenarios.layouts.labels import Label

MOST_NODES_DRAWN = 20_000
MOST_NAMES = 120  # of stations or other nodes, on one map
_MOST_LINE_POINTS = 300_000
_MOST_GROUPS_KEPT_APART = 2000


def thinned(positions: Floats, most: int = MOST_NODES_DRAWN) -> Integers:
    """Up to `most` nodes that still show the whole layout: one from each cell of a fine grid."""
    if len(positions) <= most:
        return np.arange(len(positions))
    shares = (positions - positions.min(axis=0)) / (np.ptp(positions, axis=0).max() or 1.0)
    kept, cells = np.arange(len(positions)), 2048.0
    while len(kept) > most:
        column, row = (shares[kept] * cells).astype(np.int64).T
        kept = kept[np.unique(column * 4096 + row, return_index=True)[1]]
        cells /= math.sqrt(2)
    return np.sort(kept)


def tunnel_trace(layout: Mappable) -> Floats:
    """All tunnels as one polyline, with a row of NaN wherever the pen lifts.

    It is empty where there are so many that the nodes alone show them better.
    """
    lines = layout.map_lines() if len(layout.map_positions()) <= MOST_NODES_DRAWN else []
    if not lines or 2 * len(lines) > _MOST_LINE_POINTS:
        return np.empty((0, 2))
    bends = sum(map(len, lines)) - 2 * len(lines)
    if bends > _MOST_LINE_POINTS:
        step = math.ceil(bends / _MOST_LINE_POINTS)
        lines = [np.concatenate([line[:-1:step], line[-1:]]) for line in lines]
    ends = np.cumsum([len(line) for line in lines])
    return np.insert(np.concatenate(lines).astype(float), ends, np.nan, axis=0)


def dotted(positions: Floats, trace: Floats) -> Floats:
    """The nodes and some points along the tunnels: what a name should not cover."""
    steps = np.linspace(0, 1, 5, endpoint=False)[:, None, None]
    along = (trace[:-1] + steps * np.diff(trace, axis=0)).reshape(-1, 2)
    points = np.concatenate([positions, along[np.isfinite(along).all(axis=1)]])
    return points[thinned(points, 3000)]


def usual_gap(positions: Floats) -> float:
    """The median distance from a node to the nearest other, or 0 if all stand at one place."""
    places = np.unique(positions, axis=0)
    if len(places) < 2:
        return 0.0
    some = places[:: math.ceil(len(places) / 100)]
    return float(np.median([np.partition(np.hypot(*(places - each).T), 1)[1] for each in some]))


def group_colours(positions: Floats, groups: Integers, colours: int) -> Integers:
    """A colour number for each node, such that like groups lie far apart. No group gives -1."""
    grouped = groups >= 0
    names, group = np.unique(groups[grouped], return_inverse=True)
    chosen = np.arange(len(names)) % colours
    if colours < len(names) <= _MOST_GROUPS_KEPT_APART:
        x, y = (np.bincount(group, axis) / np.bincount(group) for axis in positions[grouped].T)
        clearance = np.full((colours, len(names)), np.inf)
        for each in range(len(names)):
            colour = chosen[each] = clearance[:, each].argmax()
            clearance[colour] = np.minimum(clearance[colour], np.hypot(x - x[each], y - y[each]))
    numbers = np.full(len(groups), -1)
    numbers[grouped] = chosen[group]
    return numbers


@dataclass(frozen=True)
class Spot:
    """A point of a roadway beside which its name may stand."""

    at: list[float]
    along: list[float]  # the roadway's direction there, as long as a name may be
    room: list[float]  # to its left and right, before the next tunnel that runs alongside


def spots_of(label: Label, trace: Floats) -> list[Spot]:
    """The spots for a roadway's name, from its middle outwards."""
    assert label.along is not None
    if not (length := math.hypot(*label.along)):
        return []
    straight = np.add(label.at, np.outer(np.linspace(-0.5, 0.5, 13), label.along))
    course = straight if label.course is None else np.array(label.course)
    spots, last = [], len(course) - 1
    for at in sorted(range(1, last), key=lambda each: abs(each - last / 2)):
        way = course[at + 1] - course[at - 1]
        way /= np.hypot(*way) or 1.0
        longest = 2 * length * min(at, last - at) / last
        room = _room_beside(course[at], way, trace, length)
        spots.append(Spot(course[at].tolist(), (longest * way).tolist(), room))
    return spots


def _room_beside(at: Floats, way: Floats, trace: Floats, length: float) -> list[float]:
    along, aside = ((trace - at) @ [[way[0], -way[1]], [way[1], way[0]]]).T
    along -= 1e-4 * length  # just off any vertex there
    step = np.flatnonzero(along[:-1] * along[1:] < 0)
    run, rise = along[step + 1] - along[step], aside[step + 1] - aside[step]
    crossed = (aside[step] - along[step] / run * rise)[abs(rise) < abs(run)]
    others = crossed[abs(crossed) > 3e-4 * length]
    return [float(abs(others[side * others > 0]).min(initial=1e3 * length)) for side in (1, -1)]
