"""The relays whose loss cuts others off from every station: the cut vertices of the network."""

from collections.abc import Collection

import numpy as np
from scipy.sparse.csgraph import depth_first_order

from scenarios.layouts.graphs import Indices, weighted_graph


def cut_off_by(count: int, ends: Indices, sources: Collection[int]) -> dict[int, int]:
    """For each such relay, the gravest first, how many nodes depend on it.

    This is Hopcroft and Tarjan's search, from one root that is joined to all the sources.
    """
    root = count
    ends = np.vstack([ends, *([source, root] for source in sources)])
    graph = weighted_graph(count + 1, ends, np.ones(len(ends)))
    order, parents = depth_first_order(graph, root, directed=False)
    found = np.full(count + 1, count + 1)
    found[order] = range(len(order))
    earliest = found.copy()  # that a link from the node, or later from its subtree, leads to
    np.minimum.at(earliest, ends.ravel(), found[ends[:, ::-1].ravel()])
    low, place, parent_of = earliest.tolist(), found.tolist(), parents.tolist()
    sizes, cut_off = [1] * (count + 1), [0] * (count + 1)
    for node in order[:0:-1].tolist():
        parent = parent_of[node]
        sizes[parent] += sizes[node]
        low[parent] = min(low[parent], low[node])
        if low[node] >= place[parent]:
            cut_off[parent] += sizes[node]
    relays = {node for node in range(count) if cut_off[node]}.difference(sources)
    return {node: cut_off[node] for node in sorted(relays, key=lambda node: (-cut_off[node], node))}
