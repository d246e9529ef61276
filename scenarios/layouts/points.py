"""Points of the tunnels where a device of its own may stand, and their names.

Such a device's id is "40 m from 17 to 18", or "beside 17" where it is at a sensor. Like any node
it also has a `Layout.where`, and a user may name a point in either way.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from scenarios import units
from scenarios.errors import InputError
from scenarios.layouts.gazetteer import SAME_PLACE_M
from scenarios.layouts.graphs import Floats, Indices, nearest_on_segments
from scenarios.layouts.layout import Layout
from scenarios.layouts.reach import ROUNDING
from scenarios.layouts.shapes import Bends, Shapes
from scenarios.layouts.ways import direct_spans, spans_between, way_through

ANOTHER = "+"  # after the name of a second device at one point
_BESIDE = "beside "
_AT = re.compile(r"at \((-?\d+(?:\.\d+)?), ?(-?\d+(?:\.\d+)?)\)")
_BETWEEN = re.compile(r"([\d.]\S* ?[A-Za-z]*) from (.+ to .+)")


@dataclass(frozen=True)
class Point:
    """A point `along_m` from sensor `start` towards the next, `end`. At a sensor, both are it."""

    start: int
    end: int
    along_m: float = 0.0

    def name(self, ids: Sequence[str]) -> str:
        if self.start == self.end:
            return _BESIDE + ids[self.start]
        return f"{units.LENGTH.format(self.along_m)} from {ids[self.start]} to {ids[self.end]}"


def read_point(layout: Layout, name: str) -> Point | None:
    """The point that `name` describes, if any. The two nodes in it need not be neighbours."""
    places = layout.gazetteer.places if layout.gazetteer else {}
    if name in places or ((layout.gazetteer or name.startswith("at (")) and name in layout.where):
        return None
    if name.endswith(ANOTHER) and not name.endswith(tuple(layout.ids)):
        return read_point(layout, name.rstrip(ANOTHER))
    if name.startswith(_BESIDE):
        node = layout.index_of(name.removeprefix(_BESIDE))
        return Point(node, node)
    if (point := _at_coordinates(layout, name)) is not None:
        return point
    if (point := _described(layout, name)) is not None:
        return point
    if not (match := _BETWEEN.fullmatch(name)):
        return None
    along_m, words = units.LENGTH.parse(match[1]), match[2].split(" to ")
    splits = [(" to ".join(words[:cut]), " to ".join(words[cut:])) for cut in range(1, len(words))]
    ends = max(splits, key=lambda pair: sum(layout.find(each) is not None for each in pair))
    if (origin := layout.find(ends[0])) and origin[1] >= SAME_PLACE_M:
        raise InputError(
            f'"{name}": no sensor stands at "{ends[0]}" to measure from. Set '
            f'layout.sensors_at_places = true, or write it like "{layout.where[origin[0]]}".'
        )
    start, end = map(layout.index_of, ends)
    for step in way_through(layout, [start, end]).tolist():
        length_m, onward = layout.span_length_m[step >> 1], int(layout.span_ends.flat[step ^ 1])
        if ROUNDING * length_m < along_m < (1 - ROUNDING) * length_m:
            return Point(start, onward, along_m)
        if along_m <= ROUNDING * length_m:
            return Point(start, start)
        start, along_m = onward, float(along_m - length_m)
    if along_m > 1e-3:
        whole_m = units.LENGTH.parse(match[1]) - along_m
        raise InputError(f'"{name}" is past the end of that way, which is {whole_m:,.6g} m long.')
    return Point(end, end)


def _at_coordinates(layout: Layout, words: str) -> Point | None:
    """The point of a generated line or ring that `where` calls, say, "at (140, 0)"."""
    if layout.gazetteer or layout.kind != "tunnels" or not (match := _AT.fullmatch(words)):
        return None
    starts, stops = layout.map_positions()[layout.span_ends.T]
    wanted = np.full_like(starts, (float(match[1]), float(match[2])))
    share, gap_m = nearest_on_segments(wanted, starts, stops)
    if gap_m.min(initial=np.inf) > SAME_PLACE_M:
        return None
    start, end = layout.span_ends[span := gap_m.argmin()].tolist()
    if not 0 < share[span] < 1:
        return Point(end, end) if share[span] else Point(start, start)
    return Point(start, end, round(float(share[span] * layout.span_length_m[span]), 6))


def _described(layout: Layout, words: str) -> Point | None:
    if layout.gazetteer is None or (at_m := layout.locations.offset_of(words)) is None:
        return None
    sensor, off_m = layout.locations.sensor_near(at_m)
    if off_m < 1e-3:
        return Point(sensor, sensor)
    if not (spans := layout.locations.spans_at(at_m)):
        return None  # beyond a register's last sensor, which then serves
    span, along_m = spans[0]
    start, end = layout.span_ends[span].tolist()
    if span not in direct_spans(layout):
        raise InputError(
            f'"{words}" lies on the longer of two ways between neighbouring sensors. '
            "Lower layout.spacing."
        )
    return Point(start, end, round(along_m, 6))


def with_points(layout: Layout, points: Sequence[Point], names: Sequence[str]) -> Layout:
    """The layout with a further node at each point, numbered after the sensors.

    One between sensors divides its span. One at a sensor hangs on it by a span of no length.
    """
    ends = np.array([(point.start, point.end) for point in points], np.intp).reshape(-1, 2)
    along_m = np.array([point.along_m for point in points], float)
    node = layout.node_count + np.arange(len(points))
    between = ends[:, 0] != ends[:, 1]
    span = spans_between(layout, ends[between])
    forwards = layout.span_ends[span, 0] == ends[between, 0]
    along_m = np.where(forwards, along_m[between], layout.span_length_m[span] - along_m[between])
    cuts = _Cuts.of(layout, span, along_m, node[between])

    spans = _Spans.joined(
        _divided(layout, cuts), _hanging(layout, ends[~between, 0], node[~between])
    )
    drawn: dict[str, Any] = {}
    for name, places in (("positions_m", layout.positions_m), ("diagram", layout.diagram)):
        if places is not None:
            drawn[name] = np.concatenate([places, places[ends[:, 0]]])
            if len(span):
                drawn[name][cuts.node], drawn["bends"] = _on_the_map(layout, places, cuts)
    inherited: dict[str, Any] = {
        name: np.concatenate([values, np.full((1, *values.shape[1:]), np.nan)])[spans.origin]
        for name, values in vars(layout).items()
        if name.startswith("span_") and values is not None
    }
    if layout.span_offset_m is not None:
        inherited["span_offset_m"] += spans.from_m
    inherited.update(span_ends=spans.ends, span_length_m=spans.length_m)
    return replace(
        layout,
        ids=(*layout.ids, *names),
        keep_largest=False,
        **drawn,
        **inherited,
    )


@dataclass(frozen=True, eq=False)
class _Cuts:
    """The points that divide spans, in the order of the spans and along each."""

    span: Indices
    along_m: Floats
    node: Indices

    @classmethod
    def of(cls, layout: Layout, span: Indices, along_m: Floats, node: Indices) -> "_Cuts":
        """The cuts for these points. Where spans overlap, a point cuts them all."""
        if layout.gazetteer and layout.gazetteer.courses and len(span):
            cuts = [
                (*cut, device)
                for *point, device in zip(span.tolist(), along_m, node.tolist(), strict=True)
                for cut in layout.locations.spans_with(*point)
            ]
            span, along_m, node = map(np.array, zip(*cuts, strict=True))
        order = np.lexsort([along_m, span])
        return cls(span[order], along_m[order], node[order])


@dataclass(frozen=True, eq=False)
class _Spans:
    ends: Indices
    length_m: Floats
    origin: Indices  # the old span whose measurements each inherits, or -1
    from_m: Floats  # how far along that span it starts

    @classmethod
    def joined(cls, *parts: "_Spans") -> "_Spans":
        columns = zip(*(vars(part).values() for part in parts), strict=True)
        return cls(*map(np.concatenate, columns))


def _divided(layout: Layout, cuts: _Cuts) -> _Spans:
    (first, second), length_m = layout.span_ends.T, layout.span_length_m
    starts, stops = (
        np.insert(first, cuts.span + 1, cuts.node),
        np.insert(second, cuts.span, cuts.node),
    )
    from_m = np.insert(np.zeros(len(length_m)), cuts.span + 1, cuts.along_m)
    until_m = np.insert(length_m, cuts.span, cuts.along_m)
    origin = np.insert(np.arange(len(length_m)), cuts.span, cuts.span)
    return _Spans(np.column_stack([starts, stops]), until_m - from_m, origin, from_m)


def _hanging(layout: Layout, sensors: Indices, nodes: Indices) -> _Spans:
    """The spans of devices beside sensors. Where links are listed, they share the sensor's."""
    no_m = np.zeros(len(nodes))
    parts = [_Spans(np.column_stack([sensors, nodes]), no_m, np.full(len(nodes), -1), no_m)]
    for sensor, node in zip(sensors, nodes, strict=True) if layout.kind == "links" else ():
        shared = np.flatnonzero((layout.span_ends == sensor).any(axis=1))
        ends = np.where(layout.span_ends[shared] == sensor, node, layout.span_ends[shared])
        parts.append(_Spans(ends, layout.span_length_m[shared], shared, np.zeros(len(shared))))
    return _Spans.joined(*parts)


def _on_the_map(layout: Layout, sensors: Floats, cuts: _Cuts) -> tuple[Floats, Bends]:
    """Where the cuts lie, and the bends under the numbers of the divided spans."""
    shapes = Shapes.of(sensors, layout.span_ends, layout.bends)
    marks = shapes.marks()
    cut_marks = cuts.span + cuts.along_m / layout.span_length_m[cuts.span] / 2
    places = np.column_stack([np.interp(cut_marks, marks, axis) for axis in shapes.points.T])
    is_bend = (np.diff(shapes.span, prepend=-1) == 0) & (np.diff(shapes.span, append=-1) == 0)
    edge = layout.bends.edge + np.searchsorted(cut_marks, marks[is_bend])
    return places, Bends(layout.bends.points, edge)
