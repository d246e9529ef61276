"""Shortest distances, computed as they are needed."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from placement.skeleton import Skeleton

Nodes = NDArray[np.intp]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

_SMALL_NODES = 400  # up to here the whole matrix costs less than a few dozen separate searches
_SKELETON_NODES = 30_000


class Distances:
    """Distances in whole multiples of `unit`, held as floats so that inf can mean no path."""

    def __init__(self, links: csr_array, unit: float, unit_name: str = "") -> None:
        self.links = links
        self.unit = unit
        self.unit_name = unit_name  # as it follows a number in a message
        self.node_count: int = links.shape[0]
        self.small = self.node_count <= _SMALL_NODES

    def rows(self, nodes: Sequence[int] | Nodes, limit: float = np.inf) -> Floats:
        """From each of `nodes` to all nodes. Distances above `limit` may read as inf."""
        if self.small:
            return self._matrix[np.asarray(nodes, dtype=np.intp)]
        found: Floats = dijkstra(self.links, indices=nodes, limit=limit)
        return found

    def row(self, node: int, limit: float = np.inf) -> Floats:
        found: Floats = self.rows([node], limit)[0]
        return found

    def to_nearest(self, nodes: Sequence[int] | Nodes, limit: float = np.inf) -> Floats:
        """From each node to the nearest of `nodes`. Distances above `limit` may read as inf."""
        if self.small or not len(nodes):
            found: Floats = self.rows(nodes).min(axis=0, initial=np.inf)
        else:
            found = dijkstra(self.links, indices=nodes, limit=limit, min_only=True)
        return found

    def ball(self, node: int, radius: int) -> tuple[Nodes, Floats]:
        """The nodes within `radius` of `node`, in no order, and how far each is."""
        if self._skeleton is not None:
            return self._skeleton.ball(node, radius)
        row = self.row(node, radius)
        inside = (row <= radius).nonzero()[0]
        return inside, row[inside]

    @cached_property
    def piece(self) -> Nodes:
        """For each node, the number of its connected piece."""
        labels: Nodes = connected_components(self.links, directed=False)[1].astype(np.intp)
        return labels

    @cached_property
    def piece_count(self) -> int:
        return int(self.piece.max()) + 1

    @property
    def degree(self) -> Nodes:
        links_at: Nodes = np.diff(self.links.indptr)
        return links_at

    @property
    def is_forest(self) -> bool:
        return bool(self.links.nnz // 2 == self.node_count - self.piece_count)

    @cached_property
    def in_hops(self) -> bool:
        """Whether every link is one unit long."""
        return bool((self.links.data == 1).all())

    @cached_property
    def depth(self) -> Floats:
        """The distance from a root at the rim of each piece."""
        from_anywhere = self.to_nearest(self.best_of_each_piece(np.zeros(self.node_count)))
        return self.to_nearest(self.best_of_each_piece(from_anywhere))

    @cached_property
    def deepest_first(self) -> Nodes:
        return np.argsort(-self.depth, kind="stable")

    @cached_property
    def span(self) -> int:
        """A bound that no finite distance exceeds."""
        return 2 * int(self.depth.max())

    def best_of_each_piece(self, score: Floats) -> Nodes:
        return best_of_each(self.piece, score)

    @cached_property
    def _skeleton(self) -> Skeleton | None:
        """The graph's skeleton, where it pays: on large layouts that are mostly chains."""
        if self.node_count < _SKELETON_NODES or not self.in_hops:
            return None
        is_joint = self.degree != 2
        is_joint[self.best_of_each_piece(is_joint.astype(float))] = True
        return Skeleton(self.links, is_joint) if 0.001 < is_joint.mean() < 0.25 else None

    @cached_property
    def _matrix(self) -> Floats:
        matrix: Floats = dijkstra(self.links)
        return matrix


def best_of_each(group: Nodes, score: Floats) -> Nodes:
    """For each group in order, the first position that has its highest score."""
    highest = np.full(group.max() + 1, -np.inf)
    np.maximum.at(highest, group, score)
    winners = np.flatnonzero(score == highest[group])
    return winners[np.unique(group[winners], return_index=True)[1]]
