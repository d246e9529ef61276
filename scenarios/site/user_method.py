"""A user's placement method, `choose(graph, k, rng)`: what it is given, and what it may answer."""

import math
import reprlib
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from placement import Graph, Problem, Solution
from scenarios.blame import PluginError, answer_and_line
from scenarios.errors import warn
from scenarios.layouts.graphs import Floats, Indices
from scenarios.radio.chips import chip_for
from scenarios.radio.etx import etx_graph
from scenarios.radio.links import Coverage, expected_loss
from scenarios.scenario import Scenario
from scenarios.text.phrases import counted


@dataclass(frozen=True, eq=False)
class UserMethod:
    choose: Callable[..., Any]
    scenario: Scenario
    coverage: Coverage
    planned: Graph  # the links to plan on
    nodes: Indices  # those to serve, which a problem numbers from 0

    def __call__(self, problem: Problem) -> Solution:
        if not problem.new_count:
            return Solution(problem.existing)
        layout, rng = self.coverage.network.layout, problem.rng
        all_names = layout.ids if layout.graph is None else list(layout.graph)
        names = [all_names[node] for node in self.nodes.tolist()]
        graph, unused = self._graph(problem, names), _state(rng)
        answer, line = answer_and_line(self.choose, graph, problem.new_count, rng)
        chosen = _checked(answer, problem, names, line)
        stations = problem.topped_up([*problem.existing, *chosen])
        if math.isinf((reach := problem.reach(stations)).max()):
            lack = "no station" if problem.redundancy == 1 else "too few stations"
            raise PluginError(
                f"{line}: it left {lack} in the piece of the layout with node "
                f"{names[int(reach.argmax())]!r}. See networkx.connected_components."
            )
        if len(chosen) < problem.new_count:
            warn(f"{line}: it returned fewer than k nodes, so the rest go to the farthest nodes.")
        return Solution(stations, drew=_state(rng) != unused)

    def _graph(self, problem: Problem, names: Sequence[Hashable]) -> Any:
        """A new one for each call, which may change it."""
        import networkx  # slow to import

        layout, settings = self.coverage.network.layout, self.scenario.placement
        graph = networkx.Graph(metric=settings.metric, redundancy=settings.redundancy)
        places_m = None if layout.positions_m is None else layout.positions_m[self.nodes].tolist()
        for node, name in enumerate(names):
            is_site = bool(problem.sites[node])
            graph.add_node(name, candidate=is_site, existing=node in problem.existing)
            if places_m is not None:
                x_m, y_m, z_m = places_m[node]
                graph.add_node(name, x=x_m, y=y_m, z=z_m, pos=(x_m, y_m))
        links = self.planned.only(self.nodes)
        columns = self._link_columns(self.nodes[links.ends])
        columns["cost"] = np.ones(len(links.ends)) if settings.metric == "hops" else links.lengths
        rows = zip(*(column.tolist() for column in columns.values()), strict=True)
        for (one, other), row in zip(links.ends.tolist(), rows, strict=True):
            graph.add_edge(names[one], names[other], **dict(zip(columns, row, strict=True)))
        if layout.graph is not None:  # what the user's own graph says comes first
            graph.update(layout.graph)
        return graph

    def _link_columns(self, ends: Indices) -> dict[str, Floats]:
        network, links, radio = self.coverage.network, self.coverage.links, self.scenario.radio
        layout, count = network.layout, network.node_count

        def of_links(known_ends: Indices, values: Floats, otherwise: Floats | float) -> Floats:
            keys = known_ends.astype(np.int64) @ (count, 1)
            known = dict(zip(keys.tolist(), values.tolist(), strict=True))
            found = np.array([known.get(key, np.nan) for key in (ends @ (count, 1)).tolist()])
            return np.where(np.isnan(found), otherwise, found)

        # A link too weak to plan on counts under `etx`, but the network has not kept its length.
        length_m = np.full(len(ends), np.nan)
        if layout.positions_m is not None:
            length_m = np.linalg.norm(np.subtract(*layout.positions_m[ends.T]), axis=1)
        length_m = of_links(np.sort(layout.span_ends), layout.span_length_m, length_m)
        directed = np.column_stack([links.senders, links.receivers])
        loss = 1 - (1 - expected_loss(links, chip_for(radio))) * (1 - radio.loss)
        etx = etx_graph(self.coverage, radio)
        return {
            "length": of_links(np.sort(network.link_ends), network.link_length_m, length_m),
            "loss": np.maximum(of_links(directed, loss, 1), of_links(directed[:, ::-1], loss, 1)),
            "etx": of_links(etx.ends, etx.lengths, np.inf),
        }


def _state(rng: np.random.Generator) -> object:
    return rng.bit_generator.state, getattr(rng.bit_generator.seed_seq, "n_children_spawned", 0)


def _checked(answer: object, problem: Problem, names: Sequence[Hashable], line: str) -> list[int]:
    def wrong(what: str) -> PluginError:
        return PluginError(f"{line}: it returned {what}.")

    answer = answer.tolist() if isinstance(answer, np.ndarray) else answer
    if isinstance(answer, str | bytes) or not isinstance(answer, Iterable):
        raise wrong(f"{reprlib.repr(answer)}, not a list of the graph's nodes")
    items = list(answer)
    if not 0 < len(items) <= problem.new_count:
        raise wrong(f"{counted(len(items), 'node')}, but k is {problem.new_count:,}")
    numbers = {name: node for node, name in enumerate(names)}
    chosen: dict[int, None] = {}
    for item in items:
        node = _number(item, numbers)
        if node is None:
            raise wrong(
                f"{reprlib.repr(item)}, which is not in the graph. Its nodes are like {names[0]!r}"
            )
        if node in chosen:
            raise wrong(f"the node {names[node]!r} twice")
        if not problem.sites[node]:
            why = "is a station already" if node in problem.existing else "is no candidate"
            raise wrong(f'{names[node]!r}, which {why}. Choose nodes whose "candidate" is true')
        chosen[node] = None
    return list(chosen)


def _number(item: Any, numbers: Mapping[Hashable, int]) -> int | None:
    try:  # `rng.choice` gives a node that is a tuple back as a row
        return numbers.get(tuple(item) if isinstance(item, list | np.ndarray) else item)
    except TypeError:
        return None
