"""XNP's parameters."""

from dataclasses import dataclass
from typing import Any

from protocols.packets import Packet, filling_lora_frames, frames_ns
from protocols.pages import check_payload
from simulator.kernel.clock import MILLISECOND
from simulator.phy.framing import Phy, mica2
from simulator.settings import Settings, parameter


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
        return {"gap_ns": gap_ns, "answer_window_ns": frames_ns(phy, 4)} | filling_lora_frames(phy)

    def check(self, phy: Phy) -> None:
        check_payload(phy, "payload", Packet.header_bytes, self.payload_bytes)
