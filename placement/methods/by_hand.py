"""What people do without a tool: place stations at random, or evenly along the tunnels."""

import heapq
from collections.abc import Iterator

import numpy as np
from scipy.sparse.csgraph import depth_first_order

from placement.distances import Nodes
from placement.problem import Problem
from placement.records import Solution


def at_random(problem: Problem) -> Solution:
    """One anywhere in each piece, and the rest anywhere."""
    draw = problem.rng.random(problem.distances.node_count)
    draw[problem.distances.best_of_each_piece(draw)] = 1
    return Solution(np.argsort(-draw)[: problem.count].tolist())


def evenly(problem: Problem) -> Solution:
    """Walk each tunnel once, depth first, and stop in the middle of each of K equal stretches."""
    walks = list(_walks(problem))
    shares = _shares([len(order) for order, _ in walks], problem.count)
    stations = set()
    for (order, walked), share in zip(walks, shares, strict=True):
        stops = (np.arange(share) + 0.5) * walked[-1] / share
        halfway = (walked[:-1] + walked[1:]) / 2
        stations.update(order[np.searchsorted(halfway, stops)].tolist())
    return Solution(sorted(stations))


def _walks(problem: Problem) -> Iterator[tuple[Nodes, Nodes]]:
    """For each piece, its nodes in walking order and the distance walked to each."""
    distances = problem.distances
    for start in distances.best_of_each_piece(-distances.depth):
        order, before = depth_first_order(distances.links, start)
        strides = distances.links[before[order[1:]], order[1:]] if len(order) > 1 else []
        yield order, np.append(0, np.cumsum(strides))


def _shares(sizes: list[int], count: int) -> list[int]:
    """One station a piece; each further one goes where most nodes would share a station."""
    shares = [1] * len(sizes)
    crowding = [(-float(size), piece) for piece, size in enumerate(sizes)]
    heapq.heapify(crowding)
    for _ in range(count - len(sizes)):
        piece = crowding[0][1]
        shares[piece] += 1
        heapq.heapreplace(crowding, (-sizes[piece] / shares[piece], piece))
    return shares
