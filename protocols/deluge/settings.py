"""Deluge's parameters."""

from dataclasses import dataclass
from typing import Any, ClassVar

from protocols.deluge.messages import Data, Request
from protocols.pages import bitmap_bytes, check_fits
from protocols.timing import mote_scale
from simulator.clock import MILLISECOND, SECOND
from simulator.phy import Phy
from simulator.settings import Settings, parameter


@dataclass(frozen=True)
class DelugeSettings(Settings):
    """The values here are the paper's, and make the preset "paper"."""

    presets: ClassVar[tuple[str, ...]] = ("paper",)

    payload_bytes: int = parameter(23, "Image bytes in a packet", least=1)
    packets_per_page: int = parameter(48, "N", least=1, most=256)
    tau_low_ns: int = parameter(2 * SECOND, "τl, the shortest advert round", least=MILLISECOND)
    tau_high_ns: int = parameter(60 * SECOND, "τh, the longest advert round", least=MILLISECOND)
    redundancy: int = parameter(1, "k: equal adverts that suppress one's own; 0 for never")
    tau_request_ns: int = parameter(SECOND // 2, "τr, the random part of a request's wait")
    silence_packets: int = parameter(8, "ω: packet times of silence before a request", least=1)
    poor_requests: int = parameter(2, "λ: poorly answered requests before giving up", least=1)
    poor_share: float = parameter(0.5, "α: a smaller share of answers is poor", least=0.01, most=1)
    pipelining: bool = parameter(True, "Serve a page before holding the whole image")

    @classmethod
    def suited_to(cls, phy: Phy, preset: str | None) -> dict[str, Any]:
        if preset == "paper":
            return {}
        scale = mote_scale(phy)
        return {
            "tau_low_ns": round(scale * SECOND),
            "tau_high_ns": round(max(1.0, scale) * 60 * SECOND),
            "tau_request_ns": round(scale * SECOND / 2),
        }

    def check(self, phy: Phy) -> None:
        self.check_timers()
        check_fits(phy, "payload", Data.header_bytes + self.payload_bytes)
        request_bytes = Request.header_bytes + bitmap_bytes(self.packets_per_page)
        check_fits(phy, "packets_per_page", request_bytes)

    def check_timers(self) -> None:
        if self.tau_high_ns < self.tau_low_ns:
            raise ValueError("tau_high is shorter than tau_low")
