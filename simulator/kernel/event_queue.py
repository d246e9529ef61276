"""`heapq`'s work on SimPy's queue, whose entries are (time, priority, ticket, event).

Compiled code queues an `Alarm` in place of such a tuple, and sifts by hand, which is several times
quicker. In plain Python tuples and `heapq` are the quicker. The order is the same either way.
"""

from collections.abc import Callable
from heapq import heappop, heappush, heappushpop
from typing import Any, Final, final

from mypy_extensions import i64, mypyc_attr

from simulator.builds import is_compiled

Entry = Any  # one of SimPy's tuples, or an `Alarm`

END_OF_TIME_NS: Final = 2**62 - 1  # an `Alarm` holds no later time
BY_HAND: Final[bool] = is_compiled()
_push: Final[Callable[[list[Entry], Entry], None]] = heappush
_pop: Final[Callable[[list[Entry]], Entry]] = heappop
_push_pop: Final[Callable[[list[Entry], Entry], Entry]] = heappushpop


@final
@mypyc_attr(free_list_len=1)
class Alarm:
    """A timer's entry. SimPy can index it and compare it like one of its own."""

    def __init__(self, due_ns: i64, priority: i64, ticket: i64, timer: object) -> None:
        self.due_ns = due_ns
        self.priority = priority
        self.ticket = ticket
        self.timer = timer

    def __getitem__(self, place: Any) -> Any:
        entry: tuple[object, ...] = (self.due_ns, self.priority, self.ticket, self.timer)
        return entry[place]

    def __lt__(self, other: Entry) -> bool:
        if not isinstance(other, Alarm):
            return bool(self[:3] < other)
        if self.due_ns != other.due_ns:
            return self.due_ns < other.due_ns
        if self.priority != other.priority:
            return self.priority < other.priority
        return self.ticket < other.ticket

    def __gt__(self, other: Entry) -> bool:
        return not self < other  # no two have the same ticket


def push(queue: list[Entry], entry: Entry) -> None:
    if not BY_HAND:
        _push(queue, entry)
        return
    place: i64 = len(queue)
    queue.append(entry)
    while place:
        above = (place - 1) >> 1
        parent = queue[above]
        if not _precedes(entry, parent):
            break
        queue[place] = parent
        place = above
    queue[place] = entry


def pop(queue: list[Entry]) -> Entry:
    return push_pop(queue, queue.pop()) if BY_HAND else _pop(queue)


def push_pop(queue: list[Entry], entry: Entry) -> Entry:
    """An entry that is due soon sinks only a few levels, where a push and a pop cross them all."""
    if not BY_HAND:
        return _push_pop(queue, entry)
    size: i64 = len(queue)
    if not size or _precedes(entry, queue[0]):
        return entry
    first = queue[0]
    place: i64 = 0
    while (below := 2 * place + 1) < size:
        if below + 1 < size:  # a sum, since the processor could not predict a branch
            below += i64(_precedes(queue[below + 1], queue[below]))
        child = queue[below]
        if _precedes(entry, child):
            break
        queue[place] = child
        place = below
    queue[place] = entry
    return first


def _precedes(entry: object, other: object) -> bool:
    if isinstance(entry, Alarm) and isinstance(other, Alarm) and entry.due_ns != other.due_ns:
        return entry.due_ns < other.due_ns
    return _precedes_in_full(entry, other)


def _precedes_in_full(entry: Entry, other: Entry) -> bool:
    if isinstance(entry, Alarm):
        return entry.__lt__(other)  # compiled to a direct call
    return bool(entry < other)
