"""A placement as plain data: what `place` returns."""

from collections.abc import Hashable, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

from beltsim.version import __version__
from placement import Placement
from scenarios.settings.placement import PlacementSettings

SCHEMA = 1


@dataclass(frozen=True)
class PlacementTiming:
    place_s: float


@dataclass(frozen=True)
class CurvePoint:
    k: int
    radius: float
    lower_bound: float
    mean_distance: float


@dataclass(frozen=True)
class PlacementResult:
    """Stations and their quality. Distances are hops, or with `metric="length"` metres."""

    method: str
    metric: str
    redundancy: int
    stations: list[Any]  # ids, or the graph's own nodes
    radius: float  # with redundancy q, to the q-th nearest station
    lower_bound: float  # no placement of as many stations has a smaller radius
    optimal: bool
    mean_distance: float
    stations_lower_bound: int | None  # where a radius was asked for: no fewer stations reach it
    timed_out: bool
    curve: tuple[CurvePoint, ...]
    timing: PlacementTiming = field(compare=False)
    _placement: Placement = field(compare=False, repr=False)
    _nodes: Sequence[Hashable] = field(compare=False, repr=False)
    name: str = field(default="", compare=False, repr=False, kw_only=True)  # the scenario's
    warnings: list[str] = field(default_factory=list, compare=False, repr=False, kw_only=True)
    inputs: dict[str, str] = field(default_factory=dict, compare=False, repr=False, kw_only=True)

    @classmethod
    def of(
        cls,
        placed: Placement,
        nodes: Sequence[Hashable],
        settings: PlacementSettings,
        timing: PlacementTiming,
        curve: tuple[CurvePoint, ...],
    ) -> "PlacementResult":
        return cls(
            placed.method,
            settings.metric,
            settings.redundancy if settings.at is None else 1,
            [nodes[station] for station in placed.stations],
            placed.radius,
            placed.lower_bound,
            placed.optimal,
            placed.mean_distance,
            placed.stations_lower_bound,
            placed.timed_out,
            curve,
            timing,
            placed,
            nodes,
        )

    @cached_property
    def nearest(self) -> dict[Any, Any]:
        """Each node's nearest station. Nodes that no station reaches are left out."""
        pairs = zip(self._nodes, self._placement.nearest.tolist(), strict=True)
        return {node: self._nodes[station] for node, station in pairs if station >= 0}

    @cached_property
    def distance(self) -> dict[Any, float]:
        """From each node to its nearest station; infinite where there is no path."""
        return dict(zip(self._nodes, self._placement.distance.tolist(), strict=True))

    @property
    def unreached(self) -> int:
        """Nodes in pieces that fixed stations leave out. The radius does not count them."""
        return int((self._placement.nearest < 0).sum())

    def to_dict(self) -> dict[str, Any]:
        return {
            "schema": SCHEMA,
            "method": self.method,
            "metric": self.metric,
            "redundancy": self.redundancy,
            "nodes": len(self._nodes),
            "unreached": self.unreached,
            "stations": [str(station) for station in self.stations],
            "radius": self.radius,
            "lower_bound": self.lower_bound,
            "optimal": self.optimal,
            "mean_distance": self.mean_distance,
            "stations_lower_bound": self.stations_lower_bound,
            "timed_out": self.timed_out,
            "curve": [asdict(point) for point in self.curve],
            "name": self.name,
            "warnings": self.warnings,
            "inputs": self.inputs,
            "version": __version__,
            "timing": asdict(self.timing),
        }
