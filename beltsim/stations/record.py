"""A placement as plain data."""

from collections.abc import Hashable, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any, Self

from beltsim.version import __version__
from placement import Placement
from scenarios.layouts import Layout
from scenarios.layouts.points import read_point
from scenarios.settings.placement import PlacementSettings
from scenarios.site.cache import Site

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
class PlacementRecord:
    """Stations and their quality. Distances are hops, metres or transmissions, as `metric` says."""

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
    load_lower_bound: int = field(default=0, kw_only=True)  # no placement has a smaller `load`
    # Of each station that is a device of its own: `distance_m` along the roadway `from`, `to`.
    sites: list[dict[str, Any]] = field(default_factory=list, repr=False, kw_only=True)
    # Of each station, by id, if the layout's file names any place or roadway.
    where: dict[str, str] = field(default_factory=dict, repr=False, kw_only=True)
    mules: list[str] = field(default_factory=list, kw_only=True)  # those that go
    mule_cost: float = field(default=0.0, repr=False, kw_only=True)
    name: str = field(default="", compare=False, repr=False, kw_only=True)  # the scenario's
    warnings: list[str] = field(default_factory=list, compare=False, repr=False, kw_only=True)
    inputs: dict[str, str] = field(default_factory=dict, compare=False, repr=False, kw_only=True)
    version: str = field(default=__version__, compare=False, repr=False, kw_only=True)

    @classmethod
    def of(
        cls,
        site: Site,
        sensors: Layout,
        nodes: Sequence[Hashable],
        settings: PlacementSettings,
        timing: PlacementTiming,
        curve: tuple[CurvePoint, ...],
    ) -> Self:
        """`nodes` are the sensors, by the names to give back."""
        placed, ids = site.placement, site.layout.ids
        added = [ids[station] for station in placed.stations if station >= len(nodes)]
        sites = [_site(name, sensors) for name in added]
        nodes = [*nodes, *ids[len(nodes) :]] if len(ids) > len(nodes) else nodes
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
            load_lower_bound=placed.load_lower_bound,
            sites=sites,
            where={ids[at]: site.layout.where[at] for at in placed.stations if sensors.has_names},
            mules=[mule.name for mule in site.mules],
            mule_cost=sum(mule.settings.cost or 0.0 for mule in site.mules),
        )

    @property
    def load(self) -> int:
        """The nodes to which the busiest station is nearest, itself included."""
        return self._placement.load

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
            "load": self.load,
            "load_lower_bound": self.load_lower_bound,
            "sites": self.sites,
            "where": self.where,
            "mules": self.mules,
            "mule_cost": self.mule_cost,
            "timed_out": self.timed_out,
            "curve": [asdict(point) for point in self.curve],
            "name": self.name,
            "warnings": self.warnings,
            "inputs": self.inputs,
            "version": self.version,
            "timing": asdict(self.timing),
        }


def _site(name: str, sensors: Layout) -> dict[str, Any]:
    point = read_point(sensors, name)
    assert point is not None
    onward = None if point.end == point.start else sensors.ids[point.end]
    return {"id": name, "from": sensors.ids[point.start], "to": onward, "distance_m": point.along_m}
