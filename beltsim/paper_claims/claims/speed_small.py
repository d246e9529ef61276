"""How OMSS's running time grows on small layouts: Figures 8 and 13, and Table 1."""

import random
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, product
from statistics import correlation, fmean
from typing import Any, NamedTuple

from beltsim.output.quantities import figure
from beltsim.paper_claims.claim import Claim, Evidence, Measurement, Relation, Rule
from beltsim.paper_claims.exhibits import TABLE_1_DEGREES, TABLE_1_MS, columns, curves, grouped
from beltsim.paper_claims.experiments import MINE, Experiments, Shape
from beltsim.paper_claims.instances import STATIONS, instances_on, name_of, sites
from beltsim.paper_claims.intervals import around_mean, around_ratio, growth
from beltsim.paper_claims.readings import TIMED_READINGS
from beltsim.paper_claims.record import Curve, Exhibit, Listing, Plot, Row
from beltsim.paper_claims.timing import until_decided

_FIGURE_8_NODES = 100
_FIGURE_13_STATIONS = range(2, 21, 2)
_FIGURE_13_MOST_NODES = 500
_GROWS, _AT_MOST, _LINEAR = (
    Rule(Relation.AT_LEAST),
    Rule(Relation.AT_MOST),
    Rule(Relation.AT_LEAST, 0.1),
)


class _Point(NamedTuple):
    stations: int
    nodes: int
    mean_degree: float | None = None
    site: Shape | None = None  # in place of a belt


@dataclass(frozen=True)
class _Series:
    """A method's times at some points. Each turn draws other belts, or runs a site again."""

    experiments: Experiments
    method: str
    points: Sequence[_Point]

    def times_ms(self, turn: int) -> list[float]:
        """Run in a random order, so that a change in the machine's load is no trend."""
        for point in random.Random(turn).sample(self.points, len(self.points)):
            self._time_ms(point, turn)
        return [self._time_ms(point, turn) for point in self.points]

    def growth_with(self, setting: str, turn: int) -> float:
        return growth([getattr(point, setting) for point in self.points], self.times_ms(turn))

    def rows(self, turns: int) -> list[Row]:
        by_point = zip(*map(self.times_ms, range(turns)), strict=True)
        return [
            {
                "method": self.method,
                "layout": name_of(point.site) if point.site else "belt",
                "stations": point.stations,
                "nodes": point.nodes,
                "mean_degree": point.mean_degree,
                **columns("typical_ms", around_ratio(times_ms)),
                "mean_ms": fmean(times_ms),
                "least_ms": min(times_ms),
                "runs": turns,
            }
            for point, times_ms in zip(self.points, by_point, strict=True)
        ]

    def _time_ms(self, point: _Point, turn: int) -> float:
        shape = point.site or Shape("belt", point.nodes, point.mean_degree, turn)
        return 1000 * self.experiments.site(shape, self.method, point.stations, draw=turn).cpu_s


def _points(counts: Iterable[int], sizes: Iterable[int], degrees: Iterable[float]) -> list[_Point]:
    return [_Point(*each) for each in product(counts, sizes, degrees)]


def with_loops_and_stations(experiments: Experiments) -> Evidence:
    degrees, looks = experiments.sizes.mean_degrees, experiments.sizes.looks
    trends = {
        "mean_degree": f"from θ = {degrees[0]:g} to {degrees[-1]:g}",
        "stations": f"from K = {STATIONS[0]} to {STATIONS[-1]}",
    }
    cases, rows, plots = [], [], []
    for reading, method in TIMED_READINGS.items():
        series = _Series(experiments, method, _points(STATIONS, [_FIGURE_8_NODES], degrees))
        found = [
            until_decided(
                _GROWS,
                Measurement(name, 1, 1, reading=reading),
                partial(series.growth_with, setting),
                looks,
            )
            for setting, name in trends.items()
        ]
        cases += [case for case, _ in found]
        rows += (own := series.rows(max(turns for _, turns in found)))
        lines = curves(own, "mean_degree", "typical_ms", "K = {stations}")
        title = f"Figure 8: 100 nodes, {reading}"
        plots.append(Plot(title, "Mean degree θ", "CPU time (ms)", lines, exhibit="fig8"))
    return Evidence(cases, plots, exhibits=[Exhibit("fig8", rows)])


def against_slow_methods(experiments: Experiments) -> Evidence:
    def ratio(ours: _Series, rival: str, turn: int) -> float:
        return fmean(ours.times_ms(turn)) / fmean(replace(ours, method=rival).times_ms(turn))

    cases = []
    for reading, method in TIMED_READINGS.items():
        for rival, degree in product(("cdsh+", "exhaustive"), TABLE_1_DEGREES):
            ours = _Series(experiments, method, [_Point(STATIONS[0], _FIGURE_8_NODES, degree)])
            case = Measurement(f"against {rival}, θ = {degree:g}", 1, 1, reading=reading)
            sample = partial(ratio, ours, rival)
            cases.append(until_decided(_AT_MOST, case, sample, experiments.sizes.looks)[0])
    return Evidence(cases)


def with_nodes(experiments: Experiments) -> Evidence:
    cases, rows, plots = [], [], []
    for count, problems in grouped(TABLE_1_MS, lambda problem: problem[0]).items():
        sizes = [nodes for _, nodes in problems]
        own: list[Row] = []
        for reading, method in TIMED_READINGS.items():
            series = _Series(experiments, method, _points([count], sizes, TABLE_1_DEGREES))
            name = f"K = {count}, from {sizes[0]} to {sizes[-1]} nodes"
            case, turns = until_decided(
                _AT_MOST,
                Measurement(name, sizes[-1] / sizes[0], 1, reading=reading),
                partial(series.growth_with, "nodes"),
                experiments.sizes.looks,
            )
            cases.append(case)
            own += map(_with_the_papers, series.rows(turns))
        rows += own
        plots.append(_table_1_plot(count, own))
    return Evidence(cases, plots, [_table_1(rows)], [Exhibit("table1", rows)])


