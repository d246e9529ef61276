"""XNP, TinyOS 1's network programming: a station updates the nodes in its own range only."""

from dataclasses import dataclass
from typing import Any, ClassVar, Final

from protocols.packets import Packet, Packets, frames_ns
from protocols.pages import check_fits
from simulator.clock import MILLISECOND
from simulator.message import Message
from simulator.node import Node
from simulator.phy import Phy, mica2
from simulator.protocol import Protocol
from simulator.settings import Settings, parameter

ANYONE: Final = -1
START_REPEATS: Final = 3


@dataclass(frozen=True)
class XnpSettings(Settings):
    payload_bytes: int = parameter(16, "Image bytes in a capsule", least=1)
    gap_ns: int = parameter(120 * MILLISECOND, "From one capsule to the next", least=MILLISECOND)
    answer_window_ns: int = parameter(
        100 * MILLISECOND, "The longest wait before answering a poll of all nodes"
    )
    polls: int = parameter(10, "Unanswered polls before a node, or the loop, is given up", least=1)

    @classmethod
    def suited_to(cls, phy: Phy, preset: str | None) -> dict[str, Any]:
        """XNP's pace on a Mica2, and the same number of frame times on another radio."""
        pace = frames_ns(phy, 100) / frames_ns(mica2(), 100)
        gap_ns = max(1, round(120 * pace)) * MILLISECOND
        return {"gap_ns": gap_ns, "answer_window_ns": frames_ns(phy, 4)}

    def check(self, phy: Phy) -> None:
        check_fits(phy, "payload", Packet.header_bytes + self.payload_bytes)


@dataclass(frozen=True, slots=True)
class Start(Message):
    kind: ClassVar[str] = "start"
    header_bytes: ClassVar[int] = 5  # version 2, capsules 3
    capsules: int


@dataclass(frozen=True, slots=True)
class Poll(Message):
    kind: ClassVar[str] = "poll"
    header_bytes: ClassVar[int] = 4  # version 2, node 2
    node: int


@dataclass(frozen=True, slots=True)
class Missing(Message):
    kind: ClassVar[str] = "request"
    header_bytes: ClassVar[int] = 7  # version 2, station 2, capsule 3
    station: int
    capsule: int


class Xnp(Protocol):
    settings_type = XnpSettings
    settings: XnpSettings

    def __init__(self, node: Node, settings: XnpSettings) -> None:
        super().__init__(node, settings)
        self.capsules = Packets(node, settings.payload_bytes)
        self.timer = node.timer(self.take_step if node.is_station else self.answer)
        self.starts_left = START_REPEATS
        self.next_capsule = 0
        self.wanted: int | None = None  # the capsule to send again
        self.polled = ANYONE
        self.unanswered = 0
        self.station = 0

    def start(self) -> None:
        if self.node.is_station:
            self.timer.start(self.node.uniform_ns(0, self.settings.gap_ns))

    def on_message(self, sender: int, message: Message) -> None:
        if self.node.is_station:
            if isinstance(message, Missing) and message.station == self.node.address:
                self.on_missing(sender, message)
        elif isinstance(message, Packet):
            self.capsules.store(message.number, message.data)
        elif isinstance(message, Poll):
            self.on_poll(sender, message)
        elif isinstance(message, Missing) and message.station == self.station:
            self.timer.cancel()  # another node has the station's ear

    # The station

    def take_step(self) -> None:
        if self.node.sending:
            self.timer.start(self.settings.gap_ns)
        elif self.starts_left:
            self.starts_left -= 1
            self.send_paced(Start(self.capsules.total))
        elif self.next_capsule < self.capsules.total:
            self.send_capsule(self.next_capsule)
            self.next_capsule += 1
        elif self.wanted is not None:
            self.send_capsule(self.wanted)
            self.wanted = None
        else:
            self.poll()

    def send_capsule(self, number: int) -> None:
        self.send_paced(Packet(number, self.capsules.read(number)))

    def send_paced(self, message: Message) -> None:
        self.node.send(message)
        self.timer.start(self.settings.gap_ns)

    def poll(self) -> None:
        if self.unanswered == self.settings.polls:
            if self.polled == ANYONE:
                return
            self.polled, self.unanswered = ANYONE, 0
        self.unanswered += 1
        self.node.send(Poll(self.polled))
        # Of random length, or two stations that are hidden from each other would stay in step.
        least_ns = self.settings.answer_window_ns + frames_ns(self.node.phy, 2)
        self.timer.start(self.node.uniform_ns(least_ns, least_ns + self.settings.gap_ns))

    def on_missing(self, sender: int, missing: Missing) -> None:
        if self.wanted is None:
            self.polled, self.wanted, self.unanswered = sender, missing.capsule, 0
            self.timer.start(0)

    # The other nodes

    def on_poll(self, station: int, poll: Poll) -> None:
        if poll.node in (ANYONE, self.node.address):
            self.station = station
            window_ns = self.settings.answer_window_ns if poll.node == ANYONE else 0
            self.timer.start(self.node.uniform_ns(0, window_ns))

    def answer(self) -> None:
        if not self.node.flash.complete:
            self.node.send(Missing(self.station, self.capsules.first_missing))
