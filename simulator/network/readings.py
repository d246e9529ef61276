"""The sensors' ordinary readings: when each is taken, and what becomes of it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from random import Random

from simulator.hardware.device import Device
from simulator.kernel.clock import Timer


@dataclass(frozen=True)
class Readings:
    taken: int
    under_way: int  # at the end, and so neither arrived nor lost
    delays_ns: Sequence[int]  # one for each that arrived


@dataclass(eq=False, slots=True)
class Sample:
    """One reading, in whatever message its stack carries it."""

    node: int
    number: int
    taken_ns: int
    arrived: bool = False


class Sensing:
    """Takes a reading at each sensor in each interval. One that falls due while it is down is lost.

    Each keeps to a phase of its own, unless a `jitter`, as a share of the interval, varies that.
    """

    def __init__(
        self,
        devices: Sequence[Device],
        interval_ns: int,
        send: Callable[[Sample], None],
        random: Random,
        jitter: float = 0.0,
    ) -> None:
        self._clock = devices[0].radio.clock
        self._interval_ns = interval_ns
        self._send = send
        self._random = random
        self._jitter = jitter
        self._taken = 0
        self._delays_ns: list[int] = []
        sensors = (device for device in devices if not device.is_source)
        self._timers = {each: Timer(self._clock, partial(self._take, each)) for each in sensors}
        for timer in self._timers.values():
            timer.start(random.random() * interval_ns if jitter else random.randrange(interval_ns))

    def arrive(self, sample: Sample) -> None:
        """It may come again, through a second gateway or over a mended route."""
        if not sample.arrived:
            sample.arrived = True
            self._delays_ns.append(self._clock.now_ns - sample.taken_ns)

    def readings(self, held: Iterable[Sample]) -> Readings:
        """`held` are those that the nodes have yet to pass on."""
        under_way = {sample for sample in held if not sample.arrived}
        return Readings(self._taken, len(under_way), self._delays_ns)

    def _take(self, device: Device) -> None:
        stretch = 1 + self._jitter * (2 * self._random.random() - 1) if self._jitter else 1
        self._timers[device].start(stretch * self._interval_ns)
        self._taken += 1
        if device.up:
            self._send(Sample(device.radio.index, self._taken, self._clock.now_ns))
