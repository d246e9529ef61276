"""Whole-number time and cancellable timers, on SimPy's event queue.

Events of one instant run urgent timers first, then in the order they were queued.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from random import Random
from typing import Final, SupportsInt

from mypy_extensions import i64
from simpy import Environment
from simpy.events import NORMAL, URGENT

from simulator.kernel.errors import ProcessesSpin, TimeStandsStill
from simulator.kernel.event_queue import BY_HAND, END_OF_TIME_NS, Alarm, Entry, pop, push, push_pop

MICROSECOND: Final = 1_000
MILLISECOND: Final = 1_000_000
SECOND: Final = 1_000_000_000
LONG_AGO_NS: Final = -(2**60)

_NEVER: Final = -1
_NO_NODE: Final = -1
_MOST_TURNS: Final = 2**40

# No radio acts within a microsecond, so timers that brief, and that many, are an endless loop.
_BRIEF_WINDOW_NS: Final = 500 * MILLISECOND
_MOST_BRIEF: Final = 400_000
_MOST_BRIEF_OF_A_NODE: Final = 2_000
# Likewise for the events of SimPy processes.
_STEP_WINDOW_NS: Final = 100 * MILLISECOND
_MOST_STEPS: Final = 300_000
_MOST_STEPS_OF_A_NODE: Final = 200


def whole(number: SupportsInt) -> int:
    """`int(number)`, which compiled code reaches only by a slow call."""
    return number if isinstance(number, int) else int(number)


class Clock:
    """Timers and SimPy's own events wait in the one queue of `env`, and come up in its order."""

    def __init__(self, node_count: int = 0) -> None:
        self.now_ns = 0
        self._env = Environment(initial_time=0)
        self._env_in_use = False  # only then is its `now` kept up, which is slow
        self._queue: list[Entry] = self._env._queue
        self._tickets: i64 = 0
        vars(self._env)["_eid"] = iter(self._ticket, None)
        self._newest: Entry | None = None  # goes into the queue as the next entry comes out
        self._stopped = False
        self.on_stop: list[Callable[[], None]] = []  # called as `run` ends
        self._brief_since_ns = 0
        self._brief_count = 0
        self._brief_by_node: dict[int, int] = {}
        self._steps_since_ns = 0
        self._steps = 0
        self._most_steps = _MOST_STEPS + _MOST_STEPS_OF_A_NODE * node_count
        self._stopping = Timer(self, self._halt)

    @property
    def env(self) -> Environment:
        if not self._env_in_use:
            self._env_in_use = True
            self._env._now = self.now_ns
        return self._env

    def run(self) -> None:
        """Fire timers and SimPy's events until `stop` is called."""
        queue = self._queue
        while not self._stopped:
            newest, self._newest = self._newest, None
            entry = pop(queue) if newest is None else push_pop(queue, newest)
            if isinstance(entry, Alarm):
                time, timer = int(entry.due_ns), entry.timer
            elif isinstance(entry[3], Timer):
                time, timer = entry[0], entry[3]
            else:
                push(queue, entry)
                self.now_ns = math.ceil(entry[0])
                self._step()
                continue
            assert isinstance(timer, Timer)
            entry = newest = None  # so that the next alarm can reuse its memory
            if self._env_in_use:
                self._env._now = time
            timer.come_up(time)
        for action in self.on_stop:
            action()

    def run_for(self, span_ns: int) -> None:
        """It may be called again, to go on."""
        self._stopped = False
        Timer(self, self.stop).arm(span_ns)
        self.run()

    def finish_the_instant(self) -> None:
        """Let processes see the last event, which may reach them only through several others."""
        while self._env.peek() <= self.now_ns:
            if isinstance(self._queue[0][3], Timer):
                pop(self._queue)
            else:
                self._step()

    def stop(self) -> None:
        """End `run` once the events already due at this instant have fired."""
        self._stopping.arm(0)

    def schedule(self, timer: Timer, priority: i64, due_ns: int) -> None:
        if self._newest is not None:
            push(self._queue, self._newest)
        self._tickets = ticket = self._tickets + 1
        if BY_HAND and due_ns < END_OF_TIME_NS:
            self._newest = Alarm(due_ns, priority, ticket, timer)
        else:
            self._newest = (due_ns, priority, ticket, timer)

    def count_brief(self, node: int) -> None:
        """A node has set a timer for less than a microsecond."""
        if self.now_ns - self._brief_since_ns > _BRIEF_WINDOW_NS:
            self._brief_since_ns, self._brief_count = self.now_ns, 0
            self._brief_by_node.clear()
        self._brief_count += 1
        self._brief_by_node[node] = count = self._brief_by_node.get(node, 0) + 1
        if count > _MOST_BRIEF_OF_A_NODE and self._brief_count > _MOST_BRIEF:
            raise TimeStandsStill(node)

    def _step(self) -> None:
        if self.now_ns - self._steps_since_ns > _STEP_WINDOW_NS:
            self._steps_since_ns, self._steps = self.now_ns, 0
        self._steps += 1
        if self._steps > self._most_steps:
            raise ProcessesSpin
        self._env.step()

    def _ticket(self) -> i64:
        """SimPy's events draw from the same series as the timers."""
        self._tickets += 1
        return self._tickets

    def _halt(self) -> None:
        self._stopped = True


