"""How OMSS's running time grows on small layouts: Figure 8 and Table 1."""

from statistics import fmean

from beltsim.paper_claims.claim import Claim, Evidence, Reading, Relation, Rule
from beltsim.paper_claims.experiments import Experiments, Shape
from beltsim.paper_claims.instances import STATIONS
from beltsim.paper_claims.record import Curve, Listing, Plot

_FIGURE_8_NODES = 100
_TABLE_1_DEGREES = (2.0, 2.5, 3.0)
_TABLE_1_NODES = {
    3: (10, 15, 20, 25, 30),
    5: (30, 35, 40, 45, 50),
    10: (50, 60, 70, 80, 90, 100),
    20: (100, 150, 200, 250, 300),
}


def _times_ms(
    experiments: Experiments, nodes: int, degree: float, count: int, method: str = "omss"
) -> list[float]:
    shapes = (Shape("belt", nodes, degree, draw) for draw in range(experiments.sizes.timed_layouts))
    return [1000 * experiments.site(shape, method, count).cpu_s for shape in shapes]


def with_loops_and_stations(experiments: Experiments) -> Evidence:
    degrees = list(experiments.sizes.mean_degrees)
    curves = [
        Curve(
            f"K = {count}",
            degrees,
            [fmean(_times_ms(experiments, _FIGURE_8_NODES, degree, count)) for degree in degrees],
        )
        for count in STATIONS
    ]
    by_degree = fmean(curve.y[-1] for curve in curves) / fmean(curve.y[0] for curve in curves)
    by_stations = fmean(curves[-1].y) / fmean(curves[0].y)
    return Evidence(
        [
            Reading(f"θ = {degrees[-1]:g} over θ = {degrees[0]:g}", 1, by_degree),
            Reading(f"K = {STATIONS[-1]} over K = {STATIONS[0]}", 1, by_stations),
        ],
        [Plot("OMSS on 100 nodes (Figure 8)", "Mean degree θ", "CPU time (ms)", curves)],
    )


def against_slow_methods(experiments: Experiments) -> Evidence:
    def mean_ms(method: str) -> float:
        return fmean(
            _times_ms(experiments, _FIGURE_8_NODES, _TABLE_1_DEGREES[1], STATIONS[0], method)
        )

    rivals = ("cdsh+", "exhaustive")
    return Evidence(
        [Reading(f"against {each}", 1, mean_ms("omss") / mean_ms(each)) for each in rivals]
    )


def with_nodes(experiments: Experiments) -> Evidence:
    readings, rows = [], []
    for count, sizes in _TABLE_1_NODES.items():
        means_ms = []
        for nodes in sizes:
            cells = [_times_ms(experiments, nodes, degree, count) for degree in _TABLE_1_DEGREES]
            means_ms.append(fmean(map(fmean, cells)))
            times = (f"{pick(cell):.2f}" for cell in cells for pick in (fmean, min))
            rows.append([str(count), str(nodes), *times])
        name = f"K = {count}, from {sizes[0]} to {sizes[-1]} nodes"
        readings.append(Reading(name, sizes[-1] / sizes[0], means_ms[-1] / means_ms[0]))
    columns = (f"θ = {each:g}, {kind}" for each in _TABLE_1_DEGREES for kind in ("mean", "least"))
    table = Listing("Table 1 again: OMSS's CPU time in ms", ["K", "N", *columns], rows)
    return Evidence(readings, tables=[table])


CLAIMS = (
    Claim(
        "fig8-time-grows",
        "Figure 8",
        "OMSS takes longer with more loops, and with more stations.",
        "The ratio of its mean CPU times, on random belts of 100 nodes.",
        Rule(Relation.AT_LEAST),
        with_loops_and_stations,
        timed=True,
    ),
    Claim(
        "fig8-beats-slow-methods",
        "Figure 8",
        "OMSS is faster than CDSh+ and than trying every combination.",
        "OMSS's mean CPU time over the other's, for 3 stations on random belts of 100 nodes.",
        Rule(Relation.AT_MOST),
        against_slow_methods,
        timed=True,
    ),
    Claim(
        "table1-time-and-nodes",
        "Table 1",
        "OMSS's running time grows more slowly than the number of nodes.",
        "The growth of its mean CPU time (measured) against that of N (predicted), on random "
        "belts of the table's sizes and mean degrees.",
        Rule(Relation.AT_MOST),
        with_nodes,
        timed=True,
    ),
)
