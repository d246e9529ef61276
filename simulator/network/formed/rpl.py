"""The network layer of a formed network: up by each node's parent, and down by source routes."""

from __future__ import annotations

from collections.abc import Callable
from random import Random
from typing import Final

from simulator.hardware.device import Device
from simulator.kernel.clock import SECOND, Clock, Timer
from simulator.kernel.message import NETWORK, ROUTING, Message, Sender
from simulator.mac.base import Mac
from simulator.network.formed import messages
from simulator.network.formed.dodag import DIO_LONGEST_NS, ROUTE_LIFETIME_NS, Carrier, Dodag
from simulator.network.formed.messages import Dao, DaoAck, Dio, Dis
from simulator.network.formed.neighbours import ONE
from simulator.network.forwarding import Route
from simulator.network.packets import STATION, Fragment, Framing, Packet
from simulator.network.settings import NetworkProfile, Routing
from simulator.network.tree import NOBODY
from simulator.phy.framing import Phy

HOP_LIMIT: Final = 64  # of IPv6
_MOST_LOCAL_FRAMES: Final = 8  # that wait in the MAC at a time
_SWEEP_NS: Final = 60 * SECOND
_BARE: Final = NetworkProfile(frame_header_bytes=0, fragment_header_bytes=5, fragment_step_bytes=8)


class SourceRoutes:
    """Each node's parent, as its DAOs have told it. The stations share this over their backbone."""

    def __init__(self, clock: Clock, roots: list[int], on_change: Callable[[], None]) -> None:
        self._clock = clock
        self._roots = frozenset(roots)
        self._on_change = on_change
        self._parents: dict[int, int] = {}
        self._expiries_ns: dict[int, int] = {}
        self._paths: dict[int, list[int]] = {}
        self._sweeping = Timer(clock, self._sweep)
        self._sweeping.arm(_SWEEP_NS)

    def continue_from(self, earlier: SourceRoutes) -> None:
        now_ns = earlier._clock.now_ns
        self._parents = earlier._parents
        self._expiries_ns = {node: at_ns - now_ns for node, at_ns in earlier._expiries_ns.items()}

    def register(self, node: int, parent: int) -> None:
        self._expiries_ns[node] = self._clock.now_ns + ROUTE_LIFETIME_NS
        if self._parents.get(node) != parent:
            self._parents[node] = parent
            self._changed()

    def path(self, node: int) -> list[int]:
        """From a station down to the node. Empty if the parents lead nowhere, or in a circle."""
        path = self._paths.get(node)
        if path is None:
            path = [node]
            while path[-1] in self._parents and len(path) <= HOP_LIMIT:
                path.append(self._parents[path[-1]])
            path = self._paths[node] = path[::-1] if path[-1] in self._roots else []
        return path

    def members(self, root: int) -> list[int]:
        paths = [self.path(node) for node in self._parents]
        ours = sorted([(len(path), path[-1]) for path in paths if path and path[0] == root])
        return [node for _, node in ours]

    def forget(self, nodes: list[int]) -> None:
        for node in nodes:
            del self._parents[node], self._expiries_ns[node]
        if nodes:
            self._changed()

    def _sweep(self) -> None:
        self._sweeping.arm(_SWEEP_NS)
        now_ns = self._clock.now_ns
        self.forget([node for node, at_ns in self._expiries_ns.items() if at_ns <= now_ns])

    def _changed(self) -> None:
        self._paths.clear()
        self._on_change()


