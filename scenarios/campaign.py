"""A scenario with everything read and placed, ready to simulate any number of times."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from placement import assess
from protocols.stack import Deployment, Refusal, Stack
from scenarios.compatibility import is_formed, mac_in_use, mac_type, paced_phy
from scenarios.errors import InputError, warn
from scenarios.image.payload import load_image
from scenarios.interrupts import interruptible
from scenarios.layouts.graphs import Mask
from scenarios.processes import Process, start_processes
from scenarios.radio.chips import chip_for
from scenarios.radio.in_use import RadioInUse, radio_in_use
from scenarios.radio.links import both_ways
from scenarios.radio.power_levels import Transmitters
from scenarios.radio.replay import replayed
from scenarios.scenario import Scenario, stack_of
from scenarios.settings.battery import Supply
from scenarios.settings.parameters import written_settings
from scenarios.settings.plugin_section import holding_plugins
from scenarios.site.cache import Site, SiteCache
from scenarios.site.charges import starting_shares, stated_shares
from scenarios.site.faults import locate_faults, scripted_deaths_ns
from scenarios.site.journeys import journey_of
from scenarios.site.mules import served_by_mules
from scenarios.site.rollout import rollout_for
from scenarios.site.routing import (
    network_profile,
    routing_for,
    warn_if_beyond_stack,
    warn_if_out_of_reach,
    warn_if_polls_crowd,
)
from scenarios.site.siting import graph_for, no_stations
from scenarios.site.stations import numbers
from simulator.campaign.faults import Fault
from simulator.campaign.rollout.settings import RolloutConfig
from simulator.campaign.simulation import (
    Baseline,
    OnProgress,
    Outcome,
    collector_paused,
    run_for,
    simulate,
)
from simulator.config import WorldConfig
from simulator.kernel.errors import ProcessesSpin, ProtocolError, TimeStandsStill
from simulator.kernel.streams import Streams
from simulator.kernel.trace import Observer, Observers
from simulator.phy.links import Floats, LinkChanges, Links
from simulator.phy.registry import CHANNELS
from simulator.world import World


@dataclass(frozen=True, eq=False)
class Campaign:
    """A scenario that is ready to simulate. It needs no file, so it can go to another machine."""

    scenario: Scenario
    site: Site
    image: bytes
    stack: Stack
    parameters: Mapping[str, Any]  # the stack's, as a file would give them
    notes: Sequence[str] = ()  # the stack's, for a reader of the result
    charge_shares: Floats | None = None  # of the sensors' batteries; NaN where it is not stated
    rollout: RolloutConfig | None = None

    @cached_property
    def hops(self) -> Floats:
        """From each node to its nearest station; infinite where there is no path."""
        placed = self.site.placement
        if self.scenario.placement.metric == "hops" and self.scenario.placement.redundancy == 1:
            return np.asarray(placed.distance, dtype=float)
        graph = graph_for("hops", self.site.coverage, self.scenario)
        placed = (
            assess(graph, placed.stations) if placed.stations else no_stations(graph.node_count)
        )
        return served_by_mules(placed, graph, "hops", self.site.mules).distance

    @cached_property
    def max_hops(self) -> int:
        return int(self.hops[np.isfinite(self.hops)].max(initial=0))

    @property
    def is_sensor(self) -> Mask:
        """Of each node: whether it needs the image."""
        is_sensor = np.ones(self.site.layout.node_count, bool)
        is_sensor[self.site.sources] = False
        return is_sensor

    @cached_property
    def mains(self) -> list[int]:
        """The nodes that `battery.mains` names."""
        return numbers("mains", self.scenario.battery.mains or (), self.site.layout, "battery")

    @property
    def has_battery(self) -> Mask:
        has_battery = self.is_sensor
        has_battery[self.mains] = False
        return has_battery

    def is_spared(self, until_ns: int) -> Mask:
        """Of each node: whether no scripted fault has killed it by then."""
        is_spared = np.ones(self.site.layout.node_count, bool)
        deaths_ns = scripted_deaths_ns(self.scenario.faults, self.site)
        is_spared[[node for node, at_ns in deaths_ns.items() if at_ns <= until_ns]] = False
        return is_spared

    @property
    def radio_in_use(self) -> RadioInUse:
        return radio_in_use(self.scenario.radio, self.scenario.source, self.site.coverage)

    @property
    def supply(self) -> Supply:
        return self.scenario.battery.supply(chip_for(self.scenario.radio).voltage_v)

    @property
    def image_airtime_ns(self) -> int:
        return len(self.image) * chip_for(self.scenario.radio).phy.byte_ns

    @property
    def hop_delay_ns(self) -> int:
        given_ns = self.scenario.radio.hop_delay_ns or 0
        return given_ns if self.stack.sends_frames else given_ns or self.image_airtime_ns

    def simulate(
        self,
        replication: int = 0,
        observer: Observer | None = None,
        with_history: bool = False,
        on_progress: OnProgress = None,
        processes: Sequence[Process] = (),
        open_traces: Callable[[], AbstractContextManager[Observer | None]] = nullcontext,
    ) -> Outcome:
        """`observer` and `processes` stay in this process. `open_traces` goes with the world."""

        def on_stack(stack: Stack, on_progress: OnProgress) -> Outcome:
            streams = Streams(self.scenario.seed, replication)
            least_ns = self.max_hops * self.hop_delay_ns + 3 * self.image_airtime_ns
            with open_traces() as traces, interruptible(on_progress) as on_progress:
                return simulate(
                    self.world_config(streams),
                    stack.build,
                    streams,
                    locate_faults(self.scenario, self.site),
                    Observers([observer, traces]) if observer and traces else observer or traces,
                    least_ns if with_history else None,
                    on_progress,
                    partial(start_processes, processes, self.site) if processes else None,
                    self.rollout,
                )

        try:
            return self.stack.host(on_stack, on_progress, bool(observer or processes))
        except ProcessesSpin:
            raise InputError(
                "processes: one of them waits again and again for almost no time, so the campaign "
                "would never end. Delays are in nanoseconds: a second is env.timeout(10**9)."
            ) from None
        except ProtocolError as error:
            explanation = self.stack.explain(error, self.site.layout.ids)
            if isinstance(error, TimeStandsStill) and self.scenario.mac.has_plugin:
                explanation += f" The timer may also belong to the MAC {self.scenario.mac.kind}."
            raise InputError(explanation) from error

    def without_update(
        self, replication: int, span_ns: int, further_faults: Sequence[Fault] = ()
    ) -> Baseline:
        """The same network, readings and faults for that long, with no update going on."""
        streams = Streams(self.scenario.seed, replication)
        with collector_paused(), interruptible():
            world = World(self.world_config(streams), streams)
            runner = self.stack.build(world, updating=False)
            run_for(
                span_ns, world, runner, [*locate_faults(self.scenario, self.site), *further_faults]
            )
            return Baseline.of(world)

    def world_config(self, streams: Streams) -> WorldConfig:
        scenario, network = self.scenario, self.site.network
        radio, count = scenario.radio, network.node_count
        transmitters = Transmitters(radio, scenario.source)
        stretches = receiver = None
        if radio.clock_drift:
            stretches = 1 + radio.clock_drift * streams.arrays("drift").uniform(-1, 1, count)
        if radio.uses_power:
            receiver = transmitters.chip.receiver(radio.capture_db)
        longest_outage_ns = max(
            (fault.duration_ns or 0 for fault in scenario.faults if fault.rate_per_h), default=0
        )
        phy, mac = paced_phy(scenario, type(self.stack)), mac_in_use(scenario, type(self.stack))
        links, link_changes = self.replay or (self._links(), None)
        return WorldConfig(
            image=self.image,
            sources=self.site.sources,
            mains=self.mains,
            links=links,
            link_changes=link_changes,
            powers=transmitters.powers(network.send_radius_m, self.site.coverage.send_loss_db),
            phy=phy,
            flash=scenario.flash.chosen_part(),
            mac=mac_type(scenario, type(self.stack)),
            access=mac.access(phy, network_profile(scenario, self.stack).mac_retries),
            routing=routing_for(scenario, self.stack, self.site),
            capacity_j=self.supply.capacity_j,
            charge_shares=starting_shares(self.charge_shares, scenario.battery, streams, count),
            clock_stretches=stretches,
            channel=CHANNELS[radio.channel],
            receiver=receiver,
            journeys=[
                journey_of(each, scenario, not self.stack.sends_frames) for each in self.site.mules
            ],
            burst_ns=radio.burst_ns,
            hop_delay_ns=self.hop_delay_ns,
            time_limit_ns=scenario.time_limit_ns,
            stall_limit_ns=scenario.stall_limit_ns + self.hop_delay_ns + longest_outage_ns,
            longest_silence_ns=self.stack.longest_silence_ns(phy),
        )

    @cached_property
    def replay(self) -> tuple[Links, LinkChanges | None] | None:
        """The links at time 0 and their changes, if a trace is played."""
        if self.site.layout.trace is None or not self.stack.sends_frames:
            return None
        scenario, traits = self.scenario, type(self.stack)
        mac = mac_in_use(scenario, traits).settings_on(paced_phy(scenario, traits))
        return replayed(self.site.coverage, scenario, getattr(mac, "hopping", ()))

    def _links(self) -> Links:
        if not self.stack.sends_frames:
            ends = self.site.network.link_ends
            return both_ways(ends, np.zeros(ends.shape), None, np.ones(ends.shape, bool))
        links, loss = self.site.coverage.links, self.scenario.radio.loss
        gain_db = self.stack.uplink_gain_db(chip_for(self.scenario.radio).phy)
        if gain_db and links.power_dbm is not None:
            is_uplink = np.isin(links.receivers, self.site.sources)
            links = replace(links, power_dbm=links.power_dbm + gain_db * is_uplink)
        return replace(links, loss=1 - (1 - links.loss) * (1 - loss))


def build_campaign(
    scenario: Scenario, replication: int = 0, sites: SiteCache | None = None, on_trial: bool = False
) -> Campaign:
    """Calls that are given the same `sites` share their layouts and placements.

    Stations `on_trial` are one guess of a search, so nobody need be told that they are too few.
    """
    scenario, image = holding_plugins(scenario), load_image(scenario.image)
    site = (sites or SiteCache()).site(scenario, replication)
    stack = stack_of(scenario)
    deployment = Deployment(
        paced_phy(scenario, type(stack)), len(image), len(site.placement.stations)
    )
    try:
        for warning in stack.check(deployment):
            warn(f"{scenario.source}: {warning}")
    except Refusal as refusal:
        raise InputError(f"{scenario.source}: {refusal}") from None
    try:
        parameters, notes = written_settings(stack.settings), tuple(stack.notes(deployment))
        notes += site.layout.notes[:1] if site.layout.live else ()  # what was read
        campaign = Campaign(scenario, site, image, stack.prepared(), parameters, notes)
    except Refusal as refusal:  # which names its own file
        raise InputError(str(refusal)) from None
    campaign = replace(campaign, charge_shares=stated_shares(scenario, site, campaign.supply))
    if scenario.rollout.is_used and stack.sends_frames:
        rollout = rollout_for(scenario, stack, site, campaign.hops, len(image))
        campaign = replace(campaign, rollout=rollout)
    _ = campaign.replay, campaign.mains  # so that their errors and warnings come now
    if not stack.relays:
        warn_if_out_of_reach(scenario, site)
    if (stack.routed or is_formed(scenario, type(stack))) and not on_trial:
        config = campaign.world_config(Streams(scenario.seed))
        warn_if_beyond_stack(scenario, site.network, config)
        warn_if_polls_crowd(scenario, config)
    return campaign
