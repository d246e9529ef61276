"""A checked request, in the form that the methods work on."""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from placement.distances import Distances, Floats, Mask, Nodes
from placement.errors import PlacementError

_MOST_MATRIX_NODES = 10_000
_ROWS_AT_ONCE = 256


class Deadline:
    """The time limit of one placement, and whether it cut anything short."""

    def __init__(self, limit_s: float) -> None:
        self.limit_s = limit_s
        self.struck = False
        self._end_s = time.monotonic() + limit_s

    @property
    def left_s(self) -> float:
        return max(0.0, self._end_s - time.monotonic())

    def lift(self) -> None:
        self._end_s = math.inf

    def passed(self) -> bool:
        """Ask only when there is work left that a yes would drop."""
        self.struck = self.struck or not self.left_s
        return self.struck


@dataclass(frozen=True, eq=False)
class Problem:
    distances: Distances
    count: int  # K, with the existing stations
    sites: Mask  # where a new station may stand
    existing: tuple[int, ...]
    redundancy: int
    target_radius: int | None  # set where the fewest stations are wanted
    epsilon: float
    rng: np.random.Generator
    deadline: Deadline
    hop_limit: int | None = None
    hops: Distances | None = None  # for the hop limit, where `distances` measures something else
    count_is_open: bool = False  # whether `count` is only the least that serves each piece
    all_starts: bool = False  # whether OMSS tries each round from every dead end

    @property
    def farthest(self) -> int:
        """A bound on the distance from a station to any node that it reaches."""
        return self.distances.span

    @property
    def meets_halfway(self) -> bool:
        """Whether any two nodes within 2r of each other have a site within r of both."""
        return self.distances.in_hops and bool(self.sites.all())

    @property
    def new_count(self) -> int:
        return self.count - len(self.existing)

    @cached_property
    def links_between_sites(self) -> tuple[Nodes, Nodes]:
        """Each link once, in the order of its first end."""
        one, other = (ends.astype(np.intp) for ends in self.distances.links.tocoo().coords)
        kept = (one < other) & self.sites[one] & self.sites[other]
        return one[kept], other[kept]

    def nearest_few(self, stations: Sequence[int] | Nodes, few: int) -> Floats:
        """Row i holds each node's distance to its (i+1)-th nearest station."""
        if few == 1:
            return self.distances.to_nearest(stations)[np.newaxis]
        nearest = np.full((few, self.distances.node_count), np.inf)
        for station in stations:
            admit(nearest, self.distances.row(int(station)))
        return nearest

    def reach(self, stations: Sequence[int] | Nodes) -> Floats:
        """For each node, the least radius within which it has all the stations it needs."""
        farthest_needed: Floats = self.nearest_few(stations, self.redundancy)[-1]
        return farthest_needed

    def radius_of(self, stations: Sequence[int] | Nodes) -> float:
        return float(self.reach(stations).max())

    def shortfall(self, radius: int) -> Nodes:
        """How many new stations each node needs within `radius`."""
        within = self.nearest_few(self.existing, self.redundancy) <= radius
        missing: Nodes = self.redundancy - within.sum(axis=0)
        return missing

    def topped_up(self, stations: Sequence[int]) -> list[int]:
        """All K stations: each one missing goes as near as it may to the worst served node."""
        chosen = list(stations)
        if len(chosen) >= self.count:
            return chosen
        free = self.sites.copy()
        free[chosen] = False
        nearest = self.nearest_few(chosen, self.redundancy)
        hopeful = np.ones(len(free), dtype=bool)
        while len(chosen) < self.count:
            worst = int(np.where(hopeful, nearest[-1], -1).argmax())
            site = worst if free[worst] else self._nearest_free(worst, free)
            if site is None:
                hopeful[self.distances.piece == self.distances.piece[worst]] = False
                continue
            chosen.append(site)
            free[site] = False
            admit(nearest, self.distances.row(site, limit=nearest[-1].max()))
        return chosen

    def _nearest_free(self, node: int, free: Mask) -> int | None:
        away = np.where(free, self.distances.row(node), np.inf)
        return int(away.argmin()) if away.min() < np.inf else None

    def deepest_in_need(self, need: Nodes) -> Iterator[int]:
        return still_in_need(self.distances.deepest_first, need)


def still_in_need(order: Nodes, need: Nodes) -> Iterator[int]:
    """Each node in order, unless the caller has brought its need to 0 by the time of its turn."""
    start, stride = 0, 64
    while start < len(order):
        waiting = need[order[start : start + stride]].nonzero()[0]
        if len(waiting):
            start, stride = start + int(waiting[0]) + 1, 64
            yield int(order[start - 1])
        else:
            start, stride = start + stride, 2 * stride


def admit(nearest: Floats, row: Floats) -> None:
    """Sort one more station's distances into the nearest few."""
    for rank in nearest:
        rank[:], row = np.minimum(rank, row), np.maximum(rank, row)


def whole_matrix(problem: Problem) -> Floats:
    count = problem.distances.node_count
    if count > _MOST_MATRIX_NODES:
        raise PlacementError(
            f"this method needs the distance between every two of {count:,} nodes "
            f"({8 * count**2 / 1e9:,.1f} GB), and stops at {_MOST_MATRIX_NODES:,} nodes. "
            'Use the method "optimal" or "omss+"'
        )
    return problem.distances.rows(np.arange(count))


def distinct_distances(matrix: Floats) -> Floats:
    """The radii worth guessing, in rising order."""
    parts = (
        matrix[row : row + _ROWS_AT_ONCE, row:] for row in range(0, len(matrix), _ROWS_AT_ONCE)
    )
    found = np.unique(np.concatenate([np.unique(part) for part in parts]))
    return found[found < np.inf]