class Rpl(Carrier):
    """It knows only what it has heard. `on_new_parent` is for those who watch the network."""

    def __init__(
        self,
        device: Device,
        mac: Mac,
        phy: Phy,
        routing: Routing,
        random: Random,
        routes: SourceRoutes,
        on_new_parent: Callable[[int, int], None],
    ) -> None:
        super().__init__(device, mac, phy, routing.profile, random)
        self._routes = routes
        self._on_new_parent = on_new_parent
        self._takes_part = device.is_root or not device.is_source  # a mule passes too soon
        self._bare_framing = Framing(_BARE, phy.max_message_bytes)
        self._local_frames = 0
        self._earlier: Rpl | None = None
        self.dodag = Dodag(device, self, routing.neighbours, random)
        self.parent = NOBODY
        self.added_frames = 0  # fragments that its packets need only for RPL's headers
        mac.bind(ROUTING, self)
        mac.report_to(self)

    def continue_from(self, earlier: Rpl) -> None:
        """Boot, for the first time, as its twin in an earlier world was left."""
        self._earlier, self.parent = earlier, earlier.parent
        self._mac.continue_from(earlier._mac)

    def boot(self) -> None:
        earlier, self._earlier = self._earlier, None
        if earlier is not None:
            self.dodag.continue_from(earlier.dodag)
        elif self._takes_part:
            self.dodag.start()

    def halt(self) -> None:
        super().halt()
        self.dodag.stop()
        self._local_frames = 0
        self._routes.forget(self.members())
        if self.parent != NOBODY:
            self.on_parent(NOBODY)

    # For the protocol

    def send(self, packet: Packet, to: int, payload_bytes: int) -> None:
        self._originate(packet, to, payload_bytes, self.framing)

    def route(self, node: int) -> Route:
        """A node judges its own hops by its rank."""
        if self._is_root:
            return Route(max(1, len(self._routes.path(node)) - 1))
        return Route(min(self.dodag.rank // ONE - 1, HOP_LIMIT))

    def members(self) -> list[int]:
        return self._routes.members(self._address) if self._is_root else []

    # For the DODAG

    def send_locally(self, message: Message, to: int) -> None:
        if self._mac.joined and self._local_frames < _MOST_LOCAL_FRAMES:
            self._local_frames += 1
            self._mac.send(message, to, ROUTING)

    def send_dao(self, dao: Dao) -> None:
        self._originate(dao, STATION, messages.DAO_BYTES, self._bare_framing)

    def on_parent(self, parent: int) -> None:
        self.parent = parent
        self._mac.follow(parent)
        self._on_new_parent(self._address, parent)

    # For the MAC

    def on_link_tried(self, neighbour: int, acknowledged: bool, attempts: int) -> None:
        self.dodag.on_link_tried(neighbour, acknowledged, attempts)

    def on_sync_lost(self) -> None:
        self.dodag.repair(False)

    def beacon_period_ns(self) -> int:
        if self.parent == NOBODY and not self._is_root:
            return 0
        return self.dodag.trickle.interval_ns or DIO_LONGEST_NS

    def join_priority(self) -> int:
        return self.dodag.rank // ONE - 1

    def on_received(self, sender: Sender, power_mw: float) -> None:
        message = sender.message
        if not self._takes_part:
            return
        if isinstance(message, Packet):
            self._on_packet(message, sender.index)
        elif isinstance(message, Dio):
            self.dodag.on_dio(sender.index, message.rank, power_mw)
        elif isinstance(message, Dis):
            self.dodag.on_dis()

    def on_done(self, message: Message, succeeded: bool, pending: bool) -> None:
        if isinstance(message, Packet):
            super().on_done(message, succeeded, pending)
        else:
            self._local_frames -= 1

    # Packets

    def _originate(self, packet: Packet, to: int, payload_bytes: int, framing: Framing) -> None:
        path, header_bytes = None, messages.UPWARD_HEADER_BYTES
        if to != STATION:
            path = self._routes.path(to)
            if not path or path[0] != self._address:
                return
            header_bytes = messages.source_route_bytes(len(path) - 1)
        packet.origin, packet.destination = self._address, to
        hops = self.route(to).hops if path is None else len(path) - 1
        frames = framing.frames(packet, header_bytes + payload_bytes, hops)
        if len(frames) > 1 and framing is self.framing:
            self.added_frames += (len(frames) - framing.frame_count(payload_bytes, hops)) * hops
        for frame in frames:
            frame.path = path
            self._forward(frame)

    def _on_packet(self, packet: Packet, sender: int) -> None:
        packet.hops += 1
        if packet.path is None:
            if not self.dodag.is_member:
                return
            is_loop = self.dodag.check_direction(sender, packet.sender_rank, packet.met_loop)
            packet.met_loop = packet.met_loop or is_loop
        if self._is_for_us(packet):
            self._arrive(packet)
        elif packet.hops < HOP_LIMIT:
            self._forward(packet)

    def _arrive(self, packet: Packet) -> None:
        if isinstance(packet, Dao):
            self._routes.register(packet.origin, packet.parent)
            answer = DaoAck(packet.sequence)
            self._originate(answer, packet.origin, messages.DAO_ACK_BYTES, self._bare_framing)
        elif isinstance(packet, DaoAck):
            self.dodag.on_dao_ack(packet.sequence)
        else:
            super()._arrive(packet)

    def _next_hop(self, packet: Packet) -> int:
        return self.parent if packet.path is None else packet.path[packet.hops + 1]

    def _hand_down(self, packet: Packet, hop: int) -> None:
        packet.sender_rank = self.dodag.rank
        whole = packet.whole if isinstance(packet, Fragment) else packet
        self._mac.send(packet, hop, ROUTING if isinstance(whole, (Dao, DaoAck)) else NETWORK)

    def _is_last_hop(self, packet: Packet, hop: int) -> bool:
        if packet.path is not None:
            return hop == packet.destination
        parent = self.dodag.neighbours.parent
        return parent is not None and parent.rank == ONE
