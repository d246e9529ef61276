"""The campaigns that a plan chooses between, and what is known of one without simulating it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from beltsim.execution.runner import CampaignBuilder
from beltsim.execution.runs import is_exact
from beltsim.plans.ranges import expected, with_fewest_links
from beltsim.plans.unserved import misses_allowed, unserved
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
    case: str | None = None  # the point of its ranges at which it is simulated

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
        self,
        scenario: Scenario,
        builder: CampaignBuilder,
        max_stations: int | None,
        deadline_ns: int,
    ) -> None:
        self.expected = expected(scenario)  # what its plan gives the keys that have a range
        self._scenario = scenario = with_fewest_links(scenario, builder.sites)
        self._builder = builder
        self._made: dict[int, Candidate] = {}
        # A relay that dies later may have done its work, so fewer stations get their chance too.
        self._unserved: dict[int, frozenset[int]] = {}  # by the fewest stations that go with them
        for dead_by_ns in (0, deadline_ns):
            nodes = unserved(scenario, builder.sites, dead_by_ns)
            site = _with_fewest_stations(scenario, builder.sites, nodes)
            self._unserved[len(site.placement.stations)] = nodes
        self.least = min(self._unserved)
        sensors = builder.sites.coverage(scenario).network
        if scenario.mules and not scenario.placement.existing:
            needed = unvisited_pieces(sensors, builder.sites.itineraries(scenario)).any()
            self.least = self.least if needed else 0
        self.most = _most_stations(scenario, sensors.node_count, site.layout, max_stations, nodes)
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
        fewest = max((each for each in self._unserved if each <= count), default=None)
        nodes = frozenset() if fewest is None else self._unserved[fewest]
        site = self._builder.sites.site(placing, unserved=nodes)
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
    hops = _hops_needed(campaign)
    if campaign.stack.sends_frames:
        return campaign.image_airtime_ns if hops else 0
    # A mule may bring the image to any node.
    return (min(hops, 1) if campaign.site.mules else hops) * campaign.hop_delay_ns


def _hops_needed(campaign: Campaign) -> int:
    """To the farthest node that the goal cannot do without."""
    hops = np.sort(campaign.hops[campaign.is_spared(campaign.scenario.time_limit_ns)])
    hops = hops[: max(0, len(hops) - misses_allowed(campaign.scenario.goal, len(campaign.hops)))]
    return int(hops[np.isfinite(hops)].max(initial=0))


def least_node_energy_j(campaign: Campaign) -> float:
    """What it costs any node to hear the whole image once."""
    if not _hops_needed(campaign):
        return 0.0
    transmitters = Transmitters(campaign.scenario.radio, campaign.scenario.source)
    coverage = campaign.site.coverage
    power = transmitters.powers(coverage.network.send_radius_m, coverage.send_loss_db)[0]
    return _ROUNDING * power.rx_w * campaign.image_airtime_ns / SECOND


def _with_fewest_stations(scenario: Scenario, sites: SiteCache, nodes: frozenset[int]) -> Site:
    site = sites.site(scenario, unserved=nodes)  # with no number given, the fewest that will do
    if traits(scenario).relays:
        return site
    one_hop = {"placement.radius": 1, "placement.metric": "hops", "placement.method": "optimal"}
    in_reach = load_scenario(scenario, one_hop)
    try:
        return sites.site(in_reach, unserved=nodes)
    except InputError:
        raise InputError(
            f"{scenario.source}: {scenario.protocol.name} does not relay, and some nodes hear "
            "none of the sites where a station may stand. Allow more candidates, or raise "
            "radio.radius."
        ) from None


def _most_stations(
    scenario: Scenario, node_count: int, layout: Layout, asked: int | None, left_out: frozenset[int]
) -> int:
    """By default half the nodes, which is enough to put a station beside every other node."""
    settings = scenario.placement
    existing = set(numbers("existing", settings.existing, layout))
    if settings.candidates is not None:
        sites = existing.union(numbers("candidates", settings.candidates, layout))
        return min(len(sites - left_out), asked or node_count)
    return min(node_count - len(left_out), asked or max(1, node_count // 2) + len(existing))


def _pinned(scenario: Scenario, stations: list[str]) -> Mapping[str, Any]:
    """The changes that keep these stations and this layout under any seed."""
    fixed = {"at": stations} if stations else {"stations": 0}
    changes: dict[str, Any] = {"placement": {**fixed, "metric": scenario.placement.metric}}
    if scenario.layout.generator == "belt" and scenario.layout.seed is None:
        changes["layout.seed"] = scenario.seed
    return changes
