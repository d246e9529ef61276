"""A node's network layer: it passes packets on, one by one. A subclass knows the routes."""

from collections.abc import Callable
from random import Random
from typing import Final

from simulator.hardware.device import Device
from simulator.kernel.clock import Timer
from simulator.kernel.layers import LinkUser
from simulator.kernel.message import NETWORK, Message
from simulator.mac.base import Mac
from simulator.network.packets import STATION, Fragment, Framing, Notice, Packet, Reading, Transfer
from simulator.network.readings import Sample
from simulator.network.settings import NetworkProfile
from simulator.network.tree import NOBODY
from simulator.phy.framing import Phy

_QUEUE_FRAMES: Final = 64  # assumed. A station's queue has no limit


def _is_transfer(packet: Packet) -> bool:
    return isinstance(packet.whole if isinstance(packet, Fragment) else packet, Transfer)


class Route:
    """What lies between a node and its station."""

    def __init__(self, hops: int, ends_at_leaf: bool = False) -> None:
        self.hops = hops
        self.ends_at_leaf = ends_at_leaf  # whether the node sleeps, and must poll for its frames


class NetworkLayer(LinkUser):
    def __init__(
        self, device: Device, mac: Mac, phy: Phy, profile: NetworkProfile, random: Random
    ) -> None:
        self._random = random
        self._radio = device.radio
        self._clock = device.radio.clock
        self._mac = mac
        self._address = device.radio.index
        self._is_root = device.is_root
        self._bursts = mac.bursts
        self._retries = profile.retries
        self._retry_ns = profile.retry_ns
        self._forward_pause_ns = profile.forward_pause_ns
        self.framing = Framing(profile, phy.max_message_bytes)
        self.on_reading: Callable[[Sample], None] | None = None
        self.on_members_changed: Callable[[], None] | None = None
        # For a roll-out:
        self.on_notice: Callable[[Notice], None] | None = None
        self.is_client: Callable[[int], bool] | None = None

        self._queue: list[Packet] = []
        self._current: Packet | None = None
        self._hop = NOBODY
        self._failures = 0
        self._pausing = False
        self._timer = Timer(self._clock, self._waited)
        self._assembling: dict[int, Fragment] = {}  # the latest, by origin
        mac.bind(NETWORK, self)

    # For the protocol

    def send(self, packet: Packet, to: int, payload_bytes: int) -> None:
        """To `STATION`, or from a station to one of its members. It may be lost without a word."""
        packet.origin, packet.destination = self._address, to
        hops = self.route(self._address if to == STATION else to).hops
        for frame in self.framing.frames(packet, payload_bytes, hops):
            self._forward(frame)

    def route(self, node: int) -> Route:
        """Of this node, or at a station of one of its members."""
        raise NotImplementedError

    def members(self) -> list[int]:
        """At a station: the nodes whose routes lead to it, nearest first."""
        raise NotImplementedError

    def clients(self) -> list[int]:
        """The members that may be sent the image now."""
        is_client = self.is_client
        return [node for node in self.members() if is_client is None or is_client(node)]

    def expect_reply(self, expected: bool) -> None:
        """A sleepy leaf polls faster while it does."""

    def packets(self) -> list[Packet]:
        """Those that it has yet to pass on."""
        return self._queue if self._current is None else [self._current, *self._queue]

    def halt(self) -> None:
        self.on_members_changed = self._current = None
        self._pausing = False
        self._timer.cancel()
        self._queue.clear()
        self._assembling.clear()

    # For a subclass to fill in

    def _next_hop(self, packet: Packet) -> int:
        """Or `NOBODY`, if it knows no way."""
        raise NotImplementedError

    def _is_last_hop(self, packet: Packet, hop: int) -> bool:
        raise NotImplementedError

    # Receiving

    def _is_for_us(self, packet: Packet) -> bool:
        destination = packet.destination
        return destination == self._address or (destination == STATION and self._is_root)

    def _arrive(self, packet: Packet) -> None:
        if isinstance(packet, Fragment):
            self._assemble(packet)
        elif isinstance(packet, Reading) and self.on_reading is not None:
            self.on_reading(packet.sample)
        elif self.on_notice is not None and isinstance(packet, Notice):
            self.on_notice(packet)
        elif self._radio.protocol is not None:
            self._radio.protocol.on_message(packet.origin, packet)

    def _assemble(self, fragment: Fragment) -> None:
        if fragment.index:
            latest = self._assembling.get(fragment.origin)
            if latest is None or latest.whole is not fragment.whole:
                return
            if latest.index + 1 != fragment.index:
                return
        self._assembling[fragment.origin] = fragment
        if fragment.index + 1 == fragment.count:
            self._arrive(fragment.whole)

    # Passing on

    def _forward(self, packet: Packet) -> None:
        if self._is_root or len(self._queue) < _QUEUE_FRAMES:
            self._queue.append(packet)
            self._carry_on()

    def _carry_on(self) -> None:
        while self._current is None and self._queue and not self._pausing:
            self._current = self._queue.pop(0)
            self._failures = 0
            self._attempt(self._current)

    def _attempt(self, packet: Packet) -> None:
        self._hop = self._next_hop(packet)
        if self._hop == NOBODY or (self._mac.barring and _is_transfer(packet)):
            self._current = None
        else:
            self._hand_down(packet, self._hop)

    def _hand_down(self, packet: Packet, hop: int) -> None:
        self._mac.send(packet, hop, NETWORK)

    def bars(self, message: Message) -> bool:
        return isinstance(message, Packet) and _is_transfer(message)

    def on_done(self, message: Message, succeeded: bool, pending: bool) -> None:
        packet = self._current
        assert packet is not None
        if succeeded:
            if self._forward_pause_ns and not self._is_last_hop(packet, self._hop):
                self._pausing = True  # which gives the neighbour time to pass the frame on
                self._timer.arm(self._forward_pause_ns)
        elif self._failures < self._retries:
            self._failures += 1
            # Spread, or two senders that are hidden from each other would stay in step.
            self._timer.arm(int(self._retry_ns * (0.5 + self._random.random())))
            return
        elif isinstance(packet, Fragment):
            self._drop_fragments_of(packet.whole)
        self._go_to_next()

    def _go_to_next(self) -> None:
        self._current = None
        self._carry_on()

    def _waited(self) -> None:
        self._pausing = False
        if self._current is not None:
            self._attempt(self._current)
        self._carry_on()

    def _drop_fragments_of(self, whole: Packet) -> None:
        self._queue = [
            each for each in self._queue if not (isinstance(each, Fragment) and each.whole is whole)
        ]

    def holds_for(self, neighbour: int, beside: Message) -> bool:
        return self._bursts and self._is_next(neighbour, beside)

    def _is_next(self, neighbour: int, beside: Message) -> bool:
        if self._current is not None and self._current is not beside and self._hop == neighbour:
            return True
        return bool(self._queue) and self._next_hop(self._queue[0]) == neighbour
