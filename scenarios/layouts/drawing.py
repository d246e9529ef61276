"""What a map needs of a layout, in a form that can be saved with a result."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Protocol, Self

import numpy as np

from scenarios.layouts.graphs import Floats, Integers


class Mappable(Protocol):
    """A layout, or the drawing of one that was saved with a result."""

    @property
    def to_scale(self) -> bool: ...

    def map_positions(self) -> Floats: ...

    def map_lines(self) -> list[Floats]: ...


@dataclass(frozen=True, eq=False)
class Drawing:
    to_scale: bool
    positions: Floats
    line_points: Floats
    line_ends: Integers  # where each line stops in `line_points`

    @classmethod
    def of(cls, layout: Mappable) -> Self:
        lines = layout.map_lines()
        points = np.concatenate(lines) if lines else np.empty((0, 2))
        ends = np.cumsum([len(line) for line in lines], dtype=np.int64)
        return cls(layout.to_scale, layout.map_positions(), points, ends)

    @classmethod
    def read(cls, saved: Mapping[str, Any]) -> Self:
        """From an archive that holds its fields as arrays."""
        return cls(bool(saved["to_scale"]), *(saved[field.name] for field in fields(cls)[1:]))

    def map_positions(self) -> Floats:
        return self.positions

    def map_lines(self) -> list[Floats]:
        return np.split(self.line_points, self.line_ends)[:-1]


@dataclass(frozen=True)
class Track:
    """A mule's way across the map."""

    node: int
    start_s: float
    round_s: float
    rounds: int
    turns_back: bool  # whether every second round is the way back
    shares: list[float]  # of the route, at each of its corners
    places: list[list[float]]

    def place_at(self, time_s: float) -> list[float]:
        covered = min(max((time_s - self.start_s) / self.round_s, 0), self.rounds)
        share = 1 - abs(covered % 2 - 1) if self.turns_back else covered % 1
        return [float(np.interp(share, self.shares, axis)) for axis in np.transpose(self.places)]
