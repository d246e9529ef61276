"""Cover from the rim inwards: the deepest node in need gets the shallowest site that reaches it.

On a tree that site serves every remaining node that any other choice would, so no cover is
smaller, whatever the lengths, candidates, existing stations and redundancy.
"""

import numpy as np

from placement.errors import OutOfReach
from placement.problem import Problem


def greedy_cover(problem: Problem, radius: int) -> list[int] | None:
    """At most K stations that cover within `radius`, or None if this way takes more."""
    distances = problem.distances
    stations, free = list(problem.existing), problem.sites.copy()
    need = problem.shortfall(radius)
    for node in problem.deepest_in_need(need):
        near = distances.ball(node, radius)[0]
        sites = near[free[near]]
        if len(sites) < need[node]:
            raise OutOfReach("too few possible sites lie within the radius of node {node}", node)
        if len(stations) + need[node] > problem.count:
            return None
        for site in sites[np.argsort(distances.depth[sites], kind="stable")[: need[node]]].tolist():
            stations.append(site)
            free[site] = False
            served = distances.ball(site, radius)[0]
            need[served] -= need[served] > 0
    return stations


def best_greedy_cover(problem: Problem, lower: int, precision: float) -> tuple[list[int], int]:
    """The best placement found by bisecting the radius, and the radius that it reaches."""
    best = problem.topped_up(problem.existing)
    upper, radius = int(problem.radius_of(best)), lower  # the bound is often the answer
    while upper - lower > precision * upper and not (precision and problem.deadline.passed()):
        try:
            stations = greedy_cover(problem, radius)
        except OutOfReach:
            stations = None
        if stations is None:
            lower = radius + 1
        else:
            best, upper = stations, int(problem.radius_of(stations))
        radius = (lower + upper) // 2
    return best, upper
