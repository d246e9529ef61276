"""MPL's parameters."""

from dataclasses import dataclass
from typing import Any

from protocols.mpl.messages import Control, Data
from protocols.packets import frames_ns
from protocols.pages import check_bitmap, check_payload
from simulator.kernel.clock import MILLISECOND, SECOND
from simulator.phy.framing import Phy
from simulator.settings import Settings, parameter


@dataclass(frozen=True)
class MplSettings(Settings):
    payload_bytes: int = parameter(94, "Image bytes in a message", least=1)
    gap_ns: int = parameter(SECOND, "The seed's pause between new messages", least=MILLISECOND)
    proactive: bool = parameter(True, "PROACTIVE_FORWARDING: forward each new message unasked")
    reactive: bool = parameter(True, "Send control messages, and resend what neighbours lack")
    window: int = parameter(16, "Messages in a control bitmap, and timed at once", least=1)
    data_imin_ns: int = parameter(SECOND // 10, "DATA_MESSAGE_IMIN", least=MILLISECOND)
    data_imax_ns: int | None = parameter(None, "DATA_MESSAGE_IMAX; by default data_imin")
    data_k: int = parameter(1, "DATA_MESSAGE_K; 0 never suppresses")
    data_expirations: int = parameter(3, "DATA_MESSAGE_TIMER_EXPIRATIONS", least=1)
    control_imin_ns: int = parameter(SECOND // 2, "CONTROL_MESSAGE_IMIN", least=MILLISECOND)
    control_imax_ns: int = parameter(300 * SECOND, "CONTROL_MESSAGE_IMAX", least=MILLISECOND)
    control_k: int = parameter(1, "CONTROL_MESSAGE_K; 0 never suppresses")
    control_expirations: int = parameter(10, "CONTROL_MESSAGE_TIMER_EXPIRATIONS", least=1)

    @property
    def longest_silence_ns(self) -> int:
        return self.control_imax_ns

    @classmethod
    def suited_to(cls, phy: Phy, preset: str | None) -> dict[str, Any]:
        """The RFC's Imin is ten link latencies: the expected for data, the worst for control."""
        control_imin_ns = frames_ns(phy, 50)
        return {
            "payload_bytes": phy.max_message_bytes - Data.header_bytes,
            "gap_ns": frames_ns(phy, 16),
            "data_imin_ns": frames_ns(phy, 10),
            "control_imin_ns": control_imin_ns,
            "control_imax_ns": max(300 * SECOND, control_imin_ns),
        }

    def check(self, phy: Phy) -> None:
        if not self.proactive and not self.reactive:
            raise ValueError("nothing is forwarded unless proactive or reactive is true")
        if self.data_imax_ns is not None and self.data_imax_ns < self.data_imin_ns:
            raise ValueError("data_imax is shorter than data_imin")
        if self.control_imax_ns < self.control_imin_ns:
            raise ValueError("control_imax is shorter than control_imin")
        check_payload(phy, "payload", Data.header_bytes, self.payload_bytes)
        check_bitmap(phy, "window", Control.header_bytes, self.window)