def _with_the_papers(row: Any) -> Row:
    printed = TABLE_1_MS[row["stations"], row["nodes"]][TABLE_1_DEGREES.index(row["mean_degree"])]
    return {**row, "paper_mean_ms": printed[0], "paper_least_ms": printed[1]}


def _table_1_plot(count: int, rows: list[Any]) -> Plot:
    degree = TABLE_1_DEGREES[1]
    shown = [row for row in rows if row["mean_degree"] == degree]
    printed = {row["nodes"]: row["paper_mean_ms"] for row in shown}
    lines = curves(shown, "nodes", "typical_ms", "{method}")
    lines.append(Curve("omss, in the paper", list(printed), list(printed.values()), "theory"))
    title = f"Table 1: {count} stations, θ = {degree:g}"
    return Plot(title, "Nodes", "CPU time (ms)", lines, "y", "table1")


def _table_1(rows: list[Any]) -> Listing:
    def cell(row: Any, whose: str = "") -> str:
        return f"{figure(row[f'{whose}mean_ms'])} ({figure(row[f'{whose}least_ms'])})"

    problems = grouped(rows, lambda row: (row["stations"], row["nodes"], row["mean_degree"]))
    lines = [
        [str(count), str(nodes), f"{degree:g}", cell(ours[0], "paper_"), *map(cell, ours)]
        for (count, nodes, degree), ours in problems.items()
    ]
    header = ["K", "N", "θ", "The paper", *(f"Ours, {reading}" for reading in TIMED_READINGS)]
    return Listing("Table 1: OMSS's mean time in ms, with the least in brackets", header, lines)


def with_stations_on_a_site(experiments: Experiments) -> Evidence:
    def linearity(series: _Series, turn: int) -> float:
        """On the lesser of two times, since noise would lower the correlation."""
        times_ms = list(map(min, series.times_ms(2 * turn), series.times_ms(2 * turn + 1)))
        counts = [point.stations for point in series.points]
        return correlation(counts, times_ms) if len(set(times_ms)) > 1 else 0

    last = experiments.sizes.looks[-1]
    looks = (*experiments.sizes.looks, 2 * last, 4 * last)  # a turn is short here
    cases, rows = [], []
    for site in dict.fromkeys(chain([MINE], *sites(experiments).values())):
        nodes = experiments.graph(site).node_count
        problems = instances_on(experiments, [site], _FIGURE_13_STATIONS)
        if nodes > _FIGURE_13_MOST_NODES or len(problems) < len(_FIGURE_13_STATIONS):
            continue
        for reading, method in TIMED_READINGS.items():
            points = [_Point(each.count, nodes, site=site) for each in problems]
            series = _Series(experiments, method, points)
            case, turns = until_decided(
                _LINEAR,
                Measurement(f"{name_of(site)}, correlation with K", 1, 1, "", reading=reading),
                partial(linearity, series),
                looks,
                around_mean,
            )
            cases.append(case)
            rows += series.rows(2 * turns)
    in_the_mine = rows[: len(TIMED_READINGS) * len(_FIGURE_13_STATIONS)]
    lines = curves(in_the_mine, "stations", "typical_ms", "{method}")
    plot = Plot("Figure 13: OMSS in the mine", "Stations", "CPU time (ms)", lines, exhibit="fig13")
    return Evidence(cases, [plot], exhibits=[Exhibit("fig13", rows)])


_TURNS = (
    "More belts are drawn until the interval decides. “As printed” is Algorithm 2 from one start, "
    "on a ready distance matrix and without our short cuts."
)

CLAIMS = (
    Claim(
        "fig8-time-grows",
        "Figure 8",
        "OMSS takes longer with more loops, and with more stations.",
        "The factor by which its CPU time grows, on a power law fitted to every θ and K, on random "
        f"belts of 100 nodes. {_TURNS}",
        _GROWS,
        with_loops_and_stations,
        timed=True,
        exhibits=("fig8",),
    ),
    Claim(
        "fig8-beats-slow-methods",
        "Figure 8",
        "OMSS is faster than CDSh+ and than trying every combination.",
        f"OMSS's CPU time over the other's, for 3 stations on random belts of 100 nodes. {_TURNS}",
        _AT_MOST,
        against_slow_methods,
        timed=True,
    ),
    Claim(
        "table1-time-and-nodes",
        "Table 1",
        "OMSS's running time grows more slowly than the number of nodes.",
        "The factor by which its CPU time grows (measured) against that of N (predicted), on a "
        f"power law fitted to each N and θ of the table. {_TURNS} The paper's own times are those "
        "of MATLAB on another machine.",
        _AT_MOST,
        with_nodes,
        timed=True,
        exhibits=("table1",),
    ),
    Claim(
        "fig13-placing-time",
        "Figure 13",
        "In the mine, OMSS's running time grows linearly with the number of stations.",
        "The correlation of its CPU time with K = 2 to 20, on our stand-in for the mine and on "
        f"other sites of 41 to {_FIGURE_13_MOST_NODES} nodes. It is measured again until the "
        "interval decides. The paper does not say how nearly linear, so the tolerance is ours.",
        _LINEAR,
        with_stations_on_a_site,
        timed=True,
        exhibits=("fig13",),
    ),
)
