"""The ways of reading the paper on which a verdict may hang."""

from collections import defaultdict

import numpy as np

from placement import Graph
from placement.distances import Floats

ONE_START, EVERY_START, AS_PRINTED = "omss", "omss, every start", "omss, as printed"

# For each reading of OMSS, the method by which the experiments know it.
STARTS = {"one start": ONE_START, "every start": EVERY_START}
TIMED_READINGS = STARTS | {"as printed": AS_PRINTED}


def omss_as_printed(matrix: Floats, count: int) -> list[int]:
    """Algorithm 2 on the distance matrix of a connected graph, from one start.

    Our `omss` finds the same stations, but skips the rounds and the counts that cannot matter. So
    its time grows by other laws than that of the paper's loops.
    """
    dead_ends = (matrix == 1).sum(axis=1) == 1
    from_boundary = matrix[(matrix[matrix[0].argmax()] + len(matrix) * dead_ends).argmax()]
    step = max(1, int(matrix.max()) // count)
    while True:
        in_reach, stations = matrix <= step // 2, []
        uncovered, to_station = np.ones(len(matrix), bool), np.full(len(matrix), np.inf)
        candidates = from_boundary == min(step // 2, from_boundary.max())
        for _ in range(count):
            gains = (in_reach & uncovered).sum(axis=1)  # of every node, as its loops go
            stations.append(int(np.where(candidates, gains, -1).argmax()))
            to_station = np.minimum(to_station, matrix[stations[-1]])
            uncovered = to_station > step // 2
            if not uncovered.any():
                return stations
            candidates = to_station == step if step in to_station else uncovered
        step += 1


def longest_simple_path(graph: Graph) -> int:
    """L as the paper's prose has it, in hops. The work doubles with each loop of the graph."""
    onward = _between_possible_ends(graph)
    longest = 0

    def extend(node: int, visited: int, hops: int) -> None:
        nonlocal longest
        longest = max(longest, hops)
        for other, further in onward[node]:
            if not visited >> other & 1:
                extend(other, visited | 1 << other, hops + further)

    for start in onward:
        extend(start, 1 << start, 0)
    return longest


def _between_possible_ends(graph: Graph) -> dict[int, list[tuple[int, int]]]:
    """The graph without the inner nodes of its chains: for each node, its neighbours and hops.

    A longest path ends at a dead end, at a junction, or just before a junction that it has passed.
    Node 0 stands in for a junction on a ring.
    """
    around = defaultdict(list)
    for one, other in graph.ends.tolist():
        around[one].append(other)
        around[other].append(one)
    joints = {node for node in around if len(around[node]) != 2} | {0}
    kept = joints.union(*(around[node] for node in joints if len(around[node]) > 1))

    def follow(last: int, node: int) -> tuple[int, int]:
        hops = 1
        while node not in kept:
            last, node, hops = node, sum(around[node]) - last, hops + 1
        return node, hops

    return {node: [follow(node, first) for first in around[node]] for node in kept}
