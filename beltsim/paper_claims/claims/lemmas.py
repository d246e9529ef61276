"""What the paper proves about the radius. L is the diameter in hops (Eq. 11)."""

import math
from collections.abc import Callable
from dataclasses import replace
from statistics import fmean

from beltsim.paper_claims.claim import Claim, Evidence, Reading, Relation, Rule
from beltsim.paper_claims.experiments import Experiments, Shape, Trial
from beltsim.paper_claims.instances import STATIONS, Instance, families
from beltsim.paper_claims.record import Curve, Plot
from placement import Request

_EPSILON = Request().epsilon


def _instances(experiments: Experiments) -> dict[str, list[Instance]]:
    return {
        family: [Instance(experiments, shape, count) for shape in shapes for count in STATIONS]
        for family, shapes in families(experiments).items()
    }


def _bound(instance: Instance) -> int:
    return instance.experiments.diameter(instance.shape) // (2 * instance.count)


def _hardest(readings: list[Reading], pick: Callable[..., Reading]) -> Reading:
    hardest = pick(readings, key=lambda each: each.measured - each.predicted)
    return replace(hardest, limited=any(each.limited for each in readings))


def one_station(experiments: Experiments) -> Evidence:
    hop_s = experiments.cost(Trial(Shape("line", 2), "ideal", 1)).time_s

    def reading(family: str, shape: Shape) -> Reading:
        best = experiments.site(shape, "optimal", 1)
        hops = round(experiments.cost(Trial(shape, "ideal", 1, best.stations)).time_s / hop_s)
        return Reading(
            family, math.ceil(experiments.diameter(shape) / 2), hops, "hops", best.limited
        )

    readings = {
        family: [reading(family, shape) for shape in shapes]
        for family, shapes in families(experiments).items()
    }
    curves = [
        Curve(family, [one.predicted for one in each], [one.measured for one in each], "points")
        for family, each in readings.items()
    ]
    reach = [0, max(x for curve in curves for x in curve.x)]
    curves.append(Curve("Lemma 1", reach, reach, "theory"))
    plot = Plot("The best single station", "⌈L / 2⌉ (hops)", "Time ÷ Δt (hops)", curves)
    return Evidence([_hardest(each, max) for each in readings.values()], [plot])


def lower_bound(experiments: Experiments) -> Evidence:
    def reading(family: str, each: Instance) -> Reading:
        return Reading(family, _bound(each), each.by("optimal").radius, "hops", each.limited())

    return Evidence(
        [
            _hardest([reading(family, each) for each in instances], min)
            for family, instances in _instances(experiments).items()
        ]
    )


def bound_reached(experiments: Experiments) -> Evidence:
    readings, curves = [], []
    for family, instances in _instances(experiments).items():
        shares = [100 * _bound(each) / each.by("optimal").radius for each in instances]
        limited = any(each.limited() for each in instances)
        readings.append(Reading(family, 100, fmean(shares), "%", limited))
        by_count = [fmean(shares[turn :: len(STATIONS)]) for turn in range(len(STATIONS))]
        curves.append(Curve(family, list(STATIONS), by_count))
    plot = Plot(
        "How tight Lemma 3 is", "Stations", "⌊L / 2K⌋ as a share of the optimum (%)", curves
    )
    return Evidence(readings, [plot])


def approximation(experiments: Experiments) -> Evidence:
    def grown(each: Instance) -> float:
        """The least 1 + ε that OMSS can have reached: its step is twice its radius or more."""
        first_step = max(1, experiments.diameter(each.shape) // each.count)
        return 2 * each.by("omss").radius / first_step

    readings = []
    allowances = {
        "ε as the step grew": grown,
        f"ε = {_EPSILON} chosen first": lambda _: 1 + _EPSILON,
    }
    for meaning, allowed in allowances.items():
        for family, instances in _instances(experiments).items():
            name = f"{family}, {meaning}"
            ratios = [
                Reading(name, allowed(each), each.ratio("omss"), limited=each.limited())
                for each in instances
            ]
            readings.append(_hardest(ratios, max))
    return Evidence(readings)


_EACH_FAMILY = "Each case is its family's least favourable layout"

CLAIMS = (
    Claim(
        "lemma1-one-station",
        "Lemma 1",
        "The best single station reaches every node within half of the layout's diameter.",
        "The best single station takes ⌈L / 2⌉ hops. "
        f"The time of an ideal campaign from the proven best station, in Δt. {_EACH_FAMILY}.",
        Rule(Relation.EQUAL),
        one_station,
    ),
    Claim(
        "lemma3-lower-bound",
        "Lemma 3",
        "No placement has a radius below the diameter over twice the number of stations.",
        "No K stations have a radius below ⌊L / 2K⌋. "
        f"The proven least radius, for K = 3 to 20. {_EACH_FAMILY} and K.",
        Rule(Relation.AT_LEAST),
        lower_bound,
    ),
    Claim(
        "algorithm1-bound-reached",
        "Algorithm 1",
        "Some placement reaches Lemma 3's least radius, the only one that Algorithm 1 tries.",
        "Some K stations reach the radius ⌊L / 2K⌋, which is the only one that Algorithm 1 tries. "
        "⌊L / 2K⌋ as a share of the proven least radius, on average over K = 3 to 20.",
        Rule(Relation.AT_LEAST, 0.2),
        bound_reached,
    ),
    Claim(
        "lemma5-approximation",
        "Lemma 5",
        "OMSS misses the least radius by no more than the share that it adds to its step.",
        "With the step (1 + ε) · ⌊L / K⌋, OMSS is within 1 + ε of the optimum. "
        "OMSS's radius over the least, against ε as the step had grown when OMSS stopped, and "
        f"against the ε that a user sets. {_EACH_FAMILY} and K.",
        Rule(Relation.AT_MOST),
        approximation,
    ),
)
