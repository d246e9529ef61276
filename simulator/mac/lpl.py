"""Low-power listening, after ContikiMAC.

A node sleeps, and checks the channel once in each interval. A sender repeats its frame until the
addressee has woken and acknowledged it, or, for a broadcast, for a whole interval.
"""

from __future__ import annotations

from random import Random
from typing import Any, ClassVar, Final

from simulator.hardware.device import Device
from simulator.hardware.radio import LISTEN, RX, SLEEP, IdleListening, Link, Radio
from simulator.kernel.clock import MICROSECOND, MILLISECOND, Timer
from simulator.kernel.message import BROADCAST, Message
from simulator.mac.settings import Access, LplSettings
from simulator.mac.trains import NO_CHECK, TrainMac
from simulator.phy.channel import ChannelModel
from simulator.phy.framing import MAC_MAX_CSMA_BACKOFFS, MAC_MIN_BE, Phy
from simulator.settings import Settings

_GAP_NS: Final = 400 * MICROSECOND  # between two copies of a frame
_CHECK_CCAS: Final = 2
_SEND_CCAS: Final = 6
_BURST_COPIES: Final = 7  # the wait for the next frame of a burst: 31 ms at 250 kbit/s
_GUARD_COPIES: Final = 2  # assumed: a sender that knows the check starts this early
_MOST_BACKOFF_EXPONENT: Final = 3  # assumed
_FRACTION_BITS: Final = 16
_AFTER_ALL_COPIES: Final = (
    2**32
)  # a check's turn in an instant follows those of the copies that end


def gap_ns(phy: Phy) -> int:
    """Long enough for an acknowledgement to begin."""
    return max(_GAP_NS, 2 * phy.turnaround_ns)


def check_ns(phy: Phy) -> int:
    """How long the radio is on for an idle check."""
    return phy.wake_ns + _CHECK_CCAS * phy.cca_ns


def longest_copy_ns(phy: Phy) -> int:
    return phy.airtime_ns(phy.max_message_bytes) + gap_ns(phy)


def sense_ns(phy: Phy) -> int:
    """How long a sender listens first, so as not to start in a gap of another's copies."""
    return _SEND_CCAS * (phy.cca_ns + gap_ns(phy))


class Checks(IdleListening):
    """One check ends at `phase_ns`, and another every interval."""

    def __init__(self, interval_ns: int, length_ns: int, phase_ns: int) -> None:
        self._interval_ns = interval_ns
        self._length_ns = length_ns
        self.phase_ns = phase_ns

    def listened_ns(self, until_ns: int) -> int:
        since_ns = until_ns - self.phase_ns + self._length_ns + self._interval_ns
        whole = since_ns // self._interval_ns
        return whole * self._length_ns + min(since_ns % self._interval_ns, self._length_ns)

    def next_ns(self, from_ns: int) -> int:
        return from_ns + (self.phase_ns - from_ns) % self._interval_ns


