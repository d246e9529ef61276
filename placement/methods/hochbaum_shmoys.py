"""Hochbaum and Shmoys (1985): guess r, and open any node more than 2r from all stations.

A guess that needs more than K stations is too small, so the result is within twice the least.
"""

import numpy as np

from placement.distances import Nodes
from placement.problem import Problem, still_in_need
from placement.records import Solution


def solve(problem: Problem) -> Solution:
    order = problem.rng.permutation(problem.distances.node_count)
    low, high = 0, problem.distances.span + 1
    placements = []
    while low < high:
        guess = (low + high) // 2
        stations = _spread(problem, order, 2 * guess)
        if stations is None:
            low = guess + 1
        else:
            high = guess
            placements.append(stations)
    return Solution(min(placements, key=problem.radius_of), lower_bound=low)


def _spread(problem: Problem, order: Nodes, apart: int) -> list[int] | None:
    unmarked = np.ones(len(order), dtype=np.intp)
    stations: list[int] = []
    for node in still_in_need(order, unmarked):
        if len(stations) == problem.count:
            return None
        stations.append(node)
        unmarked[problem.distances.ball(node, apart)[0]] = 0
    return stations
