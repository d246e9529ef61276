"""Ends a run with `MemoryError` shortly before a limit such as `ulimit -v` is reached.

Compiled code that fails to get memory for a number aborts the process, and nothing can catch that.
"""

import sys
from pathlib import Path

from simulator.kernel.clock import MILLISECOND, Clock, Timer

_USAGE_FILE = Path("/proc/self/statm")  # in pages: the address space first, and the data sixth
_SPARE_BYTES = 16 * 2**20
_SHORTEST_ROUND_NS = 100 * MILLISECOND
_ROUNDS_PER_ELAPSED_TIME = 100


def watch_memory(clock: Clock) -> None:
    """It does nothing unless the process has such a limit."""
    if sys.platform != "linux" or not _USAGE_FILE.exists():
        return
    import resource

    kinds = {0: resource.RLIMIT_AS, 5: resource.RLIMIT_DATA}
    limits = {place: resource.getrlimit(kind)[0] for place, kind in kinds.items()}
    limits = {place: limit for place, limit in limits.items() if limit != resource.RLIM_INFINITY}
    free_before: int | None = None

    def look() -> None:
        nonlocal free_before
        pages, page_bytes = _USAGE_FILE.read_text().split(), resource.getpagesize()
        free = min(limit - int(pages[place]) * page_bytes for place, limit in limits.items())
        if free < _SPARE_BYTES + 2 * max(0, (free_before or free) - free):
            raise MemoryError
        free_before = free
        timer.start(max(_SHORTEST_ROUND_NS, clock.now_ns // _ROUNDS_PER_ELAPSED_TIME))

    if limits:
        timer = Timer(clock, look)
        timer.start(0)
