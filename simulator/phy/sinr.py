"""The channel of summed interference, capture and bit errors."""

import math
from random import Random
from typing import ClassVar, Final

from simulator.hardware.radio import LISTEN, RX, TX, Link, Radio
from simulator.kernel import trace
from simulator.kernel.clock import SECOND, Clock
from simulator.kernel.trace import Observer
from simulator.phy.channel import ChannelModel
from simulator.phy.links import Receiver

_STEPS_PER_DB: Final = 100
_ERROR_FREE_SINR: Final = 40.0  # 16 dB: all curves are below 1e-13 from here


def milliwatts(level_dbm: float) -> float:
    return math.pow(10, level_dbm / 10)


class SinrChannel(ChannelModel):
    """A radio locks on to the first audible frame, whose bits then meet whatever else is on air."""

    uses_power: ClassVar[bool] = True

    def __init__(
        self,
        clock: Clock,
        random: Random,
        burst_ns: int,
        observer: Observer | None,
        receiver: Receiver | None,
    ) -> None:
        super().__init__(clock, random, burst_ns, observer, receiver)
        assert receiver is not None
        self._receiver = receiver
        self._noise_mw = milliwatts(receiver.noise_dbm)
        self._cca_mw = milliwatts(receiver.cca_threshold_dbm)
        self._capture = milliwatts(receiver.capture_db)
        self._weight = milliwatts(receiver.interference_db)
        self._lock = milliwatts(receiver.lock_db)
        self._hazards: dict[int, float] = {}

    def tune(self, link: Link, power_dbm: float) -> None:
        link.power_mw = milliwatts(power_dbm)
        link.audible = power_dbm >= self._receiver.sensitivity_dbm
        if link.audible:
            link.hazard_per_ns = self._hazard_per_ns(link.power_mw / self._noise_mw)

    def change(self, link: Link, loss: float, power_dbm: float | None) -> None:
        super().change(link, loss, power_dbm)
        if power_dbm is None:
            return
        receiver = link.receiver
        if link.sender.state == TX and link in link.sender.links_on_air:
            if receiver.locked is not None:
                self._book_hazard(receiver, receiver.locked)
            receiver.air_mw = max(receiver.air_mw - link.power_mw, 0.0) + milliwatts(power_dbm)
        self.tune(link, power_dbm)
        if receiver.locked is link:  # even if it is no longer audible
            link.hazard_per_ns = self._hazard_per_ns(link.power_mw / self._noise_mw)

    def begin(self, sender: Radio) -> None:
        for link in sender.links_on_air:
            receiver = link.receiver
            if receiver.locked is not None:
                self._book_hazard(receiver, receiver.locked)
                receiver.garbled = True
            if link.audible:
                self._offer(link, receiver)
            receiver.signals += 1
            receiver.air_mw += link.power_mw

    def end(self, sender: Radio, whole: bool) -> None:
        now_ns = self.clock.now_ns
        for link in sender.links_on_air:
            receiver = link.receiver
            locked = receiver.locked
            if locked is not None:
                self._book_hazard(receiver, locked)
            if receiver.air_mw >= self._cca_mw:
                receiver.quiet_since_ns = now_ns
            receiver.signals -= 1
            # Starting again from zero keeps rounding errors from adding up.
            receiver.air_mw = receiver.air_mw - link.power_mw if receiver.signals else 0.0
            if locked is link:
                self._finish(link, receiver, whole)

    def clear(self, radio: Radio, since_ns: int) -> bool:
        return (
            radio.locked is None
            and radio.air_mw + radio.jam_mw < self._cca_mw
            and radio.quiet_since_ns <= since_ns
        )

    def delivery(self, link: Link, airtime_ns: int) -> float:
        if not link.audible:
            return 0.0
        per_ns = self._hazard_per_ns(link.power_mw / (link.receiver.jam_mw + self._noise_mw))
        return super().delivery(link, airtime_ns) * math.exp(-per_ns * airtime_ns)

    def locks(self, link: Link) -> bool:
        return link.power_mw / (link.receiver.jam_mw + self._noise_mw) >= self._lock

    def is_flawless(self, link: Link) -> bool:
        error_free = not (link.hazard_per_ns or link.receiver.jam_mw)
        return error_free and self.locks(link) and super().is_flawless(link)

    def _offer(self, link: Link, receiver: Radio) -> None:
        sinr = link.power_mw / (receiver.air_mw * self._weight + receiver.jam_mw + self._noise_mw)
        if receiver.state == LISTEN:
            if sinr < self._lock:
                self.lose(link, _drowned_by(receiver, receiver.signals > 0))
                return
            receiver.enter(RX)
        elif receiver.locked is not None and sinr >= self._capture:
            self.lose(receiver.locked, trace.COLLISION)
        else:
            self._miss(link)
            return
        receiver.locked = link
        receiver.garbled = receiver.signals > 0
        receiver.hazard = 0.0
        receiver.hazard_booked_ns = self.clock.now_ns

    def _finish(self, link: Link, receiver: Radio, whole: bool) -> None:
        receiver.locked = None
        receiver.enter(LISTEN)
        if not whole:
            self.lose(link, trace.CUT_SHORT)
        elif receiver.hazard == 0 or self.draw() < math.exp(-receiver.hazard):
            self.deliver(link, link.sender.message)
        else:
            self.lose(link, _drowned_by(receiver, receiver.garbled))

    def _book_hazard(self, receiver: Radio, locked: Link) -> None:
        """Charge the bits since the last change on the air at the ratio that they met."""
        now_ns = self.clock.now_ns
        if receiver.signals == 1 and not receiver.jam_mw:
            per_ns = locked.hazard_per_ns
        else:
            others_mw = (receiver.air_mw - locked.power_mw) * self._weight + receiver.jam_mw
            per_ns = self._hazard_per_ns(locked.power_mw / (others_mw + self._noise_mw))
        if per_ns:
            receiver.hazard += per_ns * (now_ns - receiver.hazard_booked_ns)
        receiver.hazard_booked_ns = now_ns

    def _hazard_per_ns(self, sinr: float) -> float:
        """The curve is costly, so it is kept in steps of 0.01 dB."""
        if sinr >= _ERROR_FREE_SINR:
            return 0.0
        step = round(10 * _STEPS_PER_DB * math.log10(sinr))
        hazard = self._hazards.get(step)
        if hazard is None:
            error_rate = self._receiver.error_curve(milliwatts(step / _STEPS_PER_DB))
            hazard = -math.log1p(-error_rate) * self._receiver.bit_rate / SECOND
            self._hazards[step] = hazard
        return hazard


def _drowned_by(receiver: Radio, overlapped: bool) -> str:
    if receiver.jam_mw:
        return trace.JAMMED
    return trace.COLLISION if overlapped else trace.NOISE
