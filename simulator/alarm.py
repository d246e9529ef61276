"""The SimPy event behind a timer. It stands apart because mypyc cannot subclass `Event`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from simpy import Event

if TYPE_CHECKING:
    from simulator.clock import Timer


class Alarm(Event):
    # Slots keep what SimPy reads in one object, which counts once a network outgrows the cache.
    __slots__ = ("callbacks", "env", "timer")

    _ok = True
    timer: Timer
