"""What the paper proves about the radius."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import product
from operator import neg
from statistics import fmean

from beltsim.paper_claims.claim import Claim, Evidence, Measurement, Relation, Rule
from beltsim.paper_claims.exhibits import grouped
from beltsim.paper_claims.experiments import Experiments, Shape, Trial
from beltsim.paper_claims.instances import Instance, families, instances_on, sites
from beltsim.paper_claims.readings import STARTS
from beltsim.paper_claims.record import Curve, Plot
from placement import Request

_EPSILON = Request().epsilon
_BY_EQ_11 = "L the diameter"

Length = Callable[[Shape], int]


def _each_length(experiments: Experiments) -> Iterator[tuple[str, Length, str, list[Shape]]]:
    """Each reading of L with each family: Eq. 11 gives one, and the prose the other."""
    lengths = {_BY_EQ_11: experiments.diameter, "L the longest path": experiments.longest_path}
    for reading, length in lengths.items():
        for family, shapes in families(experiments).items():
            yield reading, length, family, shapes


def _bound(length: Length, instance: Instance) -> int:
    return length(instance.shape) // (2 * instance.count)


def _hardest(cases: list[Measurement], excess: Callable[[float], float]) -> Measurement:
    hardest = max(cases, key=lambda each: excess(each.measured - each.predicted))
    return replace(hardest, limited=any(each.limited for each in cases))


def one_station(experiments: Experiments) -> Evidence:
    hop_s = experiments.cost(Trial(Shape("line", 2), "ideal", 1)).time_s
    cases, curves = [], []
    for reading, length, family, shapes in _each_length(experiments):
        found = []
        for shape in shapes:
            best = experiments.site(shape, "optimal", 1)
            hops = round(experiments.cost(Trial(shape, "ideal", 1, best.stations)).time_s / hop_s)
            half = math.ceil(length(shape) / 2)
            found.append(Measurement(family, half, hops, "hops", best.limited, reading=reading))
        cases.append(_hardest(found, abs))
        if reading == _BY_EQ_11:
            halves, times = [one.predicted for one in found], [one.measured for one in found]
            curves.append(Curve(family, halves, times, "points"))
    reach = [0, max(x for curve in curves for x in curve.x)]
    curves.append(Curve("Lemma 1", reach, reach, "theory"))
    plot = Plot("The best single station", "Half the diameter (hops)", "Time ÷ Δt (hops)", curves)
    return Evidence(cases, [plot])


def lower_bound(experiments: Experiments) -> Evidence:
    cases = []
    for reading, length, family, shapes in _each_length(experiments):
        found = [
            Measurement(
                family, _bound(length, one), one.by("optimal").radius, "hops", one.limited()
            )
            for one in instances_on(experiments, shapes)
        ]
        cases.append(replace(_hardest(found, neg), reading=reading))
    return Evidence(cases)


def _share_of_optimum(length: Length, instance: Instance) -> float:
    """In per cent. A bound above the optimum is reached, and makes up for none that is not."""
    bound, least = _bound(length, instance), instance.by("optimal").radius
    return 100 if bound >= least else 100 * bound / least


def bound_reached(experiments: Experiments) -> Evidence:
    cases, curves = [], []
    for reading, length, family, shapes in _each_length(experiments):
        instances = instances_on(experiments, shapes)
        shares = {
            count: fmean(_share_of_optimum(length, each) for each in group)
            for count, group in grouped(instances, lambda each: each.count).items()
        }
        limited = any(each.limited() for each in instances)
        cases.append(
            Measurement(family, 100, fmean(shares.values()), "%", limited, reading=reading)
        )
        if reading == _BY_EQ_11:
            curves.append(Curve(family, list(shares), list(shares.values())))
    y_label = "⌊L / 2K⌋ as a share of the optimum (%)"
    return Evidence(
        cases, [Plot("How tight Lemma 3 is, by the diameter", "Stations", y_label, curves)]
    )


def approximation(experiments: Experiments) -> Evidence:
    def grown(each: Instance, method: str) -> float:
        """The least 1 + ε that OMSS can have reached: its step is twice its radius or more."""
        first_step = max(1, experiments.diameter(each.shape) // each.count)
        return 2 * each.by(method).radius / first_step

    allowances: dict[str, Callable[[Instance, str], float]] = {
        "ε as the step grew": grown,
        f"ε = {_EPSILON} chosen first": lambda *_: 1 + _EPSILON,
    }
    layouts, cases = families(experiments) | sites(experiments), []
    for meaning, starts, family in product(allowances, STARTS, layouts):
        allowed, method = allowances[meaning], STARTS[starts]
        found = [
            Measurement(
                family, allowed(one, method), one.ratio(method), limited=one.limited(method)
            )
            for one in instances_on(experiments, layouts[family])
        ]
        cases.append(replace(_hardest(found, float), reading=f"{starts}, {meaning}"))
    return Evidence(cases)


_L = "Eq. 11 makes L the diameter, and the prose makes it the longest path that repeats no node."
_EACH_FAMILY = "Each case is its family's least favourable layout"

CLAIMS = (
    Claim(
        "lemma1-one-station",
        "Lemma 1",
        "The best single station reaches every node in half of the layout's length.",
        "The best single station takes ⌈L / 2⌉ hops. "
        f"The time of an ideal campaign from the proven best station, in Δt. {_EACH_FAMILY}. "
        f"{_L}",
        Rule(Relation.EQUAL),
        one_station,
        also=("eq11", "eq12"),
    ),
    Claim(
        "lemma3-lower-bound",
        "Lemma 3",
        "No placement has a radius below the layout's length over twice the number of stations.",
        "No K stations have a radius below ⌊L / 2K⌋. "
        f"The proven least radius, for K = 3 to 20. {_EACH_FAMILY} and K. {_L}",
        Rule(Relation.AT_LEAST),
        lower_bound,
    ),
    Claim(
        "algorithm1-bound-reached",
        "Algorithm 1",
        "Some placement reaches Lemma 3's least radius, the only one that Algorithm 1 tries.",
        "Some K stations reach the radius ⌊L / 2K⌋, which is the only one that Algorithm 1 tries. "
        f"⌊L / 2K⌋ as a share of the proven least radius, on average over K = 3 to 20. {_L}",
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
        also=("eq20", "algorithm2"),
    ),
)
