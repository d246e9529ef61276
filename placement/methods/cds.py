"""Critical dominating sets (García-Díaz et al. 2017): CDS, and its faster kin CDSh and CDSh+.

At a guessed radius, each pick serves the farthest node from the site that covers the most.
"""

from collections.abc import Iterable

import numpy as np

from placement.bounds import lower_bound
from placement.distances import Floats, Mask, Nodes
from placement.problem import Problem, distinct_distances, whole_matrix
from placement.records import Solution


def every_radius(problem: Problem) -> Solution:
    """CDS. Guesses outside the bounds are skipped: its factor of 3 rests on the optimal guess."""
    passes, bound = _Passes(problem), lower_bound(problem)
    for guess in passes.radii[passes.radii >= bound]:
        if guess > passes.radius or passes.out_of_time():
            break
        passes.run(guess, firsts=[None])
    return Solution(passes.best, bound)


def bisecting(problem: Problem) -> Solution:
    """CDSh."""
    return _bisect(problem, firsts=[None])


def bisecting_from_every_node(problem: Problem) -> Solution:
    """CDSh+."""
    return _bisect(problem, firsts=range(problem.distances.node_count))


def _bisect(problem: Problem, firsts: Iterable[int | None]) -> Solution:
    passes = _Passes(problem)
    low, high = 0, len(passes.radii)
    while low < high and not passes.out_of_time():
        middle = (low + high) // 2
        passes.run(passes.radii[middle], firsts)
        low, high = (low, middle) if passes.radius <= passes.radii[middle] else (middle + 1, high)
    return Solution(passes.best)


class _Passes:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._matrix = whole_matrix(problem)
        self.radii: Floats = distinct_distances(self._matrix)
        self.best: list[int] = []
        self.radius = np.inf

    def out_of_time(self) -> bool:
        return bool(self.best) and self._problem.deadline.passed()

    def run(self, guess: float, firsts: Iterable[int | None]) -> None:
        """One pass for each first station, until the guess is met. None lets the pass choose."""
        within = self._matrix <= guess
        sizes = within.sum(axis=1)
        for first in firsts:
            self._pick_all(within, sizes.copy(), first)
            if self.radius <= guess or self.out_of_time():
                return

    def _pick_all(self, within: Mask, gain: Nodes, first: int | None) -> None:
        away = np.full(len(gain), np.inf)
        uncovered = np.ones(len(gain), dtype=bool)
        stations: list[int] = []
        farthest = int(self._problem.rng.integers(len(gain)))
        while len(stations) < self._problem.count and uncovered.any():
            site = int(np.where(within[farthest], gain, -1).argmax()) if first is None else first
            first = None
            stations.append(site)
            gain -= within[within[site] & uncovered].sum(axis=0, dtype=np.int32)
            uncovered &= ~within[site]
            farthest = int(np.minimum(away, self._matrix[site], out=away).argmax())
        if away[farthest] < self.radius:
            self.best, self.radius = stations, away[farthest]
