"""The few nodes that stand for all (row generation).

If K stations cannot cover the witnesses, they cannot cover the graph. So only the witnesses'
distances are ever computed, and a node becomes a witness when a trial placement leaves it out.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from placement.covering.cover import WORD, Cover, gathered, reduced, unpacked
from placement.distances import Nodes
from placement.problem import Problem

Ball = tuple[NDArray[np.int32], NDArray[np.unsignedinteger]]  # nodes, and how far each is


class Witnesses:
    def __init__(self, problem: Problem, limit: int) -> None:
        self._problem = problem
        self._limit = limit  # the largest radius that will be asked about
        self.nodes: list[int] = []
        self._known: set[int] = set()
        self._balls: list[Ball] = []
        self._to_existing = problem.nearest_few(problem.existing, problem.redundancy)
        self._radius = -1
        self._need: list[int] = []
        self._words: list[NDArray[np.uint64]] = []  # bit i at a node: it serves witness i

    def add(self, nodes: Iterable[int]) -> None:
        compact = np.min_scalar_type(self._limit)
        for node in nodes:
            if node not in self._known and not self._problem.deadline.passed():
                near, away = self._problem.distances.ball(node, self._limit)
                self._balls.append((near.astype(np.int32), away.astype(compact)))
                self._known.add(node)
                self.nodes.append(node)

    def cover(self, radius: int) -> Cover:
        if radius != self._radius:
            self._radius, self._need, self._words = radius, [], []
        while len(self._need) < len(self.nodes):
            self._mark(len(self._need))
        return reduced(self._problem, self._words, np.array(self._need, dtype=np.intp))

    def served_from(self, stations: Nodes) -> csr_array:
        """Stations × witnesses, at the radius of the latest cover."""
        return unpacked(gathered(self._words, stations), len(self._need))

    def next_distance(self, radius: int) -> int:
        """The least radius above this one at which the witnesses' cover could differ."""
        rows = [away for _, away in self._balls] + [self._to_existing[:, self.nodes]]
        beyond = (row[row > radius] for row in rows)
        return int(min([self._limit + 1, *(row.min() for row in beyond if row.size)]))

    def _mark(self, witness: int) -> None:
        word, bit = divmod(witness, WORD)
        if not bit:
            self._words.append(np.zeros(self._problem.distances.node_count, dtype=np.uint64))
        held = np.count_nonzero(self._to_existing[:, self.nodes[witness]] <= self._radius)
        self._need.append(self._problem.redundancy - int(held))
        if self._need[-1]:
            near, away = self._balls[witness]
            self._words[word][near[away <= self._radius]] |= np.uint64(1 << bit)
