"""A map for a graph that has no coordinates: distances on paper follow distances in the graph."""

import numpy as np
from scipy.sparse import csgraph, csr_array

from scenarios.layouts.graphs import Floats, Indices, piece_labels, weighted_graph

_PIVOTS = 24
_MOST_NODES_TO_RELAX = 1200
_RELAXATIONS = 60


def sketch(node_count: int, ends: Indices, length_m: Floats) -> Floats:
    if node_count < 3:
        return np.column_stack([np.arange(node_count, dtype=float), np.zeros(node_count)])
    graph = _in_one_piece(node_count, ends, length_m)
    places = _pivot_mds(graph)
    if node_count <= _MOST_NODES_TO_RELAX:
        places = _relaxed(places, csgraph.dijkstra(graph, directed=False))
    return places


def _in_one_piece(node_count: int, ends: Indices, length_m: Floats) -> csr_array:
    """The graph in units of a typical link, with unseen ties that keep its pieces apart."""
    known = length_m[length_m > 0]
    lengths = np.nan_to_num(length_m / (np.median(known) if len(known) else 1), nan=1)
    _, firsts = np.unique(piece_labels(node_count, ends), return_index=True)
    ties = np.column_stack([firsts[1:], firsts[np.arange(len(firsts) - 1) // 3]])
    weights = np.concatenate([np.maximum(lengths, 0.05), np.full(len(ties), 4.0)])
    return weighted_graph(node_count, np.concatenate([ends, ties]), weights)


def _pivot_mds(graph: csr_array) -> Floats:
    """Brandes and Pich's scaling from the distances to a few far-flung nodes: linear time."""
    rows = []
    nearest = np.full(graph.shape[0], np.inf)
    for _ in range(min(_PIVOTS, graph.shape[0])):
        distance = csgraph.dijkstra(graph, directed=False, indices=int(nearest.argmax()))
        nearest = np.minimum(nearest, distance)
        rows.append(distance**2)
    squares = np.array(rows)
    extent = np.sqrt(squares.max())
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    _, axes = np.linalg.eigh(squares @ squares.T)
    places = squares.T @ axes[:, [-1, -2]]
    return np.asarray(places * extent / np.ptp(places[:, 0]))


def _relaxed(places: Floats, wanted: Floats) -> Floats:
    """Stress majorisation, which parts the branches that scaling lays on top of each other."""
    np.fill_diagonal(wanted, np.inf)
    pull = (1 / wanted).astype(np.float32)
    weight = wanted**-2
    solver = np.linalg.inv(np.diag(weight.sum(axis=1)) - weight + 1 / len(places))
    places = places + np.random.default_rng(0).normal(0, 0.1, places.shape)
    for _ in range(_RELAXATIONS):
        x, y = places.T.astype(np.float32)
        push = pull / np.sqrt((x[:, None] - x) ** 2 + (y[:, None] - y) ** 2 + 1e-6)
        places = solver @ (push.sum(axis=1, dtype=float)[:, None] * places - push @ places)
    return places
