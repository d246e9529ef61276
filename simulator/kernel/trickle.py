"""The Trickle timer of RFC 6206."""

from __future__ import annotations

from collections.abc import Callable

from simulator.kernel.clock import Timekeeper


class Trickle:
    """Calls `speak` once a round, unless `redundancy` consistent messages were heard first.

    A redundancy of 0 never suppresses. With `rounds`, it stops that many rounds after a reset.
    """

    def __init__(
        self,
        keeper: Timekeeper,
        speak: Callable[[], None],
        shortest_ns: int,
        longest_ns: int,
        redundancy: int,
        rounds: int | None = None,
    ) -> None:
        self._keeper = keeper
        self._speak = speak
        self._shortest_ns = shortest_ns
        self._longest_ns = longest_ns
        self._redundancy = redundancy
        self._rounds = rounds
        self._rounds_done = 0
        self._heard = 0
        self._rest_ns = 0  # from the instant of speaking to the round's end; 0 once it has passed
        self._timer = keeper.timer(self._on_timer)
        self.interval_ns = 0  # 0 while stopped

    def heard_consistent(self) -> None:
        self._heard += 1

    def reset(self) -> None:
        """Start, or go back to the shortest interval. A round of that length runs on."""
        self._rounds_done = 0
        if self.interval_ns != self._shortest_ns:
            self._begin_round(self._shortest_ns)

    def stop(self) -> None:
        self.interval_ns = 0
        self._timer.cancel()

    def continue_from(self, earlier: Trickle) -> None:
        """Go on with its round. The keeper carries the timer over."""
        self.interval_ns, self._rest_ns = earlier.interval_ns, earlier._rest_ns

    def _begin_round(self, interval_ns: int) -> None:
        self.interval_ns = interval_ns
        self._heard = 0
        instant_ns = self._keeper.uniform_ns(interval_ns // 2, interval_ns)
        self._rest_ns = interval_ns - instant_ns
        self._timer.start(instant_ns)

    def _on_timer(self) -> None:
        if self._rest_ns:
            self._timer.start(self._rest_ns)
            self._rest_ns = 0
            if self._heard < self._redundancy or not self._redundancy:
                self._speak()
            return
        self._rounds_done += 1
        if self._rounds_done == self._rounds:
            self.stop()
        else:
            self._begin_round(min(2 * self.interval_ns, self._longest_ns))
