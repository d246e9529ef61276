"""The whole network: a server, a gateway at each station, and an end device at each other node."""

import math
from dataclasses import dataclass
from typing import ClassVar

from protocols.lorawan.air import Demodulators, keep_star_links
from protocols.lorawan.end_device import EndDevice
from protocols.lorawan.messages import Reading
from protocols.lorawan.sensing import Sensing
from protocols.lorawan.server import Server
from protocols.lorawan.session import Session
from protocols.lorawan.settings import LoRaWanSettings
from simulator.hardware.device import Device
from simulator.kernel.clock import SECOND
from simulator.network.readings import Readings
from simulator.protocol import Protocol
from simulator.settings import Settings
from simulator.world import StackRunner, World

# Why a node was missed.
NO_GATEWAY = "no_gateway"
NOT_SET_UP = "not_set_up"
TOO_FEW_FRAGMENTS = "too_few_fragments"

_SPARE_FRAGMENTS = 7  # beyond those that a node lacks, to decode 99 times in 100


class LoRaWan(Protocol):
    """Only a name: a server stands behind the stations, so `LoRaWanNetwork` runs it."""

    settings_type: ClassVar[type[Settings]] = LoRaWanSettings


@dataclass(frozen=True)
class Multicast:
    """How the session went. Nodes are given by index."""

    start_ns: int
    data_fragments: int
    parity_fragments: int
    lacking: dict[int, int]  # further fragments, for the nodes that listened to the end in vain
    enough_redundancy: float | None  # for all of those that heard anything


class LoRaWanNetwork(StackRunner):
    def __init__(self, world: World, settings: LoRaWanSettings, updating: bool = True) -> None:
        """Without `updating` there are only readings, to compare with."""
        keep_star_links(world)
        config = world.config
        self._world = world
        self._settings = settings
        self._updating = updating
        self._counts_readings = config.routing is not None  # as `[traffic]` asks
        self._random = world.streams.scalars("protocol")
        self._session = Session(settings, config.phy, len(config.image), len(config.stations))
        self._demodulators = Demodulators(world, settings.channels)
        self._sensing = Sensing(world, settings, self._on_reading)
        self._server = Server(world, settings, self._session, self._demodulators, self._sensing)
        self._covered = {
            link.receiver.index
            for station in config.stations
            for link in world.devices[station].radio.all_links
            if link.audible
        }
        self._nodes: dict[int, EndDevice] = {}

    def start(self) -> None:
        self._sensing.start()
        if self._updating:
            self._server.start()
        for device in self._world.devices:
            self.boot(device)

    def boot(self, device: Device) -> None:
        index = device.radio.index
        if device.is_station:
            self._server.gateways[index].switch_on()
            return
        self._nodes[index] = EndDevice(
            self._world, device, self._settings, self._session, self._demodulators, self._random
        )
        self._nodes[index].start()

    def halt(self, device: Device) -> None:
        if device.is_station:
            self._server.gateways[device.radio.index].switch_off()
        else:
            self._nodes.pop(device.radio.index).switch_off()

    def has_plans(self) -> bool:
        """Readings go on for ever, but bring no image."""
        return self._server.has_fragments_left or any(
            node.awaits_fragments for node in self._nodes.values()
        )

    def can_stall(self) -> bool:
        return False

    def readings(self) -> Readings | None:
        if not self._counts_readings:
            return None
        under_way = sum(node.readings_under_way for node in self._nodes.values())
        return Readings(self._sensing.taken, under_way, self._sensing.delays_ns)

    def why_missed(self, device: Device) -> str | None:
        index = device.radio.index
        if device.flash.complete:
            return None
        if index not in self._covered:
            return NO_GATEWAY
        node = self._nodes[index]
        if node.decoder is not None:
            return None if self._server.has_fragments_left else TOO_FEW_FRAGMENTS
        late = self._world.clock.now_ns >= self._session.start_ns + SECOND
        return NOT_SET_UP if late and not node.awaits_fragments else None

    def report(self) -> Multicast:
        session, devices = self._session, self._world.devices
        short = {
            index: node.decoder
            for index, node in sorted(self._nodes.items())
            if node.decoder is not None
            and not devices[index].flash.complete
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
        return Multicast(
            session.start_ns,
            session.data_fragments,
            session.parity_fragments,
            {index: decoder.lacking for index, decoder in short.items()},
            enough,
        )

    def _on_reading(self, index: int, reading: Reading) -> None:
        """Readings cost a node fragments, so they pause for the multicast unless they count."""
        node = self._nodes.get(index)
        if node is not None and (self._counts_readings or not node.in_class_c):
            if self._updating:
                node.ask_for_the_time()
            node.send_reading(reading)
