"""OMSS's running time against the exact methods': Table 2, and Figures 11 and 12."""

from dataclasses import dataclass
from itertools import product
from statistics import fmean, geometric_mean

from beltsim.output.quantities import figure
from beltsim.paper_claims.claim import Claim, Evidence, Reading, Relation, Rule
from beltsim.paper_claims.experiments import Experiments, Shape, Siting
from beltsim.paper_claims.record import Curve, Listing, Plot

_RIVALS = ("binary", "cik", "saa")
_METHODS = ("omss", *_RIVALS, "optimal")
_TABLE_2_DEGREE = 2.02  # a loop for every 100 nodes
_SCALE_DEGREE = 2.002
_SCALE_STATIONS = (2, 5)


@dataclass(frozen=True)
class _Cell:
    """One K and one N: every method on the same few layouts."""

    count: int
    nodes: int
    runs: dict[str, list[Siting]]

    def mean_s(self, method: str) -> float:
        return fmean(run.cpu_s for run in self.runs[method])

    def limited(self, method: str) -> bool:
        return any(run.limited for run in self.runs[method])

    def decided(self, rival: str) -> bool:
        """Not so if the rival was stopped before it had used as much time as OMSS."""
        return not self.limited(rival) or self.mean_s(rival) > self.mean_s("omss")

    def text(self, method: str) -> str:
        runs = self.runs[method]
        least = f" ({figure(min(run.cpu_s for run in runs))})" if len(runs) > 1 else ""
        return "> " * self.limited(method) + figure(self.mean_s(method)) + least


def _time_methods(
    experiments: Experiments, shapes: list[Shape], count: int, limit_s: float
) -> _Cell:
    runs = {
        method: [experiments.site(shape, method, count, limit_s) for shape in shapes]
        for method in _METHODS
    }
    return _Cell(count, shapes[0].nodes, runs)


def _readings(cells: list[_Cell], small_nodes: int) -> list[Reading]:
    bands = {
        f"up to {small_nodes:,} nodes": [cell for cell in cells if cell.nodes <= small_nodes],
        f"over {small_nodes:,} nodes": [cell for cell in cells if cell.nodes > small_nodes],
    }
    readings = []
    for rival, band in product(_RIVALS, bands):
        if group := [cell for cell in bands[band] if cell.decided(rival)]:
            ratio = geometric_mean(cell.mean_s("omss") / cell.mean_s(rival) for cell in group)
            limited = any(cell.limited(rival) for cell in bands[band])
            readings.append(Reading(f"against {rival}, {band}", 1, ratio, limited=limited))
    return readings


def _table(title: str, cells: list[_Cell]) -> Listing:
    rows = [[str(cell.count), f"{cell.nodes:,}", *map(cell.text, _METHODS)] for cell in cells]
    note = "CPU seconds, with the least of several in brackets; > marks a time limit"
    return Listing(f"{title}: {note}", ["K", "N", *_METHODS], rows)


def _plot(title: str, cells: list[_Cell], count: int) -> Plot:
    group = [cell for cell in cells if cell.count == count]
    curves = [
        Curve(
            method,
            [cell.nodes for cell in group],
            [cell.mean_s(method) for cell in group],
            limited=[cell.nodes for cell in group if cell.limited(method)],
        )
        for method in _METHODS
    ]
    return Plot(f"Placing {count} stations ({title})", "Nodes", "CPU time (s)", curves, "xy")


def table_2(experiments: Experiments) -> Evidence:
    sizes, cells = experiments.sizes, []
    for count in sizes.table_2_stations:
        for nodes in sizes.table_2_nodes:
            draws = range(sizes.table_2_layouts)
            shapes = [Shape("belt", nodes, _TABLE_2_DEGREE, draw) for draw in draws]
            cells.append(_time_methods(experiments, shapes, count, sizes.table_2_limit_s))
    plot = _plot("Table 2", cells, sizes.table_2_stations[-1])
    return Evidence(_readings(cells, 2000), [plot], [_table("Table 2 again", cells)])


def at_scale(experiments: Experiments) -> Evidence:
    cells = [
        _time_methods(
            experiments,
            [Shape("belt", nodes, _SCALE_DEGREE)],
            count,
            experiments.sizes.scale_limit_s,
        )
        for count in _SCALE_STATIONS
        for nodes in experiments.sizes.scale_nodes
    ]
    plots = [_plot("Figures 11–12", cells, count) for count in _SCALE_STATIONS]
    return Evidence(_readings(cells, 6000), plots, [_table("Figures 11–12 again", cells)])


_RATIO = "OMSS's CPU time over the other's, as a geometric mean over N and K"
_CAVEAT = (
    "A run that a time limit stopped counts with the time it had used, or is left out if that is "
    "less than OMSS's. saa is a stand-in for SAA."
)

CLAIMS = (
    Claim(
        "table2-beats-exact",
        "Table 2",
        "OMSS is faster than Binary, CIK and SAA.",
        f"{_RATIO}, on random belts with a loop for every 100 nodes. {_CAVEAT}",
        Rule(Relation.AT_MOST),
        table_2,
        timed=True,
    ),
    Claim(
        "fig11-large-layouts",
        "Figures 11–12",
        "OMSS is faster than Binary, CIK and SAA for 2 and 5 stations on large layouts.",
        f"{_RATIO}, on random belts with a loop for every 1,000 nodes. {_CAVEAT}",
        Rule(Relation.AT_MOST),
        at_scale,
        timed=True,
    ),
)
