"""Algorithm 1 of the paper: try every combination of K nodes.

The paper tests the one radius ⌊L/2K⌋, where there is seldom a cover. Keeping the combination of
least radius gives the same answer as raising the radius until one covers.
"""

import itertools
import math

import numpy as np

from placement.errors import PlacementError
from placement.problem import Problem, whole_matrix
from placement.records import Solution

_DISTANCES_PER_S = 5e8
_PREFIXES_PER_S = 50_000
_SPANS_S = (("years", 31_557_600), ("days", 86_400), ("hours", 3600), ("minutes", 60))


def solve(problem: Problem) -> Solution:
    _refuse_if_too_long(problem)
    matrix = whole_matrix(problem)
    best, least = [], math.inf
    for prefix in itertools.combinations(range(len(matrix) - 1), problem.count - 1):
        start = max(prefix, default=-1) + 1
        nearest = matrix[list(prefix)].min(axis=0, initial=np.inf)
        radii = np.minimum(matrix[start:], nearest).max(axis=1)  # for each choice of the last
        if radii.min() < least:
            best, least = [*prefix, start + int(radii.argmin())], radii.min()
    return Solution(best, lower_bound=int(least))


def _refuse_if_too_long(problem: Problem) -> None:
    nodes, count = problem.distances.node_count, problem.count
    ways = math.lgamma(nodes + 1) - math.lgamma(count + 1) - math.lgamma(nodes - count + 1)
    digits = ways / math.log(10)  # the number itself may be too large for a float
    each_s = (
        nodes / _DISTANCES_PER_S + count / nodes / _PREFIXES_PER_S + count**2 / _DISTANCES_PER_S
    )
    estimate_s = 10 ** min(digits, 100) * each_s
    if estimate_s > problem.deadline.limit_s:
        raise PlacementError(
            f'the method "exhaustive" would try about {10 ** (digits % 1):.1f}e{int(digits)} '
            f"combinations of {count:,} among {nodes:,} nodes, which takes "
            f"{_in_words(estimate_s)}: longer than the time limit. "
            'The method "optimal" finds the same radius'
        )


def _in_words(seconds: float) -> str:
    name, length_s = next((span for span in _SPANS_S if seconds >= 2 * span[1]), ("seconds", 1))
    amount = float(f"{seconds / length_s:.2g}")
    return "more than a million years" if amount > 1e6 else f"about {amount:,g} {name}"
