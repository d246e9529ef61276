"""The air between radios. Each frame in range ends as received, or as one named loss."""

import math
from random import Random
from typing import Final

from simulator.hardware.radio import LISTEN, RX, Link, Radio
from simulator.kernel import trace
from simulator.kernel.clock import LONG_AGO_NS, Clock
from simulator.kernel.message import BROADCAST, Message
from simulator.kernel.trace import Observer

# Why a radio in each state cannot start to receive a frame.
CAUSE_BY_STATE: Final = (
    trace.HALF_DUPLEX,
    trace.COLLISION,
    trace.ASLEEP,
    trace.DOWN,
    trace.COLLISION,
    trace.HALF_DUPLEX,
    trace.ASLEEP,
)


class Count:
    """Adding to one in place is quicker than replacing a number in a dict."""

    def __init__(self) -> None:
        self.frames = 0


class Channel:
    """The disk model: a frame is heard in full within range, and any overlap destroys it."""

    def __init__(
        self, clock: Clock, random: Random, burst_ns: int, observer: Observer | None
    ) -> None:
        self.clock = clock
        self.observer = observer
        self.draw = random.random
        self._burst_ns = burst_ns
        self._tuned: dict[Link, int] = {}
        self._fades: dict[tuple[Link, int], tuple[bool, int]] = {}  # on the other channels
        self._sent: dict[str, Count] = {}
        self._lost = {cause: Count() for cause in trace.LOSS_CAUSES}
        self.dropped = 0

    @property
    def sent_by_kind(self) -> dict[str, int]:
        return {kind: count.frames for kind, count in self._sent.items()}

    @property
    def lost_by_cause(self) -> dict[str, int]:
        return {cause: count.frames for cause, count in self._lost.items()}

    def note_sent(self, sender: Radio, message: Message) -> None:
        sender.message = message
        sender.frames_sent += 1
        count = self._sent.get(message.kind)
        if count is None:
            count = self._sent[message.kind] = Count()
        count.frames += 1
        if self.observer is not None:
            self.observer.on_air(self.clock.now_ns, sender)

    def note_dropped(self, sender: Radio, message: Message) -> None:
        self.dropped += 1
        if self.observer is not None:
            self.observer.dropped(self.clock.now_ns, sender.index, message)

    def begin(self, sender: Radio) -> None:
        """`sender.message` goes on the air, along `sender.links_on_air`."""
        for link in sender.links_on_air:
            receiver = link.receiver
            receiver.signals += 1
            if receiver.state == LISTEN and receiver.signals == 1:
                receiver.locked = link
                receiver.garbled = False
                receiver.enter(RX)
            else:
                receiver.garbled = True
                self.lose(link, CAUSE_BY_STATE[receiver.state])

    def end(self, sender: Radio, whole: bool) -> None:
        """The frame leaves the air."""
        now_ns = self.clock.now_ns
        message = sender.message
        for link in sender.links_on_air:
            receiver = link.receiver
            receiver.signals -= 1
            receiver.quiet_since_ns = now_ns
            if receiver.locked is link:
                receiver.locked = None
                receiver.enter(LISTEN)
                if not whole:
                    self.lose(link, trace.CUT_SHORT)
                elif receiver.garbled:
                    self.lose(link, trace.COLLISION)
                else:
                    self.deliver(link, message)

    def clear(self, radio: Radio, since_ns: int) -> bool:
        """Clear channel assessment over the time from `since_ns` until now."""
        return radio.signals == 0 and radio.quiet_since_ns <= since_ns

    def delivery(self, link: Link, airtime_ns: int) -> float:
        """The chance that a frame of this length arrives, with no other on the air."""
        return (1 - link.loss) * (1 - link.receiver.jam_loss)

    def deliver(self, link: Link, message: Message) -> None:
        """Hand over a frame that other frames have spared, unless chance takes it."""
        receiver = link.receiver
        if receiver.jam_loss and self.draw() < receiver.jam_loss:
            self.lose(link, trace.JAMMED)
        elif link.loss and (self._in_burst(link) if self._burst_ns else self.draw() < link.loss):
            self.lose(link, trace.NOISE)
        else:
            sender = link.sender
            receiver.frames_received += 1
            receiver.heard_bytes += sender.message_bytes
            if self.observer is not None:
                self.observer.received(self.clock.now_ns, receiver.index, sender.index, message)
            if receiver.screened or sender.destination != BROADCAST:
                receiver.mac.on_frame(sender)
            elif receiver.protocol is not None:
                receiver.protocol.on_message(sender.index, message)

    def lose(self, link: Link, cause: str) -> None:
        self._lost[cause].frames += 1
        if self.observer is not None:
            sender = link.sender
            self.observer.lost(
                self.clock.now_ns, link.receiver.index, sender.index, sender.message, cause
            )

    def deafen(self, radio: Radio, state: int) -> None:
        """Put `radio` to sleep or switch it off, losing any frame that it was receiving."""
        if radio.locked is not None:
            self.lose(radio.locked, CAUSE_BY_STATE[state])
            radio.locked = None
        radio.enter(state)

    def retune(self, link: Link, channel_number: int) -> None:
        """A link's spells of loss on one channel are independent of those on the others."""
        if self._burst_ns and link.loss:
            self._fades[link, self._tuned.get(link, 0)] = (link.faded, link.faded_at_ns)
            self._tuned[link] = channel_number
            fade = self._fades.get((link, channel_number), (False, LONG_AGO_NS))
            link.faded, link.faded_at_ns = fade

    def _in_burst(self, link: Link) -> bool:
        """A two-state Markov chain in continuous time, bad for the share `link.loss` of it."""
        if link.loss >= 1:
            return True
        now_ns = self.clock.now_ns
        memory = math.exp((link.faded_at_ns - now_ns) / (self._burst_ns * (1 - link.loss)))
        link.faded = self.draw() < link.loss + (link.faded - link.loss) * memory
        link.faded_at_ns = now_ns
        return link.faded
