"""Ctrl-C during a simulation.

Python looks for signals while it multiplies large numbers. Compiled code takes an exception from
there for a lack of memory, and aborts. So Ctrl-C is only noted, and raised where that is safe.
"""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from simulator.campaign.simulation import OnProgress


@contextmanager
def interruptible(on_progress: OnProgress = None) -> Iterator[OnProgress]:
    """Yields the `on_progress` to simulate with. A second Ctrl-C does not wait for it."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield on_progress
        return
    pressed = False

    def note(*_: object) -> None:
        nonlocal pressed
        pressed = True
        signal.signal(signal.SIGINT, signal.default_int_handler)

    def look(share: float) -> None:
        if pressed:
            raise KeyboardInterrupt
        if on_progress is not None:
            on_progress(share)

    signal.signal(signal.SIGINT, note)
    try:
        yield look
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    if pressed:
        raise KeyboardInterrupt