class TimerOwner:
    """Compiled code reaches a method of this far quicker than a callback."""

    def on_timer(self, timer: Timer) -> None:
        raise NotImplementedError

    def own_timer(self, clock: Clock, urgent: bool = False) -> Timer:
        timer = Timer(clock, tuple, urgent)  # its callback is never called
        timer.owner = self
        return timer


class Timer:
    """Calls `callback` once each time it is started and runs out.

    The timer itself is what waits in the queue. Cancelling it, or moving it later, only changes
    `_due_ns`: the queued entry finds that out when it comes up.
    """

    def __init__(self, clock: Clock, callback: Callable[[], object], urgent: bool = False) -> None:
        self._clock = clock
        self._callback = callback
        self._priority: i64 = URGENT if urgent else NORMAL
        self._due_ns = _NEVER
        self._queued_ns = _NEVER
        self.owner: TimerOwner | None = None
        self.node = _NO_NODE  # the address of the node whose protocol holds it

    @property
    def running(self) -> bool:
        return self._due_ns != _NEVER

    @property
    def left_ns(self) -> int:
        """Of one that is running."""
        return self._due_ns - self._clock.now_ns

    def come_first(self, turn: int) -> None:
        """Precede even the urgent timers of an instant, and those like it of a later turn."""
        self._priority = turn - _MOST_TURNS

    def come_last(self, turn: int) -> None:
        """Follow the other events of an instant, and the timers like it of an earlier turn."""
        self._priority = NORMAL + 1 + turn

    def start(self, delay_ns: SupportsInt) -> None:
        """Run out `delay_ns` from now, in place of any earlier setting. Fractions are dropped."""
        self.arm(whole(delay_ns))

    def arm(self, delay_ns: int) -> None:
        """`start` for the simulator's own use: whole numbers, and no drift."""
        if delay_ns < MICROSECOND:
            if delay_ns < 0:
                raise ValueError(f"a timer cannot run out in the past ({delay_ns} ns)")
            if self.node != _NO_NODE:
                self._clock.count_brief(self.node)
        self._due_ns = due_ns = self._clock.now_ns + delay_ns
        if self._queued_ns == _NEVER or due_ns < self._queued_ns:
            self._queued_ns = due_ns
            self._clock.schedule(self, self._priority, due_ns)

    def cancel(self) -> None:
        self._due_ns = _NEVER

    def come_up(self, now_ns: int) -> None:
        if now_ns != self._queued_ns:
            return  # left over from before the timer was moved earlier
        if now_ns == self._due_ns:
            self._clock.now_ns = now_ns
            self._queued_ns = self._due_ns = _NEVER
            if self.owner is None:
                self._callback()
            else:
                self.owner.on_timer(self)
        else:
            self._queued_ns = self._due_ns
            if self._due_ns != _NEVER:
                self._clock.schedule(self, self._priority, self._due_ns)


class DriftingTimer(Timer):
    """A timer on a crystal whose second lasts `stretch` true seconds."""

    def __init__(self, clock: Clock, callback: Callable[[], object], stretch: float) -> None:
        super().__init__(clock, callback)
        self._stretch = stretch

    def start(self, delay_ns: SupportsInt) -> None:
        self.arm(round(whole(delay_ns) * self._stretch))


class Timekeeper:
    """The timers of one layer of a node, which run on that node's crystal and end together."""

    __slots__ = ("_clock", "_draw", "_stretch", "_timers", "address")

    def __init__(self, clock: Clock, address: int, stretch: float, random: Random) -> None:
        self._clock = clock
        self._stretch = stretch
        self._draw = random.random
        self._timers: list[Timer] = []
        self.address = address

    def timer(self, callback: Callable[[], object]) -> Timer:
        """A new timer. It lasts until the node goes down, so make few and reuse them."""
        if self._stretch == 1.0:
            timer = Timer(self._clock, callback)
        else:
            timer = DriftingTimer(self._clock, callback, self._stretch)
        timer.node = self.address
        self._timers.append(timer)
        return timer

    def uniform_ns(self, least_ns: SupportsInt, most_ns: SupportsInt) -> int:
        """A random delay of at least `least_ns`, and less than `most_ns`."""
        start_ns = whole(least_ns)
        return start_ns + int(self._draw() * (whole(most_ns) - start_ns))


# These are no methods, since users' protocols see the methods of a node.


def any_running(keeper: Timekeeper) -> bool:
    return any(timer.running for timer in keeper._timers)


def cancel_all(keeper: Timekeeper) -> None:
    for timer in keeper._timers:
        timer.cancel()


def continue_from(keeper: Timekeeper, earlier: Timekeeper) -> None:
    """Give each timer the time that its twin in an earlier world had left."""
    for timer, twin in zip(keeper._timers, earlier._timers, strict=True):
        if twin.running:
            timer.arm(twin.left_ns)
