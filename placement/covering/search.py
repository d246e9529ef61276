"""The best placement and the best bound so far, and the trials that bring them together."""

from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np
from scipy.sparse.csgraph import connected_components

from placement.bounds import loners
from placement.covering.cover import Cover, choose_exactly, fewest_at_least
from placement.covering.swaps import SwapSearch
from placement.covering.witnesses import Witnesses
from placement.distances import Floats, Nodes, best_of_each
from placement.problem import Problem
from placement.records import Solution

Chooser = Callable[[Cover], Nodes | None]  # the sites of a cover, or None if none was found

_STUBBORN_ROUNDS = 40
_CLOSE = 0.04  # within this share of the best radius, one proof is cheaper than several


class Search:
    """Any trial may raise `TimeoutError`; the placement and the bound stay valid."""

    def __init__(
        self,
        problem: Problem,
        stations: Sequence[int],
        lower: int,
        witnesses: Witnesses | None = None,
    ) -> None:
        self.problem = problem
        self.best = problem.topped_up(stations)
        self.upper = int(min(problem.radius_of(self.best), problem.farthest + 1))
        self.lower = lower
        self.witnesses = witnesses or Witnesses(problem, limit=self.upper)
        self._latest = np.setdiff1d(self.best, problem.existing).astype(np.intp)
        self._radius = -1

    @property
    def solution(self) -> Solution:
        return Solution(self.best, self.lower)

    def attempt(self, radius: int, choose: Chooser) -> bool:
        """Add witnesses until a cover of them covers every node, or `choose` finds no cover."""
        if not self.witnesses.nodes:
            self.witnesses.add(loners(self.problem, radius))
        rounds = 0
        while self.upper > radius:
            stations = self.cover_witnesses(radius, choose)
            if stations is None:
                return False
            worst = self.left_out(self.score(stations), radius)
            self.witnesses.add(worst[: max(10, self.problem.count)])
            rounds += 1
            if rounds > _STUBBORN_ROUNDS:  # as round a ring, where a gap just moves on
                more = len(self.witnesses.nodes) // 3
                nodes = self.problem.rng.integers(self.problem.distances.node_count, size=more)
                self.witnesses.add(nodes.tolist())
        return True

    def descend(self, choose: Chooser) -> None:
        """Try radii between the bounds, mostly near the top, where covers are easy to find."""
        floor = self.lower
        while floor < self.upper:
            gap = self.upper - floor
            radius = self.upper - (1 if gap < 1e-4 * self.upper else max(1, gap // 3))
            if not self.attempt(radius, choose):
                floor = max(radius + 1, self.lower)

    def close_gap(self) -> None:
        """Search until the best placement is proven best, or the time is up."""
        with suppress(TimeoutError):
            self.descend(self.by_swaps_unless_ruled_out)
            while (gap := self.upper - self.lower) > 0:
                below = 1 if gap <= _CLOSE * self.upper else gap // 2 + 1
                self.attempt(self.upper - below, self.by_any_means)

    def cover_witnesses(self, radius: int, choose: Chooser) -> list[int] | None:
        if self.problem.deadline.passed():
            raise TimeoutError
        self._radius = radius
        cover = self.witnesses.cover(radius)
        if cover.is_hopeless:
            self._rule_out()
            return None
        few = len(cover.nodes) <= self.problem.new_count
        chosen = np.arange(len(cover.nodes)) if few else choose(cover)
        if chosen is None:
            return None
        self._latest = cover.nodes[chosen]
        return [*self.problem.existing, *self._latest.tolist()]

    def best_for_witnesses(self) -> list[int]:
        """Solve the problem on the witnesses alone, which raises the bound to their optimum."""
        stations, reached, radius = self.best, self.upper, self.lower
        while self.lower < reached:
            found = self.cover_witnesses(radius, self.by_program)
            if found is not None:
                stations = found
                reached = int(self.problem.reach(found)[self.witnesses.nodes].max())
            radius = (self.lower + reached) // 2
        return stations

    def score(self, stations: list[int]) -> Floats:
        """Keep `stations` if they are the best yet, and return each node's reach."""
        reach = self.problem.reach(stations)
        if reach.max() < self.upper:
            self.best, self.upper = stations, int(reach.max())
        return reach

    def left_out(self, reach: Floats, radius: int) -> list[int]:
        """The worst node of each separate patch beyond `radius`, the worst of all first."""
        outside = np.flatnonzero(reach > radius)
        if not len(outside):
            return []
        patch = connected_components(self.problem.distances.links[outside][:, outside])[1]
        worst = outside[best_of_each(patch, reach[outside])]
        return [int(node) for node in worst[np.argsort(-reach[worst], kind="stable")]]

    def by_program(self, cover: Cover) -> Nodes | None:
        chosen = choose_exactly(cover, self.problem.new_count, self.problem.deadline)
        if chosen is None:
            self._rule_out()
        return chosen

    def by_few_swaps(self, cover: Cover) -> Nodes | None:
        swaps = self._swaps(cover)
        return swaps.open if swaps.run(_patience(cover)) else None

    def by_swaps(self, cover: Cover) -> Nodes | None:
        swaps = self._swaps(cover)
        return swaps.open if swaps.run(5 * _patience(cover)) else None

    def by_swaps_unless_ruled_out(self, cover: Cover) -> Nodes | None:
        swaps = self._swaps(cover)
        if swaps.run(_patience(cover)):
            return swaps.open
        if fewest_at_least(cover, self.problem.deadline) > self.problem.new_count:
            self._rule_out()
            return None
        return swaps.open if swaps.run(10 * _patience(cover)) else None

    def by_any_means(self, cover: Cover) -> Nodes | None:
        """The cheap means first. None is a proof."""
        chosen = self.by_swaps_unless_ruled_out(cover)
        return self.by_program(cover) if chosen is None and self.lower <= self._radius else chosen

    def _rule_out(self) -> None:
        self.lower = min(self.upper, self.witnesses.next_distance(self._radius))

    def _swaps(self, cover: Cover) -> SwapSearch:
        """Start from the sites most like the latest stations, and others to make up the number."""
        overlap = self.witnesses.served_from(self._latest) @ cover.serving
        alike = np.unique(overlap.argmax(axis=1))
        others = np.setdiff1d(np.arange(len(cover.nodes)), alike)
        start = np.concatenate([alike, others])[: self.problem.new_count]
        return SwapSearch(self.problem, cover, start)


def _patience(cover: Cover) -> int:
    """About as many swaps as take the time of one linear program."""
    sites, witnesses = cover.served.shape
    entries_a_swap = cover.served.nnz**2 / (sites * witnesses)
    return int(min(100 + witnesses**2 / 500, 10_000) / max(1, entries_a_swap / 10_000))
