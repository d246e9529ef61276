"""TSCH in a formed network, after Contiki-NG: a node scans, joins on a beacon, and keeps time."""

from __future__ import annotations

from random import Random
from typing import ClassVar, Final

from mypy_extensions import i64

from simulator.hardware.device import Device
from simulator.hardware.radio import LISTEN, SLEEP, TURNAROUND, Link
from simulator.kernel.clock import SECOND, Timekeeper, Timer, cancel_all, continue_from
from simulator.kernel.layers import Port
from simulator.kernel.message import BROADCAST, SYNC, Message
from simulator.mac.base import Mac, Upkeep
from simulator.mac.schedules import ASLEEP, schedule_for
from simulator.mac.settings import Access
from simulator.mac.tsch import Tsch
from simulator.phy.channel import ChannelModel
from simulator.phy.framing import Phy

BEACON_PERIOD_NS: Final = 16 * SECOND
_MAX_JOIN_PRIORITY: Final = 32
_SCAN_DWELL_NS: Final = SECOND
_KEEP_ALIVE_NS: Final = 12 * SECOND
_CALM_KEEP_ALIVE_NS: Final = 60 * SECOND  # once the drift from the time source is known
_DRIFT_SAMPLES: Final = 8
_DRIFT_SAMPLE_NS: Final = 4 * SECOND
_DESYNC_NS: Final = 120 * SECOND
_BEACON_BYTES: Final = 24  # which make a frame of 37 B
_NO_SOURCE: Final = BROADCAST


class Beacon(Message):
    kind: ClassVar[str] = "beacon"

    def __init__(self, priority: int) -> None:
        self.priority = priority

    def size_bytes(self) -> int:
        return _BEACON_BYTES


class KeepAlive(Message):
    kind: ClassVar[str] = "keep-alive"

    def __init__(self) -> None:
        pass

    def size_bytes(self) -> int:
        return 10  # which makes a frame of 23 B


_KEEP_ALIVE: Final = KeepAlive()


