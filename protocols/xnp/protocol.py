"""XNP's messages, and what each node does."""

from typing import ClassVar, Final

from mypy_extensions import mypyc_attr

from protocols.packets import Packet, Packets, frames_ns
from protocols.xnp.settings import XnpSettings
from simulator.kernel.message import Message
from simulator.node import Node
from simulator.protocol import Protocol
from simulator.settings import Settings

ANYONE: Final = -1
START_REPEATS: Final = 3


class Start(Message):
    kind: ClassVar[str] = "start"
    header_bytes: ClassVar[int] = 5  # version 2, capsules 3

    def __init__(self, capsules: int) -> None:
        self.capsules = capsules


class Poll(Message):
    kind: ClassVar[str] = "poll"
    header_bytes: ClassVar[int] = 4  # version 2, node 2

    def __init__(self, node: int) -> None:
        self.node = node


class Missing(Message):
    kind: ClassVar[str] = "request"
    header_bytes: ClassVar[int] = 7  # version 2, station 2, capsule 3

    def __init__(self, station: int, capsule: int) -> None:
        self.station = station
        self.capsule = capsule


@mypyc_attr(allow_interpreted_subclasses=True)
class Xnp(Protocol):
    settings_type: ClassVar[type[Settings]] = XnpSettings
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
