"""The scoring heuristic of Mihelič and Robič (2005): discard sites until one is a last chance."""

import numpy as np

from placement.bounds import lower_bound
from placement.distances import Mask
from placement.problem import Problem, distinct_distances, whole_matrix
from placement.records import Solution


def solve(problem: Problem) -> Solution:
    """The first radius that succeeds. Success is not monotone, so the radii are not bisected."""
    matrix, bound = whole_matrix(problem), lower_bound(problem)
    radii = distinct_distances(matrix)
    for radius in radii[radii >= bound]:
        stations = _dominating_set(matrix <= radius, problem.count)
        if stations is not None:
            return Solution(stations, bound)
        if problem.deadline.passed():
            break
    return Solution([], bound)


def _dominating_set(within: Mask, most: int) -> list[int] | None:
    chances = within.sum(axis=1)  # sites that could still cover each node; 0 once it is covered
    score = chances.astype(float)
    stations: list[int] = []
    while chances.any():
        site = int(score.argmin())
        score[site] = np.inf
        waiting = within[site].nonzero()[0]
        waiting = waiting[chances[waiting] > 0]
        if not (chances[waiting] == 1).any():
            chances[waiting] -= 1
            score[waiting] += 1
        elif len(stations) == most:
            return None
        else:
            stations.append(site)
            chances[waiting] = 0
    return stations
