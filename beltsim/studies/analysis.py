"""What a study's variants are compared with: their pools over layouts, groups and corrections."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from beltsim.execution.runs import Label
from beltsim.studies.axes import Quantity, read_as_quantity
from beltsim.studies.estimates import SignTest
from beltsim.studies.optima import Optimum, optimum_of, pareto_front
from beltsim.studies.ranking import Ranking, grouped, pairs_within
from beltsim.studies.variants import BATTERY_ENERGY, ENERGY, LAYOUT, Variant, time_of

PLACEMENT, PROTOCOL, NAME = "placement", "protocol", "name"  # the columns of a comparison
RADIUS, STATIONS, PROFILE = "radio.radius", "placement.stations", "radio.profile"


@dataclass(frozen=True)
class Analysis:
    variants: Sequence[Variant]
    is_comparison: bool  # of all with all. In a sweep, variants compete within groups
    stopped_by_precision: bool

    @property
    def varied(self) -> list[str]:
        return list(self.variants[0].settings) if self.variants else []

    @cached_property
    def layouts(self) -> list[Label]:
        if not self.is_comparison or LAYOUT not in self.varied:
            return []
        return list(dict.fromkeys(each.settings[LAYOUT] for each in self.variants))

    @property
    def keys(self) -> list[str]:
        """The settings of a contender."""
        return [key for key in self.varied if key != LAYOUT or not self.layouts]

    @cached_property
    def contenders(self) -> Sequence[Variant]:
        """The variants, each pooled over the layouts if there are several."""
        if not self.layouts:
            return self.variants
        pools = map(Variant.pooled, grouped(self.variants, self.keys))
        return sorted(pools, key=lambda each: each.number)

    @cached_property
    def telling(self) -> list[str]:
        """The settings that it takes to name a contender."""
        own = [NAME] if self.is_comparison and NAME in self.keys else []
        groups = grouped(self.contenders, own)
        keys = [key for key in self.keys if any(len(grouped(each, [key])) > 1 for each in groups)]
        return [*keys, *own] or self.keys

    @cached_property
    def time(self) -> str:
        """The time that variants are ranked on."""
        return time_of(self.variants)

    @cached_property
    def energy(self) -> str:
        """The energy that variants are ranked on. Version 0.2 did not save the batteries'."""
        runs = (run for variant in self.variants for run in variant.runs)
        is_old = any(run.energy_j is not None and run.battery_energy_j is None for run in runs)
        return ENERGY if is_old else BATTERY_ENERGY

    @cached_property
    def test(self) -> SignTest:
        """The test behind every verdict, corrected for all the pairs that compete."""
        pairs = pairs_within([self.contenders] if self.is_comparison else self._groups)
        # A precision decides the number of runs, but never the number of layouts.
        return SignTest(pairs, self.stopped_by_precision and not self.layouts)

    def ranking(self, measure: str, among: Sequence[Variant] | None = None) -> Ranking:
        """Of all contenders, of some, or of variants on one of several layouts."""
        among, test = among or self.contenders, self.test
        if self.layouts and not among[0].parts:
            test = SignTest(test.comparisons * len(self.layouts), self.stopped_by_precision)
        return Ranking(among, measure, test)

    @cached_property
    def quantities(self) -> dict[str, Quantity]:
        """The keys of a sweep whose values are numbers, with or without units."""
        found = {
            key: read_as_quantity(key, (each.settings[key] for each in self.variants))
            for key in (() if self.is_comparison else self.varied)
        }
        return {key: quantity for key, quantity in found.items() if quantity}

    def main_quantity(self, besides: str | None = None) -> str | None:
        """The radius, or else the quantity with the most values."""
        counts = {key: len(each.values) for key, each in self.quantities.items() if key != besides}
        keys = (key for key, count in counts.items() if count > 1)
        return max(keys, key=lambda key: (key == RADIUS, counts[key]), default=None)

    @cached_property
    def optima(self) -> list[Optimum]:
        key = self._chosen or ""
        along = self.quantities.get(key)
        measures = self.time, self.energy
        return [optimum_of(each, key, along, measures, self.test) for each in self._groups]

    @cached_property
    def traded(self) -> list[str]:
        """The keys over which a sweep trades time against energy."""
        keys = (self._chosen, RADIUS, STATIONS) if self._chosen else ()
        return [key for key in self.telling if key in keys]

    @cached_property
    def trade_offs(self) -> list[list[Variant]]:
        """The groups of variants that differ only in those keys."""
        others = [key for key in self.keys if key not in self.traded]
        return grouped(self.variants, others) if self.traded else []

    @cached_property
    def on_a_front(self) -> set[Variant]:
        fronts = (pareto_front(group, self.energy, self.time) for group in self.trade_offs)
        return {each for front in fronts for each in front}

    @cached_property
    def _chosen(self) -> str | None:
        """The key whose best value a sweep names: never a seed, nor a model of energy."""
        if self.is_comparison or len(self.variants) < 2:
            return None
        keys = [key for key in self.telling if key != PROFILE and not key.endswith("seed")]
        return self.main_quantity() or next(reversed(keys), None)

    @cached_property
    def _groups(self) -> list[list[Variant]]:
        others = [key for key in self.keys if key != self._chosen]
        return grouped(self.variants, others) if self._chosen else []
