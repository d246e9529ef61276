"""The least load on the busiest station that an iterated local search finds.

A node that is equally near to two stations counts for both, so the load holds whichever way the
network's routes break the tie.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from placement.distances import Floats, Nodes
from placement.errors import PlacementError, counted
from placement.loads import least_load
from placement.methods import optimal
from placement.problem import Problem
from placement.records import Solution

# Counts and not a clock, so that a seed fixes the result.
_MOST_KICKS = 300
_KICKS_PER_NODE = 2
_WORK = 150_000_000  # distances looked at
_TRIALS = 48  # sites tried for one move in a large graph
_REMEMBERED_DISTANCES = 20_000_000
_POWER = 6  # of the loads; the largest dominates their sum, but easing another still counts


@dataclass(frozen=True, order=True)
class _Quality:
    """How good a placement is. Less is better, in the order of the fields."""

    hops_over: float  # beyond the limit, summed over the nodes
    load: float
    radius: float
    total_distance: float


def solve(problem: Problem) -> Solution:
    stations = _least_hops(problem)
    return Solution(_Balancer(replace(problem, count=len(stations))).improved(stations))


def _least_hops(problem: Problem) -> list[int]:
    """The start, which also settles whether the hop limit can be kept."""
    limit = problem.hop_limit
    by_hops = replace(problem, distances=problem.hops or problem.distances)
    best = optimal.solve(by_hops)
    radius = int(by_hops.radius_of(best.stations))
    if limit is None or radius <= limit:
        return list(best.stations)
    most = len(problem.existing) + int(problem.sites.sum())
    enough = optimal.solve(replace(by_hops, count=most, target_radius=limit)).stations
    if problem.count_is_open or len(enough) <= problem.count:
        return by_hops.topped_up(enough)
    raise PlacementError(
        f"with {counted(problem.count, 'station')} some node is {counted(radius, 'hop')} out, and "
        f"the hop limit is {limit:,}. Ask for {len(enough):,} stations or more"
    )


class _Balancer:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._sites = np.flatnonzero(problem.sites)
        self._work = 0
        remember = lru_cache(_REMEMBERED_DISTANCES // problem.distances.node_count + 1)
        self._row = remember(problem.distances.row)
        self._hops_row = remember((problem.hops or problem.distances).row)

    def improved(self, start: list[int]) -> list[int]:
        problem = self._problem
        movable = [slot for slot, station in enumerate(start) if problem.sites[station]]
        floor = least_load(problem.distances.piece, problem.count)
        best, best_quality = start, self._quality(start)
        if not movable or len(self._sites) == len(movable):
            return best
        current, current_quality = best, best_quality
        for kick in range(min(_MOST_KICKS, _KICKS_PER_NODE * problem.distances.node_count)):
            trial = self._descended(self._kicked(current, movable) if kick else start, movable)
            quality = self._quality(trial)
            if not quality.hops_over and quality.load <= 1.05 * best_quality.load:
                current, current_quality = trial, quality
            if current_quality < best_quality:
                best, best_quality = current, current_quality
            if best_quality.load <= floor or self._is_spent():
                break
        return best

    def _is_spent(self) -> bool:
        return self._work > _WORK or self._problem.deadline.passed()

    def _kicked(self, stations: list[int], movable: list[int]) -> list[int]:
        rng, kicked = self._problem.rng, list(stations)
        for slot in rng.choice(movable, min(2, len(movable)), replace=False):
            site = int(rng.choice(self._sites))
            if site not in kicked:
                kicked[slot] = site
        return kicked

    def _descended(self, stations: list[int], movable: list[int]) -> list[int]:
        """Move one station at a time to its best site, until none gains."""
        placed, stayed = list(stations), 0
        order = self._problem.rng.permutation(movable).tolist()
        while stayed < len(order) and not self._is_spent():
            slot = order[0]
            site = self._best_site(placed[slot], placed[:slot] + placed[slot + 1 :])
            stayed = stayed + 1 if site == placed[slot] else 1
            placed[slot], order = site, [*order[1:], slot]
        return placed

    def _best_site(self, station: int, others: list[int]) -> int:
        sites = np.append(station, self._trials(station, others))
        rows, rivals = self._rows(sites), self._rows(others)
        self._work += rows.size + rivals.size
        to_rival = rivals.min(axis=0, initial=np.inf)
        theirs = ((rivals == to_rival) & (rivals < np.inf)).astype(np.float32)
        kept = (rows >= to_rival).astype(np.float32) @ theirs.T
        won = (rows <= to_rival) & (rows < np.inf)
        loads = np.column_stack([won.sum(axis=1), kept])
        rival_hops = self._hops(others, rivals, to_rival)
        own_hops = self._rows(sites, in_hops=True) if self._problem.hops else rows
        over = self._hops_over(np.where(rows < to_rival, own_hops, rival_hops))
        return int(sites[np.lexsort([(loads**_POWER).sum(axis=1), over])[0]])

    def _trials(self, station: int, others: list[int]) -> Nodes:
        """The sites to try: in a large graph a few, most of them near."""
        sites = np.setdiff1d(self._sites, [station, *others], assume_unique=True)
        if self._problem.distances.small or len(sites) <= _TRIALS:
            return sites
        sites = sites[np.argsort(self._row(station)[sites], kind="stable")]
        ranks = len(sites) ** self._problem.rng.random(_TRIALS)
        return sites[np.unique(ranks.astype(np.intp) - 1)]

    def _quality(self, stations: list[int]) -> _Quality:
        rows = self._rows(stations)
        nearest = rows.min(axis=0)
        over = self._hops_over(self._hops(stations, rows, nearest))
        load = (rows == nearest).sum(axis=1).max()
        return _Quality(float(over), float(load), float(nearest.max()), float(nearest.sum()))

    def _hops(self, stations: list[int], rows: Floats, nearest: Floats) -> Floats:
        """From each node to the station that serves it."""
        if self._problem.hops is None:
            return nearest
        hops = np.where(rows == nearest, self._rows(stations, in_hops=True), np.inf)
        fewest: Floats = hops.min(axis=0, initial=np.inf)
        return fewest

    def _hops_over(self, hops: Floats) -> Floats:
        """A node with no station at all is over any limit."""
        limit, count = self._problem.hop_limit, self._problem.distances.node_count
        over = hops == np.inf if limit is None else np.clip(hops - limit, 0, count)
        total: Floats = over.sum(axis=-1)
        return total

    def _rows(self, nodes: list[int] | Nodes, in_hops: bool = False) -> Floats:
        distances = (in_hops and self._problem.hops) or self._problem.distances
        if distances.small:
            return distances.rows(nodes)
        row = self._hops_row if in_hops else self._row
        return np.array([row(int(node)) for node in nodes]).reshape(-1, distances.node_count)
