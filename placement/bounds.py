"""A cheap proof that no placement has a smaller radius.

Nodes that share no site within r each need stations of their own. If those come to more than K,
the best radius is above r. Taken from the rim inwards, such nodes give the exact answer on a tree.
"""

import math

import numpy as np

from placement.distances import Mask, Nodes
from placement.problem import Problem

_LARGE_NODES = 20_000


def lower_bound(problem: Problem, at_least: int = 0, at_most: float | None = None) -> int:
    """A radius in whole units that none beats. `at_least` is proven, and `at_most` reached."""
    precision = 1 / 32 if problem.distances.node_count > _LARGE_NODES else 1 / 512
    low = max(at_least, _by_counting(problem))
    high = problem.distances.span if at_most is None else int(at_most)
    while high - low > precision * high:
        middle = (low + high) // 2
        if _is_out_of_reach(problem, middle):
            low = middle + 1
        else:
            high = middle
    if low < high == at_most and _is_out_of_reach(problem, high - 1):
        return high
    return low


def _by_counting(problem: Problem) -> int:
    """A bound for lines and rings, where a station serves at most 2r + 1 nodes."""
    distances = problem.distances
    if not distances.in_hops or distances.degree.max() > 2:
        return 0
    return math.ceil(problem.redundancy * distances.node_count / problem.count) // 2


def _is_out_of_reach(problem: Problem, radius: int) -> bool:
    return len(loners(problem, radius)) > problem.new_count


def loners(problem: Problem, radius: int) -> list[int]:
    """Nodes that share no site within `radius`, each as often as it needs a new station."""
    return _loners(problem, radius, problem.shortfall(radius), problem.new_count)


def cannot_finish(problem: Problem, radius: int, uncovered: Mask, stations_left: int) -> bool:
    need = uncovered.astype(np.intp)
    return len(_loners(problem, radius, need, stations_left)) > stations_left


def _loners(problem: Problem, radius: int, need: Nodes, most: int) -> list[int]:
    """The list ends once it is longer than `most`."""
    distances = problem.distances
    meet_halfway = problem.meets_halfway
    found: list[int] = []
    for node in problem.deepest_in_need(need):
        found += [node] * need[node]
        if len(found) > most:
            break
        if meet_halfway:
            need[distances.ball(node, 2 * radius)[0]] = 0
            continue
        near = distances.ball(node, radius)[0]
        sites = near[problem.sites[near]]
        if len(sites) < need[node]:
            return [node] * (most + 1)
        need[distances.to_nearest(sites, radius) <= radius] = 0
    return found
