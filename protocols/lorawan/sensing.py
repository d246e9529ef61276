"""When each node takes a reading, and which readings reach the server."""

from collections.abc import Callable
from functools import partial
from typing import Final

from protocols.lorawan.messages import Reading
from protocols.lorawan.settings import LoRaWanSettings
from simulator.kernel.clock import Timer
from simulator.world import World

_JITTER: Final = 0.1  # of the interval, so that two nodes do not stay in step


class Sensing:
    """It goes on while a node is down, so that the readings of that time count as lost."""

    def __init__(
        self, world: World, settings: LoRaWanSettings, on_reading: Callable[[int, Reading], None]
    ) -> None:
        self._clock = world.clock
        self._draw = world.streams.scalars("readings").random
        self._interval_ns = settings.uplink_interval_ns
        self._size_bytes = settings.uplink_bytes
        self._on_reading = on_reading
        sensors = [each.radio.index for each in world.devices if not each.is_station]
        self._timers = {node: Timer(world.clock, partial(self._take, node)) for node in sensors}
        self.taken = 0
        self.delays_ns: list[int] = []

    def start(self) -> None:
        for timer in self._timers.values():
            timer.arm(int(self._draw() * self._interval_ns))

    def arrive(self, reading: Reading) -> None:
        """Several gateways may bring the same one."""
        if not reading.arrived:
            reading.arrived = True
            self.delays_ns.append(self._clock.now_ns - reading.taken_ns)

    def _take(self, node: int) -> None:
        self._timers[node].arm(int((1 + _JITTER * (2 * self._draw() - 1)) * self._interval_ns))
        self.taken += 1
        reading = Reading(self._size_bytes)
        reading.taken_ns = self._clock.now_ns
        self._on_reading(node, reading)
