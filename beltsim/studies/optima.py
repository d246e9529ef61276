"""What a sweep found: the best value of a setting for each group, and the Pareto front."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import takewhile

from beltsim.execution.runs import OUT_OF_REACH, Label, Row
from beltsim.studies.axes import Quantity
from beltsim.studies.estimates import SignTest, finite
from beltsim.studies.ranking import Ranking
from beltsim.studies.variants import TIME, Variant

FLAT_WITHIN = 0.05  # of the best


@dataclass(frozen=True)
class Optimum:
    """The best values of one key, among variants that agree in every other."""

    key: str
    settings: Mapping[str, Label]  # the others
    fastest: Ranking
    cheapest: Ranking
    is_ordered: bool  # whether the key is a quantity, and so its variants are in rising order

    def flat(self, ranking: Ranking) -> list[Variant]:
        """The best variant, and its unbroken neighbours on either side that are nearly as good."""
        if (best := ranking.leader) is None or not self.is_ordered:
            return []
        most, at = (1 + FLAT_WITHIN) * ranking.cost(best), ranking.variants.index(best)
        below, above = (
            list(takewhile(lambda each: ranking.cost(each) <= most, side))
            for side in (reversed(ranking.variants[:at]), ranking.variants[at:])
        )
        return below[::-1] + above

    @property
    def out_of_reach(self) -> list[Variant]:
        return list(filter(is_out_of_reach, self.fastest.variants))

    def row(self) -> Row:
        row: Row = {**self.settings, "key": self.key}
        for name, ranking in (("fastest", self.fastest), ("cheapest", self.cheapest)):
            best, flat = ranking.leader, self.flat(ranking)
            row |= {
                name: best and best.settings[self.key],
                f"{name}_variant": best and best.number,
                f"{name}_is_clear": ranking.is_clear,
                f"{name}_flat_from": flat[0].settings[self.key] if flat else None,
                f"{name}_flat_to": flat[-1].settings[self.key] if flat else None,
            }
        return row


def optimum_of(
    group: Sequence[Variant],
    key: str,
    along: Quantity | None,
    measures: tuple[str, str],
    test: SignTest,
) -> Optimum:
    if along is not None:
        group = sorted(group, key=lambda each: along.values[each.settings[key]])
    others = {name: label for name, label in group[0].settings.items() if name != key}
    fastest, cheapest = (Ranking(group, measure, test) for measure in measures)
    return Optimum(key, others, fastest, cheapest, is_ordered=along is not None)


def is_out_of_reach(variant: Variant) -> bool:
    """Whether its radius is beyond its chip."""
    return variant.runs[0].ending == OUT_OF_REACH


def points_of(
    variants: Sequence[Variant], energy: str, time: str
) -> dict[Variant, tuple[float, float]]:
    """The median time and energy of those whose typical run finishes."""
    return {
        each: (time_s, each.median(energy).value or 0.0)
        for each in variants
        if (time_s := finite(each.median(time).value)) is not None
    }


def pareto_front(group: Sequence[Variant], energy: str, time: str = TIME) -> list[Variant]:
    """Those that no other beats in one of median time and energy without losing in the other."""
    points = points_of(group, energy, time)
    front, last = [], (math.inf, math.inf)
    for variant in sorted(points, key=points.__getitem__):
        if points[variant][1] < last[1] or points[variant] == last:
            front.append(variant)
            last = points[variant]
    return front
