"""Time and energy by state, for all nodes at once, at the end and along the way."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Final

import numpy as np
from numpy.typing import NDArray

from simulator.hardware.device import Device
from simulator.hardware.radio import LISTEN, OFF, RX, SLEEP, TX
from simulator.kernel.clock import SECOND, Timer
from simulator.phy.links import Floats
from simulator.world import World

TIME_STATES: Final = ("tx", "rx", "listen", "sleep", "off")
ENERGY_STATES: Final = ("tx", "rx", "listen", "sleep", "flash")

_COLUMNS: Final = [TX, RX, LISTEN, SLEEP, OFF]
_MOST_NODES_FOLLOWED: Final = 20_000


class EnergyAccounts:
    def __init__(self, devices: Sequence[Device]) -> None:
        self._devices = devices
        watts = chain.from_iterable(each.battery.power.by_state_w for each in devices)
        self._watts = np.fromiter(watts, np.float64).reshape(len(devices), -1)[:, _COLUMNS[:-1]]

    def time_ns(self) -> NDArray[np.int64]:
        """A row for each node, and a column for each of `TIME_STATES`."""
        times_ns = chain.from_iterable(device.radio.times_ns() for device in self._devices)
        return np.fromiter(times_ns, np.int64).reshape(len(self._devices), -1)[:, _COLUMNS].copy()

    def energy_j(self, time_ns: NDArray[np.int64]) -> Floats:
        """A row for each node, and a column for each of `ENERGY_STATES`."""
        flash_j = [device.battery.flash_j for device in self._devices]
        return np.column_stack([time_ns[:, :-1] * self._watts / SECOND, flash_j])


@dataclass(frozen=True)
class History:
    time_ns: NDArray[np.int64]
    energy_j: Floats  # a row for each time, and a column for each of `ENERGY_STATES`
    node_energy_j: Floats | None  # a row for each time, a column for each node; None if too many
    # At each time, or none without readings: those lost so far, and the longest silence just then.
    readings_lost: NDArray[np.int64]
    silent_ns: NDArray[np.int64]


class EnergyRecorder:
    """Samples the accounts at steps that grow with the time elapsed, so memory stays small."""

    def __init__(self, world: World, accounts: EnergyAccounts, expected_ns: int) -> None:
        self._world = world
        self._clock = world.clock
        self._accounts = accounts
        self._expected_ns = expected_ns
        self._follows_nodes = len(world.devices) <= _MOST_NODES_FOLLOWED
        self._steps = 30 if self._follows_nodes else 8
        self._time_ns: list[int] = []
        self._energy_j: list[Floats] = []
        self._node_energy_j: list[Floats] = []
        self._readings: list[tuple[int, int]] = []
        self._timer = Timer(world.clock, self._sample)
        self._timer.start(0)

    def close(self, energy_j: Floats) -> History:
        """The history, with the final accounts as its last sample."""
        if self._time_ns and self._time_ns[-1] == self._clock.now_ns:
            del self._time_ns[-1], self._energy_j[-1], self._node_energy_j[-1:]
            del self._readings[-1:]
        self._record(energy_j)
        by_node = np.array(self._node_energy_j) if self._follows_nodes else None
        lost, silent_ns = np.array(self._readings, np.int64).reshape(-1, 2).T
        lost = np.minimum.accumulate(lost[::-1])[::-1]  # one between two queues only seemed lost
        return History(np.array(self._time_ns), np.array(self._energy_j), by_node, lost, silent_ns)

    def _sample(self) -> None:
        self._record(self._accounts.energy_j(self._accounts.time_ns()))
        self._timer.start(max(self._expected_ns, self._clock.now_ns) // self._steps + 1)

    def _record(self, energy_j: Floats) -> None:
        self._time_ns.append(self._clock.now_ns)
        self._energy_j.append(energy_j.sum(axis=0))
        if self._follows_nodes:
            self._node_energy_j.append(energy_j.sum(axis=1))
        if (readings := self._world.runner.readings()) is not None:
            self._readings.append((readings.lost.sum(), readings.silent_ns.max()))