class Lpl(TrainMac):
    settings_type: ClassVar[type[Settings]] = LplSettings
    sleeps: ClassVar[str] = "Radios sleep between checks (LPL)."
    bursts: ClassVar[bool] = True

    def __init__(
        self, device: Device, channel: ChannelModel, phy: Phy, access: Access, random: Random
    ) -> None:
        super().__init__(device, channel, phy, access, random)
        radio, settings = device.radio, access.settings
        assert isinstance(settings, LplSettings)
        self._interval_ns = settings.check_interval_ns
        self._gap_ns = gap_ns(phy)
        self._copy_ns = longest_copy_ns(phy)
        self._sense_ns = sense_ns(phy)
        self._checks = Checks(self._interval_ns, check_ns(phy), random.randrange(self._interval_ns))
        self._on_mains = device.on_mains  # and so it always listens
        self._screens = radio.screened = True  # for the repeats of a broadcast

        self._backoffs = 0
        self._sensing = False
        self._hearing_reply = False
        self._phases_ns: dict[int, int] = {}  # of the neighbours whose checks it knows
        self._burst_to = BROADCAST  # a neighbour that stays awake for the next frame
        self._awake_until_ns = 0  # all neighbours, for the next broadcast
        self._held_by = BROADCAST  # a neighbour whose broadcasts it stays awake for

        self._check = Timer(radio.clock, self._found_energy)
        self._check.come_first(_AFTER_ALL_COPIES + radio.index)
        self._listening = Timer(radio.clock, self._listened)
        self._may_extend = False

    @staticmethod
    def least_period_ns(phy: Phy, settings: Any) -> int:
        copies_ns: int = settings.check_interval_ns + longest_copy_ns(phy)
        return sense_ns(phy) + copies_ns + phy.silence_ns(copies_ns) + phy.processing_ns

    @staticmethod
    def longest_attempt_ns(phy: Phy, settings: Any) -> int:
        interval_ns: int = settings.check_interval_ns
        return interval_ns + 2 * longest_copy_ns(phy)

    @staticmethod
    def faults(phy: Phy, settings: Any) -> dict[str, str]:
        least_ms = -(-(check_ns(phy) + longest_copy_ns(phy)) // MILLISECOND)
        if settings.check_interval_ns >= least_ms * MILLISECOND:
            return {}
        need = (
            f"must be at least {least_ms} ms on this radio, to hold a check and the longest frame"
        )
        return {"check_interval": need}

    def boot(self) -> None:
        super().boot()
        self._phases_ns.clear()
        self._burst_to = BROADCAST
        self._turn_on()

    def halt(self) -> None:
        super().halt()
        self._check.cancel()
        self._listening.cancel()
        self._held_by = BROADCAST

    # Sending

    def send_in_burst(self, message: Message) -> None:
        self._followed = message
        self.send(message)

    def burst_period_ns(self, message_bytes: int) -> int:
        phy = self._phy
        period_ns = phy.awake_period_ns(message_bytes) + self._sense_ns - phy.cca_ns
        waits = period_ns - phy.airtime_ns(message_bytes) < (_BURST_COPIES - 2) * self._copy_ns
        return period_ns if waits else phy.frame_period_ns(message_bytes)

    def _contend(self) -> None:
        self._backoffs = 0
        self._repeating = False
        if self._failures:
            self._back_off(self._failures)
        else:
            self._plan(self._random_bits(MAC_MIN_BE) * self._phy.backoff_period_ns)

    def _back_off(self, count: int) -> None:
        """By whole intervals, since that is how long another's frame holds the channel."""
        longest_ns = self._interval_ns << min(count - 1, _MOST_BACKOFF_EXPONENT)
        self._burst_to = BROADCAST
        self._plan(longest_ns * self._random_bits(_FRACTION_BITS) >> _FRACTION_BITS)

    def _plan(self, delay_ns: int) -> None:
        now_ns = self._clock.now_ns
        start_ns = max(now_ns, self._ready_ns) + delay_ns
        if start_ns + self._sense_ns - now_ns > (_BURST_COPIES - 1) * self._copy_ns:
            self._burst_to = BROADCAST
        if self._knows_check():
            lead_ns = self._sense_ns + _GUARD_COPIES * self._copy_ns
            start_ns += (self._phases_ns[self._to] - start_ns - lead_ns) % self._interval_ns
        self._timer.arm(start_ns - now_ns)
        self._rest()

    def _knows_check(self) -> bool:
        return self._to in self._phases_ns and self._to != self._burst_to

    def _stop_contending(self) -> None:
        self._timer.cancel()
        self._next_copy.cancel()
        self._sensing = self._repeating = self._hearing_reply = False
        self._rest()

    def _waited(self) -> None:
        if self._hearing_reply:  # and it was no acknowledgement
            self._hearing_reply = False
            self._give_up()
        elif self._sensing:
            self._sensed()
        else:
            self._notice_trains()
            self._sensing = True
            if self._radio.state == SLEEP:
                self._radio.enter(LISTEN)
            self._timer.arm(self._sense_ns)

    def _sensed(self) -> None:
        now_ns, radio = self._clock.now_ns, self._radio
        self._sensing = False
        quiet = radio.state == LISTEN and self._channel.clear(radio, now_ns - self._sense_ns)
        if quiet and now_ns >= self._ready_ns:
            span_ns = self._interval_ns
            if self._knows_check():
                span_ns = min(span_ns, (_GUARD_COPIES + 1) * self._copy_ns)
            elif self._to == BROADCAST and now_ns < self._awake_until_ns:
                span_ns = 0
            self._repeat(span_ns)
        elif self._backoffs < MAC_MAX_CSMA_BACKOFFS:
            self._backoffs += 1
            self._back_off(self._backoffs)
        else:
            self._drop()
            self._rest()

    def _aired(self) -> None:
        if self._to != BROADCAST or self._copy_began_ns < self._last_copy_ns:
            self._leave_gap()
        else:
            self._repeating = False
            wait_ns = (_BURST_COPIES - 1) * self._copy_ns if self._radio.pending else 0
            self._awake_until_ns = self._clock.now_ns + wait_ns
            if self._followed is self.current:
                self._followed = None
            self._finish(True)
            self._rest()

    def _gap_ended(self) -> None:
        if self._radio.state == RX:
            self._hearing_reply = True
            self._timer.arm(self._phy.ack_ns())
        elif self._copy_began_ns < self._last_copy_ns:
            self._transmit_current()
        else:
            self._give_up()

    def _give_up(self) -> None:
        self._repeating = False
        self._burst_to = BROADCAST
        self._retry()
        self._rest()

    def _on_ack(self, sender: Radio) -> None:
        self._burst_to = self._to if self._radio.pending else BROADCAST
        if (phase_ns := sender.mac.check_phase_ns()) >= 0:
            self._phases_ns[self._to] = phase_ns
        self._stop_contending()

    def _pending_for(self, neighbour: int, beside: Message) -> bool:
        if self._acking:
            return False
        if self._waiting:
            return self._waiting[0][1] == neighbour
        return super()._pending_for(neighbour, beside)

    # Receiving

    def check_phase_ns(self) -> int:
        return -1 if self._on_mains else self._checks.phase_ns

    def on_carrier(self, until_ns: int) -> None:
        now_ns = self._clock.now_ns
        check_at_ns = self._next_check_ns(now_ns)
        if check_at_ns != NO_CHECK and check_at_ns < until_ns:
            self._check.arm(check_at_ns - now_ns)

    def _next_check_ns(self, from_ns: int) -> int:
        if self._on_mains or self._radio.idle_listening is None:
            return NO_CHECK
        return self._checks.next_ns(from_ns)

    def _only_listens(self) -> bool:
        busy = self._sensing or self._repeating or self._listening.running
        return self._on_mains and self._radio.state == LISTEN and not busy

    def _only_sleeps(self) -> bool:
        idle = self._radio.state == SLEEP and not (self._check.running or self._listening.running)
        return idle and self._interval_ns > 2 * self._copy_ns

    def _listen_since(self, check_ns: int) -> None:
        left_ns = check_ns + self._copy_ns - self._clock.now_ns
        extended = left_ns + 1 < 0  # it ran out while the copy was coming in
        self._listen(left_ns + self._copy_ns if extended else left_ns)
        self._may_extend = not extended

    def _found_energy(self) -> None:
        self._notice_trains()
        if self._radio.state == SLEEP:
            self._radio.enter(LISTEN)
        self._listen(self._copy_ns)

    def _listen(self, duration_ns: int) -> None:
        self._may_extend = True
        self._listening.arm(duration_ns + 1)

    def _listened(self) -> None:
        if self._radio.state == RX and self._may_extend:
            self._may_extend = False
            self._listening.arm(self._copy_ns)
        else:
            self._held_by = BROADCAST
            self._rest()

    def on_frame(self, link: Link) -> None:
        sender = link.sender
        if sender.pending and sender.destination in (BROADCAST, self._radio.index):
            self._held_by = sender.index if sender.destination == BROADCAST else BROADCAST
            self._listen(_BURST_COPIES * self._copy_ns)
        elif self._held_by in (BROADCAST, sender.index) or not self._listening.running:
            self._held_by = BROADCAST
            self._listening.cancel()
        if sender.destination != BROADCAST or not self._is_repeat(sender):
            super().on_frame(link)
        self._rest()

    # Sleeping

    def _rest(self) -> None:
        busy = self._sensing or self._repeating or self._acking or self._listening.running
        if not (busy or self._on_mains) and self._radio.state in (LISTEN, RX):
            self._channel.deafen(self._radio, SLEEP)

    def _turn_on(self) -> None:
        self._notice_trains()
        self._radio.follow(self._checks)
        self._radio.enter(LISTEN if self._on_mains else SLEEP)

    def _turn_off(self) -> None:
        self._notice_trains()
        self._check.cancel()
        self._listening.cancel()
        self._held_by = BROADCAST
        super()._turn_off()
        self._radio.follow(None)
