"""OMSS from several boundary nodes, then improved by swapping stations."""

from contextlib import suppress

import numpy as np

from placement.centring import centred
from placement.covering.search import Search
from placement.methods import omss
from placement.problem import Problem
from placement.records import Solution

_MORE_STARTS = 4


def solve(problem: Problem) -> Solution:
    plain = omss.solve(problem)
    search = Search(problem, plain.stations, plain.lower_bound)
    with suppress(TimeoutError):
        for _ in range(_MORE_STARTS):
            _start_elsewhere(search)
        search.descend(search.by_swaps)
    return Solution(centred(problem, search.best), search.lower)


def _start_elsewhere(search: Search) -> None:
    """Rounds from a random dead end, each just short of the best radius, while they succeed."""
    problem, distances = search.problem, search.problem.distances
    draw = problem.rng.random(distances.node_count) + np.equal(distances.degree, 1)
    from_boundary = distances.to_nearest(distances.best_of_each_piece(draw))
    while search.lower < search.upper and not problem.deadline.passed():
        radius = search.upper - max(1, int(problem.epsilon * search.upper))
        stations = omss.cover(problem, 2 * radius + 1, from_boundary)
        if stations is None:
            return
        search.score(stations)
