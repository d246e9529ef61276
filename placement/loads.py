"""A station's load: the nodes to which it is nearest, its own included."""

import bisect
from collections.abc import Sequence

import numpy as np

from placement.distances import Nodes


def busiest_load(nearest: Nodes, stations: Sequence[int]) -> int:
    return int(np.bincount(nearest[np.isin(nearest, stations)]).max(initial=0))


def least_load(piece: Nodes, count: int) -> int:
    """A bound on the busiest load: `count` stations sharing each piece's nodes evenly."""
    sizes = np.bincount(piece)

    def is_enough(load: int) -> bool:
        return bool((-(-sizes // load)).sum() <= count)

    return 1 + bisect.bisect_left(range(1, int(sizes.max())), True, key=is_enough)
