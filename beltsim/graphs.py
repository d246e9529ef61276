"""A user's NetworkX graph, as a network to place stations on."""

import math
import sys
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from beltsim.api import load
from scenarios.errors import InputError
from scenarios.layouts import Layout, Network, link_sensors
from scenarios.scenario import Scenario

_SOURCE = "the graph"


def is_graph(source: object) -> bool:
    networkx = sys.modules.get("networkx")  # whoever holds a graph has imported it
    return networkx is not None and isinstance(source, networkx.Graph)


@dataclass(frozen=True, eq=False)
class NamedGraph:
    id_of: Mapping[Hashable, str]  # in the network's order
    network: Network

    @classmethod
    def of(cls, graph: Any) -> "NamedGraph":
        if graph.is_directed():
            raise InputError(
                "the graph is directed, but links work both ways. Use to_undirected()."
            )
        if not len(graph):
            raise InputError("the graph has no nodes.")
        number = {node: index for index, node in enumerate(graph)}
        links = [link for link in graph.edges(data=True) if link[0] != link[1]]
        ends = np.array([(number[one], number[other]) for one, other, _ in links], dtype=np.intp)
        lengths = np.array([_length(attributes) for *_, attributes in links], dtype=float)
        ids = [str(node).strip() for node in graph]
        if len(set(ids)) < len(ids):  # as with the nodes 1 and "1"
            ids = [f"{text} #{index}" for index, text in enumerate(ids)]
        layout = Layout("links", _SOURCE, ids, None, np.sort(ends.reshape(-1, 2)), lengths)
        return cls(dict(zip(graph, ids, strict=True)), link_sensors(layout))

    def ids(self, nodes: Iterable[Hashable]) -> list[str]:
        if isinstance(nodes, str) or not isinstance(nodes, Iterable):
            nodes = [nodes]
        try:
            return [self.id_of[node] for node in nodes]
        except KeyError as error:
            raise InputError(f"the graph has no node {error}.") from None

    @staticmethod
    def load(overrides: Mapping[str, Any] | None, seed: int | None) -> Scenario:
        """A scenario that only carries the placement settings and the seed."""
        for key in overrides or {}:
            if key.split(".")[0] not in ("placement", "seed"):
                raise InputError(f'"{key}" has no effect on a graph. Only placement keys do.')
        return load({}, overrides, seed=seed)


def _length(attributes: Mapping[str, Any]) -> float:
    """NaN where there is no number, which only `metric="length"` minds."""
    length = attributes.get("length", attributes.get("weight"))
    return float(length) if isinstance(length, Real) else math.nan
