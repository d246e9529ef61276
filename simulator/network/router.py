"""A node's network layer: it passes packets on, one by one, and holds those for sleepy leaves."""

from collections.abc import Callable
from random import Random
from typing import Final

from simulator.hardware.radio import Radio
from simulator.kernel.clock import MILLISECOND, Timer
from simulator.kernel.message import Message
from simulator.mac.base import Mac
from simulator.mac.frames import NetworkLayer, Routed
from simulator.mac.settings import LPL
from simulator.network.packets import Fragment, Framing, Packet, Poll, Reading
from simulator.network.routes import STATION, Routes
from simulator.network.settings import NetworkProfile
from simulator.network.tree import NOBODY
from simulator.phy.framing import Phy

_QUEUE_FRAMES: Final = 64  # assumed. A station's queue has no limit
_HOLD_NS: Final = 7680 * MILLISECOND  # Zigbee's, or two poll intervals if they are longer


class Router(NetworkLayer):
    def __init__(
        self,
        radio: Radio,
        mac: Mac,
        phy: Phy,
        routes: Routes,
        profile: NetworkProfile,
        on_reading: Callable[[Reading], None],
        random: Random,
    ) -> None:
        self._random = random
        self._radio = radio
        self._clock = radio.clock
        self._mac = mac
        self._address = radio.index
        self._is_station = routes.tree.station[radio.index] == radio.index
        self._bursts = phy.mac == LPL
        self._retries = profile.retries
        self._retry_ns = profile.retry_ns
        self._forward_pause_ns = profile.forward_pause_ns
        self._hold_ns = max(_HOLD_NS, 2 * profile.poll_ns)
        self._on_reading = on_reading
        self.routes = routes
        self.framing = Framing(profile, phy.max_message_bytes)
        self.on_mended: Callable[[], None] | None = None

        self._queue: list[Packet] = []
        self._current: Packet | None = None
        self._hop = NOBODY
        self._failures = 0
        self._pausing = False
        self._timer = Timer(radio.clock, self._waited)
        self._last_heard: dict[int, Routed] = {}  # by neighbour
        self._assembling: dict[int, Fragment] = {}  # the latest, by origin
        self._held: dict[int, list[tuple[int, Packet]]] = {}  # by leaf, each with its expiry
        self._current_expiry_ns = 0
        mac.network = self

    def send(self, packet: Packet, to: int, payload_bytes: int) -> None:
        """To `STATION`, or from a station to one of its nodes. It may be lost without a word."""
        packet.origin, packet.destination = self._address, to
        hops = self.routes.tree.hops[self._address if to == STATION else to]
        for frame in self.framing.frames(packet, payload_bytes, hops):
            self._forward(frame)

    def expect_reply(self, expected: bool) -> None:
        """A sleepy leaf polls faster while it does."""

    def packets(self) -> list[Packet]:
        """Those that it has yet to pass on."""
        return self._queue if self._current is None else [self._current, *self._queue]

    def switch_on(self) -> None:
        """The node has booted."""

    def switch_off(self) -> None:
        self.on_mended = self._current = None
        self._pausing = False
        self._timer.cancel()
        self._queue.clear()
        self._last_heard.clear()
        self._assembling.clear()
        self._held.clear()

    # Receiving

    def on_routed(self, sender: int, message: Routed, pending: bool) -> None:
        if isinstance(message, Poll):
            self._release(sender)
        elif isinstance(message, Packet) and self._last_heard.get(sender) is not message:
            self._last_heard[sender] = message  # a repeat by the sender's router looks new to a MAC
            destination = message.destination
            if destination == self._address or (destination == STATION and self._is_station):
                self._arrive(message)
            else:
                self._forward(message)

    def _arrive(self, packet: Packet) -> None:
        if isinstance(packet, Fragment):
            self._assemble(packet)
        elif isinstance(packet, Reading):
            self._on_reading(packet)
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
        hop = self.routes.next_hop(self._address, packet.destination)
        if hop in self.routes.leaves:
            self._held.setdefault(hop, []).append((self._clock.now_ns + self._hold_ns, packet))
        elif self._is_station or len(self._queue) < _QUEUE_FRAMES:
            self._queue.append(packet)
            self._carry_on()

    def _carry_on(self) -> None:
        while self._current is None and self._queue and not self._pausing:
            self._current = self._queue.pop(0)
            self._failures = 0
            self._attempt(self._current)

    def _attempt(self, packet: Packet) -> None:
        self._hop = self.routes.next_hop(self._address, packet.destination)
        if self._hop == NOBODY:
            self._current = None
        else:
            self._mac.send(packet, self._hop)

    def on_routed_sent(self, message: Routed, acknowledged: bool, pending: bool) -> None:
        packet = self._current
        assert packet is not None
        if acknowledged or isinstance(packet, Poll):
            self._pause_after(packet)
        elif self._hop in self.routes.leaves:  # it has gone back to sleep, and will poll again
            self._held.setdefault(self._hop, []).insert(0, (self._current_expiry_ns, packet))
        elif self._failures < self._retries:
            self._failures += 1
            # Spread, or two senders that are hidden from each other would stay in step.
            self._timer.arm(int(self._retry_ns * (0.5 + self._random.random())))
            return
        elif isinstance(packet, Fragment):
            self._drop_fragments_of(packet.whole)
        self._current = None
        self._carry_on()

    def _pause_after(self, packet: Packet) -> None:
        """It gives the neighbour time to pass the frame on."""
        if self._forward_pause_ns and not isinstance(packet, Poll):
            hop = self._hop
            if hop != packet.destination and self.routes.tree.station[hop] != hop:
                self._pausing = True
                self._timer.arm(self._forward_pause_ns)

    def _waited(self) -> None:
        self._pausing = False
        if self._current is not None:
            self._attempt(self._current)
        self._carry_on()

    def _drop_fragments_of(self, whole: Packet) -> None:
        self._queue = [
            each for each in self._queue if not (isinstance(each, Fragment) and each.whole is whole)
        ]

    # As the parent of sleepy leaves

    def holds_for(self, neighbour: int, beside: Message) -> bool:
        if neighbour in self.routes.leaves:
            return bool(self._held.get(neighbour)) or self._is_next(neighbour, beside)
        return self._bursts and self._is_next(neighbour, beside)

    def _is_next(self, neighbour: int, beside: Message) -> bool:
        if self._current is not None and self._current is not beside and self._hop == neighbour:
            return True
        if not self._queue:
            return False
        return self.routes.next_hop(self._address, self._queue[0].destination) == neighbour

    def _release(self, leaf: int) -> None:
        """One frame for each poll."""
        held = self._held.get(leaf)
        while held and held[0][0] < self._clock.now_ns:
            del held[0]
        if held and not any(packet.destination == leaf for packet in self.packets()):
            self._current_expiry_ns, packet = held.pop(0)
            self._queue.insert(0, packet)
            self._carry_on()
