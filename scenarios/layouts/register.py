"""Sensors that stand where a register says, so that a junction may have none.

Each two sensors that are neighbours through such a junction get a span of their own. Distances
along the tunnels therefore stay exact, but the spans there overlap.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.sparse.csgraph import dijkstra

from scenarios.errors import InputError
from scenarios.layouts.chainages import chainage_in_words
from scenarios.layouts.gazetteer import Courses, Gazetteer, TunnelNames
from scenarios.layouts.graphs import Floats, Indices, in_spanning_forest, spread, weighted_graph
from scenarios.layouts.layout import Layout
from scenarios.layouts.raw_layout import Register
from scenarios.layouts.sections import regrouped
from scenarios.layouts.shapes import NO_BENDS, Bends
from scenarios.layouts.tunnels import Stretches, Tunnels, trace
from scenarios.limits import MAX_NODES


def stand_registered(
    tunnels: Tunnels, names: TunnelNames, register: Register, vertices: Indices, source: str
) -> Layout:
    """The layout of the register's sensors, which stand at `vertices`."""
    held, first, place = np.unique(vertices, return_index=True, return_inverse=True)
    sensor_at = np.full(tunnels.vertex_count, -1)
    sensor_at[held] = first
    parts = trace(tunnels, also_stop_at=held)
    ways = list(_ways(parts, sensor_at, register.source))
    span, segment, walked = _steps(parts, ways)
    starts = np.searchsorted(span, np.arange(len(ways) + 1))
    step_m = tunnels.length_m[segment]
    before_m = np.append(0, np.cumsum(step_m))
    ends = sensor_at[np.column_stack([walked[starts[:-1], 0], walked[starts[1:] - 1, 1]])]

    # A second sensor at one chainage hangs on the first, by a span of no length.
    second = np.flatnonzero(first[place] != np.arange(len(vertices)))
    ends = np.vstack([ends, np.column_stack([first[place[second]], second])])
    length_m = np.append(np.bincount(span, step_m, len(ways)), np.zeros(len(second))).astype(float)
    if not length_m.any():
        raise InputError(f"{register.source}: no two sensors stand apart in one tunnel.")
    positions_m, bends, sections = None, NO_BENDS, None
    if tunnels.points_m is not None:
        inner = np.flatnonzero(np.diff(span, prepend=-1) == 0)
        positions_m = tunnels.points_m[vertices]
        bends = Bends(tunnels.points_m[walked[inner, 0]], span[inner])
    if tunnels.sections is not None:
        sections = regrouped(tunnels.sections[segment], step_m, before_m[starts])
        sections = np.vstack([sections, np.full((len(second), 3), np.nan)])

    stretches = trace(tunnels)
    step = np.argsort(stretches.segment)[segment]
    graph = weighted_graph(tunnels.vertex_count, tunnels.ends, tunnels.length_m)
    away_m, _, nearest = dijkstra(graph, False, held, return_predecessors=True, min_only=True)
    nearest = np.where(nearest < 0, -1, sensor_at[nearest.clip(0)])
    forwards = stretches.walked[step, 0] == walked[:, 0]
    lengths_m = tunnels.length_m[stretches.segment]
    courses = Courses(
        before_m[:-1],
        step,
        forwards,
        stretches.offset_m,
        lengths_m,
        stretches.walked,
        nearest,
        away_m,
    )
    at = zip(register.tunnels, register.chainage_m.tolist(), strict=True)
    words = [chainage_in_words(tunnel, at_m, names.chainage_unit) for tunnel, at_m in at]
    connecting_m = length_m[in_spanning_forest(len(vertices), ends, length_m)].max()
    return Layout(
        "tunnels",
        source,
        tuple(register.ids),
        positions_m,
        ends,
        length_m,
        round(float(connecting_m), 9),
        bends,
        span_sections=sections,
        span_offset_m=np.append(before_m[starts[:-1]], np.full(len(second), np.nan)),
        gazetteer=Gazetteer.of(tunnels, names, stretches, vertices, courses, words),
        marked=_marked(tunnels, names, register, nearest),
    )


