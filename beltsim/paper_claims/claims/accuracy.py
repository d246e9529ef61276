"""OMSS against the optimum and the baselines: Eq. 27, and Figures 9 and 10."""

from collections.abc import Callable, Iterator
from functools import partial
from statistics import fmean

from beltsim.paper_claims.claim import Claim, Evidence, Measurement, Relation, Rule
from beltsim.paper_claims.exhibits import columns, curves, grouped
from beltsim.paper_claims.experiments import Experiments, Shape
from beltsim.paper_claims.instances import Instance, instances_on, name_of, sites
from beltsim.paper_claims.intervals import Interval, around_mean
from beltsim.paper_claims.readings import STARTS
from beltsim.paper_claims.record import Exhibit, Listing, Plot, Row

_BASELINES = ("scr", "cds", "cdsh+", "binary")  # those that the paper names
_SHOWN = (*STARTS.values(), *_BASELINES)
_MOST_NODES = {"cdsh+": 1100}  # it starts from every node, and would take hours beyond
_FEW_LOOPS = (2.0, 2.03)
_FIGURE_10_STATIONS = 10


def _belts(
    experiments: Experiments, degrees: tuple[float, ...], sizes: tuple[int, ...]
) -> list[Shape]:
    draws = range(experiments.sizes.accuracy_layouts)
    return [Shape("belt", n, degree, draw) for degree in degrees for n in sizes for draw in draws]


def _figure_9(experiments: Experiments) -> list[Instance]:
    shapes = _belts(experiments, _FEW_LOOPS, experiments.sizes.accuracy_nodes)
    return instances_on(experiments, shapes)


def _figure_10(experiments: Experiments) -> list[Instance]:
    shapes = _belts(
        experiments, experiments.sizes.mean_degrees, experiments.sizes.accuracy_nodes[-1:]
    )
    return instances_on(experiments, shapes, [_FIGURE_10_STATIONS])


def _families(experiments: Experiments) -> dict[str, list[Instance]]:
    trees = _belts(experiments, (1,), experiments.sizes.accuracy_nodes[:2])
    looped = [each for each in _figure_10(experiments) if each.shape.mean_degree not in _FEW_LOOPS]
    return {
        "belts with few loops": _figure_9(experiments),
        "belts with many loops": looped,
        "trees": instances_on(experiments, trees),
    } | {name: instances_on(experiments, shapes) for name, shapes in sites(experiments).items()}


def _within_reach(instances: list[Instance], method: str) -> list[Instance]:
    most = _MOST_NODES.get(method)
    return [
        one for one in instances if not most or one.experiments.graph(one.shape).node_count <= most
    ]


def _ratio(method: str, instance: Instance) -> float:
    """Binary is exact, so the optimum that is already proven stands for it."""
    return instance.ratio("optimal" if method == "binary" else method)


def _limited(instances: list[Instance], *methods: str) -> bool:
    return any(each.limited(*(set(methods) - {"binary"})) for each in instances)


def _over_layouts(instances: list[Instance], value: Callable[[Instance], float]) -> Interval:
    """The problems on one layout are alike, so each layout counts once."""
    layouts = grouped(instances, lambda each: each.shape).values()
    return around_mean([fmean(map(value, problems)) for problems in layouts])


def _against(name: str, instances: list[Instance], reading: str, rival: str | None) -> Measurement:
    """OMSS's mean μ beside a rival's, or beside 1. The interval is that of their difference."""
    omss, other = STARTS[reading], rival or "optimal"
    theirs = _over_layouts(instances, partial(_ratio, other)).mean
    gap = _over_layouts(instances, lambda each: each.ratio(omss) - _ratio(other, each))
    low, high = (None if end is None else theirs + end for end in (gap.low, gap.high))
    interval = None if instances[0].shape.source else (low, high)  # sites are no random sample
    limited = _limited(instances, omss, other)
    return Measurement(name, theirs, theirs + gap.mean, "×", limited, interval, reading)


def near_optimum(experiments: Experiments) -> Evidence:
    families = _families(experiments)
    return Evidence(
        [
            _against(name, each, reading, None)
            for reading in STARTS
            for name, each in families.items()
        ]
    )


