"""The whole network: a server, a gateway at each station, and an end device at each other node."""

import math
from typing import Any, ClassVar

from protocols.lorawan.air import Demodulators, keep_star_links
from protocols.lorawan.end_device import EndDevice
from protocols.lorawan.management import StarManagement
from protocols.lorawan.messages import Reading
from protocols.lorawan.server import Server
from protocols.lorawan.settings import LoRaWanSettings, Session
from simulator.hardware.device import Device
from simulator.kernel.clock import SECOND
from simulator.network.management import Management
from simulator.network.readings import Readings, Sample, Sensing
from simulator.network.route_log import RouteLog
from simulator.protocol import Protocol
from simulator.settings import Settings
from simulator.world import StackRunner, World

# Why a node was missed.
NO_GATEWAY = "no_gateway"
NOT_SET_UP = "not_set_up"
TOO_FEW_FRAGMENTS = "too_few_fragments"

_SPARE_FRAGMENTS = 7  # beyond those that a node lacks, to decode 99 times in 100
_LEAST_DELIVERY = 0.01  # of an uplink, for a gateway to count as a route
_JITTER = 0.1  # of the interval between readings, so that two nodes do not stay in step


class LoRaWan(Protocol):
    """Only a name: a server stands behind the stations, so `LoRaWanNetwork` runs it."""

    settings_type: ClassVar[type[Settings]] = LoRaWanSettings


class LoRaWanNetwork(StackRunner):
    def __init__(self, world: World, settings: LoRaWanSettings, updating: bool) -> None:
        super().__init__(world)
        keep_star_links(world)
        config = world.config
        self._settings = settings
        self._updating = updating
        self._counts_readings = bool(config.routing and config.routing.reading_interval_ns)
        self._random = world.streams.scalars("protocol")
        self._session = Session(settings, config.phy, len(config.image), len(config.sources))
        self._demodulators = Demodulators(world, settings.channels)
        self._sensing = Sensing(
            world.devices,
            settings.uplink_interval_ns,
            self._on_reading,
            world.streams.scalars("readings"),
            _JITTER,
        )
        self._server = Server(world, settings, self._session, self._demodulators, self._sensing)
        self._covered = {
            link.receiver.index
            for station in config.sources
            for link in world.devices[station].radio.all_links
            if link.audible or world.channel.least_loss(link) < 1
        }
        self._nodes: dict[int, EndDevice] = {}
        self._incidents_seen = 0
        self._management: Management | None = None
        self._route_log = RouteLog(world.devices)
        for device in world.devices:
            self._log_route(device)

    def start(self) -> None:
        if self._updating:
            self._server.start()
        super().start()

    def boot(self, device: Device) -> None:
        index = device.radio.index
        if device.is_source:
            self._server.gateways[index].boot()
            return
        self._nodes[index] = EndDevice(
            self.world, device, self._settings, self._session, self._demodulators, self._random
        )
        if self._management is not None:
            self._nodes[index].on_notice = self._management.on_notice
            self._nodes[index].is_paused = self._server.is_paused
        self._nodes[index].start()

    def halt(self, device: Device) -> None:
        if device.is_source:
            self._server.gateways[device.radio.index].halt()
            for each in self.world.devices:  # a crash is noted while it is still up
                self._log_route(each)
        else:
            self._nodes.pop(device.radio.index).halt()

    def notice_change(self) -> None:
        """A change to the links or at a gateway may concern any node."""
        devices, incidents = self.world.devices, self.world.incidents
        if len(incidents) > self._incidents_seen:
            self._incidents_seen, incident = len(incidents), incidents[-1]
            if not (devices[incident.node].is_source or incident.change in ("cut", "mend")):
                devices = [devices[incident.node]]
        for device in devices:
            self._log_route(device)

    def without_route(self) -> dict[int, int]:
        return self._route_log.without_route()

    def management(self) -> Management:
        self._management = management = StarManagement(
            self.world, self._settings, self._server, self._nodes, self.without_route
        )
        self._route_log.on_change = lambda: management.on_routes_changed()
        return management

    def has_plans(self) -> bool:
        """Readings go on for ever, but bring no image."""
        return self._server.has_fragments_left or any(
            node.awaits_fragments for node in self._nodes.values()
        )

    def can_stall(self) -> bool:
        return False

    def lingers(self) -> bool:
        """A node cannot know that its gateway has failed, and listens until the session ends."""
        devices = self.world.devices
        return any(
            node.awaits_fragments and not devices[index].flash.complete
            for index, node in self._nodes.items()
        )

    def readings(self) -> Readings | None:
        if not self._counts_readings:
            return None
        held = (sample for node in self._nodes.values() for sample in node.samples_held())
        return self._sensing.readings(held)

    def why_missed(self, device: Device) -> str | None:
        index = device.radio.index
        if device.flash.complete:
            return None
        if index not in self._covered:
            return NO_GATEWAY
        if self._is_stranded(device):
            return None
        node = self._nodes[index]
        if node.decoder is not None:
            return None if self._server.has_fragments_left else TOO_FEW_FRAGMENTS
        late = self.world.clock.now_ns >= self._session.start_ns + SECOND
        return NOT_SET_UP if late and not node.awaits_fragments else None

    def reports(self) -> dict[str, dict[str, Any]]:
        session, devices = self._session, self.world.devices
        short = {
            index: node.decoder
            for index, node in sorted(self._nodes.items())
            if node.decoder is not None
            and not devices[index].flash.complete
            and not self._is_stranded(devices[index])
            and not self._server.has_fragments_left
        }
        sent = session.data_fragments + session.parity_fragments
        further = [
            (decoder.lacking + _SPARE_FRAGMENTS) * sent / decoder.heard
            for decoder in short.values()
            if decoder.heard
        ]
        enough = None
        if further:
            parity = session.parity_fragments + max(further)
            enough = math.ceil(100 * parity / session.data_fragments) / 100
        multicast = {
            "start_s": session.start_ns / SECOND,
            "data_fragments": session.data_fragments,
            "parity_fragments": session.parity_fragments,
            "lacking": {index: decoder.lacking for index, decoder in short.items()},
            "enough_redundancy": enough,
            "timeout_s": session.timeout_ns / SECOND,
        }
        return {"multicast": multicast}

    def _log_route(self, device: Device) -> None:
        """Its route is one hop, to any gateway that is up and can hear it."""
        world, radio = self.world, device.radio
        phy = world.config.phy
        airtime_ns = phy.airtime_ns(self._settings.uplink_bytes)
        if any(
            world.devices[link.receiver.index].up
            and world.channel.delivery(link, airtime_ns) >= _LEAST_DELIVERY
            for link in radio.links
        ):
            self._route_log.gain(radio.index)
        else:
            self._route_log.lose(radio.index, world.clock.now_ns)

    def _is_stranded(self, device: Device) -> bool:
        """Whether it has lost all its gateways for good, so that no parity would have saved it."""
        return device.deafened or not any(
            link.audible and not link.severed and not self.world.devices[link.receiver.index].gone
            for link in device.radio.all_links
        )

    def _on_reading(self, sample: Sample) -> None:
        """Readings cost a node fragments, so they pause for the multicast unless they count."""
        node = self._nodes[sample.node]
        if self._counts_readings or not node.in_class_c:
            if self._updating:
                node.ask_for_the_time()
            node.send_reading(Reading(self._settings.uplink_bytes, sample))
