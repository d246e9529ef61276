"""The least radius, with a proof: greedy on trees, row generation elsewhere."""

from contextlib import suppress
from dataclasses import replace

from placement.bounds import loners, lower_bound
from placement.centring import centred
from placement.checks import out_of_reach
from placement.covering.greedy import best_greedy_cover, greedy_cover
from placement.covering.search import Search
from placement.covering.witnesses import Witnesses
from placement.errors import OutOfReach
from placement.problem import Problem
from placement.records import Solution


def solve(problem: Problem) -> Solution:
    stations, fewest = list(problem.existing), None
    if problem.target_radius is not None:
        stations, fewest = _fewest_stations(problem, problem.target_radius)
        problem = replace(problem, count=len(stations))
    best = _least_radius(problem, stations)
    return Solution(centred(problem, best.stations), best.lower_bound, fewest)


def _least_radius(problem: Problem, known: list[int]) -> Solution:
    if not problem.new_count:
        return Solution(known, int(problem.radius_of(known)))
    lower = lower_bound(problem)
    if problem.distances.is_forest:
        return Solution(*best_greedy_cover(problem, lower, precision=0))
    search = Search(problem, best_greedy_cover(problem, lower, precision=0.002)[0], lower)
    search.score(known)
    search.close_gap()
    return search.solution


def _fewest_stations(problem: Problem, radius: int) -> tuple[list[int], int]:
    """Stations that cover within `radius`, and a proven least number of them."""
    radius = min(radius, problem.distances.span)
    try:
        stations = greedy_cover(problem, radius)
    except OutOfReach:
        raise out_of_reach(problem) from None
    assert stations is not None  # every site is allowed a station
    if problem.distances.is_forest:
        return stations, len(stations)
    fewest = len(problem.existing) + len(loners(problem, radius))
    return pared(problem, radius, stations, fewest, Witnesses(problem, limit=radius))


def pared(
    problem: Problem, radius: int, stations: list[int], fewest: int, witnesses: Witnesses
) -> tuple[list[int], int]:
    """Do with one station fewer while that can be done. `fewest` is the bound so far."""
    with suppress(TimeoutError):
        while fewest < len(stations):
            fewer = replace(problem, count=len(stations) - 1)
            search = Search(fewer, stations[:-1], 0, witnesses)
            if search.attempt(radius, search.by_any_means):
                stations = search.best
            else:
                fewest = len(stations)
    return stations, fewest
