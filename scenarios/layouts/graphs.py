"""Graphs held as arrays: an (m, 2) array of `ends`, with one value per edge beside it."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_array

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]


def piece_labels(node_count: int, ends: Indices) -> Indices:
    """For each node, the number of its connected piece."""
    graph = csr_array((np.ones(len(ends), bool), tuple(ends.T)), shape=(node_count, node_count))
    return np.asarray(csgraph.connected_components(graph, directed=False)[1], np.intp)


def degrees(node_count: int, ends: Indices) -> Indices:
    return np.bincount(ends.ravel(), minlength=node_count)


def pair_keys(ends: Indices) -> Indices:
    """One number for each edge, the same in either direction."""
    first, second = ends.T
    return np.asarray(np.minimum(first, second) << 32 | np.maximum(first, second))


def run_starts(sorted_keys: Indices) -> Mask:
    """Where each run of equal keys begins."""
    starts = np.ones(len(sorted_keys), bool)
    starts[1:] = sorted_keys[1:] != sorted_keys[:-1]
    return starts


def least_per_key(keys: Indices, values: Floats) -> Indices:
    """The index of the least value of each key, in order of key."""
    order = np.argsort(keys, kind="stable")
    starts = run_starts(keys[order])
    if starts.all():
        return order
    run = np.cumsum(starts) - 1
    ordered = values[order]
    least = np.flatnonzero(~(ordered > np.fmin.reduceat(ordered, np.flatnonzero(starts))[run]))
    return order[least[run_starts(run[least])]]


def spread(counts: Indices) -> tuple[Indices, Indices]:
    """For groups of the given sizes laid end to end: each item's group, and its rank in it."""
    group = np.repeat(np.arange(len(counts)), counts)
    return group, np.arange(len(group)) - (np.cumsum(counts) - counts)[group]


def weighted_graph(node_count: int, ends: Indices, weights: Floats) -> csr_array:
    """A sparse matrix for `csgraph`, with the lightest of parallel edges."""
    lightest = least_per_key(pair_keys(ends), weights)
    first, second = np.sort(ends[lightest], axis=1).T.astype(np.int32)
    # SciPy takes a weight of zero for a missing edge.
    positive = np.maximum(weights[lightest], 1e-12)
    return csr_array((positive, (first, second)), shape=(node_count, node_count))


def in_spanning_forest(node_count: int, ends: Indices, weights: Floats) -> Mask:
    """Which edges make a minimum spanning forest."""
    order = np.argsort(weights, kind="stable")
    rank = np.empty(len(order))
    rank[order] = np.arange(1, len(order) + 1)
    forest = csgraph.minimum_spanning_tree(weighted_graph(node_count, ends, rank))
    chosen = np.zeros(len(order), bool)
    chosen[order[forest.data.astype(np.intp) - 1]] = True
    return chosen


def norms(vectors: Floats) -> Floats:
    return np.asarray(np.sqrt(dots(vectors, vectors)))


def dots(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->i", first, second))


def straight_lengths(points: Floats, ends: Indices) -> Floats:
    return norms(points[ends[:, 1]] - points[ends[:, 0]])


def nearest_on_segments(points: Floats, starts: Floats, stops: Floats) -> tuple[Floats, Floats]:
    """For each point: how far along its segment the nearest place is (0 to 1), and the distance."""
    along = stops - starts
    share = np.clip(dots(points - starts, along) / np.maximum(dots(along, along), 1e-30), 0, 1)
    return share, norms(starts + share[:, None] * along - points)
