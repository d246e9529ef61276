"""A user's NetworkX graph as a network."""

import csv
import io
import math
import sys
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from scenarios.errors import InputError
from scenarios.layouts import Layout
from scenarios.layouts.names import NodeNames

SOURCE = "the graph"


def is_graph(source: object) -> bool:
    networkx = sys.modules.get("networkx")  # whoever holds a graph has imported it
    return networkx is not None and isinstance(source, networkx.Graph)


@dataclass(frozen=True, eq=False)
class NamedGraph:
    nodes: Sequence[Hashable]  # the graph's own, in the layout's order
    layout: Layout

    @classmethod
    def of(cls, graph: Any, with_loss: bool = False) -> "NamedGraph":
        ids = _ids_of(graph)
        number = {node: index for index, node in enumerate(graph)}
        links = [link for link in graph.edges(data=True) if link[0] != link[1]]
        ends = np.array([(number[one], number[other]) for one, other, _ in links], dtype=np.intp)
        lengths = np.array([_length(attributes) for *_, attributes in links], dtype=float)
        layout = Layout(
            "links", SOURCE, ids, None, np.sort(ends.reshape(-1, 2)), lengths, graph=graph
        )
        if with_loss:
            loss = np.array([_loss(*link) for link in links], dtype=float)
            layout = replace(layout, span_loss=np.column_stack([loss, loss]))
        return cls(list(graph), layout)

    def ids(self, nodes: Iterable[Hashable]) -> list[str]:
        if isinstance(nodes, str) or not isinstance(nodes, Iterable):
            nodes = [nodes]
        names = NodeNames(self.nodes, SOURCE)
        return [self.layout.ids[names.index_of(node)] for node in nodes]


def graph_as_tables(graph: Any) -> dict[str, str]:
    """The graph as text for `layout.graph`, to be saved and sent like any other setting."""
    ids = dict(zip(graph, _ids_of(graph), strict=True))
    links = []
    for one, other, attributes in graph.edges(data=True):
        if "loss" in attributes:
            _loss(one, other, attributes)
        stated = {key: value for key, value in attributes.items() if key != "weight"}
        if "length" not in stated and not math.isnan(length := _length(attributes)):
            stated["length"] = length
        links.append(([ids[one], ids[other]], stated))
    nodes = [([ids[node]], attributes) for node, attributes in graph.nodes(data=True)]
    return {"nodes": _table(["id"], nodes), "edges": _table(["from", "to"], links)}


def _table(own: list[str], rows: Sequence[tuple[list[str], Mapping[Any, Any]]]) -> str:
    """Attributes that are neither numbers nor text are left out."""
    plain = str | Real | np.bool_
    cells = [
        {
            str(key): value
            for key, value in each.items()
            if isinstance(value, plain) and value == value
        }
        for _, each in rows
    ]
    headings = list(dict.fromkeys(key for each in cells for key in each))
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*own, *headings])
    for (names, _), each in zip(rows, cells, strict=True):
        writer.writerow([*names, *(str(each.get(key, "")) for key in headings)])
    return text.getvalue()


def _ids_of(graph: Any) -> list[str]:
    if graph.is_directed():
        raise InputError("the graph is directed, but links work both ways. Use to_undirected().")
    if not len(graph):
        raise InputError("the graph has no nodes.")
    ids = [str(node).strip() for node in graph]
    if len(set(ids)) < len(ids):  # as with the nodes 1 and "1"
        return [f"{text} #{index}" for index, text in enumerate(ids)]
    return ids


def _loss(one: Hashable, other: Hashable, attributes: Mapping[str, Any]) -> float:
    loss = attributes.get("loss", 0.0)
    if not isinstance(loss, Real) or not 0 <= float(loss) <= 1:
        raise InputError(
            f"the loss between {one!r} and {other!r} must be from 0 to 1, not {loss!r}."
        )
    return float(loss)


def _length(attributes: Mapping[str, Any]) -> float:
    """NaN where there is no number, which only `metric="length"` minds."""
    length = attributes.get("length", attributes.get("weight"))
    return float(length) if isinstance(length, Real) else math.nan
