"""The sensors' ordinary readings: when each is taken, and what becomes of it."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from random import Random

import numpy as np
from numpy.typing import NDArray

from simulator.hardware.device import Device
from simulator.kernel.clock import Timer

_MOST_EXACT_DELAYS = 100_000
_ROUNDED_BITS = 11  # which keeps a delay to within 0.1 %


class Delays:
    """A tally of delays whose memory is bounded: once there are many, it rounds them."""

    def __init__(self) -> None:
        self.count = 0
        self.total_ns = 0
        self.longest_ns = 0
        self._counts: Counter[int] = Counter()

    def add(self, delay_ns: int) -> None:
        if self.count == _MOST_EXACT_DELAYS:
            exact, self._counts = self._counts, Counter()
            for each_ns, count in exact.items():
                self._counts[_rounded(each_ns)] += count
        self._counts[delay_ns if self.count < _MOST_EXACT_DELAYS else _rounded(delay_ns)] += 1
        self.count += 1
        self.total_ns += delay_ns
        self.longest_ns = max(self.longest_ns, delay_ns)

    def quantile_ns(self, share: float) -> float:
        """As `numpy.quantile` would give it from the whole list."""
        delays_ns, counts = np.array(sorted(self._counts.items())).T
        rank, part = divmod(share * (self.count - 1), 1)
        ranks = [rank, min(rank + 1, self.count - 1)]
        low_ns, high_ns = delays_ns[np.searchsorted(counts.cumsum(), ranks, side="right")]
        return float(low_ns + part * (high_ns - low_ns))


def _rounded(delay_ns: int) -> int:
    spare_bits = max(0, delay_ns.bit_length() - _ROUNDED_BITS)
    return delay_ns >> spare_bits << spare_bits


@dataclass(frozen=True)
class Readings:
    """What has become of the readings so far. Arrays have an entry for each node."""

    taken: int
    under_way: int  # and so neither arrived nor lost
    delays: Delays  # of those that arrived
    lost: NDArray[np.int64]
    silent_ns: NDArray[np.int64]  # since its latest reading arrived, or since the start
    longest_gap_ns: NDArray[np.int64]  # the longest such silence, the present one included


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
        self._delays = Delays()
        self._is_sensor = np.array([not device.is_source for device in devices])
        self._unheard = [0] * len(devices)  # taken, and not arrived
        self._heard_ns = [self._clock.now_ns] * len(devices)
        self._longest_gap_ns = [0] * len(devices)
        sensors = (device for device in devices if not device.is_source)
        self._timers = {each: Timer(self._clock, partial(self._take, each)) for each in sensors}
        for timer in self._timers.values():
            timer.start(random.random() * interval_ns if jitter else random.randrange(interval_ns))

    def arrive(self, sample: Sample) -> None:
        """It may come again, through a second gateway or over a mended route."""
        if sample.arrived:
            return
        sample.arrived = True
        node, now_ns = sample.node, self._clock.now_ns
        self._delays.add(now_ns - sample.taken_ns)
        self._unheard[node] -= 1
        self._longest_gap_ns[node] = max(self._longest_gap_ns[node], now_ns - self._heard_ns[node])
        self._heard_ns[node] = now_ns

    def readings(self, held: Iterable[Sample]) -> Readings:
        """`held` are those that the nodes have yet to pass on."""
        under_way = {sample for sample in held if not sample.arrived}
        lost = np.array(self._unheard)
        np.subtract.at(lost, np.array([sample.node for sample in under_way], np.intp), 1)
        silent_ns = (self._clock.now_ns - np.array(self._heard_ns)) * self._is_sensor
        longest_gap_ns = np.maximum(self._longest_gap_ns, silent_ns)
        return Readings(self._taken, len(under_way), self._delays, lost, silent_ns, longest_gap_ns)

    def _take(self, device: Device) -> None:
        stretch = 1 + self._jitter * (2 * self._random.random() - 1) if self._jitter else 1
        self._timers[device].start(stretch * self._interval_ns)
        self._taken += 1
        self._unheard[device.radio.index] += 1
        if device.up:
            self._send(Sample(device.radio.index, self._taken, self._clock.now_ns))
