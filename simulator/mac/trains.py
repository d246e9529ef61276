"""A frame that is repeated as a train of copies, most of which need no event.

While no neighbour could act on a copy, the train skips ahead to the next that one receives, and
books the others afterwards. Whatever is about to look at them, or to change what they meet, first
has the train catch up. The result is that of sending each copy, as a run with an observer does.
"""

from __future__ import annotations

from random import Random
from typing import Final

from simulator.hardware.device import Device
from simulator.hardware.radio import LISTEN, OFF, SLEEP, TURNAROUND, TX, Link
from simulator.kernel.clock import Timer
from simulator.kernel.message import BROADCAST, NETWORK
from simulator.mac.base import Mac
from simulator.mac.settings import Access
from simulator.phy.channel import ChannelModel, Count
from simulator.phy.framing import Phy

NO_CHECK: Final = -1


class TrainMac(Mac):
    """A MAC that repeats `current` until a copy has begun at `_last_copy_ns` or later.

    A subclass calls `_notice_trains` before its radio wakes, senses or changes its checks.
    """

    def __init__(
        self, device: Device, channel: ChannelModel, phy: Phy, access: Access, random: Random
    ) -> None:
        super().__init__(device, channel, phy, access, random)
        self._gap_ns = 0  # between two copies
        self._repeating = False
        self._copy_began_ns = 0
        self._copy_airtime_ns = 0
        self._first_copy_ns = 0
        self._last_copy_ns = 0
        self._count = Count()  # the channel's, of the frames of this kind

        self._skipped = 0  # how many copies after that of `_copy_began_ns` begin with no event
        self._woken: TrainMac | None = None  # whose check, with no event, finds the last but one
        self._woken_ns = 0
        self._has_listeners = False  # that are awake, and only count the copies
        self._links: tuple[Link, ...] = ()
        self._reached: list[TrainMac] = []  # by each of those links
        self._reached_by: list[TrainMac] = []  # now or earlier

        # Within an instant, copies end first and begin last, in the order of their senders. So the
        # order does not depend on when a timer was set, which skipping changes.
        self._next_copy = self.own_timer(self._clock)
        self._next_copy.come_last(self._radio.index)
        self._airtime.come_first(self._radio.index)
        self._clock.on_stop.append(self.catch_up)

    # For the subclass to fill in

    def _gap_ended(self) -> None:
        """The next copy is due."""
        raise NotImplementedError

    def _next_check_ns(self, from_ns: int) -> int:
        """When it would next notice a carrier, or `NO_CHECK`."""
        raise NotImplementedError

    def _only_listens(self) -> bool:
        """Whether it is awake, and a frame that it already has would change nothing."""
        raise NotImplementedError

    def _only_sleeps(self) -> bool:
        """Whether it is asleep, and its next check would have it wait for the next copy."""
        raise NotImplementedError

    def _listen_since(self, check_ns: int) -> None:
        """Wait for a frame, as that check would have had it."""
        raise NotImplementedError

    # Copy by copy

    def _repeat(self, span_ns: int) -> None:
        """Turn round, and send copies until one begins this long after the first, or later."""
        self._repeating = True
        self._first_copy_ns = self._clock.now_ns + self._phy.turnaround_ns
        self._last_copy_ns = self._first_copy_ns + span_ns
        self._commit(self._phy.turnaround_ns)

    def boot(self) -> None:
        if self._is_skipped_over():
            self._radio.enter(OFF)  # as the copies so far have found it
            self._notice_trains()

    def halt(self) -> None:
        self.catch_up()
        self._notice_trains()
        super().halt()

    def on_timer(self, timer: Timer) -> None:
        if timer is self._next_copy:
            self._channel.turn_ns, self._channel.turn = self._clock.now_ns, self._radio.index
            if self._skipped:
                self._book(self._skipped, False)
            self._gap_ended()
        elif timer is self._airtime:
            self._end_copy()
        else:
            super().on_timer(timer)

    def _stay_on_air(self, airtime_ns: int) -> None:
        radio, now_ns = self._radio, self._clock.now_ns
        for link in radio.links:
            if link.receiver.state != TURNAROUND:  # a broadcast's gap is as deaf as its copy
                link.receiver.catch_up()
        if self._acking:
            super()._stay_on_air(airtime_ns)
            return
        if now_ns == self._first_copy_ns:
            self._copy_airtime_ns = airtime_ns
            self._count = self._channel.count_of(radio.message)
            if self._skips_first_copy():
                return
        self._copy_began_ns = now_ns
        super()._stay_on_air(airtime_ns)
        self._channel.announce(radio, now_ns + airtime_ns + self._gap_ns)

    def _end_copy(self) -> None:
        woken, woken_ns = self._woken, self._woken_ns
        if self._skipped:
            self._book(self._skipped - 1, True)
        if self._copy_began_ns >= self._last_copy_ns:
            self._notice_trains()  # since it is deaf no longer
        received = 0 if woken is None else woken._radio.frames_received
        self._sent()
        if woken is not None and woken._radio.frames_received == received:
            woken._listen_since(woken_ns)

    def _leave_gap(self) -> None:
        """A copy has ended. Wait for the next that needs an event."""
        radio = self._radio
        if self._to == BROADCAST:
            radio.enter(TURNAROUND)
        if not self._skip():
            self._next_copy.arm(self._gap_ns)

    # Skipping

    def _skips_first_copy(self) -> bool:
        """It has been counted, so that is taken back, as if a gap before it were ending now."""
        radio = self._radio
        if self._to != BROADCAST or self._port > NETWORK or self._phy.duty_cycle < 1.0:
            return False
        self._copy_began_ns = self._first_copy_ns - self._copy_airtime_ns - self._gap_ns
        if not self._skip():
            return False
        radio.frames_sent -= 1
        self._count.frames -= 1
        radio.enter(TURNAROUND)
        return True

    def _skip(self) -> bool:
        """Go on to the next copy that a neighbour notices, or to the last, if nothing is awake."""
        radio, last_ns = self._radio, self._last_copy_ns
        if self._channel.observer is not None or radio.on_change is not None:
            return False
        if self._copy_began_ns >= last_ns or (self._to != BROADCAST and radio.signals):
            return False
        if radio.links is not self._links:
            self._meet_neighbours()
        period_ns = self._copy_airtime_ns + self._gap_ns
        next_ns = self._copy_began_ns + period_ns
        first_ns = second_ns = last_ns + 2 * period_ns  # the next two checks, if there are any
        first, has_listeners = 0, False
        for place, other in enumerate(self._reached):
            link = self._links[place]
            if not other._is_deaf():
                if not self._bores(other, link):
                    return False
                has_listeners = True
            elif link.audible and (check_ns := other._next_check_ns(next_ns)) != NO_CHECK:
                if check_ns < first_ns:
                    first, first_ns, second_ns = place, check_ns, first_ns
                elif check_ns < second_ns:
                    second_ns = check_ns

        ended_in_ns = next_ns - self._gap_ns - self._clock.now_ns
        unchecked = (first_ns - next_ns) // period_ns
        checked_ns = next_ns + unchecked * period_ns  # when the copy that it finds begins
        alone = checked_ns < first_ns and second_ns >= checked_ns + 2 * period_ns
        if checked_ns - period_ns >= last_ns:
            self._skipped = (last_ns - self._copy_began_ns + period_ns - 1) // period_ns
            self._airtime.arm(ended_in_ns + self._skipped * period_ns)
        elif checked_ns < last_ns and alone and self._may_wake(first):
            self._skipped, self._woken_ns = unchecked + 2, first_ns
            self._woken = woken = self._reached[first]
            woken._radio.behind = self
            self._airtime.arm(ended_in_ns + self._skipped * period_ns)
        elif unchecked:
            self._skipped = unchecked
            self._next_copy.arm(checked_ns - self._clock.now_ns)
        else:
            return False
        radio.behind = self
        self._has_listeners = has_listeners
        if has_listeners:
            for link in self._links:
                if link.receiver.state == LISTEN:
                    link.receiver.behind = self
        return True

    def _meet_neighbours(self) -> None:
        self._links = self._radio.links
        self._reached = []
        for link in self._links:
            other = link.receiver.mac
            assert isinstance(other, TrainMac)
            self._reached.append(other)
            if self not in other._reached_by:
                other._reached_by.append(self)

    def _is_deaf(self) -> bool:
        state = self._radio.state
        return state in (SLEEP, OFF) or (self._repeating and self._to == BROADCAST)

    def _bores(self, other: TrainMac, link: Link) -> bool:
        """Whether a neighbour that is awake would do no more than count the copies."""
        receiver = link.receiver
        if not other._only_listens() or receiver.signals or receiver.behind is not None:
            return False
        if not link.audible:
            return True
        has_it = other._last_heard.get(self._radio.index, -1) == self._sequence
        return has_it and self._to == BROADCAST and self._channel.is_flawless(link)

    def _may_wake(self, place: int) -> bool:
        """Whether that neighbour's check would lead it straight to the next copy.

        Only a broadcast's copies are all alike: the others' pending bit may change.
        """
        other, link = self._reached[place], self._links[place]
        receiver = link.receiver
        if self._to != BROADCAST or receiver.signals or receiver.on_change is not None:
            return False
        return other._only_sleeps() and not other._is_skipped_over() and self._channel.locks(link)

    def _is_skipped_over(self) -> bool:
        for other in self._reached_by:  # noqa: SIM110 (quicker)
            if other._skipped:
                return True
        return False

    # Catching up

    def _notice_trains(self) -> None:
        for other in self._reached_by:
            if other._skipped:
                other.catch_up()

    def catch_up(self) -> None:
        """Book the copies so far, and go on from where the train is now."""
        if not self._skipped:
            return
        channel, now_ns, airtime_ns = self._channel, self._clock.now_ns, self._copy_airtime_ns
        period_ns = airtime_ns + self._gap_ns
        begun = (now_ns - self._copy_began_ns) // period_ns
        into_ns = (now_ns - self._copy_began_ns) % period_ns
        had_turn = channel.turn_ns == now_ns and channel.turn > self._radio.index
        if not (into_ns or had_turn or now_ns == self._first_copy_ns):
            begun, into_ns = begun - 1, period_ns  # its turn in this instant is yet to come
        woken, woken_ns = self._woken, self._woken_ns
        if into_ns < airtime_ns or (begun == self._skipped and self._airtime.running):
            self._book(begun - 1, True)
            self._next_copy.cancel()
            self._airtime.arm(airtime_ns - into_ns)
        else:
            self._book(begun, False)
            self._airtime.cancel()
            self._next_copy.arm(period_ns - into_ns)
        if woken is None:
            return
        if woken_ns <= now_ns:
            woken._listen_since(woken_ns)
        else:
            woken.on_carrier(self._copy_began_ns + period_ns)

    def _book(self, copies: int, and_begin: bool) -> None:
        """Stop skipping after this many whole copies, perhaps with one more on the air."""
        radio, clock, woken = self._radio, self._clock, self._woken
        self._skipped, self._woken, radio.behind = 0, None, None
        if self._has_listeners:
            for link in self._links:
                if link.receiver.behind is self:
                    link.receiver.behind = None
        self._count_sent(copies, and_begin)
        self._channel.pass_unnoticed(radio, copies, self._copy_airtime_ns)

        # The clock is put back for the changes of state, so that each books its own time.
        now_ns, began_ns, woken_ns = clock.now_ns, self._copy_began_ns, self._woken_ns
        if woken is not None:
            woken._radio.behind = None
            if woken_ns < began_ns:
                clock.now_ns = woken_ns
                woken._radio.enter(LISTEN)
        if and_begin:
            clock.now_ns = began_ns
            radio.enter(TX)
            self._channel.begin(radio)
        if woken is not None and began_ns < woken_ns <= now_ns:
            clock.now_ns = woken_ns
            woken._radio.enter(LISTEN)
        clock.now_ns = now_ns

    def _count_sent(self, copies: int, and_begin: bool) -> None:
        radio, airtime_ns = self._radio, self._copy_airtime_ns
        period_ns, begun = airtime_ns + self._gap_ns, copies + int(and_begin)
        pause_ns = self._phy.gap_ns(radio.message_bytes)
        began_in_ns = self._copy_began_ns - self._clock.now_ns
        if self._phy.duty_cycle < 1.0:
            for copy in range(1, begun + 1):
                self._hold(began_in_ns + (copy - 1) * period_ns + airtime_ns + pause_ns)
                self._owe_silence(airtime_ns, began_in_ns + copy * period_ns)
        self._hold(began_in_ns + copies * period_ns + airtime_ns + pause_ns)
        self._copy_began_ns += begun * period_ns
        radio.links_on_air = self._links
        radio.rebook(TX, copies * airtime_ns)
        radio.frames_sent += begun
        self._count.frames += begun
        if self._port > NETWORK:
            self.upkeep.frames += begun
            self.upkeep.tx_ns += begun * airtime_ns
