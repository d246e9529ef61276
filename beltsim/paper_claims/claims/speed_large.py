"""OMSS's running time against the exact methods': Table 2, and Figures 11 and 12."""

from collections.abc import Iterable
from dataclasses import dataclass
from statistics import fmean
from typing import Any

from beltsim.output.quantities import NOTHING, figure
from beltsim.paper_claims.claim import Claim, Evidence, Measurement, Relation, Rule
from beltsim.paper_claims.exhibits import TABLE_2_METHODS, TABLE_2_S, columns, curves, grouped
from beltsim.paper_claims.experiments import Experiments, Shape
from beltsim.paper_claims.instances import Instance, instances_on, name_of
from beltsim.paper_claims.intervals import around_ratio
from beltsim.paper_claims.readings import STARTS
from beltsim.paper_claims.record import Curve, Exhibit, Listing, Plot, Row
from beltsim.paper_claims.timing import Runner, race

_RIVALS = ("binary", "cik", "saa")
_METHODS = (*STARTS.values(), *_RIVALS)
_FEW_LOOPS, _MANY_LOOPS = 2.02, 2.5  # the paper does not give Table 2's θ
_SCALE_DEGREE = 2.002
_SCALE_STATIONS = (2, 5)
_FASTER = Rule(Relation.AT_MOST)


@dataclass(frozen=True)
class _Cell:
    """One problem, on which each reading of OMSS has raced each rival."""

    cases: list[Measurement]
    rows: list[Row]

    @classmethod
    def of(cls, problem: Instance) -> "_Cell":
        experiments, shape, count = problem.experiments, problem.shape, problem.count
        runners = {method: Runner(experiments, shape, method, count, []) for method in _METHODS}
        for runner in runners.values():
            runner.warm_up()
        layout = name_of(shape) or f"θ = {shape.mean_degree:g}"
        nodes = shape.nodes or experiments.graph(shape).node_count
        name = f"{layout}, N = {nodes:,}, K = {count}"
        cases = [
            race(
                _FASTER,
                Measurement(f"against {rival}, {name}", 1, 1, reading=reading),
                runners[omss],
                runners[rival],
            )
            for reading, omss in STARTS.items()
            for rival in _RIVALS
        ]
        rows: list[Row] = [
            {
                "layout": layout,
                "stations": count,
                "nodes": nodes,
                "method": method,
                **columns("typical_s", around_ratio(each.times_s)),
                "mean_s": fmean(each.times_s),
                "least_s": min(each.times_s),
                "runs": len(each.runs),
                "limited": each.limited,
            }
            for method, each in runners.items()
        ]
        return cls(cases, rows)


def _raced(
    experiments: Experiments, shapes: list[Shape], counts: Iterable[int]
) -> tuple[list[Measurement], list[Row]]:
    problems = [each for count in counts for each in instances_on(experiments, shapes, [count])]
    cells = list(map(_Cell.of, problems))
    cases = [case for cell in cells for case in cell.cases]
    return cases, [row for cell in cells for row in cell.rows]


def _with_the_papers(row: Any) -> Row:
    mean_s = least_s = None
    printed = TABLE_2_S.get((row["stations"], row["nodes"]))
    if printed and row["layout"].startswith("θ = "):
        mean_s, least_s = printed[TABLE_2_METHODS.index(row["method"].partition(",")[0])]
    return {**row, "paper_mean_s": mean_s, "paper_least_s": least_s}


def _listing(title: str, rows: list[Any]) -> Listing:
    def cell(row: Any) -> str:
        ours = "> " * bool(row["limited"]) + figure(row["mean_s"])
        if "paper_mean_s" not in row:
            return ours
        return f"{ours} ({row['paper_mean_s'] or NOTHING})"

    problems = grouped(rows, lambda row: (row["layout"], row["stations"], row["nodes"]))
    lines = [
        [layout, str(count), f"{nodes:,}", *map(cell, methods)]
        for (layout, count, nodes), methods in problems.items()
    ]
    return Listing(f"{title}; > marks a time limit", ["Layout", "K", "N", *_METHODS], lines)


def _plots(exhibit: str, title: str, rows: list[Any]) -> list[Plot]:
    plots = []
    for count, group in grouped(rows, lambda row: row["stations"]).items():
        lines = curves(group, "nodes", "typical_s", "{method}")
        printed = [row for row in group if row["method"] == "omss" and row.get("paper_mean_s")]
        if printed:
            nodes, times_s = ([row[name] for row in printed] for name in ("nodes", "paper_mean_s"))
            lines.append(Curve("omss, in the paper", nodes, times_s, "theory"))
        heading = f"{title}: {count} stations, {group[0]['layout']}"
        plots.append(Plot(heading, "Nodes", "CPU time (s)", lines, "xy", exhibit))
    return plots


def _belts(sizes: Iterable[int], mean_degree: float) -> list[Shape]:
    return [Shape("belt", nodes, mean_degree) for nodes in sizes]


def table_2(experiments: Experiments) -> Evidence:
    sizes, cases, rows, plots = experiments.sizes, [], [], []
    families = (
        _belts(sizes.table_2_nodes, _FEW_LOOPS),
        _belts(sizes.table_2_looped_nodes, _MANY_LOOPS),
        experiments.given,
    )
    for shapes in families:
        raced, found = _raced(experiments, shapes, sizes.table_2_stations)
        found = list(map(_with_the_papers, found))
        cases += raced
        rows += found
        if shapes is not experiments.given:
            plots += _plots("table2", "Table 2", found)
    table = _listing("Table 2: our mean CPU seconds, with the paper's in brackets", rows)
    return Evidence(cases, plots, [table], [Exhibit("table2", rows)])


def at_scale(experiments: Experiments) -> Evidence:
    cases, plots, tables, exhibits = [], [], [], []
    sizes = experiments.sizes
    for number, nodes in ((11, sizes.figure_11_nodes), (12, sizes.figure_12_nodes)):
        raced, rows = _raced(experiments, _belts(nodes, _SCALE_DEGREE), _SCALE_STATIONS)
        cases += raced
        plots += _plots(f"fig{number}", f"Figure {number}", rows)
        tables.append(_listing(f"Figure {number}: mean CPU seconds", rows))
        exhibits.append(Exhibit(f"fig{number}", rows))
    return Evidence(cases, plots, tables, exhibits)


_RACE = (
    "OMSS's CPU time over the other's, on one layout of each size. Both run again until the "
    "interval of that ratio decides, or their time is used up. Fewer than three runs are trusted "
    "to a factor of 2, and a run that its time limit stopped only gives a bound. Our Binary and "
    "CIK start from a strong lower bound, and saa is a stand-in for SAA."
)

CLAIMS = (
    Claim(
        "table2-beats-exact",
        "Table 2",
        "OMSS is faster than Binary, CIK and SAA.",
        f"{_RACE} The paper does not give θ, so the belts have a loop for every 100 nodes, or for "
        "every 4. Its own times are those of MATLAB on another machine.",
        _FASTER,
        table_2,
        timed=True,
        exhibits=("table2",),
    ),
    Claim(
        "fig11-large-layouts",
        "Figures 11–12",
        "OMSS is faster than Binary, CIK and SAA for 2 and 5 stations on large layouts.",
        f"{_RACE} The belts have a loop for every 1,000 nodes.",
        _FASTER,
        at_scale,
        timed=True,
        exhibits=("fig11", "fig12"),
    ),
)
