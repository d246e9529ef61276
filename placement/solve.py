"""Run a method, or take given stations, and measure the outcome."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import dijkstra

from placement.bounds import lower_bound
from placement.checks import checked, distinct_nodes
from placement.distances import Nodes
from placement.errors import PlacementError, Unsupported
from placement.graph import Graph
from placement.loads import least_load
from placement.methods import METHODS, OWN, Method
from placement.problem import Problem
from placement.records import Placement, Request, Solution, tidy


def place(graph: Graph, request: Request) -> Placement:
    method = METHODS.get(request.method) if request.own is None else replace(OWN, run=request.own)
    if method is None:
        raise PlacementError(f'no method is called "{request.method}". Use {", ".join(METHODS)}')
    _check_support(method, request)
    problem = checked(graph.distances(request.metric), request)
    if request.hop_limit is not None and request.metric != "hops":
        problem = replace(problem, hops=graph.distances("hops"))
    solution = method.run(problem)
    if request.radius is None:
        solution = replace(solution, stations=problem.topped_up(solution.stations))
    placed = _measured(graph, request, replace(problem, count=len(solution.stations)), solution)
    return replace(placed, by_load=method.by_load, drew=solution.drew)


def assess(graph: Graph, stations: Sequence[int], metric: str = "hops") -> Placement:
    """Measure fixed stations, over the pieces that have one."""
    fixed = distinct_nodes(stations, graph.node_count)
    if not fixed:
        raise PlacementError("at least one station is needed")
    distances = graph.distances(metric)
    reached = np.isin(distances.piece, distances.piece[fixed])
    if not reached.all():
        nodes = np.flatnonzero(reached)
        part = assess(graph.only(nodes), np.searchsorted(nodes, fixed).tolist(), metric)
        return widened(part, nodes, graph.node_count)
    request = Request("at", len(fixed), metric)
    return _measured(graph, request, checked(distances, request), Solution(fixed))


def widened(part: Placement, nodes: Nodes, node_count: int) -> Placement:
    """A placement on `Graph.only(nodes)`, in the numbers of the whole graph."""
    distance, nearest = np.full(node_count, np.inf), np.full(node_count, -1)
    distance[nodes] = part.distance
    nearest[nodes] = np.where(part.nearest < 0, -1, nodes[part.nearest])
    stations = tuple(nodes[list(part.stations)].tolist())
    return replace(part, stations=stations, distance=distance, nearest=nearest)


def _check_support(chosen: Method, request: Request) -> None:
    lacking = chosen.lacks(request)
    if lacking:
        metric = f'metric = "{request.metric}"'
        what = " or ".join(metric if name == "length" else name for name in lacking)
        able = [name for name, method in METHODS.items() if not method.lacks(request)]
        others = ", ".join(name for name in able if name != "optimal")
        raise Unsupported(
            f'the method "{request.method}" cannot work with {what}. Use the method "optimal"'
            + (f" (or {others})" if others else "")
        )


def _measured(graph: Graph, request: Request, problem: Problem, solution: Solution) -> Placement:
    stations = sorted(int(station) for station in solution.stations)
    units = problem.radius_of(stations)
    bound = lower_bound(problem, at_least=solution.lower_bound, at_most=units)
    hops = request.metric == "hops"
    links = problem.distances.links if hops else graph.adjacency(graph.lengths)
    distance, _, nearest = dijkstra(
        links, indices=stations, min_only=True, return_predecessors=True
    )
    nearest[stations] = stations  # even where a link of no length joins two of them
    exact = distance.max() if problem.redundancy == 1 else units * problem.distances.unit
    radius = int(units) if hops else tidy(exact)
    return Placement(
        method=request.method,
        stations=tuple(stations),
        radius=radius,
        lower_bound=radius if bound >= units else bound if hops else _length(problem, bound),
        optimal=bound >= units and solution.stations_lower_bound in (None, len(stations)),
        mean_distance=float(distance.mean()),
        distance=distance,
        nearest=nearest.astype(np.intp),
        stations_lower_bound=solution.stations_lower_bound,
        timed_out=problem.deadline.struck,
        load_lower_bound=least_load(problem.distances.piece, len(stations)),
    )


def _length(problem: Problem, units: int) -> float:
    return tidy(units * problem.distances.unit)
