"""Binary relaxation, after Chen and Chen (2009): bisect the radius on a growing node subset."""

from contextlib import suppress

from placement.bounds import lower_bound
from placement.covering.search import Search
from placement.problem import Problem
from placement.records import Solution

_ADDED_A_ROUND = 4


def solve(problem: Problem) -> Solution:
    search = Search(problem, problem.existing, lower_bound(problem))
    search.witnesses.add(problem.distances.deepest_first[:1].tolist())
    with suppress(TimeoutError):
        while search.lower < search.upper:
            radius = (search.lower + search.upper) // 2
            stations = search.cover_witnesses(radius, search.by_program)
            if stations is not None:
                farthest = search.left_out(search.score(stations), radius)
                search.witnesses.add(farthest[:_ADDED_A_ROUND])
    return search.solution
