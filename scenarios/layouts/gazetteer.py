"""The places and roadways that a file names, tied to the sensors that stand along them.

Chainage is the distance along all stretches laid end to end, so one number is one point.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from scenarios.layouts.graphs import Floats, Indices
from scenarios.layouts.raw_layout import UNNAMED, Naming
from scenarios.layouts.tunnels import Stretches, Tunnels

SAME_PLACE_M = 0.5


@dataclass(frozen=True, eq=False)
class TunnelNames:
    """The names of a `Tunnels`, before any sensor stands in it."""

    places: Mapping[str, int] = field(default_factory=dict)  # the vertex of each
    lines: Naming = UNNAMED  # by `Tunnels.line`
    marked: Mapping[str, Sequence[str]] = field(default_factory=dict)  # places, by column


@dataclass(frozen=True, eq=False)
class Legs:
    """Lengths of one roadway with no junction or named place inside, in order of chainage."""

    start_m: Floats
    length_m: Floats
    corners: Indices  # (k, 2): the vertices at its ends
    roadway: Indices  # -1 where it has no name


@dataclass(frozen=True, eq=False)
class Gazetteer:
    legs: Legs
    roadways: Sequence[str]
    places: Mapping[str, int]  # the corner of each
    sensor_corner: Indices  # for each sensor, the vertex at which it stands, or -1

    @classmethod
    def of(
        cls, tunnels: Tunnels, names: TunnelNames, stretches: Stretches, vertices: Indices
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
        origin_m = stretches.origin_m
        legs = Legs(
            origin_m[stretches.stretch[first]] + stretches.along_m[first],
            np.add.reduceat(tunnels.length_m[stretches.segment], first),
            np.column_stack([stretches.walked[first, 0], stretches.walked[last, 1]]),
            roadway[first],
        )
        in_use = (tunnels.degree > 0).tolist()
        places = {name: vertex for name, vertex in names.places.items() if in_use[vertex]}
        corner = np.where(vertices < tunnels.vertex_count, vertices, -1)
        return cls(legs, list(number)[1:], places, corner)

    @property
    def has_names(self) -> bool:
        return bool(self.places or self.roadways)

    @cached_property
    def place_at(self) -> dict[int, str]:
        """The first name of each corner that has one."""
        return {corner: name for name, corner in reversed(list(self.places.items()))}

    @cached_property
    def sensor_at(self) -> dict[int, int]:
        sensors = np.flatnonzero(self.sensor_corner >= 0)
        return dict(zip(self.sensor_corner[sensors].tolist(), sensors.tolist(), strict=True))

    @cached_property
    def corner_chainage_m(self) -> dict[int, float]:
        """The chainage of each corner. A junction has several, of which this is one."""
        legs = self.legs
        ends_m = np.column_stack([legs.start_m, legs.start_m + legs.length_m])
        return dict(zip(legs.corners.ravel().tolist(), ends_m.ravel().tolist(), strict=True))
