"""Which sensors are within a distance of each other, along the tunnels or in a straight line."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csgraph

from scenarios.errors import InputError
from scenarios.layouts.graphs import (
    Floats,
    Indices,
    Mask,
    degrees,
    least_per_key,
    pair_keys,
    spread,
    straight_lengths,
    weighted_graph,
)
from scenarios.layouts.sections import additive, equivalent
from scenarios.layouts.shapes import Turning, right_angles
from scenarios.limits import MAX_LINKS

ROUNDING = 1e-9  # relative error that a length may gather from floating point
_VISITS_AT_ONCE = 500_000
_FEW_NODES = 700  # their visits always fit at once
_TIE_BREAK_M = 1e-6  # per right angle: of two equally long paths, the straighter wins


@dataclass(frozen=True, eq=False)
class Pairs:
    """Pairs of sensors in ascending order, each once, with first < second."""

    ends: Indices
    length_m: Floats
    turns: Floats | None = None  # total change of direction on the way, in right angles
    sections: Floats | None = None  # of the way, where the layout has any


@dataclass(frozen=True, eq=False)
class CornerLimit:
    """A reach that shrinks as a path turns."""

    turns: Floats  # ascending
    reach_m: Floats

    def allows(self, length_m: Floats, turns: Floats) -> Mask:
        return length_m <= np.interp(turns, self.turns, self.reach_m)


class TooManyLinks(InputError):
    def __init__(self, distance_m: float) -> None:
        super().__init__(
            f"a reach of {distance_m:,.10g} m links more than {MAX_LINKS:,} pairs of sensors, "
            "which is the limit. Lower radio.radius, or raise layout.spacing"
        )


def pairs_in_sight(positions_m: Floats, distance_m: float) -> Pairs:
    from scipy.spatial import KDTree

    tree = KDTree(positions_m)
    reach_m = distance_m * (1 + 2 * ROUNDING)
    sample = positions_m[_sample(len(positions_m), 1000)]
    neighbours = tree.query_ball_point(sample, reach_m, return_length=True).mean() - 1
    expected = neighbours * len(positions_m) / 2
    if expected > 2 * MAX_LINKS or (
        expected > MAX_LINKS / 10
        and tree.count_neighbors(tree, reach_m) - len(positions_m) > 2 * MAX_LINKS
    ):
        raise TooManyLinks(distance_m)
    ends = tree.query_pairs(reach_m, output_type="ndarray").astype(np.intp)
    ends = ends[np.argsort(pair_keys(ends))]
    return Pairs(ends, straight_lengths(positions_m, ends))


def pairs_along(
    node_count: int,
    ends: Indices,
    length_m: Floats,
    distance_m: float,
    turning: Turning | None,
    sections: Floats | None = None,
    limit: CornerLimit | None = None,
    sources: Indices | None = None,
) -> Pairs:
    """Search outward from a block of sensors at a time, so that work follows the neighbours."""
    reach_m = distance_m * (1 + 2 * ROUNDING)
    sources = np.arange(node_count) if sources is None else sources
    search = _Search(node_count, ends, length_m, reach_m, turning, sections, limit)
    block = node_count
    if node_count > _FEW_NODES:
        if limit is None:
            neighbours = _mean_neighbours(node_count, ends, length_m, reach_m)
        else:
            sample = _sample(node_count, min(64, 8_000_000 // node_count))
            neighbours = 2 * len(search.from_sources(sample).source) / len(sample)
        if neighbours * len(sources) / 2 > 1.2 * MAX_LINKS:
            raise TooManyLinks(distance_m)
        block = int(_VISITS_AT_ONCE / (neighbours + 10)) + 1
    blocks: list[_Walks] = []
    found = 0
    for first in range(0, len(sources), block):
        blocks.append(search.from_sources(sources[first : first + block]))
        found += len(blocks[-1].source)
        if found > MAX_LINKS:
            raise TooManyLinks(distance_m)
    walks = _Walks.joined(blocks)
    pairs = np.column_stack([walks.source, search.head[walks.step]])
    passed = None if sections is None else equivalent(walks.sections, walks.length_m[:, None])
    return Pairs(pairs, walks.length_m, walks.turns if turning else None, passed)


def _sample(count: int, size: int) -> Indices:
    return np.random.default_rng(0).choice(count, min(size, count), replace=False)


def _mean_neighbours(node_count: int, ends: Indices, length_m: Floats, reach_m: float) -> float:
    sources = _sample(node_count, min(64, 8_000_000 // node_count))
    graph = weighted_graph(node_count, ends, length_m)
    found_m = csgraph.dijkstra(graph, directed=False, indices=sources, limit=reach_m)
    return float(np.isfinite(found_m).sum() / len(sources) - 1)


@dataclass(frozen=True, eq=False)
class _Walks:
    """Paths in progress. Step 2s walks span s forwards, and step 2s + 1 walks it backwards."""

    source: Indices
    step: Indices  # the last one taken
    length_m: Floats
    turns: Floats
    sections: Floats  # in their additive form; no columns if there are none

    def __getitem__(self, chosen: Indices | Mask) -> "_Walks":
        rows = np.flatnonzero(chosen) if chosen.dtype == bool else chosen
        return _Walks(*(column.take(rows, axis=0) for column in vars(self).values()))

    @classmethod
    def joined(cls, parts: list["_Walks"]) -> "_Walks":
        columns = zip(*(vars(part).values() for part in parts), strict=True)
        return cls(*map(np.concatenate, columns))

    @property
    def cost(self) -> Floats:
        return self.length_m + _TIE_BREAK_M * self.turns


class _Search:
    """Walks never turn back, so two from one source need comparing only at junctions."""

    def __init__(
        self,
        node_count: int,
        ends: Indices,
        length_m: Floats,
        reach_m: float,
        turning: Turning | None,
        sections: Floats | None,
        limit: CornerLimit | None,
    ) -> None:
        self.head = ends[:, ::-1].ravel()
        self.degree = degrees(node_count, ends)
        self.exits = np.argsort(ends.ravel(), kind="stable")
        self.first_exit = np.cumsum(self.degree) - self.degree
        self.length_m = length_m
        self.shortest_m = length_m.min(initial=np.inf)
        self.reach_m = reach_m
        self.turning = turning
        self.sections = (
            np.empty((len(ends), 0)) if sections is None else additive(sections, length_m)
        )
        self.limit = limit

    def from_sources(self, sources: Indices) -> _Walks:
        """The shortest walk from each source to each later node in reach."""
        junctions = _BestCosts()
        nothing = np.zeros(len(sources))
        no_sections = np.zeros((len(sources), self.sections.shape[1]))
        start = _Walks(sources, np.full(len(sources), -1), nothing, nothing, no_sections)
        walks = self._onward(start, sources)
        found = []
        while True:
            found.append(walks[self.head[walks.step] > walks.source])
            walks = walks[walks.length_m + self.shortest_m <= self.reach_m]
            if not len(walks.step):
                break
            walks = self._unbeaten(walks, junctions)
            walks = self._onward(walks, self.head[walks.step])
        walks = _Walks.joined(found)
        return walks[least_per_key(self._keys(walks), walks.cost)]

    def _keys(self, walks: _Walks) -> Indices:
        return walks.source << 32 | self.head[walks.step]

    def _onward(self, walks: _Walks, at: Indices) -> _Walks:
        """Every way to go one span further."""
        if self.degree[at].sum() > 2 * MAX_LINKS:
            raise TooManyLinks(self.reach_m)
        walk, rank = spread(self.degree[at])
        step = self.exits[self.first_exit[at][walk] + rank]
        onward = step != walks.step[walk] ^ 1  # half of all ways lead straight back
        walk, step = walk[onward], step[onward]
        source, last = walks.source[walk], walks.step[walk]
        length_m = walks.length_m[walk] + self.length_m[step >> 1]
        turns = walks.turns[walk]
        if self.turning:
            leaving = self.turning.leaving.reshape(-1, 3)
            corner = np.where(last < 0, 0, right_angles(-leaving[last ^ 1], leaving[step]))
            turns = turns + corner + self.turning.within_span[step >> 1]
        goes_on = (length_m <= self.reach_m) & (self.head[step] != source)
        if self.limit:
            goes_on &= self.limit.allows(length_m, turns)
        sections = walks.sections.take(walk, axis=0) + self.sections.take(step >> 1, axis=0)
        return _Walks(source, step, length_m, turns, sections)[goes_on]

    def _unbeaten(self, walks: _Walks, junctions: "_BestCosts") -> _Walks:
        goes_on = self.degree[self.head[walks.step]] <= 2
        if goes_on.all():
            return walks
        arrived = np.flatnonzero(~goes_on)
        keys, cost = self._keys(walks)[arrived], walks.cost[arrived]
        best = least_per_key(keys, cost)
        goes_on[arrived[best]] = junctions.improve(keys[best], cost[best])
        return walks[goes_on]


class _BestCosts:
    """The least cost so far for each key, in sorted arrays."""

    def __init__(self) -> None:
        self.keys = np.array([np.iinfo(np.intp).max])
        self.cost = np.array([np.inf])

    def improve(self, keys: Indices, cost: Floats) -> Mask:
        """Record ascending keys, and say which of their costs are the best yet."""
        place = np.searchsorted(self.keys, keys)
        new = self.keys[place] != keys
        cheaper = ~new & (cost < self.cost[place] - 1e-9)
        self.cost[place[cheaper]] = cost[cheaper]
        self.keys = np.insert(self.keys, place[new], keys[new])
        self.cost = np.insert(self.cost, place[new], cost[new])
        return np.asarray(new | cheaper)
