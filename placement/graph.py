"""The undirected graph on which stations are placed, and its diameter."""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from placement.distances import Distances, Floats, Nodes
from placement.errors import PlacementError

METRICS = ("hops", "length", "etx")
_LENGTH_DIGITS = 12  # of the total length; float64 adds whole numbers of this size exactly


@dataclass(frozen=True, eq=False)
class Graph:
    node_count: int
    ends: Nodes  # (m, 2), each link once
    lengths: Floats  # NaN where unknown. For the metric "etx", the expected transmissions

    @classmethod
    def from_links(
        cls, node_count: int, ends: ArrayLike, lengths: ArrayLike | None = None
    ) -> "Graph":
        """The graph without loops, and with the shortest of each repeated link."""
        pairs = np.asarray(ends, dtype=np.intp).reshape(-1, 2)
        spans = np.full(len(pairs), np.nan) if lengths is None else np.asarray(lengths, dtype=float)
        if node_count < 1:
            raise PlacementError("there are no nodes to place stations on")
        if spans.shape != (len(pairs),):
            raise PlacementError(f"there are {len(pairs)} links but {spans.size} lengths")
        if len(pairs) and not 0 <= pairs.min() <= pairs.max() < node_count:
            raise PlacementError(f"links must join nodes from 0 to {node_count - 1}")
        low, high = np.minimum(*pairs.T), np.maximum(*pairs.T)
        key = low * node_count + high
        order = np.argsort(key, kind="stable")
        order = order[low[order] != high[order]]
        firsts = np.flatnonzero(np.diff(key[order], prepend=-1))
        kept = order[firsts]
        shortest = np.fmin.reduceat(spans[order], firsts)
        return cls(node_count, np.column_stack([low[kept], high[kept]]), shortest)

    def distances(self, metric: str) -> Distances:
        if metric not in METRICS:
            raise PlacementError(f'the metric "{metric}" is not known. Use {", ".join(METRICS)}')
        if metric == "etx":
            return Distances(self._by_length.links, self._by_length.unit, " transmissions")
        return self._by_hops if metric == "hops" else self._by_length

    def only(self, nodes: Nodes) -> "Graph":
        """The graph between these ascending nodes, which are numbered anew."""
        number = np.full(self.node_count, -1)
        number[nodes] = range(len(nodes))
        inside = (number[self.ends] >= 0).all(axis=1)
        return Graph(len(nodes), number[self.ends[inside]], self.lengths[inside])

    def adjacency(self, weights: Floats) -> csr_array:
        """Both directions of each link. A weight of zero stays a link."""
        low, high = self.ends.T.astype(np.int32)
        both_ways = (np.concatenate([low, high]), np.concatenate([high, low]))
        return csr_array((np.tile(weights, 2), both_ways), shape=(self.node_count,) * 2)

    @cached_property
    def _by_hops(self) -> Distances:
        return Distances(self.adjacency(np.ones(len(self.ends))), 1.0, " hops")

    @cached_property
    def _by_length(self) -> Distances:
        whole, unit = self.whole_lengths
        return Distances(self.adjacency(whole.astype(float)), unit, " m")

    @cached_property
    def whole_lengths(self) -> tuple[Nodes, float]:
        """Lengths as whole numbers of a tiny unit, so that no proof hangs on rounding."""
        unusable = np.flatnonzero(~(np.isfinite(self.lengths) & (self.lengths >= 0)))
        if len(unusable):
            raise PlacementError(
                'metric = "length" needs a length of 0 or more on each link, and a link at node '
                '{node} has none. Give the lengths, or use metric = "hops"',
                int(self.ends[unusable[0], 0]),
            )
        tiny = 10.0 ** (math.ceil(math.log10(self.lengths.sum() or 1)) - _LENGTH_DIGITS)
        whole = np.floor(self.lengths / tiny + 0.01).astype(np.int64)
        common = int(np.gcd.reduce(whole)) or 1
        return whole // common, tiny * common


def diameter(graph: Graph) -> int:
    """The paper's L (Eq. 11) in hops. Of a graph in several pieces, the largest of any piece."""
    return longest_distance(graph.distances("hops"))


def longest_distance(distances: Distances, searches: int | None = None) -> int:
    """The diameter: exact, or the longest that is found in a given number of searches.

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
