"""MNP's parameters."""

from dataclasses import dataclass
from typing import Any, ClassVar

from protocols.mnp.messages import PADDED_BYTES, Data, Request
from protocols.pages import check_bitmap, check_payload
from protocols.timing import TICK_NS, mote_scale
from simulator.kernel.clock import MILLISECOND
from simulator.phy.framing import Phy, mica2
from simulator.settings import Settings, parameter

MOST_PAUSE_DOUBLINGS = 5

_PAPER_WITHDRAWAL_NS = 40_000 * TICK_NS


@dataclass(frozen=True)
class MnpSettings(Settings):
    """The values here are those of the authors' code, and make the preset "paper"."""

    presets: ClassVar[tuple[str, ...]] = ("paper",)

    payload_bytes: int = parameter(22, "Image bytes in a packet", least=1)
    packets_per_segment: int = parameter(128, "Packets in a segment", least=1, most=256)
    adverts: int = parameter(2, "K: adverts in a round", least=1)
    advert_window_ns: int = parameter(
        512 * TICK_NS, "The longest wait before each advert, and after the last", least=MILLISECOND
    )
    request_window_ns: int = parameter(256 * TICK_NS, "The longest wait before a request")
    start_gap_ns: int = parameter(64 * TICK_NS, "The gap around each start and end message")
    download_timeout_ns: int = parameter(
        1500 * TICK_NS, "The silence after which a download fails", least=MILLISECOND
    )
    withdrawal_ns: int | None = parameter(
        None, "S, the longest withdrawal; by default the time to send a segment", least=MILLISECOND
    )
    pause_ns: int = parameter(
        16_000 * TICK_NS, "The pause after a round without requests; doubles 5 times", MILLISECOND
    )
    nap_ns: int = parameter(4000 * TICK_NS, "The radio is off this long in a nap", MILLISECOND)
    nap_listen_ns: int = parameter(500 * TICK_NS, "Listening between two naps", MILLISECOND)
    early_naps: bool = parameter(
        False, "Nodes without the whole image nap too, until they hear more"
    )
    pipelining: bool = parameter(True, "Serve a segment before holding the whole image")

    @property
    def longest_silence_ns(self) -> int:
        return self.pause_ns << MOST_PAUSE_DOUBLINGS

    @classmethod
    def suited_to(cls, phy: Phy, preset: str | None) -> dict[str, Any]:
        """Contention windows scale as Deluge's do; the rest follows the time of a packet."""
        if preset == "paper":
            return {"withdrawal_ns": _PAPER_WITHDRAWAL_NS}
        pace = phy.frame_period_ns(PADDED_BYTES) / mica2().frame_period_ns(PADDED_BYTES)
        scales = dict.fromkeys(("advert_window_ns", "request_window_ns"), mote_scale(phy))
        scales |= dict.fromkeys(
            ("start_gap_ns", "download_timeout_ns", "pause_ns", "nap_ns", "nap_listen_ns"), pace
        )
        authors = cls()
        return {
            name: max(1, round(getattr(authors, name) * scale / MILLISECOND)) * MILLISECOND
            for name, scale in scales.items()
        }

    def check(self, phy: Phy) -> None:
        if self.request_window_ns > self.advert_window_ns:
            raise ValueError("request_window is longer than advert_window: requests would be late")
        check_payload(phy, "payload", Data.header_bytes, self.payload_bytes)
        check_bitmap(phy, "packets_per_segment", Request.header_bytes, self.packets_per_segment)
