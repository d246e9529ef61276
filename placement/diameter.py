"""The longest of all shortest paths: the paper's L (Eq. 11)."""

import itertools

import numpy as np

from placement.distances import Distances
from placement.graph import Graph


def diameter(graph: Graph) -> int:
    """In hops. Of a graph in several pieces, the largest diameter of any piece."""
    return longest_distance(graph.distances("hops"))


def longest_distance(distances: Distances, searches: int | None = None) -> int:
    """Exact, or the longest that is found in a given number of searches.

    A search from one node bounds every node's eccentricity, so most need no search of their own.
    """
    longest = distances.depth.max()
    if distances.is_forest or distances.degree.max() <= 2:  # trees, lines and rings
        return int(longest)
    at_least = np.zeros(distances.node_count)
    at_most = distances.depth + longest
    for search in itertools.islice(itertools.count(), searches):
        open_nodes = np.flatnonzero(at_most > longest)
        if not len(open_nodes):
            break
        # Outlying nodes raise the longest found; central ones rule out many others.
        promise = -at_least if search % 2 else at_most
        piece, row = distances.ball(int(open_nodes[promise[open_nodes].argmax()]), distances.span)
        eccentricity = row.max()
        longest = max(longest, eccentricity)
        at_most[piece] = np.minimum(at_most[piece], eccentricity + row)
        at_least[piece] = np.maximum(at_least[piece], np.maximum(row, eccentricity - row))
    return int(longest)
