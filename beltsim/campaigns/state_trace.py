"""`states.csv` and `battery.csv`: what each radio did from when to when, and what that cost."""

from collections.abc import Callable, Sequence
from typing import TextIO

from beltsim.output.tables import csv_cell, exact_seconds, joules_cell
from simulator.hardware.device import Device
from simulator.hardware.radio import LISTEN, SLEEP
from simulator.kernel.clock import SECOND
from simulator.kernel.trace import Observer

OnChange = Callable[[int, int, int, int], None]  # the time, the node, the old state and the new

_IDLE_CHECKS = LISTEN + 1  # asleep, but for short listens that find nothing
_NAMES = ("tx", "rx", "sleep", "off", "listen", "idle_checks")
_STEPS_PER_ELAPSED_TIME = 100  # of the battery's curve, where the state changes often


class StateWriter(Observer):
    def __init__(
        self, states: TextIO, battery: TextIO, ids: Sequence[str], on_change: OnChange
    ) -> None:
        self.write_state = states.write
        self.write_battery = battery.write
        self.on_change = on_change
        self._ids = ids
        self._ledgers: list[_Ledger] = []
        states.write("node,start_s,end_s,state,energy_j,listen_s,listen_j\n")
        battery.write("time_s,node,energy_j,battery_left_j\n")

    def began(self, devices: Sequence[Device]) -> None:
        named = zip(devices, self._ids, strict=True)
        self._ledgers = [_Ledger(self, device, csv_cell(name)) for device, name in named]

    def ended(self) -> None:
        for ledger in self._ledgers:
            ledger.close()


class _Ledger:
    """One node's open interval, and its energy up to the start of that."""

    def __init__(self, writer: StateWriter, device: Device, name: str) -> None:
        self._writer = writer
        self._device = device
        self._radio = radio = device.radio
        self._battery = device.battery
        self._name = name
        self._state = self._kind = min(radio.state, LISTEN)  # only a kind may be `_IDLE_CHECKS`
        self._since_ns = self._sampled_ns = radio.clock.now_ns
        self._since = exact_seconds(self._since_ns)
        self._listened_ns = 0  # in all, as the checks began
        self._spent_j = self._flash_j = 0.0
        self._sample(device.battery.charge_j)
        radio.trace(self._look)

    def close(self) -> None:
        self._end_interval(self._radio.clock.now_ns)
        is_empty = self._device.emptied_ns is not None
        self._sample(0.0 if is_empty else self._battery.charge_j - self._spent_j)

    def _look(self) -> None:
        radio = self._radio
        now_ns, state = radio.clock.now_ns, radio.state
        kind = state = state if state < LISTEN else LISTEN
        if state == SLEEP and radio.idle_listening is not None:
            kind = _IDLE_CHECKS
        flash_j = self._battery.flash_j - self._flash_j
        if kind == self._kind and not flash_j:
            return
        self._end_interval(now_ns)
        if flash_j:
            self._flash_j = self._battery.flash_j
            self._row(self._since, "flash", flash_j)
        self._kind = kind
        if kind == _IDLE_CHECKS:
            self._listened_ns = radio.times_ns()[LISTEN]
        if state != self._state:
            self._writer.on_change(now_ns, radio.index, self._state, state)
            self._state = state

    def _end_interval(self, now_ns: int) -> None:
        length_ns, kind = now_ns - self._since_ns, self._kind
        if not length_ns:
            return
        is_due = (now_ns - self._sampled_ns) * _STEPS_PER_ELAPSED_TIME > now_ns
        if is_due and self._since_ns > self._sampled_ns:
            self._sample(self._battery.charge_j - self._spent_j)
        now, watts = exact_seconds(now_ns), self._battery.power.by_state_w
        if kind == _IDLE_CHECKS:
            listen_ns = self._radio.times_ns()[LISTEN] - self._listened_ns
            listen_j = listen_ns * watts[LISTEN] / SECOND
            energy_j = listen_j + (length_ns - listen_ns) * watts[SLEEP] / SECOND
            self._row(now, _NAMES[kind], energy_j, f"{exact_seconds(listen_ns)},{listen_j:.12g}")
        else:
            self._row(now, _NAMES[kind], length_ns * watts[kind] / SECOND)
        self._since_ns, self._since = now_ns, now

    def _row(self, end: str, state: str, energy_j: float, checks: str = ",") -> None:
        self._spent_j += energy_j
        row = f"{self._name},{self._since},{end},{state},{joules_cell(energy_j)},{checks}\n"
        self._writer.write_state(row)

    def _sample(self, left_j: float) -> None:
        self._sampled_ns = self._since_ns
        left = "" if self._device.on_mains else f"{max(0.0, left_j):.15g}"
        self._writer.write_battery(f"{self._since},{self._name},{self._spent_j:.12g},{left}\n")
