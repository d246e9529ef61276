"""Farthest first (Gonzalez 1985): never more than twice the least radius."""

import math

from placement.problem import Problem
from placement.records import Solution


def solve(problem: Problem) -> Solution:
    stations = problem.topped_up([int(problem.rng.integers(problem.distances.node_count))])
    return Solution(stations, lower_bound=math.ceil(problem.radius_of(stations) / 2))
