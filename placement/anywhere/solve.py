"""The least radius of stations that may stand between the nodes, with a proof.

It is the search of `optimal`, with its sites taken from a `Ground`.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from placement.anywhere.ground import AlongLinks, Ground, Overhearing
from placement.bounds import lower_bound
from placement.checks import checked
from placement.covering.cover import WORD, Cover, undominated, unpacked
from placement.covering.greedy import greedy_cover
from placement.covering.search import Search
from placement.covering.witnesses import Witnesses
from placement.distances import Floats, Nodes
from placement.errors import OutOfReach, PlacementError, TooFewStations, Unsupported
from placement.graph import Graph
from placement.methods import optimal
from placement.problem import Problem, admit
from placement.records import Request, tidy

Site = TypeVar("Site")
Other = TypeVar("Other")

_CENTRING_PASSES = 3


@dataclass(frozen=True)
class Siting(Generic[Site]):
    """The new stations, and the quality that they give together with the existing ones."""

    sites: list[Site]
    radius: float
    lower_bound: float
    optimal: bool
    stations_lower_bound: int | None
    timed_out: bool

    def at(self, sites: list[Other]) -> "Siting[Other]":
        """The same, with its sites described in another way."""
        return Siting(sites, *list(vars(self).values())[1:])


@dataclass(frozen=True, eq=False)
class OpenProblem(Problem):
    """A problem whose stations are sites of `ground`. Several devices may share one."""

    ground: Ground = field(kw_only=True)

    @property
    def farthest(self) -> int:
        return self.distances.span + 1

    @property
    def meets_halfway(self) -> bool:
        return isinstance(self.ground, AlongLinks)

    def nearest_few(self, stations: Sequence[int] | Nodes, few: int) -> Floats:
        if few == 1:
            return self.ground.to_nearest(stations)[np.newaxis]
        nearest = np.full((few, self.distances.node_count), np.inf)
        for station in stations:
            admit(nearest, self.ground.to_nearest([station]))
        return nearest

    def topped_up(self, stations: Sequence[int]) -> list[int]:
        chosen = list(stations)
        while len(chosen) < self.count:
            chosen.append(self.ground.beside(int(self.reach(chosen).argmax())))
        return chosen


class OpenWitnesses(Witnesses):
    _problem: OpenProblem

    def cover(self, radius: int) -> Cover:
        self._radius = radius
        problem = self._problem
        need = problem.redundancy - (self._to_existing[:, self.nodes] <= radius).sum(axis=0)
        self._need = need.tolist()
        sites = problem.ground.offered(self._balls, radius)
        bits = self._bits(sites)
        distinct = np.lexsort(bits)
        distinct = distinct[np.append(True, np.diff(bits[:, distinct]).any(axis=0))]
        sites, bits = sites[distinct], bits[:, distinct]
        cover = Cover(sites, unpacked(bits, len(need)), need)
        kept = np.flatnonzero(undominated(cover, bits, 1)).repeat(problem.redundancy)
        return Cover(sites[kept], cover.served[kept], need)

    def served_from(self, stations: Nodes) -> csr_array:
        return unpacked(self._bits(stations), len(self._need))

    def next_distance(self, radius: int) -> int:
        return radius + 1

    def _bits(self, sites: Nodes) -> NDArray[np.uint64]:
        """Words × sites. Bit i of word w says that the site serves witness 64 w + i."""
        anchors = self._problem.ground.anchors(sites)
        words = np.zeros((len(self._need) // WORD + 1, len(anchors.nodes)), dtype=np.uint64)
        allowed = self._radius - anchors.away
        for witness in np.flatnonzero(self._need).tolist():
            near, away = self._balls[witness]
            row = np.full(self._problem.distances.node_count, np.inf)
            row[near] = away
            words[witness // WORD, row[anchors.nodes] <= allowed] |= np.uint64(1 << witness % WORD)
        return np.bitwise_or.reduceat(words, anchors.firsts, axis=1)


class CentringSearch(Search):
    """A cover's stations stand at the very rim of some node's ball. Centring each on the nodes
    that it serves takes the radius to one of finitely many values, so the search ends."""

    problem: OpenProblem

    def score(self, stations: list[int]) -> Floats:
        before = self.upper
        reach = super().score(stations)
        if reach.max() <= before:
            super().score(self._centred(self.problem.topped_up(stations)))
        return reach

    def _centred(self, stations: list[int]) -> list[int]:
        problem, ground = self.problem, self.problem.ground
        assert isinstance(ground, AlongLinks)
        for _ in range(_CENTRING_PASSES):
            reach, moved = problem.reach(stations), list(stations)
            for slot in range(len(problem.existing), len(stations)):
                served = np.flatnonzero(ground.to_nearest([stations[slot]]) <= reach)
                if len(served) and not problem.deadline.passed():
                    moved[slot] = ground.centre(stations[slot], served)
            if moved == stations:
                break
            stations = moved
        return stations


def place_along_links(graph: Graph, request: Request) -> Siting[tuple[int, int, float]]:
    """By length. Each site is two neighbouring nodes, and its distance from the first."""
    ground = AlongLinks(graph)
    found = _solve(graph, ground, replace(request, metric="length"))
    return found.at([ground.locate(site) for site in found.sites])


def place_within_reach(graph: Graph, hearers: csr_array, request: Request) -> Siting[int]:
    """By hops. `hearers` is sites × nodes, and begins with a site at each node."""
    found = _solve(graph, Overhearing(graph, hearers), replace(request, metric="hops"))
    return replace(
        found,
        sites=[site - graph.node_count for site in found.sites],
        radius=int(found.radius),
        lower_bound=int(found.lower_bound),
    )


def _solve(graph: Graph, ground: Ground, request: Request) -> Siting[int]:
    on_nodes = _on_nodes(graph, request)
    fields = {name: getattr(on_nodes, name) for name in Problem.__dataclass_fields__}
    problem = replace(OpenProblem(**fields, ground=ground), distances=ground.distances)
    fewest = None
    if request.radius is not None:
        target = math.floor(min(request.radius / ground.distances.unit + 1e-6, problem.farthest))
        stations, fewest = _fewest_stations(problem, on_nodes, target)
        problem = replace(problem, count=len(stations))
    elif request.stations is not None and request.stations < on_nodes.count:
        problem, stations = replace(problem, count=request.stations), list(problem.existing)
    else:
        stations = _beside(problem, list(optimal.solve(on_nodes).stations))
    search = _least_radius(problem, stations)
    if search.upper > problem.farthest:
        raise TooFewStations(
            f"the layout has {ground.distances.piece_count:,} separate pieces, and no sites were "
            f"found from which {problem.count:,} stations reach them all"
        )
    unit = ground.distances.unit
    return Siting(
        problem.topped_up(search.best)[len(problem.existing) :],
        tidy(search.upper * unit),
        tidy(search.lower * unit),
        search.lower >= search.upper and fewest in (None, problem.count),
        fewest,
        problem.deadline.struck,
    )


def _on_nodes(graph: Graph, request: Request) -> Problem:
    """The same request with stations on nodes, whose answer is where the search starts."""
    if request.method != "optimal":
        raise Unsupported(
            f'the method "{request.method}" cannot work with anywhere. Use the method "optimal" '
            "(or balanced)"
        )
    if request.candidates is not None:
        raise Unsupported("`candidates` ties the stations to nodes. Remove it, or `anywhere`")
    distances = graph.distances(request.metric)
    try:
        return checked(distances, request)
    except TooFewStations:
        if request.metric == "length" or (request.stations or 0) <= len(request.existing):
            raise
        return checked(distances, replace(request, stations=None))  # a device may join two pieces


def _beside(problem: OpenProblem, nodes: list[int]) -> list[int]:
    new = [problem.ground.beside(node) for node in nodes if node not in problem.existing]
    return [*problem.existing, *new]


def _least_radius(problem: OpenProblem, stations: list[int]) -> Search:
    by_length = isinstance(problem.ground, AlongLinks)
    limit = int(min(problem.radius_of(problem.topped_up(stations)), problem.farthest + 1))
    search_type = CentringSearch if by_length else Search
    search = search_type(problem, stations, 0, OpenWitnesses(problem, limit))
    search.score(search.best)
    if not problem.new_count:
        search.lower = search.upper
    elif by_length:
        search.lower = lower_bound(problem, _by_counting(problem), search.upper)
    search.close_gap()
    return search


def _by_counting(problem: OpenProblem) -> int:
    """A bound for lines and rings of links two units long: a station serves at most r + 1 nodes."""
    distances = problem.distances
    if distances.degree.max() > 2 or (distances.links.data != 2).any():
        return 0
    return math.ceil(problem.redundancy * distances.node_count / problem.count) - 1


def _fewest_stations(problem: OpenProblem, on_nodes: Problem, radius: int) -> tuple[list[int], int]:
    assert on_nodes.target_radius is not None
    stations = list(problem.existing)
    if not radius and isinstance(problem.ground, Overhearing):
        raise PlacementError(
            "a station of its own is a hop from any sensor, so the least radius is 1 hop. "
            "Raise the radius to that"
        )
    with suppress(OutOfReach):
        target = min(on_nodes.target_radius, on_nodes.farthest)
        stations = _beside(problem, greedy_cover(on_nodes, target) or [])
    while (reach := problem.reach(stations)).max() > radius:
        stations.append(problem.ground.beside(int(reach.argmax())))
    fewest = max(len(problem.existing), 1)
    if len(stations) > fewest and problem.shortfall(radius).any():
        fewest = len(problem.existing) + 1
    return optimal.pared(problem, radius, stations, fewest, OpenWitnesses(problem, radius))
