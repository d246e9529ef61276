"""The places and roadways that a file names, tied to the sensors that stand along them.

An offset is a distance along all stretches laid end to end, so one number is one point.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from scenarios.layouts.chainages import Chainages
from scenarios.layouts.graphs import Floats, Indices, Mask
from scenarios.layouts.raw_layout import UNNAMED, Naming
from scenarios.layouts.tunnels import Stretches, Tunnels

SAME_PLACE_M = 0.5


@dataclass(frozen=True, eq=False)
class TunnelNames:
    """The names of a `Tunnels`, before any sensor stands in it."""

    places: Mapping[str, int] = field(default_factory=dict)  # the vertex of each
    lines: Naming = UNNAMED  # by `Tunnels.line`
    marked: Mapping[str, Sequence[str]] = field(default_factory=dict)  # places, by column
    chainage_unit: str = "m"


@dataclass(frozen=True, eq=False)
class Legs:
    """Lengths of one roadway with no junction or named place inside, in order of offset."""

    start_m: Floats
    length_m: Floats
    corners: Indices  # (k, 2): the vertices at its ends
    roadway: Indices  # -1 where it has no name
    leaving: Floats | None  # (k, 2, 2): its direction on the map, away from each end


@dataclass(frozen=True, eq=False)
class Courses:
    """The way that each span takes, where spans overlap and leave tunnels out, as a register's do.

    The spans then have offsets of their own. A piece is the part of one span in one segment.
    """

    piece_offset_m: Floats
    piece_segment: Indices
    piece_forwards: Mask
    segment_offset_m: Floats
    segment_length_m: Floats
    segment_ends: Indices
    nearest: Indices  # the sensor of each vertex, or -1
    away_m: Floats

    def in_tunnels(self, span_offset_m: Floats) -> Floats:
        """The offsets of points that are given along the spans."""
        piece = np.maximum(np.searchsorted(self.piece_offset_m, span_offset_m, "right") - 1, 0)
        segment, along_m = self.piece_segment[piece], span_offset_m - self.piece_offset_m[piece]
        length_m = self.segment_length_m[segment]
        along_m = np.where(self.piece_forwards[piece], along_m, length_m - along_m)
        return np.asarray(self.segment_offset_m[segment] + along_m.clip(1e-7, length_m - 1e-7))

    def on_spans(self, offset_m: float) -> Floats:
        """Where a point lies along each span that passes it."""
        segment, along_m, rest_m = self._segment_at(offset_m)
        pieces = self.piece_segment == segment
        along = np.where(self.piece_forwards[pieces], along_m, rest_m)
        return np.asarray(self.piece_offset_m[pieces] + along.clip(1e-7, along_m + rest_m - 1e-7))

    def sensor_near(self, offset_m: float) -> tuple[int, float]:
        segment, *apart_m = self._segment_at(offset_m)
        away_m = self.away_m[self.segment_ends[segment]] + apart_m
        return int(self.nearest[self.segment_ends[segment, away_m.argmin()]]), float(away_m.min())

    def _segment_at(self, offset_m: float) -> tuple[int, float, float]:
        segment = max(int(np.searchsorted(self.segment_offset_m, offset_m, "right")) - 1, 0)
        along_m = float(offset_m - self.segment_offset_m[segment])
        return segment, along_m, float(self.segment_length_m[segment]) - along_m


@dataclass(frozen=True, eq=False)
class Gazetteer:
    legs: Legs
    roadways: Sequence[str]
    places: Mapping[str, int]  # the corner of each
    sensor_corner: Indices  # for each sensor, the vertex at which it stands, or -1
    chainages: Chainages | None = None
    courses: Courses | None = None
    registered: Sequence[str] = ()  # where a register says that each sensor is

    @classmethod
    def of(
        cls,
        tunnels: Tunnels,
        names: TunnelNames,
        stretches: Stretches,
        vertices: Indices,
        courses: Courses | None = None,
        registered: Sequence[str] = (),
    ) -> "Gazetteer":
        """The names tied to sensors. `vertices` has the vertex of each sensor."""
        number: dict[str, int] = {"": -1}
        of_line = [number.setdefault(name, len(number) - 1) for name in names.lines.names]
        roadway = np.full(len(stretches.segment), -1)
        if of_line and tunnels.line is not None:
            roadway = np.array([*of_line, -1])[tunnels.line[stretches.segment]]
        begins = np.isin(stretches.walked[:, 0], list(names.places.values()))
        begins[1:] |= roadway[1:] != roadway[:-1]
        begins[stretches.first] = True
        first = np.flatnonzero(begins)
        last = np.append(first[1:], len(begins)) - 1
        leaving = None
        if tunnels.points_m is not None:
            away = np.stack([stretches.walked[first], stretches.walked[last, ::-1]], axis=1)
            leaving = np.diff(tunnels.points_m[away, :2], axis=2)[:, :, 0]
        legs = Legs(
            stretches.offset_m[first],
            np.add.reduceat(tunnels.length_m[stretches.segment], first),
            np.column_stack([stretches.walked[first, 0], stretches.walked[last, 1]]),
            roadway[first],
            leaving,
        )
        in_use = (tunnels.degree > 0 if courses is None else courses.nearest >= 0).tolist()
        places = {name: vertex for name, vertex in names.places.items() if in_use[vertex]}
        corner = np.where(vertices < tunnels.vertex_count, vertices, -1)
        chainages = Chainages.of(tunnels, stretches, names.lines.names, names.chainage_unit)
        return cls(legs, list(number)[1:], places, corner, chainages, courses, registered)

    @property
    def has_names(self) -> bool:
        return bool(self.places or self.roadways or self.chainages)

    @cached_property
    def place_at(self) -> dict[int, str]:
        """The first name of each corner that has one."""
        return {corner: name for name, corner in reversed(list(self.places.items()))}

    @cached_property
    def sensor_at(self) -> dict[int, int]:
        sensors = np.flatnonzero(self.sensor_corner >= 0)[::-1]  # of two at one corner, the first
        return dict(zip(self.sensor_corner[sensors].tolist(), sensors.tolist(), strict=True))

    @cached_property
    def corner_offset_m(self) -> dict[int, float]:
        """The offset of each corner. A junction has several, of which this is one."""
        legs = self.legs
        ends_m = np.column_stack([legs.start_m, legs.start_m + legs.length_m])
        return dict(zip(legs.corners.ravel().tolist(), ends_m.ravel().tolist(), strict=True))
