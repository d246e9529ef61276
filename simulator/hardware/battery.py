"""Energy spent, and the instant at which it runs out."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Final

from simulator.hardware.radio import LISTEN, SLEEP, Radio
from simulator.kernel.clock import SECOND, Timer

_NEAR_END_NS: Final = SECOND
_FOR_EVER_NS: Final = 2**61
_EMPTY_J: Final = 1e-15  # rounding leaves no more than this of an empty battery


@dataclass(frozen=True)
class Power:
    """What a node draws in each state."""

    tx_w: float
    rx_w: float
    listen_w: float
    sleep_w: float = 0.0
    flash_read_j_per_byte: float = 0.0
    flash_write_j_per_byte: float = 0.0

    @cached_property
    def by_state_w(self) -> tuple[float, ...]:
        """In the order of `Radio.times_ns`."""
        return (self.tx_w, self.rx_w, self.sleep_w, 0.0, self.listen_w)


class Battery:
    """Calls `on_empty` at the last nanosecond that it can pay for.

    While the end is far off, it looks again only when the hungriest state could have used half of
    what is left, or flash the other half. Near the end it follows every change of state.
    """

    __slots__ = (
        "_flash_alarm_j",
        "_on_empty",
        "_radio",
        "_timer",
        "charge_j",
        "flash_j",
        "power",
    )

    def __init__(
        self, radio: Radio, power: Power, charge_j: float, on_empty: Callable[[], None]
    ) -> None:
        self._radio = radio
        self._on_empty = on_empty
        self._timer: Timer | None = None
        self._flash_alarm_j = charge_j / 2
        self.power = power
        self.charge_j = charge_j  # at the start; infinite on mains
        self.flash_j = 0.0

    def left_j(self, ahead_ns: int = 0) -> float:
        states = zip(self._radio.times_ns(ahead_ns), self.power.by_state_w, strict=True)
        radio_j = sum(time_ns * watts for time_ns, watts in states) / SECOND
        return self.charge_j - radio_j - self.flash_j

    def safe_ns(self, left_j: float) -> int:
        """How long half of `left_j` lasts at the least."""
        return _lasts_ns(left_j / 2, max(self.power.by_state_w))

    def pay_flash(self, cost_j: float) -> bool:
        """Book a flash access. False if the battery ran out in the attempt."""
        if self.flash_j + cost_j <= self._flash_alarm_j:
            self.flash_j += cost_j
            self._trace()
            return True
        left_j = max(0.0, self.left_j())
        self.flash_j += min(cost_j, left_j)
        self._changed()
        return cost_j <= left_j

    def watch(self) -> None:
        """Set the time of the next look."""
        if self._timer is None:
            self._timer = Timer(self._radio.clock, self._look, urgent=True)
        left_j = self.left_j()
        safe_ns = self.safe_ns(left_j)
        if safe_ns > _NEAR_END_NS:
            self._flash_alarm_j = self.flash_j + left_j / 2
            self._timer.start(safe_ns)
        else:
            self._flash_alarm_j = -1.0
            self._radio.on_change = self._changed
            self._timer.start(self._ends_in_ns(left_j))

    def _changed(self) -> None:
        self._trace()
        self.watch()

    def _trace(self) -> None:
        if self._radio.tracer is not None:
            self._radio.tracer()

    def _look(self) -> None:
        if self._ends_in_ns(self.left_j()) > 0:
            self.watch()
        else:
            self._radio.on_change = self._radio.tracer
            self._on_empty()

    def _ends_in_ns(self, left_j: float) -> int:
        radio = self._radio
        if radio.state == SLEEP and radio.idle_listening is not None and left_j > _EMPTY_J:
            return self._dozes_ns()
        return _lasts_ns(left_j, self.power.by_state_w[min(radio.state, LISTEN)])

    def _dozes_ns(self) -> int:
        """How long it can sleep and listen by turns, up to `_NEAR_END_NS`. Found by halving."""
        least_ns, most_ns = 0, _NEAR_END_NS
        if self.left_j(most_ns) >= 0:
            return most_ns
        while most_ns - least_ns > 1:
            middle_ns = (least_ns + most_ns) // 2
            if self.left_j(middle_ns) >= 0:
                least_ns = middle_ns
            else:
                most_ns = middle_ns
        return least_ns


def _lasts_ns(energy_j: float, watts: float) -> int:
    if energy_j <= _EMPTY_J:
        return 0
    lasts_ns = energy_j / watts * SECOND if watts else math.inf
    return int(lasts_ns) if lasts_ns < _FOR_EVER_NS else _FOR_EVER_NS
