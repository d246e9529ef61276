"""How default timers follow the radio."""

from typing import Final

from simulator.kernel.clock import SECOND
from simulator.phy.framing import Phy, mica2

TICK_NS: Final = SECOND // 1024  # TinyOS's binary millisecond

_MICA2_BIT_RATE = 19_200
_PACKET_BYTES = 29


def mote_scale(phy: Phy) -> float:
    """The factor on a Mica2's timers. TinyOS halves Deluge's on 802.15.4 motes.

    Where the MAC or a limit slows the frames, the timers span as many of them as on a Mica2.
    """
    scale = 0.5 if phy.bit_rate >= 100_000 else max(1.0, _MICA2_BIT_RATE / phy.bit_rate)
    pace = phy.frame_period_ns(_PACKET_BYTES) / mica2().frame_period_ns(_PACKET_BYTES)
    return max(scale, min(pace, scale * phy.slowdown(_PACKET_BYTES)))
