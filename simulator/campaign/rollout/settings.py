"""What a roll-out is told to do. Nodes are numbered from 0."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Final

from simulator.kernel.clock import SECOND
from simulator.kernel.timetable import Timetable

AT_ONCE: Final = "at-once"
TOGETHER: Final = "together"
FARTHEST_FIRST: Final = "farthest-first"
ORDERS: Final = (AT_ONCE, TOGETHER, FARTHEST_FIRST)

WATCHDOG_NS: Final = 120 * SECOND  # assumed: ends a bad image where no deadline is set


@dataclass(frozen=True)
class Wave:
    nodes: Sequence[int]
    soak_ns: int = 0


@dataclass(frozen=True)
class Install:
    """What a node goes through, once it has the image."""

    verify_ns: int = 0
    restarts: bool = False  # else the image counts as running once it is verified
    down_ns: int = 0  # to install and reboot. Swapping back takes as long
    keeps_old_image: bool = True
    confirm_ns: int | None = None
    rejoin_ns: int = 0  # from booting until it has its ideal route again
    firmware_bytes: int = 0
    copies: int = 0  # of the firmware, that one install reads and writes
    processor_w: float = 0.0

    @property
    def hang_ns(self) -> int:
        """How long a bad image runs."""
        return WATCHDOG_NS if self.confirm_ns is None else self.confirm_ns


@dataclass(frozen=True)
class RolloutConfig:
    waves: Sequence[Wave]  # every sensor is in one
    install: Install
    windows: Timetable | None = None
    order: str = AT_ONCE
    pause_ns: int = 0  # between two steps of `FARTHEST_FIRST`
    bad_share: float = 0.0
    halt_above: float = 1.0

    def next_room_ns(self, from_ns: int) -> int:
        """The first time from then on at which a whole install fits into a window."""
        if self.windows is None:
            return from_ns
        return next(
            start_ns
            for start_ns, end_ns in self.windows.openings(from_ns)
            if end_ns is None or end_ns - start_ns >= self.install.down_ns
        )