def against_baselines(experiments: Experiments) -> Evidence:
    families = _families(experiments)
    cases = [
        _against(f"against {rival}, {name}", feasible, reading, rival)
        for reading in STARTS
        for name, instances in families.items()
        for rival in _BASELINES
        if (feasible := _within_reach(instances, rival))
    ]
    sized = _figure_9(experiments)
    by_count, by_nodes = list(_rows(sized, "stations")), list(_rows(sized, "nodes"))
    by_degree = list(_rows(_figure_10(experiments), "mean_degree"))
    plots = [
        _plot("fig9", "Figure 9: accuracy against stations", by_count, "stations", "Stations"),
        _plot("fig9", "Figure 9: accuracy against nodes", by_nodes, "nodes", "Nodes"),
        _plot(
            "fig10", "Figure 10: accuracy against loops", by_degree, "mean_degree", "Mean degree θ"
        ),
    ]
    each_site = {
        name_of(shape): instances_on(experiments, [shape])
        for shapes in sites(experiments).values()
        for shape in shapes
    }
    rows = [_summary(name, instances) for name, instances in (families | each_site).items()]
    table = Listing("Mean μ, with the worst in brackets", ["Layouts", "Problems", *_SHOWN], rows)
    exhibits = [Exhibit("fig9", by_count + by_nodes), Exhibit("fig10", by_degree)]
    return Evidence(cases, plots, [table], exhibits)


def _settings(instance: Instance) -> Row:
    shape = instance.shape
    return {"stations": instance.count, "nodes": shape.nodes, "mean_degree": shape.mean_degree}


def _rows(instances: list[Instance], varied: str) -> Iterator[Row]:
    """A setting is left empty where the row is a mean over several of its values."""
    for method in _SHOWN:
        for group in grouped(instances, lambda each: _settings(each)[varied]).values():
            shared = {
                name: value if all(_settings(each)[name] == value for each in group) else None
                for name, value in _settings(group[0]).items()
            }
            found = columns("ratio", _over_layouts(group, partial(_ratio, method)))
            more = {"problems": len(group), "limited": _limited(group, method)}
            yield {"method": method, **shared, **found, **more}


def _plot(exhibit: str, title: str, rows: list[Row], x: str, x_label: str) -> Plot:
    lines = curves(rows, x, "ratio", "{method}")
    return Plot(title, x_label, "Mean radius ÷ the optimum (μ)", lines, exhibit=exhibit)


def _summary(name: str, instances: list[Instance]) -> list[str]:
    def cell(method: str) -> str:
        if not (feasible := _within_reach(instances, method)):
            return "–"
        mean = _over_layouts(feasible, partial(_ratio, method)).mean
        return f"{mean:.3f} ({max(_ratio(method, each) for each in feasible):.2f})"

    return [name, str(len(instances)), *map(cell, _SHOWN)]


_LAYOUTS = (
    "for K = 3 to 20 on belts of θ = 2 and 2.03, on trees and on sites, and for K = 10 on belts "
    "of θ = 2.25 to 3. An interval is over the layouts that were drawn."
)

CLAIMS = (
    Claim(
        "eq27-near-optimum",
        "Eq. 27",
        "OMSS's radius is near the optimum.",
        f"The mean of OMSS's radius over the proven least, which is μ, {_LAYOUTS} The paper does "
        "not say how near, so the tolerance is ours.",
        Rule(Relation.AT_MOST, 0.1),
        near_optimum,
    ),
    Claim(
        "fig9-beats-baselines",
        "Figures 9–10",
        "OMSS comes nearer to the optimum than Scr, CDS, CDSh+ and Binary.",
        f"OMSS's mean μ (measured) against each baseline's (predicted), {_LAYOUTS} It is that of "
        "the difference on the same layouts, so a tie stays undecided. Binary is exact, and so "
        f"has μ = 1. CDSh+ is run on up to {_MOST_NODES['cdsh+']:,} nodes.",
        Rule(Relation.AT_MOST),
        against_baselines,
        exhibits=("fig9", "fig10"),
    ),
)
