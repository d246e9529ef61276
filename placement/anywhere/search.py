"""The search of `optimal`, with its sites taken from a `Ground`."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from placement.anywhere.ground import AlongLinks, Ground
from placement.covering.cover import WORD, Cover, undominated, unpacked
from placement.covering.search import Search
from placement.covering.witnesses import Witnesses
from placement.distances import Floats, Nodes
from placement.problem import Problem, admit

_CENTRING_PASSES = 3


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
