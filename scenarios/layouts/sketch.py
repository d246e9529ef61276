"""A map for a graph that has no coordinates: distances on paper follow distances in the graph."""

import numpy as np
from scipy.sparse import csgraph, csr_array

from scenarios.layouts.graphs import Floats, Indices, Mask, degrees, piece_labels, weighted_graph

_PIVOTS = 24
_MOST_NODES_TO_RELAX = 1200
_RELAXATIONS = 60
_FEWEST_FANNED = 3
_STRAYS_A_ROW = 4
_GOLDEN_ANGLE = 2.39996  # radians: no two nodes are set off the same way


def sketch(node_count: int, ends: Indices, length_m: Floats) -> Floats:
    if node_count < 3:
        return np.column_stack([np.arange(node_count, dtype=float), np.zeros(node_count)])
    graph = _in_one_piece(node_count, ends, length_m)
    places = _pivot_mds(graph)
    if node_count <= _MOST_NODES_TO_RELAX:
        places = _relaxed(places, csgraph.dijkstra(graph, directed=False))
    return places


def sketch_of_mesh(is_joined: Mask, ends: Indices, loss: Floats) -> Floats:
    """Weak links are drawn longer, and the nodes that are not joined stand in rows below."""
    kept, count = is_joined[ends[:, 0]], int(is_joined.sum())
    ends = (np.cumsum(is_joined) - 1)[ends[kept]]
    joined = _fanned(sketch(count, ends, 1 + loss[kept]), ends)
    low, width = joined.min(axis=0), max(np.ptp(joined, axis=0).max(), 1)
    row, column = np.divmod(np.arange(len(is_joined) - count), _STRAYS_A_ROW)
    places = np.empty((len(is_joined), 2))
    places[is_joined] = joined
    places[~is_joined] = low + width * np.c_[(column + 0.5) / _STRAYS_A_ROW, -0.12 - 0.07 * row]
    return places


def _fanned(places: Floats, ends: Indices) -> Floats:
    """Dead ends at even angles round their one neighbour, so that none hides another's link."""
    is_dead_end = degrees(len(places), ends) == 1
    ways = np.concatenate([ends, ends[:, ::-1]])
    points = places[:, 0] + 1j * places[:, 1]
    for parent in np.unique(ways[is_dead_end[ways[:, 1]], 0]).tolist():
        neighbours = ways[ways[:, 0] == parent, 1]
        fan, others = neighbours[is_dead_end[neighbours]], neighbours[~is_dead_end[neighbours]]
        if len(fan) < _FEWEST_FANNED:
            continue
        inward = (points[others] - points[parent]).sum() or 1
        offsets = points[fan] - points[parent]
        angles = np.angle(offsets / -inward)
        order = np.argsort(angles)
        even = np.linspace(angles.min(), angles.max(), len(fan)) + np.angle(-inward)
        points[fan[order]] = points[parent] + np.maximum(abs(offsets[order]), 1) * np.exp(1j * even)
    return np.column_stack([points.real, points.imag])


def sketch_around(known: Floats, ends: Indices) -> Floats:
    """The known places, and each node with NaN a little way off from its neighbours'."""
    places, is_placed = known.copy(), ~np.isnan(known[:, 0])
    step = 0.08 * (np.ptp(known[is_placed], axis=0).max() or 1)
    links = weighted_graph(len(known), ends, np.ones(len(ends)))
    links = links + links.T
    aside = step * np.exp(1j * _GOLDEN_ANGLE * np.arange(len(known))).view(float).reshape(-1, 2)
    while (is_next := ((neighbours := links @ is_placed) > 0) & ~is_placed).any():
        around = (links @ np.nan_to_num(places))[is_next] / neighbours[is_next, None]
        places[is_next] = around + aside[is_next]
        is_placed |= is_next
    row, column = np.divmod(np.arange((~is_placed).sum()), _STRAYS_A_ROW)
    places[~is_placed] = places[is_placed].min(axis=0) + step * np.c_[3 * column, -1.5 - row]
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
