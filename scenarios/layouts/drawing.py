"""What a map needs of a layout, in a form that can be saved with a result."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from scenarios.layouts.graphs import Floats, Integers
from scenarios.layouts.labels import Label


class Mappable(Protocol):
    """A layout, or the drawing of one that was saved with a result."""

    @property
    def to_scale(self) -> bool: ...

    @property
    def has_names(self) -> bool: ...

    @property
    def where(self) -> Sequence[str]: ...

    def map_labels(self) -> list[Label]: ...

    def map_positions(self) -> Floats: ...

    def map_lines(self) -> list[Floats]: ...


@dataclass(frozen=True, eq=False)
class Drawing:
    to_scale: bool
    positions: Floats
    line_points: Floats
    line_ends: Integers  # where each line stops in `line_points`
    # JSON, as an array like the rest. Older archives have none.
    names: NDArray[np.uint8] = field(default_factory=lambda: np.empty(0, np.uint8))

    @classmethod
    def of(cls, layout: Mappable) -> Self:
        lines = layout.map_lines()
        points = np.concatenate(lines) if lines else np.empty((0, 2))
        ends = np.cumsum([len(line) for line in lines], dtype=np.int64)
        labels = [vars(label) for label in layout.map_labels()]
        names = {"has_names": layout.has_names, "where": list(layout.where), "labels": labels}
        packed = np.frombuffer(json.dumps(names).encode(), np.uint8)
        return cls(layout.to_scale, layout.map_positions(), points, ends, packed)

    @classmethod
    def read(cls, saved: Mapping[str, Any]) -> Self:
        """From an archive that holds its fields as arrays."""
        arrays = [saved[name] for name in ("positions", "line_points", "line_ends")]
        drawing = cls(
            bool(saved["to_scale"]), *arrays, *([saved["names"]] if "names" in saved else [])
        )
        drawing.map_labels()  # so that damage shows now
        return drawing

    @property
    def has_names(self) -> bool:
        return bool(_unpacked(self).get("has_names"))

    @property
    def where(self) -> Sequence[str]:
        return _unpacked(self).get("where") or [""] * len(self.positions)

    def map_labels(self) -> list[Label]:
        return [Label(**label) for label in _unpacked(self).get("labels", ())]

    def map_positions(self) -> Floats:
        return self.positions

    def map_lines(self) -> list[Floats]:
        return np.split(self.line_points, self.line_ends)[:-1]


@lru_cache(maxsize=1)  # not on the drawing, whose attributes are what gets saved
def _unpacked(drawing: Drawing) -> dict[str, Any]:
    return dict(json.loads(drawing.names.tobytes() or b"{}"))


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
