"""OMSS against the optimum and the baselines: Eq. 27, and Figures 9 and 10."""

from collections import defaultdict
from collections.abc import Callable
from statistics import fmean

from beltsim.paper_claims.claim import Claim, Evidence, Reading, Relation, Rule
from beltsim.paper_claims.experiments import Experiments
from beltsim.paper_claims.instances import TUNNEL_DEGREE, Instance, by_degree, by_size
from beltsim.paper_claims.record import Curve, Listing, Plot

_BASELINES = ("scr", "cds", "cdsh+", "binary")  # those that the paper names
_SHOWN = ("omss", "omss+", *_BASELINES, "gonzalez")

Key = Callable[[Instance], float]


def _grouped(instances: list[Instance], key: Key) -> dict[float, list[Instance]]:
    groups = defaultdict(list)
    for instance in instances:
        groups[key(instance)].append(instance)
    return groups


def _stations(instance: Instance) -> float:
    return instance.count


def _degree(instance: Instance) -> float:
    return instance.shape.mean_degree or 0


def _mean_ratio(instances: list[Instance], method: str) -> float:
    return fmean(each.ratio(method) for each in instances)


def _plot(title: str, x_label: str, instances: list[Instance], key: Key) -> Plot:
    groups = _grouped(instances, key)
    curves = [
        Curve(
            method,
            list(groups),
            [_mean_ratio(group, method) for group in groups.values()],
            limited=[x for x, group in groups.items() if any(one.limited(method) for one in group)],
        )
        for method in _SHOWN
    ]
    return Plot(title, x_label, "Mean radius ÷ the optimum (μ)", curves)


def near_optimum(experiments: Experiments) -> Evidence:
    groups = {f"K = {x}": group for x, group in _grouped(by_size(experiments), _stations).items()}
    groups |= {
        f"θ = {x:g}": group for x, group in _grouped(by_degree(experiments), _degree).items()
    }
    return Evidence(
        [
            Reading(name, 1, _mean_ratio(group, "omss"), limited=any(map(Instance.limited, group)))
            for name, group in groups.items()
        ]
    )


def against_baselines(experiments: Experiments) -> Evidence:
    sized, looped = by_size(experiments), by_degree(experiments)
    instances = list(dict.fromkeys(sized + looped))
    readings = [
        Reading(
            f"against {method}",
            _mean_ratio(instances, method),
            _mean_ratio(instances, "omss"),
            limited=any(each.limited(method) for each in instances),
        )
        for method in _BASELINES
    ]
    plots = [
        _plot("Accuracy against stations (Figure 9)", "Stations", sized, _stations),
        _plot("Accuracy against nodes (Figure 9)", "Nodes", sized, lambda each: each.shape.nodes),
        _plot("Accuracy against loops (Figure 10)", "Mean degree θ", looped, _degree),
    ]
    header = ["Method", "Mean μ", "Worst μ", "Optimal on"]
    rows = [_row(method, [each.ratio(method) for each in instances]) for method in _SHOWN]
    return Evidence(readings, plots, [Listing(f"Over {len(instances)} instances", header, rows)])


def _row(method: str, ratios: list[float]) -> list[str]:
    optimal = sum(ratio <= 1 for ratio in ratios) / len(ratios)
    return [method, f"{fmean(ratios):.3f}", f"{max(ratios):.2f}", f"{100 * optimal:.0f} %"]


CLAIMS = (
    Claim(
        "eq27-near-optimum",
        "Eq. 27",
        "OMSS's radius is near the optimum.",
        f"The mean of OMSS's radius over the proven least, on random belts: by K at θ = "
        f"{TUNNEL_DEGREE}, and by mean degree θ at K = 10.",
        Rule(Relation.AT_MOST, 0.1),
        near_optimum,
    ),
    Claim(
        "fig9-beats-baselines",
        "Figures 9–10",
        "OMSS comes nearer to the optimum than Scr, CDS, CDSh+ and Binary.",
        "OMSS's mean μ (measured) against each baseline's (predicted), on the belts of Eq. 27.",
        Rule(Relation.AT_MOST),
        against_baselines,
    ),
)