def _ways(parts: Stretches, sensor_at: Indices, source: str) -> Iterator[list[int]]:
    """The parts from each sensor to its neighbours: 2k is part k forwards, and 2k + 1 backwards."""
    has_sensor = sensor_at[parts.ends] >= 0
    yield from ([2 * part] for part in np.flatnonzero(has_sensor.all(axis=1)).tolist())
    tail, length_m = parts.ends.ravel().tolist(), parts.length_m.tolist()
    leaving = defaultdict(list)
    for step, vertex in enumerate(tail):
        leaving[vertex].append(step)
    is_sensor, steps = (sensor_at >= 0).tolist(), 0
    for start in np.unique(parts.ends[has_sensor & ~has_sensor[:, ::-1]]).tolist():
        # Dijkstra's search, until each open way has passed a sensor. Such a way wins a tie.
        heap, came_by, clear = [(0.0, True, start, -1)], {}, 1
        while clear:
            away_m, is_clear, vertex, step = heapq.heappop(heap)
            clear -= is_clear
            if vertex in came_by:
                continue
            came_by[vertex] = step
            if is_clear and is_sensor[vertex] and vertex > start and tail[step] != start:
                way = [step]
                while (before := came_by[tail[way[-1]]]) >= 0:
                    way.append(before)
                steps += len(way)
                yield way[::-1]
            is_clear = is_clear and (vertex == start or not is_sensor[vertex])
            for onward in leaving[vertex]:
                onward_m = round(away_m + length_m[onward >> 1], 6)
                heapq.heappush(heap, (onward_m, is_clear, tail[onward ^ 1], onward))
                clear += is_clear
        if (steps := steps + len(came_by)) > 2 * MAX_NODES:
            raise InputError(
                f"{source}: too many tunnels without sensors lie between its sensors. Leave those "
                "out, with layout.layers or layout.where."
            )


def _steps(parts: Stretches, ways: Sequence[list[int]]) -> tuple[Indices, Indices, Indices]:
    """Each segment of each way in turn: the way, the segment, and its ends as they are passed."""
    way = np.repeat(np.arange(len(ways)), [len(each) for each in ways]).astype(np.intp)
    part, backwards = np.divmod(np.array([step for each in ways for step in each], np.intp), 2)
    visit, rank = spread(parts.last[part] - parts.first[part] + 1)
    part, backwards = part[visit], backwards[visit] == 1
    at = np.where(backwards, parts.last[part] - rank, parts.first[part] + rank)
    walked = np.where(backwards[:, None], parts.walked[at, ::-1], parts.walked[at])
    return way[visit], parts.segment[at], walked


def _marked(
    tunnels: Tunnels, names: TunnelNames, register: Register, nearest: Indices
) -> dict[str, list[str]]:
    """By column: its marked sensors and places, and both ends of each marked line."""
    places = {name: vertex for name, vertex in names.places.items() if nearest[vertex] >= 0}
    place_at = {vertex: name for name, vertex in places.items()}
    marked: dict[str, list[str]] = defaultdict(list)
    for column, rows in register.naming.marked.items():
        marked[column] += [register.ids[row] for row in rows]
    for column, named in names.marked.items():
        marked[column] += filter(places.__contains__, named)
    line, tip = tunnels.line_ends()
    for column, lines in names.lines.marked.items():
        tips = tunnels.ends.ravel()[tip[np.isin(line, lines)]].tolist()
        marked[column] += [
            place_at.get(at) or register.ids[nearest[at]] for at in tips if nearest[at] >= 0
        ]
    return {column: list(dict.fromkeys(each)) for column, each in marked.items()}


def straight_line_diagram(layout: Layout, register: Register) -> Floats | None:
    """A map with a row for each tunnel, if their chainages run side by side as bores' do."""
    _, first, row = np.unique(register.tunnels, return_index=True, return_inverse=True)
    at_m = register.chainage_m
    apart_m = abs(np.diff(at_m[layout.span_ends]).ravel())
    if (apart_m > layout.span_length_m + 0.02 * np.ptp(at_m)).any():
        return None
    return np.column_stack([at_m, -np.argsort(np.argsort(first))[row] * np.ptp(at_m) / 12])
