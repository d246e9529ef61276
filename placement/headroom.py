"""How much nearer other stations would bring the farthest node, found cheaply."""

import math

from placement.bounds import lower_bound
from placement.checks import checked
from placement.covering.greedy import best_greedy_cover
from placement.covering.search import Search
from placement.graph import Graph
from placement.records import Request, tidy

_MOST_NODES_TO_SEARCH = 1000


def reachable_radius(graph: Graph, request: Request) -> float:
    """The radius of a good placement, so `optimal` reaches that or less. No clock affects it."""
    problem = checked(graph.distances(request.metric), request)
    problem.deadline.lift()
    lower = lower_bound(problem)
    search = Search(problem, best_greedy_cover(problem, lower, precision=0.02)[0], lower)
    if graph.node_count <= _MOST_NODES_TO_SEARCH and not problem.distances.is_forest:
        while search.lower < search.upper:
            if not search.attempt(math.floor(0.97 * search.upper), search.by_few_swaps):
                break
    return search.upper if request.metric == "hops" else tidy(search.upper * problem.distances.unit)
