"""OMSS's running time against the exact methods': Table 2, and Figures 11 and 12."""

from dataclasses import dataclass
from itertools import product
from statistics import fmean, geometric_mean

from beltsim.theory.claim import Claim, Evidence, Reading, Relation, Rule
from beltsim.theory.findings import Curve, Listing, Plot
from beltsim.theory.lab import Lab, Shape, Siting
from beltsim.wording import figure

_RIVALS = ("binary", "cik", "saa")
_METHODS = ("omss", *_RIVALS, "optimal")
_TABLE_2_DEGREE = 2.02  # a loop for every 100 nodes
_SCALE_DEGREE = 2.002
_SCALE_STATIONS = (2, 5)


@dataclass(frozen=True)
class _Race:
    """Every method on the same few layouts."""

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

    def cell(self, method: str) -> str:
        runs = self.runs[method]
        least = f" ({figure(min(run.cpu_s for run in runs))})" if len(runs) > 1 else ""
        return "> " * self.limited(method) + figure(self.mean_s(method)) + least


def _race(lab: Lab, shapes: list[Shape], count: int, limit_s: float) -> _Race:
    runs = {
        method: [lab.site(shape, method, count, limit_s) for shape in shapes] for method in _METHODS
    }
    return _Race(count, shapes[0].nodes, runs)


def _readings(races: list[_Race], small_nodes: int) -> list[Reading]:
    bands = {
        f"up to {small_nodes:,} nodes": [race for race in races if race.nodes <= small_nodes],
        f"over {small_nodes:,} nodes": [race for race in races if race.nodes > small_nodes],
    }
    readings = []
    for rival, band in product(_RIVALS, bands):
        if group := [race for race in bands[band] if race.decided(rival)]:
            ratio = geometric_mean(race.mean_s("omss") / race.mean_s(rival) for race in group)
            limited = any(race.limited(rival) for race in bands[band])
            readings.append(Reading(f"against {rival}, {band}", 1, ratio, limited=limited))
    return readings


def _table(title: str, races: list[_Race]) -> Listing:
    rows = [[str(race.count), f"{race.nodes:,}", *map(race.cell, _METHODS)] for race in races]
    note = "CPU seconds, with the least of several in brackets; > marks a time limit"
    return Listing(f"{title}: {note}", ["K", "N", *_METHODS], rows)


def _plot(title: str, races: list[_Race], count: int) -> Plot:
    group = [race for race in races if race.count == count]
    curves = [
        Curve(
            method,
            [race.nodes for race in group],
            [race.mean_s(method) for race in group],
            limited=[race.nodes for race in group if race.limited(method)],
        )
        for method in _METHODS
    ]
    return Plot(f"Placing {count} stations ({title})", "Nodes", "CPU time (s)", curves, "xy")


def table_2(lab: Lab) -> Evidence:
    effort, races = lab.effort, []
    for count in effort.race_stations:
        for nodes in effort.race_nodes:
            draws = range(effort.race_layouts)
            shapes = [Shape("belt", nodes, _TABLE_2_DEGREE, draw) for draw in draws]
            races.append(_race(lab, shapes, count, effort.race_limit_s))
    plot = _plot("Table 2", races, effort.race_stations[-1])
    return Evidence(_readings(races, 2000), [plot], [_table("Table 2 again", races)])


def at_scale(lab: Lab) -> Evidence:
    races = [
        _race(lab, [Shape("belt", nodes, _SCALE_DEGREE)], count, lab.effort.scale_limit_s)
        for count in _SCALE_STATIONS
        for nodes in lab.effort.scale_nodes
    ]
    plots = [_plot("Figures 11–12", races, count) for count in _SCALE_STATIONS]
    return Evidence(_readings(races, 6000), plots, [_table("Figures 11–12 again", races)])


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
