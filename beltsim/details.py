"""A campaign node by node and moment by moment: what tables and pictures are made from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, Protocol, Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]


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


@dataclass(frozen=True, eq=False)
class Details:
    """Arrays have a row for each node unless they say otherwise. NaN means never, or none."""

    layout: Mappable
    ids: Sequence[str]
    coordinates: Floats  # degrees or metres: no columns, two, or three
    coordinate_names: Sequence[str]
    is_station: NDArray[np.bool_]
    station: Integers  # the nearest, or -1
    hops: Floats
    milestones_s: Floats  # when it held each further equal share of the image; the last is all
    held_share: Floats
    time_s: Floats  # by `TIME_STATES`
    energy_j: Floats  # by `ENERGY_STATES`
    battery_left_j: Floats
    frames_sent: Integers
    frames_received: Integers
    sample_times_s: Floats
    sample_energy_j: Floats  # a row for each sample, by `ENERGY_STATES`
    sample_node_energy_j: Floats  # a row for each sample, a column for each node (none if many)
    incident_times_s: Floats
    incident_nodes: Integers
    incident_changes: Sequence[str]  # battery_empty, crash, reboot, cut, mend, jam or unjam

    @property
    def completion_time_s(self) -> Floats:
        return self.milestones_s[:, -1]

    @property
    def total_energy_j(self) -> Floats:
        total_j: Floats = self.energy_j.sum(axis=1)
        return total_j

    def updated_by(self, times_s: Floats) -> Integers:
        """How many nodes held the whole image at each time."""
        return np.searchsorted(np.sort(self.completion_time_s), times_s, side="right")
