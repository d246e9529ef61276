"""A scenario with everything read and placed, ready to simulate any number of times."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from placement import assess
from protocols.ideal import Ideal, image_airtime_ns
from protocols.lorawan import LoRaWanNetwork, LoRaWanSettings
from protocols.native.settings import NativeSettings
from protocols.native.simulation import Firmware, OnProgress
from protocols.packets import frames_ns
from scenarios.errors import InputError
from scenarios.image.payload import load_image
from scenarios.interrupts import interruptible
from scenarios.processes import Process, start_processes
from scenarios.protocol.native import explain, load_firmware
from scenarios.radio.access import mac_parameters, paced_phy
from scenarios.radio.chips import chip_for
from scenarios.radio.links import both_ways
from scenarios.radio.power_levels import Transmitters
from scenarios.scenario import Scenario
from scenarios.settings.radio import SINR
from scenarios.site.cache import Site, SiteCache
from scenarios.site.faults import locate_faults
from scenarios.site.gateways import check_session
from scenarios.site.journeys import journey_of
from scenarios.site.mules import served_by_mules
from scenarios.site.routing import routing_for, warn_if_beyond_stack
from scenarios.site.siting import graph_for, no_stations
from simulator.assembly import LayeredRunner
from simulator.campaign.simulation import Outcome, run_for, simulate
from simulator.config import WorldConfig
from simulator.kernel.errors import ProcessesSpin, ProtocolError, TimeStandsStill
from simulator.kernel.streams import Streams
from simulator.kernel.trace import Observer, Observers
from simulator.network.readings import Readings
from simulator.network.settings import RoutedSettings
from simulator.phy.links import Floats, Links
from simulator.protocol import Protocol
from simulator.settings import Settings
from simulator.world import StackRunner, World

_FEW_FRAMES = 8  # any protocol may pause that long, which under a duty cycle can be hours


@dataclass(frozen=True, eq=False)
class Campaign:
    """It needs no file, so it can be sent to another machine."""

    scenario: Scenario
    site: Site
    image: bytes
    protocol: type[Protocol] | None  # None for `ideal`
    settings: Settings
    firmware: Firmware | None = None  # for `native`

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
    def image_airtime_ns(self) -> int:
        return image_airtime_ns(chip_for(self.scenario.radio).phy, len(self.image))

    @property
    def hop_delay_ns(self) -> int:
        given_ns = self.scenario.radio.hop_delay_ns or 0
        return (given_ns or self.image_airtime_ns) if self.protocol is None else given_ns

    def simulate(
        self,
        replication: int = 0,
        observer: Observer | None = None,
        with_history: bool = False,
        on_progress: Callable[[float], None] | None = None,
        processes: Sequence[Process] = (),
        open_traces: Callable[[], AbstractContextManager[Observer | None]] = nullcontext,
    ) -> Outcome:
        """`observer` and `processes` stay in this process. `open_traces` goes with the world."""

        def simulate(settings: Settings, on_progress: OnProgress) -> Outcome:
            with open_traces() as traces, interruptible(on_progress) as on_progress:
                both = Observers([observer, traces]) if observer and traces else observer or traces
                return self._simulate(
                    replication, both, with_history, processes, settings, on_progress
                )

        try:
            if self.firmware is None:
                return simulate(self.settings, on_progress)
            if observer is None and not processes:
                return self.firmware.simulate_in_child(simulate, on_progress)
            return self.firmware.simulate_here(simulate, on_progress)
        except ProcessesSpin:
            raise InputError(
                "processes: one of them waits again and again for almost no time, so the campaign "
                "would never end. Delays are in nanoseconds: a second is env.timeout(10**9)."
            ) from None
        except ProtocolError as error:
            if self.firmware is not None:
                raise InputError(explain(error, self.firmware, self.site.layout.ids)) from None
            if isinstance(error, TimeStandsStill):
                raise InputError(
                    f"The protocol {self.scenario.protocol.name} never lets time pass: on node "
                    f'"{self.site.layout.ids[error.args[0]]}" a timer is started again and again '
                    "for less than a microsecond. Delays are in nanoseconds."
                ) from error
            raise InputError(f"The protocol {self.scenario.protocol.name} {error}.") from error

    def _simulate(
        self,
        replication: int,
        observer: Observer | None,
        with_history: bool,
        processes: Sequence[Process],
        settings: Settings,
        on_progress: OnProgress,
    ) -> Outcome:
        streams = Streams(self.scenario.seed, replication)
        make_runner: Callable[[World], StackRunner] = Ideal
        if isinstance(settings, LoRaWanSettings):
            make_runner = partial(LoRaWanNetwork, settings=settings)
        elif self.protocol is not None:
            make_runner = partial(LayeredRunner, protocol=self.protocol, settings=settings)
        least_ns = self.max_hops * self.hop_delay_ns + 3 * self.image_airtime_ns
        return simulate(
            self.world_config(streams),
            make_runner,
            streams,
            locate_faults(self.scenario, self.site),
            observer,
            least_ns if with_history else None,
            on_progress,
            partial(start_processes, processes, self.site) if processes else None,
        )

    def readings_without_update(self, replication: int, span_ns: int) -> Readings | None:
        """The same network, readings and faults for that long, with no update going on."""
        streams = Streams(self.scenario.seed, replication)
        world = World(self.world_config(streams), streams)
        if isinstance(self.settings, LoRaWanSettings):
            runner: StackRunner = LoRaWanNetwork(world, self.settings, updating=False)
        else:
            runner = LayeredRunner(world, Protocol, self.settings)
        with interruptible():
            run_for(span_ns, world, runner, locate_faults(self.scenario, self.site))
        return runner.readings()

    def world_config(self, streams: Streams) -> WorldConfig:
        scenario, network = self.scenario, self.site.network
        radio, count = scenario.radio, network.node_count
        transmitters = Transmitters(radio, scenario.source)
        charge_shares = stretches = receiver = None
        if scenario.battery.least_charge < 1:
            charge_shares = streams.arrays("charge").uniform(
                scenario.battery.least_charge, 1, count
            )
        if radio.clock_drift:
            stretches = 1 + radio.clock_drift * streams.arrays("drift").uniform(-1, 1, count)
        if radio.channel == SINR:
            receiver = transmitters.chip.receiver(radio.capture_db)
        longest_outage_ns = max(
            (fault.duration_ns or 0 for fault in scenario.faults if fault.rate_per_h), default=0
        )
        routing = routing_for(scenario, self.settings, self.site)
        phy = paced_phy(radio, scenario.mac)
        return WorldConfig(
            image=self.image,
            stations=self.site.sources,
            links=self._links(),
            powers=transmitters.powers(network.send_radius_m, self.site.coverage.send_loss_db),
            phy=phy,
            flash=scenario.flash.chosen_part(),
            mac=mac_parameters(scenario.mac, routing),
            routing=routing,
            capacity_j=scenario.battery.capacity_j,
            charge_shares=charge_shares,
            clock_stretches=stretches,
            receiver=receiver,
            journeys=[
                journey_of(each, scenario, self.protocol is None) for each in self.site.mules
            ],
            burst_ns=radio.burst_ns,
            hop_delay_ns=self.hop_delay_ns,
            time_limit_ns=scenario.time_limit_ns,
            stall_limit_ns=scenario.stall_limit_ns + self.hop_delay_ns + longest_outage_ns,
            longest_silence_ns=max(self.settings.longest_silence_ns, frames_ns(phy, _FEW_FRAMES)),
        )

    def _links(self) -> Links:
        if self.protocol is None:
            ends = self.site.network.link_ends
            return both_ways(ends, np.zeros(ends.shape), None, np.ones(ends.shape, bool))
        links, loss = self.site.coverage.links, self.scenario.radio.loss
        return replace(links, loss=1 - (1 - links.loss) * (1 - loss))


def build_campaign(
    scenario: Scenario, replication: int = 0, sites: SiteCache | None = None, on_trial: bool = False
) -> Campaign:
    """Calls that are given the same `sites` share their layouts and placements.

    Stations `on_trial` are one guess of a search, so nobody need be told that they are too few.
    """
    image = load_image(scenario.image)
    site = (sites or SiteCache()).site(scenario, replication)
    protocol, settings = scenario.chosen_protocol()
    if isinstance(settings, LoRaWanSettings):
        check_session(scenario, settings, site, len(image))
    firmware = load_firmware(settings) if isinstance(settings, NativeSettings) else None
    campaign = Campaign(scenario, site, image, protocol, settings, firmware)
    if isinstance(settings, RoutedSettings) and not on_trial:
        warn_if_beyond_stack(scenario, site.network, campaign.world_config(Streams(scenario.seed)))
    return campaign
