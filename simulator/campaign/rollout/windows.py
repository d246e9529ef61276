"""The hours in which the image may travel."""

from collections.abc import Callable
from itertools import islice, takewhile
from typing import Final

from simulator.kernel.clock import Clock, Timer
from simulator.kernel.timetable import Timetable

_WINDOWS_LOOKED_AT: Final = 50  # to find the longest
_MOST_DRAIN_SHARE: Final = 0.5  # of a window


class Windows:
    """Each shuts `drain_ns` early, so that a frame which is on its way then ends in time."""

    def __init__(
        self,
        clock: Clock,
        timetable: Timetable | None,
        drain_ns: int,
        on_change: Callable[[], None],
    ) -> None:
        self._clock = clock
        self._timetable = timetable
        self._drain_ns = drain_ns
        self._on_change = on_change
        self._timer = Timer(clock, self._change, urgent=True)
        self._shuts_ns: int | None = None
        self.is_open = True
        self.longest_ns = 0  # of the time for which one is open
        if timetable is not None:
            self._openings = timetable.openings()
            first = [
                self._usable(*each) for each in islice(timetable.openings(), _WINDOWS_LOOKED_AT)
            ]
            self.longest_ns = max(end - start if end else 0 for start, end in first)
            self._await_next()

    def open_ns(self, since_ns: int) -> int:
        """For how long they have been open since then."""
        now_ns = self._clock.now_ns
        if self._timetable is None:
            return now_ns - since_ns
        begun = takewhile(lambda each: each[0] < now_ns, self._timetable.openings(since_ns))
        return sum(min(end_ns or now_ns, now_ns) - start_ns for start_ns, end_ns in begun)

    def _usable(self, start_ns: int, end_ns: int | None) -> tuple[int, int | None]:
        if end_ns is None:
            return start_ns, None
        return start_ns, end_ns - min(self._drain_ns, int(_MOST_DRAIN_SHARE * (end_ns - start_ns)))

    def _await_next(self) -> None:
        opens_ns, self._shuts_ns = self._usable(*next(self._openings))
        self.is_open = False
        if opens_ns > self._clock.now_ns:
            self._timer.arm(opens_ns - self._clock.now_ns)
        else:
            self._open()

    def _open(self) -> None:
        self.is_open = True
        if self._shuts_ns is not None:
            self._timer.arm(self._shuts_ns - self._clock.now_ns)

    def _change(self) -> None:
        if self.is_open:
            self._await_next()
        else:
            self._open()
        self._on_change()