class JoiningTsch(Tsch):
    """Stations share one clock, and are joined from the start. Frames wait until a node is."""

    most_hops: ClassVar[int] = _MAX_JOIN_PRIORITY - 1

    def __init__(
        self, device: Device, channel: ChannelModel, phy: Phy, access: Access, random: Random
    ) -> None:
        super().__init__(device, channel, phy, access, random)
        self._is_coordinator = device.is_root
        self._screens = self._radio.screened = True  # any frame of its time source counts
        self._random = random
        self._keeper = keeper = Timekeeper(self._clock, self._radio.index, 1.0, random)
        self._keep_alive_due = keeper.timer(self._send_keep_alive)
        self._desync = keeper.timer(self._leave)
        self._beacon_cell = self.own_timer(self._clock)
        self._beacon = Beacon(0)
        self._beacon_ns = phy.airtime_ns(_BEACON_BYTES)
        self._beacon_due_ns = 0
        self._beaconing = False
        self._earlier: JoiningTsch | None = None

        self._source = _NO_SOURCE
        self._spare_source = _NO_SOURCE  # the last other neighbour whose beacon it heard
        self._drift_samples = 0
        self._sampled_ns = self._synchronised_ns = 0
        self._keep_alive_ns = _KEEP_ALIVE_NS
        self._keep_alive_to = _NO_SOURCE  # of the one in the queue
        self._scan_second = -1
        self._scan_since_ns = -1
        self.bind(SYNC, _SyncPort(self))

    def continue_from(self, earlier: Mac) -> None:
        assert isinstance(earlier, JoiningTsch)
        self._earlier = earlier

    def boot(self) -> None:
        earlier, self._earlier = self._earlier, None
        self.joined = self._is_coordinator or (earlier is not None and earlier.joined)
        if earlier is not None and earlier.joined:
            self._take_source(earlier._source)
            self._drift_samples, self._keep_alive_ns = (
                earlier._drift_samples,
                earlier._keep_alive_ns,
            )
            continue_from(self._keeper, earlier._keeper)
        if self.joined:
            self._beacon_due_ns = self._clock.now_ns
            if earlier is not None:
                self._beacon_due_ns += earlier._beacon_due_ns - earlier._clock.now_ns
                self._synchronised_ns = earlier._synchronised_ns - earlier._clock.now_ns
            self._await_beacon_cell()
        super().boot()

    def halt(self) -> None:
        self._book_scanning()
        super().halt()
        self._forget()
        self._keep_alive_to = _NO_SOURCE

    def follow(self, parent: int) -> None:
        if self.joined and parent != self._source:
            self._take_source(parent)
            self._keep_alive_due.arm(self._keep_alive_ns)

    # Scanning

    def _book_scanning(self) -> None:
        """Add the spell so far to `upkeep`, and end it."""
        if self._scan_since_ns >= 0:
            self.upkeep.scan_ns += self._clock.now_ns - self._scan_since_ns
        self._scan_since_ns = -1

    def spent_on_upkeep(self) -> Upkeep:
        if self._scan_since_ns >= 0:
            self._book_scanning()
            self._scan_since_ns = self._clock.now_ns
        return self.upkeep

    def channel_now(self) -> int:
        """A scanning node draws a channel each second, but only once a frame makes that matter."""
        if self.joined:
            return super().channel_now()
        second = self._clock.now_ns // _SCAN_DWELL_NS
        if second != self._scan_second:
            self._scan_second = second
            self._radio.channel_number = self._random.choice(self._hopping)
        return self._radio.channel_number

    def _turn_on(self) -> None:
        if self.joined:
            super()._turn_on()
        else:
            self._scan_since_ns = self._clock.now_ns
            self._radio.follow(None)
            self._channel.deafen(self._radio, LISTEN)

    def _turn_off(self) -> None:
        self._book_scanning()
        super()._turn_off()

    def _rest(self) -> None:
        if self.joined:
            super()._rest()

    def _contend(self) -> None:
        if self.joined:
            super()._contend()

    def on_frame(self, link: Link) -> None:
        sender = link.sender
        message = sender.message
        if not self.joined:
            if isinstance(message, Beacon) and message.priority + 1 < _MAX_JOIN_PRIORITY:
                self._join(sender.index)
            return
        if sender.index != self._source:
            if isinstance(message, Beacon) and self._source != _NO_SOURCE:
                self._spare_source = sender.index
        elif sender.destination == BROADCAST or sender.destination == self._radio.index:
            self._synchronise()
        super().on_frame(link)

    def _join(self, source: int) -> None:
        self._book_scanning()
        self.joined = True
        self._trace("join")
        self._take_source(source)
        self._synchronise()
        self._beacon_due_ns = self._clock.now_ns + self._keeper.uniform_ns(0, BEACON_PERIOD_NS)
        self._await_beacon_cell()
        self._turn_on()
        if self.current is not None:
            self._contend()

    def _leave(self) -> None:
        if self._is_mid_slot():
            self._desync.arm(self._slot_ns)
            return
        self._forget()
        self._stop_contending()
        self._committed = False
        self._trace("leave")
        if self._powered:
            self._turn_on()
        if self._link_user is not None:
            self._link_user.on_sync_lost()

    def _forget(self) -> None:
        cancel_all(self._keeper)
        self._beacon_cell.cancel()
        self.joined = self._beaconing = False
        self._source = self._spare_source = _NO_SOURCE

    def _is_mid_slot(self) -> bool:
        return self._acking or self._clock.now_ns // self._slot_ns == self._sending_slot

    # Keeping in step

    def _take_source(self, source: int) -> None:
        self._source = source
        self._drift_samples, self._sampled_ns = 0, self._clock.now_ns
        self._draw_keep_alive()
        if source != _NO_SOURCE:
            self._schedule = schedule_for(self._phy, self._settings, self._radio.index, source)
            if self._radio.idle_listening is not None:
                self._radio.follow(self._schedule)

    def _draw_keep_alive(self) -> None:
        is_calm = self._drift_samples > _DRIFT_SAMPLES
        longest_ns = _CALM_KEEP_ALIVE_NS if is_calm else _KEEP_ALIVE_NS
        self._keep_alive_ns = self._keeper.uniform_ns(longest_ns * 9 // 10, longest_ns)

    def _synchronise(self) -> None:
        now_ns = self._clock.now_ns
        if self._drift_samples <= _DRIFT_SAMPLES and now_ns - self._sampled_ns >= _DRIFT_SAMPLE_NS:
            self._drift_samples, self._sampled_ns = self._drift_samples + 1, now_ns
            self._draw_keep_alive()
        self._keep_alive_due.arm(self._keep_alive_ns)
        self._synchronised_ns = now_ns
        self._desync.cancel()

    def _send_keep_alive(self) -> None:
        """Only a node that needs one is at risk of losing its sync."""
        self._desync.arm(max(0, self._synchronised_ns + _DESYNC_NS - self._clock.now_ns))
        self._draw_keep_alive()
        self._keep_alive_due.arm(self._keep_alive_ns)
        if self._source != _NO_SOURCE and self._keep_alive_to == _NO_SOURCE:
            self._keep_alive_to = self._source
            self.send(_KEEP_ALIVE, self._source, SYNC)

    def on_keep_alive_done(self, acknowledged: bool) -> None:
        has_failed = not acknowledged and self._keep_alive_to == self._source
        self._keep_alive_to = _NO_SOURCE
        if has_failed and self._spare_source != _NO_SOURCE:
            self._take_source(self._spare_source)
            self._spare_source = _NO_SOURCE
            self._send_keep_alive()

    # Beacons. They have a queue of their own, so that no frame waits for their cell.

    def _plan_beacon(self) -> None:
        """The next falls due some time after this one did, however long this one waited."""
        period_ns = min(self._beacon_period_ns() or BEACON_PERIOD_NS, BEACON_PERIOD_NS)
        self._beacon_due_ns += self._keeper.uniform_ns(period_ns * 3 // 4, period_ns)
        self._await_beacon_cell()

    def _beacon_period_ns(self) -> int:
        return 0 if self._link_user is None else self._link_user.beacon_period_ns()

    def _await_beacon_cell(self) -> None:
        """Only in a slot in which it would listen must it act before the frame begins."""
        now_ns: i64 = self._clock.now_ns
        from_ns: i64 = max(self._clock.now_ns, self._ready_ns, self._beacon_due_ns)
        slot: i64 = self._schedule.beacon_slot(from_ns // self._slot_ns + 1)
        idle = self._schedule.listening_offset(slot) == ASLEEP
        self._beacon_cell.arm(slot * self._slot_ns + (self._tx_offset_ns if idle else 0) - now_ns)

    def on_timer(self, timer: Timer) -> None:
        if timer is self._beacon_cell:
            self._begin_beacon()
        elif not self._beaconing or timer is self._timer:
            super().on_timer(timer)
        elif timer is self._switch:
            self._send_beacon()
        else:
            self._end_beacon()

    def _begin_beacon(self) -> None:
        """A node without a parent, or whose protocol has turned the radio off, lets it go."""
        if self._is_mid_slot():
            self._await_beacon_cell()
            return
        if self._beacon_period_ns() and not self._asleep:
            self._beaconing = True
            if self._clock.now_ns % self._slot_ns:
                self._tune_to(0)
                self._send_beacon()
            else:
                self._take_slot(0)
        self._plan_beacon()

    def _send_beacon(self) -> None:
        if self._link_user is not None:
            self._beacon.priority = self._link_user.join_priority()
        if self._phy.duty_cycle < 1.0:
            self._owe_silence(self._beacon_ns)
        if self._radio.locked is not None:  # it has changed its time source since it planned this
            self._channel.deafen(self._radio, TURNAROUND)
        self._transmit(self._beacon, BROADCAST, SYNC, 0, _BEACON_BYTES, self._beacon_ns)

    def _end_beacon(self) -> None:
        self._beaconing = False
        self._radio.enter(SLEEP)
        self._leave_air(True)
        if self._radio.idle_listening is None:
            self._radio.follow(self._schedule)
        self._settle()

    def _settle(self) -> None:
        if not self._beaconing:
            super()._settle()


class _SyncPort(Port):
    def __init__(self, mac: JoiningTsch) -> None:
        self._mac = mac

    def on_done(self, message: Message, succeeded: bool, pending: bool) -> None:
        self._mac.on_keep_alive_done(succeeded)
