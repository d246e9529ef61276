"""The part of a campaign that its runs can share: sensors, links and stations."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from placement import Placement
from scenarios.layouts import Layout, Network
from scenarios.layouts.drawing import Track
from scenarios.plugins import Given
from scenarios.radio.links import Coverage, radio_coverage
from scenarios.scenario import Scenario
from scenarios.site.itineraries import Itinerary, plan_itineraries
from scenarios.site.layout import build_layout
from scenarios.site.live import without_unlinked
from scenarios.site.sanity_checks import check_network, check_stations, require_links
from scenarios.site.siting import place_sources
from simulator.kernel.streams import Streams

Made = TypeVar("Made")

_RADIO_KEYS_OF_A_RUN = {
    "loss",
    "burst_ns",
    "hop_delay_ns",
    "eps_amp",
    "e_elec",
    "clock_drift",
    "duty_cycle",
    "duty_window_ns",
}
_REMEMBERED = 32


@dataclass(frozen=True, eq=False)
class Site:
    """Its nodes are the sensors, then any stations that stand by themselves, then the mules."""

    coverage: Coverage
    placement: Placement  # of the fixed stations
    mules: tuple[Itinerary, ...] = ()  # those that go

    @property
    def sources(self) -> list[int]:
        """The nodes that are on mains, and hold the image from the start."""
        return [*self.placement.stations, *(mule.node for mule in self.mules)]

    @property
    def tracks(self) -> list[Track]:
        return [mule.track(self.layout.map_positions()) for mule in self.mules]

    @property
    def network(self) -> Network:
        return self.coverage.network

    @property
    def layout(self) -> Layout:
        return self.coverage.network.layout


class SiteCache:
    """Builds sites, and remembers each step for later scenarios that share it."""

    def __init__(self) -> None:
        self._made: dict[str, Any] = {}

    def layout(self, scenario: Scenario) -> Layout:
        return self._once(
            _layout_key(scenario),
            lambda: without_unlinked(build_layout(scenario.layout, scenario.seed)),
        )

    def coverage(self, scenario: Scenario) -> Coverage:
        def build() -> Coverage:
            layout = self.layout(scenario)
            return radio_coverage(layout, scenario.radio, scenario.seed, scenario.source)

        coverage = self._once(_coverage_key(scenario), build)
        self._once(
            json.dumps(["doubts", _coverage_key(scenario), _mules_key(scenario)]),
            lambda: check_network(coverage.network, scenario),
        )
        return coverage

    def linked(self, scenario: Scenario) -> Coverage:
        """`coverage`, for work that needs at least one link."""
        coverage = self.coverage(scenario)
        require_links(coverage, scenario)
        return coverage

    def itineraries(self, scenario: Scenario) -> tuple[Itinerary, ...]:
        """Of all its mules, chosen or not."""
        return self._once(
            json.dumps(["mules", _coverage_key(scenario), _mules_key(scenario)]),
            lambda: plan_itineraries(scenario, self.coverage(scenario)),
        )

    def site(
        self, scenario: Scenario, replication: int = 0, unserved: frozenset[int] = frozenset()
    ) -> Site:
        """Replications share their stations, unless these are placed at random.

        The stations are placed as if the `unserved` sensors were not there.
        """
        settings, seed = scenario.placement, scenario.seed
        if replication and settings.at is None:
            drew = settings.has_plugin and self.site(scenario).placement.drew
            if drew or settings.traits.draws:
                seed = Streams(seed, replication).integer("placement")

        def build() -> Site:
            mules = self.itineraries(scenario) if scenario.mules else ()
            site = Site(*place_sources(scenario, self.linked(scenario), mules, seed, unserved))
            check_stations(site.placement, site.network, scenario)
            return site

        key = json.dumps([_coverage_key(scenario), _stations_key(scenario), seed, sorted(unserved)])
        return self._once(key, build)

    def _once(self, key: str, make: Callable[[], Made]) -> Made:
        made: Made = self._made.pop(key) if key in self._made else make()
        self._made[key] = made  # last in the order of use
        if len(self._made) > _REMEMBERED:
            del self._made[next(iter(self._made))]
        return made


def _layout_key(scenario: Scenario) -> str:
    seed = scenario.seed if scenario.layout.generator == "belt" else None
    return json.dumps([scenario.layout.model_dump_json(), seed])


def _mules_key(scenario: Scenario) -> list[str]:
    return [mule.model_dump_json() for mule in scenario.mules]


def _stations_key(scenario: Scenario) -> list[object]:
    settings = scenario.placement
    loss = scenario.radio.loss if settings.metric == "etx" or settings.has_plugin else None
    method = _identity(settings.method, settings.file)
    return [settings.model_dump_json(), method, scenario.hop_limit, loss, _mules_key(scenario)]


def _coverage_key(scenario: Scenario) -> str:
    radio = scenario.radio.model_dump_json(exclude=_RADIO_KEYS_OF_A_RUN)
    model = _identity(scenario.radio.propagation.model, scenario.radio.propagation.file)
    return json.dumps([_layout_key(scenario), radio, model, scenario.seed])


def _identity(name: str, file: object) -> int | None:
    """Two functions may have one name, unless a file defines them under it."""
    return id(name.target) if isinstance(name, Given) and file is None else None
