"""Ctrl-C during a simulation.

Python looks for signals while it multiplies large numbers. Compiled code takes an exception from
there for a lack of memory, and aborts. So Ctrl-C is only noted, and raised where that is safe: when
the simulator next reports progress, or, if a user's code keeps it from that, on their next line.
"""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import CodeType, FrameType
from typing import NoReturn

from scenarios.blame import blaming_user, users_frames
from simulator.campaign.simulation import OnProgress

_PATIENCE_S = 0.3


class _CtrlC:
    """The handler of the signal. Once pressed, it has the signal repeated until the run ends."""

    def __init__(self, caller: CodeType) -> None:
        self.pressed = False
        self._caller = caller
        self._is_repeat = False
        self._traced = False
        self._trace_before = sys.gettrace()
        self._ended = threading.Event()
        self._repeater = threading.Thread(target=self._repeat, daemon=True)

    def __call__(self, _: int, frame: FrameType | None) -> None:
        is_repeat, self._is_repeat = self._is_repeat, False
        if not self.pressed:
            self.pressed = True
            self._repeater.start()
        elif self._ended.is_set():
            return
        elif not is_repeat:
            raise KeyboardInterrupt
        elif frames := users_frames(frame, self._caller):
            if self._traced:  # no line of theirs has run since: they wait, or a library loops
                sys.settrace(None)
                raise KeyboardInterrupt
            self._traced = True
            for each in frames:
                each.f_trace = _interrupt
            sys.settrace(lambda *_: None)

    def close(self) -> None:
        self._ended.set()
        if self.pressed:
            self._repeater.join()
        if self._traced:
            sys.settrace(self._trace_before)

    def _repeat(self) -> None:
        while not self._ended.wait(_PATIENCE_S):
            self._is_repeat = True
            if sys.platform == "win32":
                signal.raise_signal(signal.SIGINT)
            else:  # only a signal to its own thread wakes it from a sleep
                signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)


def _interrupt(*_: object) -> NoReturn:
    raise KeyboardInterrupt


@contextmanager
def interruptible(on_progress: OnProgress = None) -> Iterator[OnProgress]:
    """Yields the `on_progress` to simulate with. A second Ctrl-C does not wait for it.

    A user's `sys.exit` becomes an error here, so that it cannot pass for a success.
    """
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        with blaming_user(caught=SystemExit):
            yield on_progress
        return
    ctrl_c = _CtrlC(sys._getframe(2).f_code)  # of the `with`, beyond contextlib's frame

    def look(share: float) -> None:
        if ctrl_c.pressed:
            raise KeyboardInterrupt
        if on_progress is not None:
            on_progress(share)

    signal.signal(signal.SIGINT, ctrl_c)
    try:
        with blaming_user(caught=SystemExit):
            yield look
    finally:
        ctrl_c.close()
        signal.signal(signal.SIGINT, signal.default_int_handler)
    if ctrl_c.pressed:
        raise KeyboardInterrupt
