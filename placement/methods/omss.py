"""OMSS: Algorithm 2 of Duan et al. (IEEE Access 7, 2019).

Stations stand a step ρ apart and each covers ⌊ρ/2⌋. The step grows until K of them cover all.
The paper does not say from which boundary node a round starts, so it may try one or all.
"""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from placement.bounds import cannot_finish, lower_bound
from placement.distances import Distances, Floats, Nodes
from placement.graph import longest_distance
from placement.problem import Problem
from placement.records import Solution

_DIAMETER_WORK = 4_000_000  # nodes visited in search of L, which only sets the first step


def solve(problem: Problem) -> Solution:
    bound = lower_bound(problem)
    from_boundary = problem.distances.to_nearest(boundary_nodes(problem.distances))
    others = _other_starts(problem.distances) if problem.all_starts else []

    def attempts(step: int) -> Iterator[list[int] | None]:
        yield cover(problem, step, from_boundary)
        for nodes in others:
            if problem.deadline.passed():  # the first start alone then finds an answer
                return
            yield cover(problem, step, problem.distances.to_nearest(nodes))

    rounds = chain.from_iterable(map(attempts, steps(problem, bound)))
    return Solution(next(filter(None, rounds)), bound)


def boundary_nodes(distances: Distances) -> Nodes:
    """In each piece the most outlying dead end, or failing that the most outlying node."""
    dead_end = distances.degree == 1
    return distances.best_of_each_piece(distances.depth + dead_end * (distances.span + 1))


def _other_starts(distances: Distances) -> list[Nodes]:
    """Each further dead end, the most outlying first. Other pieces keep their usual start."""
    usual = boundary_nodes(distances)
    dead_ends = distances.deepest_first[distances.degree[distances.deepest_first] == 1]
    return [
        np.where(distances.piece[usual] == distances.piece[node], node, usual)
        for node in dead_ends[~np.isin(dead_ends, usual)]
    ]


def steps(problem: Problem, bound: int) -> Iterator[int]:
    """ρ, from ⌊L/K⌋ upwards, less the rounds that `bound` shows must fail."""
    searches = max(4, _DIAMETER_WORK // problem.distances.node_count)
    step = max(1, longest_distance(problem.distances, searches) // problem.count)
    while True:
        if step // 2 >= bound:
            yield step
        step += max(1, int(problem.epsilon * step))


def cover(problem: Problem, step: int, from_boundary: Floats) -> list[int] | None:
    """One round: at most K stations that cover every node, or None."""
    distances = problem.distances
    siting = _Round(distances, step)
    for piece in range(distances.piece_count):
        inward = np.where(distances.piece == piece, from_boundary, -1)
        siting.open_best(np.flatnonzero(inward == min(siting.radius, inward.max())))
    while siting.uncovered.any():
        left = problem.count - len(siting.stations)
        worth_asking = left <= 4 or left.bit_count() == 1  # a doomed round is given up early
        if worth_asking and cannot_finish(problem, siting.radius, siting.uncovered, left):
            return None
        one_step_away = (siting.to_station == step).nonzero()[0]
        if len(one_step_away):
            siting.open_best(one_step_away)
        else:
            siting.open_best(siting.uncovered.nonzero()[0], crowded=True)
    return siting.stations


class _Round:
    def __init__(self, distances: Distances, step: int) -> None:
        self.distances = distances
        self.step = step
        self.radius = step // 2
        self.stations: list[int] = []
        self.uncovered = np.ones(distances.node_count, dtype=bool)
        self.to_station = np.full(distances.node_count, step + 1, dtype=np.int32)
        self.gain_at_most = np.full(distances.node_count, distances.node_count)

    def open_best(self, candidates: Nodes, crowded: bool = False) -> None:
        station = self._best(candidates, crowded)
        near, away = self.distances.ball(station, self.step)
        self.to_station[near] = np.minimum(self.to_station[near], away)
        self.uncovered[near[away <= self.radius]] = False
        self.stations.append(station)

    def _best(self, candidates: Nodes, crowded: bool) -> int:
        """The first candidate that covers the most uncovered nodes (Eq. 25).

        Gains only fall, so a candidate is counted afresh only while its old count leads.
        """
        counted = set()
        while (leader := int(candidates[self.gain_at_most[candidates].argmax()])) not in counted:
            self._count_gain(leader, margin=self.radius // 2 if crowded else 0)
            counted.add(leader)
        return leader

    def _count_gain(self, node: int, margin: int) -> None:
        """Also caps nodes within `margin`: one d away covers nothing beyond radius + d of here."""
        near, away = self.distances.ball(node, self.radius + margin)
        if not margin:
            self.gain_at_most[node] = np.count_nonzero(self.uncovered[near])
            return
        hops = away.astype(np.intp)
        within = np.bincount(
            hops[self.uncovered[near]], minlength=self.radius + margin + 1
        ).cumsum()
        close = hops <= margin
        capped = near[close]
        self.gain_at_most[capped] = np.minimum(
            self.gain_at_most[capped], within[self.radius + hops[close]]
        )
