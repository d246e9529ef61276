"""Hop distances on a belt, searched over its junctions and dead ends alone.

Nine nodes in ten lie on a chain between two of those, and their distances follow by addition.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

Nodes = NDArray[np.intp]
Floats = NDArray[np.float64]


class Skeleton:
    """A graph as chains between joints: each node that has not two links, and one on every ring."""

    def __init__(self, links: csr_array, is_joint: NDArray[np.bool_]) -> None:
        self._joints, inner = np.flatnonzero(is_joint), np.flatnonzero(~is_joint)
        along, from_inner = links[inner][:, inner], links[inner][:, self._joints].tocoo()
        chain = connected_components(along, directed=False)[1]
        # Each chain has two links to joints: its head and its tail.
        in_pairs = np.argsort(chain[from_inner.row], kind="stable")
        self._heads, self._tails = from_inner.col[in_pairs].astype(np.intp).reshape(-1, 2).T
        from_head = dijkstra(along, indices=from_inner.row[in_pairs[::2]], min_only=True)
        in_order = np.lexsort((from_head, chain))
        self._chained = inner[in_order]  # chain after chain, each from its head
        self._sizes = np.bincount(chain)
        self._starts = np.cumsum(self._sizes) - self._sizes

        self._is_joint = is_joint
        self._place = np.empty(len(is_joint), np.intp)  # in `_joints` or in `_chained`
        self._place[self._joints] = np.arange(len(self._joints))
        self._place[self._chained] = np.arange(len(inner))
        self._graph = self._join(links[self._joints][:, self._joints])

    def ball(self, node: int, radius: int) -> tuple[Nodes, Floats]:
        """The nodes within `radius` hops of `node`, in no order, and how far each is."""
        place = int(self._place[node])
        if self._is_joint[node]:
            return self._spread(dijkstra(self._graph, indices=place, limit=radius), radius, None)
        own = int(np.searchsorted(self._starts, place, side="right")) - 1
        start, size = int(self._starts[own]), int(self._sizes[own])
        head, tail, along = self._heads[own], self._tails[own], place - start + 1
        self._graph.indices[-2:], self._graph.data[-2:] = (head, tail), (along, size + 1 - along)
        to_joint = dijkstra(self._graph, indices=len(self._joints), limit=radius)

        nodes, away = self._spread(to_joint, radius, own)
        steps = np.arange(1, size + 1)
        round_about = np.minimum(to_joint[head] + steps, to_joint[tail] + steps[::-1])
        own_away = np.minimum(np.abs(steps - along), round_about)
        near = np.flatnonzero(own_away <= radius)
        return np.append(nodes, self._chained[start + near]), np.append(away, own_away[near])

    def _spread(self, to_joint: Floats, radius: int, but: int | None) -> tuple[Nodes, Floats]:
        """From the joints into every chain `but` one, from whichever end is nearer."""
        reached = to_joint[:-1] <= radius
        entered = reached[self._heads] | reached[self._tails]
        if but is not None:
            entered[but] = False
        chains = np.flatnonzero(entered)
        sizes, starts = self._sizes[chains], self._starts[chains]
        to_head, to_tail = (
            np.minimum(to_joint[ends[chains]], radius).astype(np.intp)
            for ends in (self._heads, self._tails)
        )
        nearer_head = np.clip((to_tail - to_head + sizes + 1) // 2, 0, sizes)
        from_head = np.minimum(nearer_head, radius - to_head)
        from_tail = np.minimum(sizes - nearer_head, radius - to_tail)

        forth, back = _runs(starts, from_head), _runs(starts + sizes - from_tail, from_tail)
        joints = np.flatnonzero(reached)
        nodes = (self._joints[joints], self._chained[forth], self._chained[back])
        away = (
            to_joint[joints],
            np.repeat(to_head + 1 - starts, from_head) + forth,
            np.repeat(to_tail + starts + sizes, from_tail) - back,
        )
        return np.concatenate(nodes), np.concatenate(away)

    def _join(self, direct: csr_array) -> csr_array:
        """The joints' graph, and a last node whose two links each search sets for itself."""
        count, pairs = len(self._joints), direct.tocoo()
        froms = np.concatenate([pairs.row, self._heads, self._tails, [count, count]])
        tos = np.concatenate([pairs.col, self._tails, self._heads, [0, 0]])
        hops = np.concatenate([pairs.data, self._sizes + 1, self._sizes + 1, [1, 1]])
        # Built row by row, since SciPy would add parallel chains together.
        order = np.argsort(froms, kind="stable")
        row_starts = np.searchsorted(froms[order], np.arange(count + 2)).astype(np.int32)
        rows = (hops[order].astype(float), tos[order].astype(np.int32), row_starts)
        return csr_array(rows, shape=(count + 1, count + 1))


def _runs(firsts: Nodes, lengths: Nodes) -> Nodes:
    """The ranges that begin at `firsts`, joined."""
    before = np.cumsum(lengths) - lengths
    joined: Nodes = np.repeat(firsts - before, lengths) + np.arange(lengths.sum())
    return joined
