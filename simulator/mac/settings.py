"""A MAC's parameters."""

from dataclasses import dataclass
from typing import Final

from simulator.kernel.clock import MILLISECOND

CSMA: Final = "csma"
LPL: Final = "lpl"
TSCH: Final = "tsch"

MINIMAL: Final = "minimal"
ORCHESTRA: Final = "orchestra"


@dataclass(frozen=True)
class MacParameters:
    kind: str = CSMA
    retries: int = 3  # macMaxFrameRetries
    persistent: bool = False  # csma, as in OpenThread: retry on a busy channel too, after a delay
    check_interval_ns: int = 125 * MILLISECOND  # lpl
    schedule: str = MINIMAL  # tsch
    slotframe: int = 7
    hopping: tuple[int, ...] = (15, 25, 26, 20)
