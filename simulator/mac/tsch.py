"""Time-slotted channel hopping, after Contiki-NG. These nodes are in step from the start."""

from __future__ import annotations

from random import Random
from typing import Any, ClassVar, Final

from mypy_extensions import i64

from simulator.hardware.device import Device
from simulator.hardware.radio import LISTEN, SLEEP, TURNAROUND, Radio
from simulator.kernel.message import BROADCAST
from simulator.mac.base import Mac
from simulator.mac.schedules import ACK_GRACE_NS, ASLEEP, schedule_for, slot_ns
from simulator.mac.settings import Access, TschSettings
from simulator.phy.channel import ChannelModel
from simulator.phy.framing import Phy
from simulator.settings import Settings

_MOST_BACKOFF_EXPONENT: Final = 5
_NO_SLOT: Final = -1


class Tsch(Mac):
    settings_type: ClassVar[type[Settings]] = TschSettings
    sleeps: ClassVar[str] = "Radios keep a schedule (TSCH)."
    mule_obstacle: ClassVar[str] = 'a mule would have to join the "tsch" schedule as it passes'

    def __init__(
        self, device: Device, channel: ChannelModel, phy: Phy, access: Access, random: Random
    ) -> None:
        super().__init__(device, channel, phy, access, random)
        self._ack_delay_ns = phy.timeslot.ack_delay_ns
        self._tx_offset_ns = phy.timeslot.tx_offset_ns
        self._slot_ns = slot_ns(phy)
        settings = access.settings
        assert isinstance(settings, TschSettings)
        self._settings = settings
        self._hopping = settings.hopping
        self._schedule = schedule_for(phy, settings, device.radio.index)
        self._offset = 0  # of the cell that it will send in
        self._sending_slot = _NO_SLOT

    @staticmethod
    def least_period_ns(phy: Phy, settings: Any) -> int:
        cycle_ns = schedule_for(phy, settings, 0).slotframe_to(BROADCAST) * slot_ns(phy)
        airtime_ns = phy.airtime_ns(phy.max_message_bytes)
        pause_ns = max(phy.silence_ns(airtime_ns), phy.processing_ns)
        busy_ns = phy.timeslot.tx_offset_ns + airtime_ns + pause_ns
        return -(-busy_ns // cycle_ns) * cycle_ns

    @staticmethod
    def idle_keys(settings: Any) -> dict[str, str]:
        return {} if settings.schedule == "minimal" else {"slotframe": "the minimal TSCH schedule"}

    def boot(self) -> None:
        self._sending_slot = _NO_SLOT
        self._turn_on()

    # Sending

    def _contend(self) -> None:
        """Every cell is shared, so a failure is followed by a random number of cells let pass."""
        now_ns, schedule = self._clock.now_ns, self._schedule
        first_slot = (max(now_ns, self._ready_ns) + self._slot_ns - 1) // self._slot_ns
        first_slot = max(first_slot, self._sending_slot + 1)  # which a beacon may have taken
        if self._failures:
            exponent = min(self._failures + 1, _MOST_BACKOFF_EXPONENT)
            first_slot += self._random_bits(exponent) * schedule.slotframe_to(self._to)
        self._offset = schedule.offset_to(self._to)
        slot: i64 = schedule.send_slot(self._to, first_slot)  # Python's own product is slow
        self._timer.arm(slot * self._slot_ns - now_ns)

    def _stop_contending(self) -> None:
        self._timer.cancel()

    def _waited(self) -> None:
        now_ns = self._clock.now_ns
        if self._awaiting_ack:
            self._end_slot()
            self._retry()
        elif now_ns < self._ready_ns or now_ns // self._slot_ns == self._sending_slot:
            self._contend()
        else:
            self._committed = True
            self._take_slot(self._offset)

    def _take_slot(self, offset: int) -> None:
        """The slot begins now, and its frame a little later."""
        self._tune_to(offset)
        self._radio.follow(None)
        self._switch.arm(self._tx_offset_ns)

    def _tune_to(self, offset: int) -> None:
        self._sending_slot = slot = self._clock.now_ns // self._slot_ns
        self._radio.channel_number = self._hop(slot, offset)

    def _enter_air(self, airtime_ns: int) -> None:
        self._channel.begin_tuned(self._radio, wakes=not self._acking)

    def _leave_air(self, whole: bool) -> None:
        self._channel.end_tuned(self._radio, whole)

    def _aired(self) -> None:
        if self._to == BROADCAST:
            self._end_slot()
            self._finish(True)
        else:
            self._timer.arm(self._ack_delay_ns + self._phy.ack_ns() + ACK_GRACE_NS)

    def _on_ack(self, sender: Radio) -> None:
        self._timer.cancel()
        self._end_slot()

    def _end_slot(self) -> None:
        self._channel.deafen(self._radio, SLEEP)
        self._radio.follow(self._schedule)

    # Receiving

    def channel_now(self) -> int:
        slot = self._clock.now_ns // self._slot_ns
        if slot == self._sending_slot:
            return self._radio.channel_number
        offset = self._schedule.listening_offset(slot)
        return 0 if offset == ASLEEP else self._hop(slot, offset)

    def on_frame_begins(self, channel_number: int) -> None:
        """So this listening slot is no idle one."""
        radio = self._radio
        if radio.state == SLEEP and radio.idle_listening is not None:
            radio.channel_number = channel_number
            radio.enter(LISTEN)
        elif self._clock.now_ns // self._slot_ns == self._sending_slot and self._switch.running:
            radio.enter(TURNAROUND)  # its own frame begins at this same instant

    def on_frame_ends(self) -> None:
        self._rest()

    def _rest(self) -> None:
        if self._radio.state == LISTEN and not self._awaiting_ack:
            self._radio.enter(SLEEP)

    def _turn_on(self) -> None:
        self._radio.follow(self._schedule)
        self._radio.enter(SLEEP)

    def _turn_off(self) -> None:
        super()._turn_off()
        self._radio.follow(None)

    def _hop(self, slot: int, offset: int) -> int:
        return self._hopping[(slot + offset) % len(self._hopping)]
