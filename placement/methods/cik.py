"""Row generation, after Contardo, Iori and Kramer (2019).

Solve a node subset exactly. If its stations leave nodes out, add some of those and solve again.
"""

from contextlib import suppress

import numpy as np

from placement.bounds import lower_bound
from placement.covering.search import Search
from placement.problem import Problem
from placement.records import Solution


def solve(problem: Problem) -> Solution:
    search = Search(problem, problem.existing, lower_bound(problem))
    # The farthest-first stations and the node farthest from them are K + 1 well separated nodes.
    search.witnesses.add([*search.best, int(problem.reach(search.best).argmax())])
    with suppress(TimeoutError):
        while search.lower < search.upper:
            stations = _nudged(search, search.best_for_witnesses())
            search.witnesses.add(search.left_out(search.score(stations), search.lower))
    return search.solution


def _nudged(search: Search, stations: list[int]) -> list[int]:
    """Move stations to a neighbour where the subset stays covered and fewer nodes are left out."""
    problem, links = search.problem, search.problem.distances.links
    left_out = np.count_nonzero(problem.reach(stations) > search.lower)
    for slot, station in enumerate(stations):
        for site in links.indices[links.indptr[station] : links.indptr[station + 1]].tolist():
            movable = problem.sites[station] and problem.sites[site] and site not in stations
            if not movable or not left_out or problem.deadline.passed():
                continue
            moved = [*stations[:slot], site, *stations[slot + 1 :]]
            beyond = problem.reach(moved) > search.lower
            if beyond.sum() < left_out and not beyond[search.witnesses.nodes].any():
                stations, left_out = moved, np.count_nonzero(beyond)
    return stations
