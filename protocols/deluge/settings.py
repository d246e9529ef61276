"""Deluge's parameters, under either set of rules."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Final, Literal

from protocols.deluge.messages import Data, Request, TinyOsData, TinyOsRequest
from protocols.pages import bitmap_bytes, check_bitmap, check_payload
from protocols.timing import mote_scale
from simulator.kernel.clock import MILLISECOND, SECOND
from simulator.phy.framing import Phy
from simulator.settings import Settings, parameter

TINYOS: Final = "tinyos"
PAPER: Final = "paper"

_ONLY_IN_THE_PAPER: Final = ("silence_packets", "poor_requests", "poor_share")
TINYOS_PAGE: Final = {"payload_bytes": 22, "packets_per_page": 47}
_TINYOS_TAU_HIGH_NS: Final = 4096 * SECOND  # 2²² ticks


@dataclass(frozen=True)
class PaperSettings(Settings):
    """The values here are the paper's, and make the preset "paper"."""

    presets: ClassVar[tuple[str, ...]] = (PAPER,)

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

    @property
    def longest_silence_ns(self) -> int:
        return self.tau_high_ns

    @classmethod
    def suited_to(cls, phy: Phy, preset: str | None) -> dict[str, Any]:
        if preset == PAPER:
            return {}
        scale = mote_scale(phy)
        return {
            "tau_low_ns": round(scale * SECOND),
            "tau_high_ns": round(max(1.0, scale) * 60 * SECOND),
            "tau_request_ns": round(scale * SECOND / 2),
        }

    def check(self, phy: Phy) -> None:
        self.check_timers()
        self.check_frames(phy, Data.header_bytes, Request.header_bytes)

    def check_timers(self) -> None:
        if self.tau_high_ns < self.tau_low_ns:
            raise ValueError("tau_high is shorter than tau_low")

    def check_frames(self, phy: Phy, data_header_bytes: int, request_header_bytes: int) -> None:
        check_payload(phy, "payload", data_header_bytes, self.payload_bytes)
        check_bitmap(phy, "packets_per_page", request_header_bytes, self.packets_per_page)


@dataclass(frozen=True)
class DelugeSettings(PaperSettings):
    """Under the TinyOS rules, the parameters that only the paper has are None."""

    rules: Literal["tinyos", "paper"] = parameter(
        PAPER, "`tinyos`, or `paper`, which the preset and any of ω, λ and α also select"
    )

    @classmethod
    def suited_to_given(
        cls, phy: Phy, preset: str | None, given: Mapping[str, Any]
    ) -> dict[str, Any]:
        defaults = cls.suited_to(phy, preset)
        implied = PAPER if preset == PAPER or _needs_the_paper(phy, given) else TINYOS
        if given.get("rules", implied) == PAPER:
            return defaults
        defaults |= dict.fromkeys(_ONLY_IN_THE_PAPER) | {"rules": TINYOS}
        if preset is None:
            longest_ns = max(_TINYOS_TAU_HIGH_NS, defaults["tau_high_ns"])
            defaults |= TINYOS_PAGE | {"tau_high_ns": longest_ns}
        return defaults

    def check(self, phy: Phy) -> None:
        if self.rules == PAPER:
            super().check(phy)
            return
        for name in _ONLY_IN_THE_PAPER:
            if getattr(self, name) is not None:
                raise ValueError(f"the TinyOS rules have no {name}: remove it, or `rules`")
        self.check_timers()
        self.check_frames(phy, TinyOsData.header_bytes, TinyOsRequest.header_bytes)


def _needs_the_paper(phy: Phy, given: Mapping[str, Any]) -> bool:
    """A key that only it has, or a message that fits only behind its shorter header."""
    longest_bytes = max(
        TinyOsData.header_bytes + given.get("payload_bytes", 0),
        TinyOsRequest.header_bytes + bitmap_bytes(given.get("packets_per_page", 0)),
    )
    return longest_bytes > phy.max_message_bytes or not given.keys().isdisjoint(_ONLY_IN_THE_PAPER)
