"""Flooding's parameters."""

from dataclasses import dataclass
from typing import Any

from protocols.packets import Packet, filling_lora_frames, frames_ns
from protocols.pages import check_payload
from simulator.kernel.clock import MILLISECOND
from simulator.phy.framing import Phy
from simulator.settings import Settings, parameter


@dataclass(frozen=True)
class FloodSettings(Settings):
    payload_bytes: int = parameter(23, "Image bytes in a packet", least=1)
    gap_ns: int = parameter(100 * MILLISECOND, "A station's pause between packets")
    jitter_ns: int = parameter(10 * MILLISECOND, "The longest wait before repeating a packet")

    @classmethod
    def suited_to(cls, phy: Phy, preset: str | None) -> dict[str, Any]:
        """A packet is several hops away before the next one sets out."""
        timers = {"gap_ns": frames_ns(phy, 16), "jitter_ns": frames_ns(phy, 1)}
        return timers | filling_lora_frames(phy)

    def check(self, phy: Phy) -> None:
        check_payload(phy, "payload", Packet.header_bytes, self.payload_bytes)
