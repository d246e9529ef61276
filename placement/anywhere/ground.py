"""Where a station may stand, when that is not only on the nodes.

A site is a whole number. Those below the node count are the nodes themselves. Every site joins
the graph at a few *anchor* nodes, each at a distance of its own.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, eye_array, vstack
from scipy.sparse.csgraph import dijkstra

from placement.covering.witnesses import Ball
from placement.distances import Distances, Floats, Nodes
from placement.graph import Graph


@dataclass(frozen=True, eq=False)
class Anchors:
    """The nodes at which sites join the graph, one site after another."""

    firsts: Nodes  # where each site's anchors begin
    nodes: Nodes
    away: Floats


class Ground(ABC):
    distances: Distances

    @abstractmethod
    def anchors(self, sites: Nodes) -> Anchors: ...

    @abstractmethod
    def offered(self, balls: Sequence[Ball], radius: int) -> Nodes:
        """Sites so chosen that no other serves more of these witnesses than one of them does."""

    @abstractmethod
    def beside(self, node: int) -> int:
        """The site of a new station at this node."""

    def to_nearest(self, sites: Sequence[int] | Nodes) -> Floats:
        """One search, from an added node that stands for all the sites."""
        links, count = self.distances.links, self.distances.node_count
        anchors = self.anchors(np.asarray(sites, dtype=np.intp))
        data = np.append(links.data, anchors.away)
        heads = np.append(links.indices, anchors.nodes).astype(np.int32)
        starts = np.append(links.indptr, len(data)).astype(np.int32)
        joined = csr_array((data, heads, starts), shape=(count + 1, count + 1))
        found: Floats = dijkstra(joined, indices=count)[:count]
        return found


class AlongLinks(Ground):
    """Every point of every link, by length. Points are numbered along the links laid end to end.

    The least radius is half of some path's length, so points half a unit apart are all it takes.
    """

    def __init__(self, graph: Graph) -> None:
        whole = graph.distances("length")
        self.distances = Distances(whole.links * 2, whole.unit / 2)
        self._ends = graph.ends
        self._length = 2 * graph.whole_lengths[0]
        self._first = graph.node_count + np.cumsum(self._length + 1) - (self._length + 1)

    def locate(self, site: int) -> tuple[int, int, float]:
        """Two nodes, and how far the site is from the first. At a node both are that node."""
        if site < self.distances.node_count:
            return site, site, 0.0
        link = int(np.searchsorted(self._first, site, "right")) - 1
        low, high = self._ends[link].tolist()
        return low, high, float(site - self._first[link]) * self.distances.unit

    def anchors(self, sites: Nodes) -> Anchors:
        nodes, away = np.column_stack([sites, sites]), np.zeros((len(sites), 2))
        between = sites >= self.distances.node_count
        link = np.searchsorted(self._first, sites[between], "right") - 1
        along = sites[between] - self._first[link]
        nodes[between] = self._ends[link]
        away[between] = np.column_stack([along, self._length[link] - along])
        return Anchors(2 * np.arange(len(sites)), nodes.ravel(), away.ravel())

    def offered(self, balls: Sequence[Ball], radius: int) -> Nodes:
        """A station slides along its link, losing nothing, to a node or to the rim of a ball."""
        sites = [np.arange(self.distances.node_count)]
        for near, away in balls:
            spare = np.zeros(self.distances.node_count, dtype=np.intp)
            spare[near] = radius - away.astype(np.intp)
            along = spare[self._ends[:, 0]]
            sites.append((self._first + along)[(along > 0) & (along < self._length)])
        return np.concatenate(sites)

    def beside(self, node: int) -> int:
        return node

    def centre(self, site: int, served: Nodes) -> int:
        """The point on the links around `site` from which the farthest of `served` is nearest."""
        around = np.isin(self._ends, self.anchors(np.array([site])).nodes).any(axis=1)
        options = [self._centre_of(link, served) for link in np.flatnonzero(around).tolist()]
        return min(options)[1] if options else site

    def _centre_of(self, link: int, served: Nodes) -> tuple[float, int]:
        """The best point of a link: for each split, those far from its low end use the high end."""
        low, high = self.distances.rows(self._ends[link])[:, served]
        order, length = np.argsort(-low), self._length[link]
        through_low = np.append(low[order], -length)
        through_high = np.append(-length, np.maximum.accumulate(high[order]))
        along = np.clip((length + through_high - through_low) // 2, 0, length)
        farthest = np.maximum(through_low + along, through_high + length - along)
        best = int(along[farthest.argmin()])
        site = self._first[link] + best if 0 < best < length else self._ends[link, int(best > 0)]
        return float(farthest.min()), int(site)


class Overhearing(Ground):
    """Listed sites, each one hop from the nodes that hear it. Site i of the list is at node i."""

    def __init__(self, graph: Graph, hearers: csr_array) -> None:
        self.distances = graph.distances("hops")
        count = graph.node_count
        self._hearers = csr_array(vstack([eye_array(count, format="csr"), hearers]))
        self._offered = count + np.flatnonzero(np.diff(hearers.indptr))

    def anchors(self, sites: Nodes) -> Anchors:
        rows = self._hearers[sites]
        away = np.repeat(sites >= self.distances.node_count, np.diff(rows.indptr))
        return Anchors(rows.indptr[:-1], rows.indices, away.astype(float))

    def offered(self, balls: Sequence[Ball], radius: int) -> Nodes:
        return self._offered

    def beside(self, node: int) -> int:
        return self.distances.node_count + node
