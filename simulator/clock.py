"""Whole-number time and cancellable timers, on SimPy's event queue.

Events of one instant run urgent timers first, then in the order they were queued.
"""

from collections.abc import Callable
from typing import Any, Final, SupportsInt

from simpy import Environment
from simpy.events import NORMAL, URGENT

from simulator.alarm import Alarm

MICROSECOND: Final = 1_000
MILLISECOND: Final = 1_000_000
SECOND: Final = 1_000_000_000

_NEVER: Final = -1


class Clock:
    __slots__ = ("_stopped", "env", "now_ns")

    def __init__(self) -> None:
        self.env = Environment(initial_time=0)
        self.now_ns = 0  # a copy of env.now, which as a property is slow to read
        self._stopped = self.env.event()

    def run(self) -> None:
        """Fire timers until `stop` is called."""
        self.env.run(until=self._stopped)

    def stop(self) -> None:
        """End `run` once the events already due at this instant have fired."""
        if not self._stopped.triggered:
            self._stopped.succeed()


class Timer:
    """Calls `callback` once each time it is started and runs out.

    One SimPy event serves for the timer's whole life. Cancelling it, or moving it later, only
    changes `_due_ns`: the queued entry finds that out when it comes up.
    """

    __slots__ = (
        "_callback",
        "_clock",
        "_due_ns",
        "_event",
        "_priority",
        "_queued_ns",
    )

    def __init__(self, clock: Clock, callback: Callable[[], None], urgent: bool = False) -> None:
        self._clock = clock
        self._callback = callback
        self._priority = URGENT if urgent else NORMAL
        self._due_ns = _NEVER
        self._queued_ns = _NEVER
        self._event = Alarm(clock.env)
        self._event.timer = self
        self._event.callbacks = _HOOKS

    @property
    def running(self) -> bool:
        return self._due_ns != _NEVER

    def start(self, delay_ns: SupportsInt) -> None:
        """Run out `delay_ns` from now, in place of any earlier setting. Fractions are dropped."""
        self.arm(int(delay_ns))

    def arm(self, delay_ns: int) -> None:
        """`start` for the simulator's own use: whole numbers, and no drift."""
        if delay_ns < 0:
            raise ValueError(f"a timer cannot run out in the past ({delay_ns} ns)")
        self._due_ns = due_ns = self._clock.now_ns + delay_ns
        if self._queued_ns == _NEVER or due_ns < self._queued_ns:
            self._queued_ns = due_ns
            self._clock.env.schedule(self._event, self._priority, delay_ns)

    def cancel(self) -> None:
        self._due_ns = _NEVER


def _come_up(event: Alarm) -> None:
    event.callbacks = _HOOKS  # SimPy has just cleared them
    timer = event.timer
    clock = timer._clock
    now_ns: int = clock.env._now  # type: ignore[assignment]
    if now_ns != timer._queued_ns:
        return  # left over from before the timer was moved earlier
    if now_ns == timer._due_ns:
        clock.now_ns = now_ns
        timer._queued_ns = timer._due_ns = _NEVER
        timer._callback()
    else:
        timer._queued_ns = timer._due_ns
        if timer._due_ns != _NEVER:
            clock.env.schedule(event, timer._priority, timer._due_ns - now_ns)


_HOOKS: Final[list[Any]] = [_come_up]  # shared by all timers, and never changed


class DriftingTimer(Timer):
    """A timer on a crystal whose second lasts `stretch` true seconds."""

    __slots__ = ("_stretch",)

    def __init__(self, clock: Clock, callback: Callable[[], None], stretch: float) -> None:
        super().__init__(clock, callback)
        self._stretch = stretch

    def start(self, delay_ns: SupportsInt) -> None:
        self.arm(round(int(delay_ns) * self._stretch))
