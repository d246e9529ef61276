"""How fast stations are placed: `python -m benchmarks.placement_speed [PART ...]`.

The parts are table2, hard, large and spopt; the last needs the `bench` extra. Times are CPU
seconds for `place` alone, on generated belts.
"""

import os
import resource
import statistics
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from itertools import product
from multiprocessing import get_context

import numpy as np

from beltsim.output.quantities import figure
from beltsim.output.tables import aligned
from placement import Graph, Placement, Request, place
from placement.distances import Floats
from scenarios.layouts import link_sensors
from scenarios.settings.layout import LayoutSettings
from scenarios.site.layout import build_layout

Rows = Iterator[tuple[str, ...]]

TABLE_2_NODES = (500, 700, 1000, 2000, 5000, 8000)
TABLE_2_STATIONS = (5, 10, 20)
MEAN_DEGREES = (2.0, 2.02, 2.05)
SEEDS = (1, 2, 3)
HARD_LIMIT_S = 30
PEER_LIMIT_S = 30


def belt(nodes: int, mean_degree: float, seed: int = 1) -> Graph:
    table = {"generator": "belt", "nodes": nodes, "mean_degree": mean_degree}
    network = link_sensors(build_layout(LayoutSettings.model_validate(table), seed))
    return Graph.from_links(network.node_count, network.link_ends)


def timed(graph: Graph, request: Request) -> tuple[Placement, float]:
    fresh = Graph(graph.node_count, graph.ends, graph.lengths)  # with nothing remembered
    started_s = time.process_time()
    return place(fresh, request), time.process_time() - started_s


def table2() -> Rows:
    yield ("Nodes", "K", "Proven", "Mean s", "Worst s", "omss s", "omss ÷ best", "omss+ ÷ best")
    for nodes in TABLE_2_NODES:
        graphs = [belt(nodes, degree, seed) for degree, seed in product(MEAN_DEGREES, SEEDS)]
        for count in TABLE_2_STATIONS:
            best, plain, plus = (
                [timed(graph, Request(method, count)) for graph in graphs]
                for method in ("optimal", "omss", "omss+")
            )
            times_s = [took_s for _, took_s in best]
            yield (
                f"{nodes:,}",
                str(count),
                f"{sum(placed.optimal for placed, _ in best)} of {len(best)}",
                f"{statistics.mean(times_s):.2f}",
                f"{max(times_s):.2f}",
                f"{statistics.mean(took_s for _, took_s in plain):.2f}",
                *(f"{_mean_ratio(runs, best):.3f}" for runs in (plain, plus)),
            )


def _mean_ratio(runs: list[tuple[Placement, float]], best: list[tuple[Placement, float]]) -> float:
    return statistics.mean(
        run[0].radius / least[0].radius for run, least in zip(runs, best, strict=True)
    )


def hard() -> Rows:
    cases = [(8000, 2.05, 50), *product((2000, 8000), (2.5, 3.0), (20, 50))]
    return _cases([("optimal", *case) for case in cases], HARD_LIMIT_S)


def large() -> Rows:
    cases = [
        ("omss", 8000, 2.05, 20),
        ("omss", 100_000, 2.05, 5),
        ("omss", 100_000, 2.02, 1000),
        ("optimal", 1_000_000, 2.0, 5),
        ("optimal", 1_000_000, 2.05, 5),
    ]
    return _cases(cases, time_limit_s=600)


def _cases(cases: list[tuple[str, int, float, int]], time_limit_s: float) -> Rows:
    yield ("Method", "Nodes", "θ", "K", "Radius", "Lower bound", "Seconds", "Peak GB so far")
    for method, nodes, degree, count in cases:
        placed, took_s = timed(
            belt(nodes, degree), Request(method, count, time_limit_s=time_limit_s)
        )
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        peak_gb = peak / (1e9 if sys.platform == "darwin" else 1e6)
        numbers = (nodes, degree, count, placed.radius, placed.lower_bound, took_s, peak_gb)
        yield (method, *map(figure, numbers))


def spopt() -> Rows:
    """The peer is handed the finished distance matrix; ours starts from the links."""
    yield ("Nodes", "K", "Radius", "Seconds", "spopt's radius", "spopt's seconds", "Ratio")
    for nodes in (60, 250):
        graph = belt(nodes, 2.05)
        placed, ours_s = timed(graph, Request("optimal", 10))
        matrix = graph.distances("hops").rows(np.arange(nodes))
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            radius, peer_s = pool.submit(_run_peer, matrix, 10).result()
        found, over = ("stopped", "over ") if radius is None else (figure(radius), "")
        ours = map(figure, (nodes, 10, placed.radius, ours_s))
        yield (*ours, found, over + figure(peer_s), over + figure(peer_s / ours_s))


def _run_peer(matrix: Floats, count: int) -> tuple[float | None, float]:
    """In a process of its own: CBC overruns its time limit, so the system's CPU limit stops it."""
    import pulp
    from spopt.locate import PCenter

    resource.setrlimit(resource.RLIMIT_CPU, (PEER_LIMIT_S, PEER_LIMIT_S))
    started_s = sum(os.times()[:4])  # with the solver, which is a child process
    model = PCenter.from_cost_matrix(matrix, p_facilities=count)
    try:
        model.solve(pulp.PULP_CBC_CMD(msg=False), results=False)
        radius = model.problem.objective.value()
    except pulp.PulpSolverError:
        radius = None
    return radius, sum(os.times()[:4]) - started_s


PARTS = {part.__name__: part for part in (table2, hard, large, spopt)}


def main() -> None:
    names = sys.argv[1:] or list(PARTS)
    if not set(names) <= set(PARTS):
        sys.exit(f"The parts are {', '.join(PARTS)}.")
    import_module("scipy.optimize")  # so that no case is charged for the import
    for name in names:
        print(aligned(list(PARTS[name]())), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
