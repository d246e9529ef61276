"""The whole distance matrix, for the baselines that are defined on it."""

import numpy as np

from placement.distances import Floats
from placement.errors import PlacementError
from placement.problem import Problem

MAX_NODES = 10_000
_ROWS_AT_ONCE = 256


def whole_matrix(problem: Problem) -> Floats:
    count = problem.distances.node_count
    if count > MAX_NODES:
        raise PlacementError(
            f"this method needs the distance between every two of {count:,} nodes "
            f"({8 * count**2 / 1e9:,.1f} GB), and stops at {MAX_NODES:,} nodes. "
            'Use the method "optimal" or "omss+"'
        )
    return problem.distances.rows(np.arange(count))


def distinct_distances(matrix: Floats) -> Floats:
    """The radii worth guessing, in rising order."""
    parts = (
        matrix[row : row + _ROWS_AT_ONCE, row:] for row in range(0, len(matrix), _ROWS_AT_ONCE)
    )
    found = np.unique(np.concatenate([np.unique(part) for part in parts]))
    return found[found < np.inf]
