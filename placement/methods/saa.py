"""A sampling stand-in for the paper's SAA baseline; not the published method.

Sample average approximation treats uncertain demand, and here every node needs the update. So
this solves random node samples exactly and keeps the placement that does best on all nodes.
"""

from contextlib import suppress

from placement.covering.search import Search
from placement.problem import Problem
from placement.records import Solution

_SAMPLES = 10
_NODES_PER_STATION = 10


def solve(problem: Problem) -> Solution:
    distances = problem.distances
    placements, bound = [], 0
    with suppress(TimeoutError):
        for _ in range(_SAMPLES):
            draw = problem.rng.random(distances.node_count)
            search = Search(problem, [], 0)
            search.witnesses.add(distances.best_of_each_piece(draw).tolist())
            search.witnesses.add(draw.argsort()[-_NODES_PER_STATION * problem.count :].tolist())
            placements.append(problem.topped_up(search.best_for_witnesses()))
            bound = max(bound, search.lower)
    return Solution(min(placements, key=problem.radius_of, default=[]), bound)
