"""The air between radios. Each frame in range ends as received, or as one named loss."""

import math
from collections.abc import Sequence
from itertools import groupby
from random import Random
from typing import ClassVar, Final

from simulator.hardware.radio import LISTEN, RX, Link, Radio
from simulator.kernel import trace
from simulator.kernel.clock import LONG_AGO_NS, Clock
from simulator.kernel.message import BROADCAST, PROTOCOL, Message
from simulator.kernel.trace import Observer
from simulator.phy.links import Links, Receiver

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


class ChannelModel:
    """The links as they change, and the frames on them. A subclass decides what overlaps do."""

    uses_power: ClassVar[bool] = False  # whether it needs each link's received power

    def __init__(
        self,
        clock: Clock,
        random: Random,
        burst_ns: int,
        observer: Observer | None,
        receiver: Receiver | None,
    ) -> None:
        self.clock = clock
        self.observer = observer
        self.draw = random.random
        self._burst_ns = burst_ns
        self._tuned: dict[Link, int] = {}
        self._fades: dict[tuple[Link, int], tuple[bool, int]] = {}  # on the other channels
        self._by_channel: dict[int, dict[Link, Link]] = {}  # for links that differ by channel
        self._least_loss: dict[Link, float] = {}  # of the links that change
        self._sent: dict[str, Count] = {}
        self._lost = {cause: Count() for cause in trace.LOSS_CAUSES}
        self._lost_by_state = [self._lost[cause] for cause in CAUSE_BY_STATE]
        self.dropped = 0
        self.turn_ns = LONG_AGO_NS  # when a train last had its turn to repeat a frame
        self.turn = 0  # and whose it was

    @property
    def sent_by_kind(self) -> dict[str, int]:
        return {kind: count.frames for kind, count in self._sent.items()}

    @property
    def lost_by_cause(self) -> dict[str, int]:
        return {cause: count.frames for cause, count in self._lost.items()}

    # The links

    def connect(self, radios: Sequence[Radio], table: Links) -> list[Link]:
        """Make a link of each row."""
        rows = zip(
            table.senders.tolist(), table.receivers.tolist(), table.loss.tolist(), strict=True
        )
        links = [Link(radios[sender], radios[receiver], loss) for sender, receiver, loss in rows]
        by_sender = sorted(links, key=lambda link: link.sender.index)
        for sender, outgoing in groupby(by_sender, key=lambda link: link.sender):
            self.relink(sender, tuple(outgoing))
        if table.power_dbm is not None:
            for link, power_dbm in zip(links, table.power_dbm.tolist(), strict=True):
                self.tune(link, power_dbm)
        return links

    def relink(self, sender: Radio, links: tuple[Link, ...]) -> None:
        """Give the radio these links, of which some may be cut."""
        sender.catch_up()
        sender.all_links = sender.links = links
        if any(link.cuts for link in links):
            sender.links = tuple([link for link in links if not link.cuts])

    def tune(self, link: Link, power_dbm: float) -> None:
        """Give `link` its received power."""

    def change(self, link: Link, loss: float, power_dbm: float | None) -> None:
        """From now on the link is like this, even for a frame that is on its way."""
        link.sender.catch_up()
        link.loss = loss

    def on_channel(self, link: Link, channel_number: int) -> Link:
        """The link's stand-in for radios that hop to that channel, which can `change` by itself."""
        stand_ins = self._by_channel.setdefault(channel_number, {})
        if link not in stand_ins:
            stand_ins[link] = Link(link.sender, link.receiver, link.loss)
        return stand_ins[link]

    def foresee(self, link: Link, least_loss: float) -> None:
        self._least_loss[link] = least_loss

    def least_loss(self, link: Link) -> float:
        """The least that the link loses now or later, faults aside."""
        return self._least_loss.get(link, link.loss if link.audible else 1.0)

    # The frames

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
        raise NotImplementedError

    def end(self, sender: Radio, whole: bool) -> None:
        """The frame leaves the air."""
        raise NotImplementedError

    def clear(self, radio: Radio, since_ns: int) -> bool:
        """Clear channel assessment over the time from `since_ns` until now."""
        raise NotImplementedError

    def announce(self, sender: Radio, until_ns: int) -> None:
        """Tell the MACs in range of a carrier, so that only a check that finds one is an event."""
        for link in sender.links_on_air:
            if link.audible:
                link.receiver.mac.on_carrier(until_ns)

    def locks(self, link: Link) -> bool:
        """Whether a listening radio locks on to an audible frame that is alone on the air."""
        return True

    def is_flawless(self, link: Link) -> bool:
        """Whether a frame that is alone on the air arrives, with nothing left to chance."""
        return not (link.loss or link.receiver.jam_loss)

    def count_of(self, message: Message) -> Count:
        """Of the frames of its kind, once one has been sent."""
        return self._sent[message.kind]

    def pass_unnoticed(self, sender: Radio, copies: int, airtime_ns: int) -> None:
        """Count copies that are over. Each receiver was deaf to them all, or had them all."""
        for link in sender.links_on_air:
            receiver = link.receiver
            if not link.audible:
                continue
            if receiver.state == LISTEN:
                receiver.frames_received += copies
                receiver.heard_bytes += copies * sender.message_bytes
                receiver.rebook(RX, copies * airtime_ns)
            else:
                self._lost_by_state[receiver.state].frames += copies

    def begin_tuned(self, sender: Radio, wakes: bool) -> None:
        """`begin` for radios that hop: only those on the sender's channel hear or are disturbed."""
        number = sender.channel_number
        links = sender.links
        if self._by_channel and number in self._by_channel:
            stand_ins = self._by_channel[number]
            links = tuple([stand_ins.get(link, link) for link in links])
        tuned: list[Link] = []
        for link in links:
            receiver = link.receiver
            if receiver.mac.channel_now() == number:
                tuned.append(link)
                self._retune(link, number)
                if link.audible and wakes:
                    receiver.mac.on_frame_begins(number)
            elif link.audible:
                listens = receiver.state in (LISTEN, RX)
                self.lose(link, trace.ASLEEP if listens else CAUSE_BY_STATE[receiver.state])
        sender.links_on_air = tuple(tuned)
        self.begin(sender)

    def end_tuned(self, sender: Radio, whole: bool) -> None:
        self.end(sender, whole)
        for link in sender.links_on_air:
            link.receiver.mac.on_frame_ends()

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
            if receiver.screened or sender.destination != BROADCAST or sender.port != PROTOCOL:
                receiver.mac.on_frame(link)
            elif receiver.protocol is not None:
                receiver.protocol.on_message(sender.index, message)

    def lose(self, link: Link, cause: str) -> None:
        self._lost[cause].frames += 1
        if self.observer is not None:
            sender = link.sender
            self.observer.lost(
                self.clock.now_ns, link.receiver.index, sender.index, sender.message, cause
            )

    def _miss(self, link: Link) -> None:
        """Lose a frame because its receiver is in no state to begin it."""
        if self.observer is None:
            self._lost_by_state[link.receiver.state].frames += 1
        else:
            self.lose(link, CAUSE_BY_STATE[link.receiver.state])

    def deafen(self, radio: Radio, state: int) -> None:
        """Put `radio` to sleep or switch it off, losing any frame that it was receiving."""
        if radio.locked is not None:
            self.lose(radio.locked, CAUSE_BY_STATE[state])
            radio.locked = None
        radio.enter(state)

    def _retune(self, link: Link, channel_number: int) -> None:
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


class DiskChannel(ChannelModel):
    """A frame is heard in full within range, and any overlap destroys it."""

    def begin(self, sender: Radio) -> None:
        for link in sender.links_on_air:
            receiver = link.receiver
            receiver.signals += 1
            if receiver.state == LISTEN and receiver.signals == 1:
                receiver.locked = link
                receiver.garbled = False
                receiver.enter(RX)
            else:
                receiver.garbled = True
                self._miss(link)

    def end(self, sender: Radio, whole: bool) -> None:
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
        return radio.signals == 0 and radio.quiet_since_ns <= since_ns
