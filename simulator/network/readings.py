"""The sensors' ordinary readings: when each is taken, and what becomes of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from random import Random

from simulator.hardware.device import Device
from simulator.kernel.clock import Clock, Timer
from simulator.network.packets import Fragment, Reading
from simulator.network.router import Router
from simulator.network.routes import STATION


@dataclass(frozen=True)
class Readings:
    taken: int
    under_way: int  # at the end, and so neither arrived nor lost
    delays_ns: Sequence[int]  # one for each that arrived


class Traffic:
    def __init__(self, clock: Clock, interval_ns: int, size_bytes: int) -> None:
        self._clock = clock
        self._interval_ns = interval_ns
        self._size_bytes = size_bytes
        self._timers: dict[int, Timer] = {}
        self._taken = 0
        self._delays_ns: dict[int, int] = {}  # by number, since a mended route can bring a repeat

    def start(self, devices: Sequence[Device], routers: Sequence[Router], random: Random) -> None:
        """Each sensor keeps to a phase of its own."""
        for device, router in zip(devices, routers, strict=True):
            if not device.is_station:
                timer = Timer(self._clock, partial(self._take, device, router))
                self._timers[device.radio.index] = timer
                timer.arm(random.randrange(self._interval_ns))

    def arrive(self, reading: Reading) -> None:
        self._delays_ns.setdefault(reading.number, self._clock.now_ns - reading.taken_ns)

    def readings(self, routers: Sequence[Router]) -> Readings:
        under_way = set()
        for router in routers:
            for packet in router.packets():
                whole = packet.whole if isinstance(packet, Fragment) else packet
                if isinstance(whole, Reading) and whole.number not in self._delays_ns:
                    under_way.add(whole.number)
        return Readings(self._taken, len(under_way), list(self._delays_ns.values()))

    def _take(self, device: Device, router: Router) -> None:
        """A reading that falls due while the sensor is down counts as lost."""
        self._timers[device.radio.index].arm(self._interval_ns)
        self._taken += 1
        if device.up:
            reading = Reading(self._taken)
            reading.taken_ns = self._clock.now_ns
            router.send(reading, STATION, self._size_bytes)
