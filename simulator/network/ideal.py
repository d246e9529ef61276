"""Ideal routing: the routes are simply known, so finding them costs no frames."""

from collections.abc import Sequence
from functools import partial
from random import Random
from typing import Final

from simulator.hardware.device import Device
from simulator.kernel.clock import MILLISECOND, Timer
from simulator.kernel.message import Message, Sender
from simulator.mac.base import Mac
from simulator.network.forwarding import NetworkLayer, Route
from simulator.network.packets import STATION, Packet, Poll
from simulator.network.route_log import RouteLog
from simulator.network.settings import NetworkProfile, Routing
from simulator.network.tree import NOBODY, Tree, expected_transmissions, grow_tree, link_costs
from simulator.phy.channel import ChannelModel
from simulator.phy.framing import Phy

_HOLD_NS: Final = 7680 * MILLISECOND  # Zigbee's, or two poll intervals if they are longer
_FETCH_NS: Final = 100 * MILLISECOND  # assumed: the longest wait for a frame that is promised
_FETCH_FRAMES: Final = 4  # or this many frame times, on a slow radio


class Routes:
    """The routes of all nodes. After a change to the network they stay as they were for a while."""

    def __init__(
        self,
        devices: Sequence[Device],
        channel: ChannelModel,
        phy: Phy,
        routing: Routing,
        log: RouteLog,
    ) -> None:
        self._devices = devices
        self._roots = [device.radio.index for device in devices if device.is_root]
        self._channel = channel
        self._airtime_ns = phy.airtime_ns(phy.max_message_bytes)
        self._routing = routing
        self._paths: dict[int, list[int]] = {}  # from the station down to a node
        self._mending = Timer(channel.clock, self._mend)
        self._log = log
        self._rejoining: dict[int, int] = {}  # until when each rebooted node has no route
        self._changed_ns = 0  # the first change that the routes have yet to follow
        self.layers: list[NetworkLayer] = []
        self.leaves = (routing.leaves or frozenset()) - frozenset(self._roots)
        self.tree = self._grow()
        self._tell_log(self.tree)
        if routing.leaves is None:
            self.leaves = frozenset(self.tree.routed) - frozenset([*self.tree.parent, *self._roots])

    @property
    def mending(self) -> bool:
        return self._mending.running

    def note_change(self) -> None:
        if not self._mending.running:
            self._changed_ns = self._channel.clock.now_ns
            self._mending.arm(self._routing.mend_ns)

    def reaches(self, node: int) -> bool:
        return self.tree.station[node] != NOBODY

    def rejoin(self, node: int, delay_ns: int) -> None:
        """It has booted, but neither has a route nor relays until the delay is over."""
        clock = self._channel.clock
        self._rejoining[node] = clock.now_ns + delay_ns
        Timer(clock, partial(self._rejoined, node), urgent=True).arm(delay_ns)

    def connected(self) -> list[bool]:
        """Of each node: whether every hop of its route works just now."""
        connected = [False] * len(self._devices)
        for node in self.tree.routed:
            device, parent = self._devices[node], self.tree.parent[node]
            if device.up and node not in self._rejoining:
                links = device.radio.links
                connected[node] = parent == NOBODY or (
                    connected[parent] and any(link.receiver.index == parent for link in links)
                )
        return connected

    def update_log(self) -> None:
        """A route is lost with the failure, even if the run ends before the routes follow it."""
        if self._mending.running:
            self._tell_log(self._grow())

    def next_hop(self, node: int, destination: int) -> int:
        """Or `NOBODY`, if the node is not on the way."""
        if self._rejoining and node in self._rejoining:
            return NOBODY
        if destination == STATION:
            return self.tree.parent[node]
        path = self._paths.get(destination)
        if path is None:
            path = self._paths[destination] = self._path_to(destination)
        hops = self.tree.hops[node]
        return path[hops + 1] if hops + 1 < len(path) and path[hops] == node else NOBODY

    def _path_to(self, node: int) -> list[int]:
        path = []
        while node != NOBODY:
            path.append(node)
            node = self.tree.parent[node]
        path.reverse()
        return path

    def _grow(self) -> Tree:
        profile = self._routing.profile
        neighbours = expected_transmissions(self._devices, self._channel, self._airtime_ns)
        if self._rejoining:
            away = self._rejoining
            neighbours = [[each for each in own if each[0] not in away] for own in neighbours]
        prices = link_costs(self._devices, self._routing)
        return grow_tree(
            neighbours, self._roots, self.leaves, profile.max_hops, profile.max_routers, prices
        )

    def _rejoined(self, node: int) -> None:
        if self._rejoining.get(node) == self._channel.clock.now_ns:
            del self._rejoining[node]
            self.note_change()
            self._mending.arm(0)

    def _tell_log(self, tree: Tree) -> None:
        for node, station in enumerate(tree.station):
            if station == NOBODY:
                self._log.lose(node, self._changed_ns)
            else:
                self._log.gain(node)

    def _mend(self) -> None:
        self.tree = self._grow()
        self._tell_log(self.tree)
        self._paths.clear()
        for layer in self.layers:
            if layer.on_members_changed is not None:
                layer.on_members_changed()


