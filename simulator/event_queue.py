"""`heapq`'s work on SimPy's queue, whose entries are (time, priority, ticket, event).

Compiled, comparing the times alone is several times quicker than comparing whole tuples. In plain
Python `heapq` is the quicker. Entries come out in the same order either way.
"""

from collections.abc import Callable
from heapq import heappop, heappush, heappushpop
from typing import Any, Final

from mypy_extensions import i64

from simulator.builds import is_compiled

Entry = tuple[Any, ...]

_END_OF_TIME_NS: Final = 2**61
_BY_HAND: Final[bool] = is_compiled()
_push: Final[Callable[[list[Entry], Entry], None]] = heappush
_pop: Final[Callable[[list[Entry]], Entry]] = heappop
_push_pop: Final[Callable[[list[Entry], Entry], Entry]] = heappushpop


def push(queue: list[Entry], entry: Entry) -> None:
    if not _BY_HAND:
        _push(queue, entry)
        return
    due_ns = _due_ns(entry)
    place: i64 = len(queue)
    queue.append(entry)
    while place:
        above = (place - 1) >> 1
        parent = queue[above]
        if not _precedes(entry, due_ns, parent, _due_ns(parent)):
            break
        queue[place] = parent
        place = above
    queue[place] = entry


def pop(queue: list[Entry]) -> Entry:
    return push_pop(queue, queue.pop()) if _BY_HAND else _pop(queue)


def push_pop(queue: list[Entry], entry: Entry) -> Entry:
    """An entry that is due soon sinks only a few levels, where a push and a pop cross them all."""
    if not _BY_HAND:
        return _push_pop(queue, entry)
    size: i64 = len(queue)
    due_ns = _due_ns(entry)
    first = queue[0] if size else entry
    if not _precedes(first, _due_ns(first), entry, due_ns):
        return entry
    place: i64 = 0
    while (below := 2 * place + 1) < size:
        child = queue[below]
        child_ns = _due_ns(child)
        if below + 1 < size:
            sibling = queue[below + 1]
            sibling_ns = _due_ns(sibling)
            if _precedes(sibling, sibling_ns, child, child_ns):
                below, child, child_ns = below + 1, sibling, sibling_ns
        if _precedes(entry, due_ns, child, child_ns):
            break
        queue[place] = child
        place = below
    queue[place] = entry
    return first


def _due_ns(entry: Entry) -> int:
    """A user's process may wait a fraction of a nanosecond, or for ever."""
    time = entry[0]
    return time if isinstance(time, int) else _rounded_down(time)


def _rounded_down(time: Any) -> int:
    return int(min(time, _END_OF_TIME_NS))


def _precedes(entry: Entry, due_ns: int, other: Entry, other_ns: int) -> bool:
    return due_ns < other_ns if due_ns != other_ns else entry < other
