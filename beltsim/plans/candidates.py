"""The campaigns that a plan chooses between, and what is known of one without simulating it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from beltsim.execution.runner import CampaignBuilder
from beltsim.execution.runs import is_exact
from scenarios.campaign import Campaign
from scenarios.errors import InputError
from scenarios.layouts import Layout
from scenarios.loading import load_scenario
from scenarios.radio.power_levels import Transmitters
from scenarios.scenario import Scenario, traits
from scenarios.site.cache import Site, SiteCache
from scenarios.site.mules import unvisited_pieces
from scenarios.site.stations import numbers
from scenarios.units import DURATION
from simulator.kernel.clock import SECOND

_ROUNDING = 1 - 1e-9  # keeps a bound below a sum of floats that equals it


@dataclass(frozen=True, eq=False)
class Candidate:
    scenario: Scenario  # with its stations fixed
    layout: Layout
    placement: str
    radius_m: float | None
    nodes: tuple[int, ...]  # the stations' indices
    max_hops: int
    least_time_s: float
    least_node_energy_j: float
    is_exact: bool  # whether all its runs are the same
    existing: tuple[str, ...] = ()  # the stations that need no installing
    what_if: str | None = None  # how it differs from one of the search: a dead station or a setting

    @property
    def stations(self) -> list[str]:
        return list(self.scenario.placement.at or ())

    @property
    def places(self) -> list[str]:
        """Its stations' sites in the user's own names, where the layout has any."""
        if not self.layout.has_names:
            return self.stations
        return [self.layout.where[node] or self.layout.ids[node] for node in self.nodes]

    def varied(self, what_if: str, changes: Mapping[str, Any]) -> "Candidate":
        return replace(self, scenario=load_scenario(self.scenario, changes), what_if=what_if)

    def until(self, time_limit_ns: int) -> Scenario:
        return load_scenario(self.scenario, {"time_limit": DURATION.format(time_limit_ns)})


class Family:
    """One protocol, radius and placement method, with any number of stations."""

    def __init__(
        self, scenario: Scenario, builder: CampaignBuilder, max_stations: int | None
    ) -> None:
        self._scenario = scenario
        self._builder = builder
        self._made: dict[int, Candidate] = {}
        site = _with_fewest_stations(scenario, builder.sites)
        self.least = len(site.placement.stations)
        sensors = builder.sites.coverage(scenario).network
        if scenario.mules and not scenario.placement.existing:
            needed = unvisited_pieces(sensors, builder.sites.itineraries(scenario)).any()
            self.least = self.least if needed else 0
        self.most = _most_stations(scenario, sensors.node_count, site.layout, max_stations)
        if self.least > self.most:
            raise InputError(
                f"{scenario.source}: reaching every node takes {self.least:,} stations, and the "
                f"search stops at {self.most:,}. Raise --max-stations or the radio's radius."
            )

    def candidate(self, count: int) -> Candidate:
        if count not in self._made:
            self._made[count] = self._build(count)
        return self._made[count]

    def made(self) -> list[Candidate]:
        """Those asked for so far, from the fewest stations up."""
        return [candidate for _, candidate in sorted(self._made.items())]

    def _build(self, count: int) -> Candidate:
        placing = load_scenario(self._scenario, {"placement.stations": count})
        site = self._builder.sites.site(placing)
        stations = [site.layout.ids[node] for node in site.placement.stations]
        campaign = self._builder.campaign(load_scenario(placing, _pinned(placing, stations)))
        return Candidate(
            scenario=campaign.scenario,
            layout=campaign.site.layout,
            placement=str(placing.placement.method),
            radius_m=site.network.radius_m,
            nodes=campaign.site.placement.stations,
            max_hops=campaign.max_hops,
            least_time_s=least_time_ns(campaign) / SECOND,
            least_node_energy_j=least_node_energy_j(campaign),
            is_exact=is_exact(campaign),
            existing=tuple(
                site.layout.ids[node]
                for node in numbers("existing", placing.placement.existing, site.layout)
            ),
        )


def least_time_ns(campaign: Campaign) -> int:
    """No run is quicker.

    In `ideal` each hop takes Δt. A real protocol may pipeline, overhear distant nodes and ignore
    `hop_delay`, so all that is sure is that a node must hear the whole image.
    """
    if (
        not campaign.stack.sends_frames and campaign.site.mules
    ):  # one may bring the image to any node
        return min(campaign.max_hops, 1) * campaign.hop_delay_ns
    if not campaign.stack.sends_frames:
        return campaign.max_hops * campaign.hop_delay_ns
    return campaign.image_airtime_ns if campaign.max_hops else 0


def least_node_energy_j(campaign: Campaign) -> float:
    """What it costs any node to hear the whole image once."""
    if not campaign.max_hops:
        return 0.0
    transmitters = Transmitters(campaign.scenario.radio, campaign.scenario.source)
    coverage = campaign.site.coverage
    power = transmitters.powers(coverage.network.send_radius_m, coverage.send_loss_db)[0]
    return _ROUNDING * power.rx_w * campaign.image_airtime_ns / SECOND


def _with_fewest_stations(scenario: Scenario, sites: SiteCache) -> Site:
    site = sites.site(scenario)  # with no number given, the fewest that reach every node
    if traits(scenario).relays:
        return site
    one_hop = {"placement.radius": 1, "placement.metric": "hops", "placement.method": "optimal"}
    in_reach = load_scenario(scenario, one_hop)
    try:
        return sites.site(in_reach)
    except InputError:
        raise InputError(
            f"{scenario.source}: {scenario.protocol.name} does not relay, and some nodes hear "
            "none of the sites where a station may stand. Allow more candidates, or raise "
            "radio.radius."
        ) from None


def _most_stations(scenario: Scenario, node_count: int, layout: Layout, asked: int | None) -> int:
    """By default half the nodes, which is enough to put a station beside every other node."""
    settings = scenario.placement
    existing = set(numbers("existing", settings.existing, layout))
    if settings.candidates is not None:
        sites = existing.union(numbers("candidates", settings.candidates, layout))
        return min(len(sites), asked or node_count)
    return min(node_count, asked or max(1, node_count // 2) + len(existing))


def _pinned(scenario: Scenario, stations: list[str]) -> Mapping[str, Any]:
    """The changes that keep these stations and this layout under any seed."""
    fixed = {"at": stations} if stations else {"stations": 0}
    changes: dict[str, Any] = {"placement": {**fixed, "metric": scenario.placement.metric}}
    if scenario.layout.generator == "belt" and scenario.layout.seed is None:
        changes["layout.seed"] = scenario.seed
    return changes
