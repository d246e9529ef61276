"""How default timers follow the radio."""

from typing import Final

from simulator.clock import SECOND
from simulator.phy import Phy

TICK_NS: Final = SECOND // 1024  # TinyOS's binary millisecond

_MICA2_BIT_RATE = 19_200


def mote_scale(phy: Phy) -> float:
    """The factor on a Mica2's timers. TinyOS halves Deluge's on 802.15.4 motes."""
    if phy.bit_rate >= 100_000:
        return 0.5
    return max(1.0, _MICA2_BIT_RATE / phy.bit_rate)
