"""MOAP's parameters."""

from dataclasses import dataclass
from typing import Any

from protocols.moap.messages import Repair
from protocols.packets import Packet, filling_lora_frames, frames_ns
from protocols.pages import check_bitmap, check_payload
from protocols.timing import mote_scale
from simulator.kernel.clock import MILLISECOND, SECOND
from simulator.phy.framing import Phy
from simulator.settings import Settings, parameter

PUBLISH_DOUBLINGS = 6


@dataclass(frozen=True)
class MoapSettings(Settings):
    payload_bytes: int = parameter(23, "Image bytes in a segment", least=1)
    window: int = parameter(16, "Segments in the sliding window", least=1)
    publish_ns: int = parameter(
        2 * SECOND, "The shortest time between publishes; doubles 6 times", least=MILLISECOND
    )
    subscribe_window_ns: int = parameter(SECOND // 4, "The longest wait before subscribing")
    gap_ns: int = parameter(30 * MILLISECOND, "The mean pause between segments, left for requests")
    request_window_ns: int = parameter(SECOND // 10, "The longest wait before asking for a gap")
    timeout_ns: int = parameter(
        SECOND // 2, "The silence after which a receiver asks again", least=MILLISECOND
    )
    retries: int = parameter(4, "Unanswered requests to the source, and then to anyone", least=1)

    @property
    def longest_silence_ns(self) -> int:
        return self.publish_ns << PUBLISH_DOUBLINGS

    @classmethod
    def suited_to(cls, phy: Phy, preset: str | None) -> dict[str, Any]:
        return {
            "publish_ns": round(2 * SECOND * mote_scale(phy)),
            "subscribe_window_ns": frames_ns(phy, 8),
            "gap_ns": frames_ns(phy, 1),
            "request_window_ns": frames_ns(phy, 6),
            "timeout_ns": frames_ns(phy, 12),
        } | filling_lora_frames(phy)

    def check(self, phy: Phy) -> None:
        check_payload(phy, "payload", Packet.header_bytes, self.payload_bytes)
        check_bitmap(phy, "window", Repair.header_bytes, self.window)
