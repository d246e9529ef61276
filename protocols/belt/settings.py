"""Belt's parameters."""

from dataclasses import dataclass
from typing import Any, Final

from protocols.belt.messages import Data, Request
from protocols.pages import check_bitmap, check_payload
from simulator.kernel.clock import MILLISECOND, SECOND
from simulator.phy.framing import Phy
from simulator.settings import Settings, parameter

_BEAT_BYTES: Final = 22  # the longest request at the default page size
_MOST_PAGE_BYTES: Final = 3072
_LEAST_LISTEN_BEATS: Final = 2  # any less may fall between two frames of a call


def beat_ns(phy: Phy) -> int:
    """The time of one control frame, channel access included."""
    return phy.frame_period_ns(_BEAT_BYTES)


@dataclass(frozen=True)
class BeltSettings(Settings):
    """The durations here suit 250 kbit/s; `suited_to` makes them follow the radio."""

    payload_bytes: int = parameter(23, "Image bytes in a packet", least=1)
    packets_per_page: int | None = parameter(
        None, "Packets in a page; by default 128, or as many as fit in 3 KiB", least=1, most=256
    )
    guard_packets: int = parameter(5, "Packet times of silence that end a transfer", least=2)
    children: int = parameter(4, "The most children that a node keeps track of", least=1)
    polls: int = parameter(16, "Unanswered polls before a child is dropped", least=1)
    requests: int = parameter(7, "Poorly answered requests before a parent is dropped", least=1)
    linger_pages: int = parameter(6, "Page times without news before naps begin", least=1)
    nap_ns: int = parameter(120 * MILLISECOND, "The radio is off this long in a nap", MILLISECOND)
    nap_listen_ns: int = parameter(14 * MILLISECOND, "Listening between two naps")
    call_low_ns: int = parameter(2 * SECOND, "The shortest gap between calls", MILLISECOND)
    call_high_ns: int = parameter(30 * SECOND, "The longest gap between calls", MILLISECOND)
    redundancy: int = parameter(3, "Equal callers that make a node skip its call", 1, 16)
    doze: bool = parameter(True, "Switch the radio off through a neighbour's transfer")
    relay: bool = parameter(True, "Among readings or routes, never sleep, and leave gaps in bursts")
    run_packets: int = parameter(
        4, "With `relay`, the packets between two gaps; 1 on a MAC that sleeps", least=1
    )
    keep_awake: bool = parameter(True, "On `lpl`, wake the neighbours once for a whole burst")

    @property
    def page_packets(self) -> int:
        """Long pages would leave little to pipeline."""
        return self.packets_per_page or min(128, _MOST_PAGE_BYTES // self.payload_bytes)

    @property
    def longest_silence_ns(self) -> int:
        return self.call_high_ns

    @classmethod
    def suited_to(cls, phy: Phy, preset: str | None) -> dict[str, Any]:
        def beats(count: int) -> int:
            return -(-count * beat_ns(phy) // MILLISECOND) * MILLISECOND

        return {
            "run_packets": 1 if phy.least_period_ns else 4,  # there a retry waits far longer
            "nap_ns": min(beats(36), max(beats(16), 200 * MILLISECOND)),
            "nap_listen_ns": beats(4),
            "call_low_ns": max(2 * SECOND, beats(150)),
            "call_high_ns": max(30 * SECOND, beats(1200)),
        }

    def check(self, phy: Phy) -> None:
        if self.call_high_ns < self.call_low_ns:
            raise ValueError("call_high is shorter than call_low")
        least_ms = -(-_LEAST_LISTEN_BEATS * beat_ns(phy) // MILLISECOND)
        if self.nap_listen_ns < least_ms * MILLISECOND:
            raise ValueError(f"nap_listen is too short to catch a call: the least is {least_ms} ms")
        check_payload(phy, "payload", Data.header_bytes, self.payload_bytes)
        check_bitmap(phy, "packets_per_page", Request.header_bytes, self.page_packets)
