"""The advert timer of the TinyOS code: Trickle without the rest of the round, and with a hold."""

from collections.abc import Callable
from typing import Final

from protocols.deluge.settings import PaperSettings
from simulator.node import Node

HOLD_ROUNDS: Final = 2


class Rounds:
    """Each round ends at a random instant in the second half of the period, and the next begins.

    While `hold` is above 0 the node accepts no offer, and the period does not double.
    """

    def __init__(self, node: Node, settings: PaperSettings, on_end: Callable[[], None]) -> None:
        self._node = node
        self._shortest_ns = settings.tau_low_ns
        self._longest_ns = settings.tau_high_ns
        self._redundancy = settings.redundancy
        self._timer = node.timer(on_end)
        self._period_ns = 0
        self._equals = 0
        self._silenced = False
        self.hold = 0

    @property
    def suppressed(self) -> bool:
        return self._silenced or 0 < self._redundancy <= self._equals

    def heard_equal(self) -> None:
        self._equals += 1

    def silence(self) -> None:
        self._silenced = True

    def lift_suppression(self) -> None:
        self._equals = 0
        self._silenced = False

    def reset(self) -> None:
        """Go back to the shortest period. A round of that length runs on."""
        if self._period_ns != self._shortest_ns:
            self.restart()

    def restart(self) -> None:
        self._begin(self._shortest_ns)

    def go_on(self, transferring: bool) -> None:
        self.hold = HOLD_ROUNDS if transferring else max(0, self.hold - 1)
        self._begin(self._period_ns if self.hold else min(2 * self._period_ns, self._longest_ns))

    def _begin(self, period_ns: int) -> None:
        self._period_ns = period_ns
        self.lift_suppression()
        self._timer.start(self._node.uniform_ns(period_ns // 2, period_ns))
