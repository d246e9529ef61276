"""What each node does."""

from collections import deque
from typing import ClassVar

from mypy_extensions import mypyc_attr

from protocols.flood.settings import FloodSettings
from protocols.packets import Packet, Packets
from simulator.kernel.message import Message
from simulator.node import Node
from simulator.protocol import Protocol
from simulator.settings import Settings


@mypyc_attr(allow_interpreted_subclasses=True)
class Flood(Protocol):
    settings_type: ClassVar[type[Settings]] = FloodSettings
    settings: FloodSettings

    def __init__(self, node: Node, settings: FloodSettings) -> None:
        super().__init__(node, settings)
        self.packets = Packets(node, settings.payload_bytes, self.on_servable)
        self.outbox: deque[int] = deque()
        self.timer = node.timer(self.send_next)

    def start(self) -> None:
        if self.node.is_station:
            self.outbox.extend(range(self.packets.total))
            self.timer.start(self.node.uniform_ns(0, self.settings.jitter_ns))

    def on_message(self, sender: int, message: Message) -> None:
        if isinstance(message, Packet):
            self.packets.store(message.number, message.data)

    def on_servable(self, number: int) -> None:
        self.outbox.append(number)
        if len(self.outbox) == 1:
            self.await_turn()

    def send_next(self) -> None:
        number = self.outbox[0]
        self.node.send(Packet(number, self.packets.read(number)))

    def on_sent(self, message: Message, aired: bool) -> None:
        if aired:
            self.outbox.popleft()
        if self.outbox:
            self.await_turn()

    def await_turn(self) -> None:
        node, settings = self.node, self.settings
        self.timer.start(
            settings.gap_ns if node.is_station else node.uniform_ns(0, settings.jitter_ns)
        )
