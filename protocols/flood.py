"""Flooding: every node repeats each new packet once. Nothing lost is ever asked for again."""

from collections import deque
from dataclasses import dataclass
from typing import Any

from protocols.packets import Packet, Packets, frames_ns
from protocols.pages import check_fits
from simulator.clock import MILLISECOND
from simulator.message import Message
from simulator.node import Node
from simulator.phy import Phy
from simulator.protocol import Protocol
from simulator.settings import Settings, parameter


@dataclass(frozen=True)
class FloodSettings(Settings):
    payload_bytes: int = parameter(23, "Image bytes in a packet", least=1)
    gap_ns: int = parameter(100 * MILLISECOND, "A station's pause between packets")
    jitter_ns: int = parameter(10 * MILLISECOND, "The longest wait before repeating a packet")

    @classmethod
    def suited_to(cls, phy: Phy, preset: str | None) -> dict[str, Any]:
        """A packet is several hops away before the next one sets out."""
        return {"gap_ns": frames_ns(phy, 16), "jitter_ns": frames_ns(phy, 1)}

    def check(self, phy: Phy) -> None:
        check_fits(phy, "payload", Packet.header_bytes + self.payload_bytes)


class Flood(Protocol):
    settings_type = FloodSettings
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
