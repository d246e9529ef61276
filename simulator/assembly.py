"""Runs a protocol on every device, frame by frame."""

from simulator.hardware.device import Device
from simulator.hardware.flash_timing import FlashQueue
from simulator.mac.registry import MACS
from simulator.network.mesh import Mesh
from simulator.network.readings import Readings
from simulator.node import Node, cancel_timers, has_plans
from simulator.protocol import Protocol
from simulator.settings import Settings
from simulator.world import StackRunner, World


class LayeredRunner(StackRunner):
    def __init__(self, world: World, protocol: type[Protocol], settings: Settings) -> None:
        self._world = world
        self._protocol = protocol
        self._settings = settings
        self._random = world.streams.scalars("protocol")
        config, backoffs = world.config, world.streams.scalars("mac")
        mac_type = MACS[config.mac.kind]
        self._macs = [
            mac_type(device.radio, world.channel, config.phy, config.mac, backoffs)
            for device in world.devices
        ]
        for mac, device in zip(self._macs, world.devices, strict=True):
            mac.join(self._macs, device.is_station)
        self._mesh: Mesh | None = None
        if config.routing is not None:
            self._mesh = Mesh(
                world.devices,
                self._macs,
                world.channel,
                config.phy,
                config.routing,
                world.streams,
            )
        self._nodes: dict[int, Node] = {}

    def start(self) -> None:
        for device in self._world.devices:
            self.boot(device)

    def boot(self, device: Device) -> None:
        config, index = self._world.config, device.radio.index
        node = Node(
            device,
            self._macs[index],
            config.phy,
            config.hop_delay_ns,
            config.capacity_j,
            self._random,
        )
        self._nodes[index] = node
        self._macs[index].switch_on()
        if self._mesh is not None:
            node.router = self._mesh.routers[index]
            node.router.switch_on()
        device.radio.protocol = protocol = self._protocol(node, self._settings)
        if (timing := device.flash.timing) is not None:
            mac, observer = self._macs[index], self._world.observer
            mac.flash = timing
            device.radio.protocol = FlashQueue(
                protocol, device.radio, timing, observer, node.timer, mac.is_asleep
            )
        protocol.start()

    def halt(self, device: Device) -> None:
        index = device.radio.index
        device.radio.protocol = None
        cancel_timers(self._nodes.pop(index))
        self._macs[index].switch_off()
        if self._mesh is not None:
            self._mesh.routers[index].switch_off()

    def reconnect(self, device: Device) -> None:
        self.notice_change()

    def notice_change(self) -> None:
        if self._mesh is not None:
            self._mesh.routes.note_change()

    def leaves_out(self, node: int) -> bool:
        return self._mesh is not None and self._mesh.leaves_out(node)

    def readings(self) -> Readings | None:
        return None if self._mesh is None else self._mesh.readings()

    def has_plans(self) -> bool:
        if self._mesh is not None and self._mesh.has_plans():
            return True
        return any(has_plans(node) for node in self._nodes.values())