class Router(NetworkLayer):
    """A node that follows `Routes`, and holds the frames for its sleepy leaves."""

    def __init__(
        self,
        device: Device,
        mac: Mac,
        phy: Phy,
        profile: NetworkProfile,
        random: Random,
        routes: Routes,
    ) -> None:
        super().__init__(device, mac, phy, profile, random)
        self._routes = routes
        self._hold_ns = max(_HOLD_NS, 2 * profile.poll_ns)
        self._held: dict[int, list[tuple[int, Packet]]] = {}  # by leaf, each with its expiry
        self._current_expiry_ns = 0
        self._last_heard: dict[int, Packet] = {}  # by neighbour
        routes.layers.append(self)

    def route(self, node: int) -> Route:
        return Route(self._routes.tree.hops[node], node in self._routes.leaves)

    def members(self) -> list[int]:
        tree, address = self._routes.tree, self._address
        return [node for node in tree.routed if tree.station[node] == address and node != address]

    def halt(self) -> None:
        super().halt()
        self._held.clear()
        self._last_heard.clear()

    def _next_hop(self, packet: Packet) -> int:
        return self._routes.next_hop(self._address, packet.destination)

    def _is_last_hop(self, packet: Packet, hop: int) -> bool:
        return hop == packet.destination or self._routes.tree.station[hop] == hop

    def on_received(self, sender: Sender, power_mw: float) -> None:
        packet = sender.message
        if isinstance(packet, Poll):
            self._release(sender.index)
        elif isinstance(packet, Packet) and self._last_heard.get(sender.index) is not packet:
            self._last_heard[sender.index] = packet  # a repeat by a router looks new to a MAC
            if self._is_for_us(packet):
                self._arrive(packet)
            else:
                self._forward(packet)

    def _forward(self, packet: Packet) -> None:
        if self._routes.leaves and (hop := self._next_hop(packet)) in self._routes.leaves:
            self._held.setdefault(hop, []).append((self._clock.now_ns + self._hold_ns, packet))
        else:
            super()._forward(packet)

    def on_done(self, message: Message, succeeded: bool, pending: bool) -> None:
        if isinstance(message, Poll):
            self._go_to_next()
        elif not succeeded and self._hop in self._routes.leaves and isinstance(message, Packet):
            # The leaf has gone back to sleep, and will poll again.
            self._held.setdefault(self._hop, []).insert(0, (self._current_expiry_ns, message))
            self._go_to_next()
        else:
            super().on_done(message, succeeded, pending)

    def holds_for(self, neighbour: int, beside: Message) -> bool:
        if self._routes.leaves and neighbour in self._routes.leaves:
            return bool(self._held.get(neighbour)) or self._is_next(neighbour, beside)
        return self._bursts and self._is_next(neighbour, beside)

    def _release(self, leaf: int) -> None:
        """One frame for each poll."""
        held = self._held.get(leaf)
        while held and held[0][0] < self._clock.now_ns:
            del held[0]
        if held and not any(packet.destination == leaf for packet in self.packets()):
            self._current_expiry_ns, packet = held.pop(0)
            self._queue.insert(0, packet)
            self._carry_on()


class Leaf(Router):
    """A sleepy leaf: its radio is off except to send, and to fetch what its parent holds for it."""

    def __init__(
        self,
        device: Device,
        mac: Mac,
        phy: Phy,
        profile: NetworkProfile,
        random: Random,
        routes: Routes,
    ) -> None:
        super().__init__(device, mac, phy, profile, random, routes)
        self._poll = Poll()
        self._poll.frame_bytes = profile.poll_bytes
        self._slow_ns = profile.poll_ns
        self._fast_ns = min(profile.fast_poll_ns, profile.poll_ns)
        self._interval_ns = self._slow_ns
        self._fetch_ns = max(_FETCH_NS, _FETCH_FRAMES * phy.frame_period_ns(phy.max_message_bytes))
        self._polling = Timer(self._clock, self._send_poll)
        self._fetching = Timer(self._clock, mac.sleep)

    def expect_reply(self, expected: bool) -> None:
        self._interval_ns = self._fast_ns if expected else self._slow_ns
        self._polling.arm(self._interval_ns)

    def boot(self) -> None:
        self._mac.sleep()
        self._interval_ns = self._slow_ns
        self._polling.arm(self._random.randrange(self._slow_ns))

    def halt(self) -> None:
        super().halt()
        self._polling.cancel()
        self._fetching.cancel()

    def on_done(self, message: Message, succeeded: bool, pending: bool) -> None:
        if message is self._poll and pending:
            self._mac.wake()
            self._fetching.arm(self._fetch_ns)
        super().on_done(message, succeeded, pending)

    def on_received(self, sender: Sender, power_mw: float) -> None:
        self._fetching.cancel()
        self._mac.sleep()
        if sender.pending:
            self._send_poll()
        super().on_received(sender, power_mw)

    def _send_poll(self) -> None:
        self._polling.arm(self._interval_ns)
        if self._poll not in self.packets():
            self._forward(self._poll)
