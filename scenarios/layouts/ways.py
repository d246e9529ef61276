"""The shortest way along the tunnels from one sensor to another."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.sparse.csgraph import dijkstra

from scenarios.errors import InputError
from scenarios.layouts.graphs import Indices, least_per_key, pair_keys, weighted_graph
from scenarios.layouts.layout import Layout


def direct_spans(layout: Layout) -> Indices:
    """The shortest span between each two neighbours, in the order of `pair_keys`."""
    spans = least_per_key(pair_keys(layout.span_ends), layout.span_length_m)
    return spans[np.not_equal(*layout.span_ends[spans].T)]


def spans_between(layout: Layout, pairs: Indices) -> Indices:
    """The shortest span between each pair of sensors, or -1 if they are not neighbours."""
    direct, wanted = np.append(direct_spans(layout), -1), pair_keys(pairs)
    keys = pair_keys(layout.span_ends[direct[:-1]])
    found = np.searchsorted(keys, wanted)
    return np.where(np.append(keys, -1)[found] == wanted, direct[found], -1)


def way_through(layout: Layout, nodes: Sequence[int]) -> Indices:
    """The steps past each node in turn. Step 2s walks span s forwards, and 2s + 1 backwards."""
    if np.isnan(layout.span_length_m).any():
        raise InputError(f"{layout.source} does not give the length of every link.")
    graph = weighted_graph(layout.node_count, layout.span_ends, layout.span_length_m)
    path = [nodes[0]]
    for start, end in pairwise(nodes):
        _, onward = dijkstra(graph, directed=False, indices=end, return_predecessors=True)
        if start != end and onward[start] < 0:
            raise InputError(f'no tunnel joins "{layout.ids[start]}" and "{layout.ids[end]}".')
        while path[-1] != end:
            path.append(int(onward[path[-1]]))
    walked = np.column_stack([path[:-1], path[1:]]).astype(np.intp)
    spans = spans_between(layout, walked)
    steps: Indices = 2 * spans + (layout.span_ends[spans, 0] != walked[:, 0])
    return steps
