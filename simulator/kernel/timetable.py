"""The clock on the wall: spans of time that come round each day or week."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Final, Self

from simulator.kernel.clock import SECOND

DAY_NS: Final = 24 * 3600 * SECOND
WEEK_NS: Final = 7 * DAY_NS


@dataclass(frozen=True)
class ClockTime:
    """A time of each day, or of one day of the week."""

    since_ns: int  # since midnight, or since Monday 00:00
    period_ns: int = DAY_NS

    def wait_ns(self, now_ns: int) -> int:
        """Until the clock next shows it, if it is now that long after a Monday 00:00."""
        return (self.since_ns - now_ns) % self.period_ns


@dataclass(frozen=True)
class Span:
    start: ClockTime
    length_ns: int  # at most the start's period


@dataclass(frozen=True)
class Timetable:
    """When any of some spans is on, in the simulation's time. It is open from a span's first
    nanosecond, and closed at its end. Spans that touch or overlap are one."""

    starts_ns: int  # the clock at time 0, since Monday 00:00
    edges_ns: tuple[int, ...]  # in the week: opening, closing, opening and so on

    @classmethod
    def of(cls, spans: Iterable[Span], starts_ns: int = 0) -> Self:
        pieces = []
        for span in spans:
            for from_ns in range(span.start.since_ns, WEEK_NS, span.start.period_ns):
                until_ns = from_ns + span.length_ns
                pieces.append((from_ns, min(until_ns, WEEK_NS)))
                if until_ns > WEEK_NS:
                    pieces.append((0, until_ns - WEEK_NS))
        edges_ns: list[int] = []
        for from_ns, until_ns in sorted(pieces):
            if edges_ns and from_ns <= edges_ns[-1]:
                edges_ns[-1] = max(edges_ns[-1], until_ns)
            else:
                edges_ns += from_ns, until_ns
        return cls(starts_ns, tuple(edges_ns))

    def is_open(self, time_ns: int) -> bool:
        return bisect_right(self.edges_ns, (self.starts_ns + time_ns) % WEEK_NS) % 2 == 1

    def next_change_ns(self, time_ns: int) -> int | None:
        """The first later time at which it opens or closes. None if it never does."""
        edges_ns = self.edges_ns
        if edges_ns and (edges_ns[0], edges_ns[-1]) == (0, WEEK_NS):  # open through Sunday night
            edges_ns = edges_ns[1:-1]
        now_ns = self.starts_ns + time_ns + 1
        waits_ns = [(edge_ns - now_ns) % WEEK_NS for edge_ns in edges_ns]
        return time_ns + 1 + min(waits_ns) if waits_ns else None

    def openings(self, from_ns: int = 0) -> Iterator[tuple[int, int | None]]:
        """The start and end of each open spell from then on. One that never ends has None."""
        start_ns = from_ns if self.is_open(from_ns) else self.next_change_ns(from_ns)
        while start_ns is not None:
            end_ns = self.next_change_ns(start_ns)
            yield start_ns, end_ns
            start_ns = None if end_ns is None else self.next_change_ns(end_ns)
