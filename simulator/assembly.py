"""Gives each device of a world its layers: a MAC, perhaps a network layer, and the protocol."""

from dataclasses import replace
from random import Random

from simulator.hardware.device import Device
from simulator.hardware.flash_timing import FlashQueue
from simulator.kernel.clock import any_running, cancel_all
from simulator.kernel.layers import Listener, Port
from simulator.kernel.message import PROTOCOL, Sender
from simulator.kernel.streams import Streams
from simulator.mac.base import Mac
from simulator.network.formed.formation import Formation, FormationRecord
from simulator.network.forwarding import NetworkLayer
from simulator.network.management import Management, MeshManagement
from simulator.network.mesh import Mesh
from simulator.network.readings import Readings
from simulator.network.settings import Routing
from simulator.node import Node
from simulator.protocol import Protocol
from simulator.settings import Settings
from simulator.world import StackRunner, World


class LayeredRunner(StackRunner):
    """Runs a protocol on every device, frame by frame."""

    def __init__(self, world: World, protocol: type[Protocol], settings: Settings) -> None:
        super().__init__(world)
        self.protocol = protocol
        self.settings = settings
        self.transferring = True  # else no protocol runs
        self.random: Random = world.streams.scalars("protocol")
        config, devices, backoffs = world.config, world.devices, world.streams.scalars("mac")
        self._macs = macs = [
            config.mac(device, world.channel, config.phy, config.access, backoffs)
            for device in devices
        ]
        self._mesh: Mesh | None = None
        if config.routing is not None:
            self._mesh = Mesh(
                devices, macs, world.channel, config.phy, config.routing, world.streams
            )
        self._tops: list[ProtocolLayer] = []
        for device, mac in zip(devices, macs, strict=True):
            network = None if self._mesh is None else self._mesh.layers[device.radio.index]
            self._tops.append(top := ProtocolLayer(self, device, mac, network))
            device.layers = (mac, top) if network is None else (mac, network, top)
        routing = config.routing
        self._formation = None if self._mesh is None else self._mesh.formation
        if self._formation is not None and routing is not None and not routing.cold_start:
            self._formation.continue_from(*_settle(world, routing))

    def reconnect(self, device: Device) -> None:
        self.notice_change()

    def notice_change(self) -> None:
        if self._mesh is not None:
            self._mesh.note_change()

    def leaves_out(self, node: int) -> bool:
        return self._mesh is not None and self._mesh.leaves_out(node)

    def without_route(self) -> dict[int, int]:
        return {} if self._mesh is None else self._mesh.without_route()

    def readings(self) -> Readings | None:
        return None if self._mesh is None else self._mesh.readings()

    def formation(self) -> FormationRecord | None:
        return None if self._formation is None else self._formation.record()

    def management(self) -> Management:
        devices, phy = self.world.devices, self.world.config.phy
        return MeshManagement(devices, phy, self._macs, self._mesh, self._run_protocols)

    def _run_protocols(self, transferring: bool) -> None:
        self.transferring = transferring
        for top in self._tops:
            top.restart()

    def has_plans(self) -> bool:
        if self._mesh is not None and self._mesh.has_plans():
            return True
        return any(top.has_plans() for top in self._tops)


def _settle(world: World, routing: Routing) -> tuple[Formation, list[float]]:
    """The network of a world like this one, left alone until it is steady, and its upkeep then.

    That world is never started as a campaign is, so none of its batteries runs down.
    """
    from_cold = replace(routing, cold_start=True, reading_interval_ns=0)
    config = replace(world.config, routing=from_cold, link_changes=None)
    earlier = World(config, Streams(world.streams.integer("settling")))
    runner = LayeredRunner(earlier, Protocol, Settings())
    runner.start()
    assert runner._formation is not None
    return runner._formation, runner._formation.settle()


class ProtocolLayer(Port):
    """The top of a node's stack. Each boot makes a new protocol, so only flash survives."""

    def __init__(
        self, runner: LayeredRunner, device: Device, mac: Mac, network: NetworkLayer | None
    ) -> None:
        self._runner = runner
        self._device = device
        self._radio = device.radio
        self._mac = mac
        self._network = network
        self._node: Node | None = None
        mac.bind(PROTOCOL, self)

    def boot(self) -> None:
        runner, radio = self._runner, self._radio
        if not runner.transferring:
            radio.protocol = Listener()
            return
        self._node = node = Node(self._device, self._mac, runner.world.config, runner.random)
        node.network = self._network
        radio.protocol = protocol = runner.protocol(node, runner.settings)
        if (timing := self._device.flash.timing) is not None:
            radio.protocol = FlashQueue(
                protocol, radio, timing, runner.world.observer, node.timer, self._mac.is_asleep
            )
        protocol.start()

    def halt(self) -> None:
        if self._node is not None:
            cancel_all(self._node)
        self._node = self._radio.protocol = None

    def restart(self) -> None:
        """A window opens or shuts. The protocol keeps only its flash; the layers below go on."""
        if self._radio.protocol is None:  # it is down, or has yet to boot
            return
        was_running = self._node is not None
        self.halt()
        self._mac.withdraw()
        network, routing = self._network, self._runner.world.config.routing
        if network is not None and routing is not None and routing.serves_protocol:
            network.on_members_changed = None
            if was_running:
                network.expect_reply(False)
        elif self._mac.is_asleep():
            self._mac.wake()
        self.boot()

    def has_plans(self) -> bool:
        """Whether the protocol will ever act again without being spoken to."""
        return self._node is not None and (self._node.sending or any_running(self._node))

    def on_received(self, sender: Sender, power_mw: float) -> None:
        if self._radio.protocol is not None:
            self._radio.protocol.on_message(sender.index, sender.message)
