"""MPL (RFC 7731): a Trickle timer for each new message, and one for summaries of those held.

Flash is the Buffered Message Set, and all stations act as one seed.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

from protocols.packets import Packets, frames_ns
from protocols.pages import bitmap_bytes, check_fits, lowest
from protocols.trickle import Trickle
from simulator.clock import MILLISECOND, SECOND
from simulator.message import Message
from simulator.node import Node
from simulator.phy import Phy
from simulator.protocol import Protocol
from simulator.settings import Settings, parameter


@dataclass(frozen=True, slots=True)
class Data(Message):
    kind: ClassVar[str] = "data"
    # After 6LoWPAN's first two bytes: hop limit 1, source 2, group 4, the hop-by-hop header with
    # MPL's option 6, UDP 4, and the image's version 1 and the sequence number's upper bytes 2.
    header_bytes: ClassVar[int] = 20
    sequence: int
    newest: bool  # the M flag: the sender has no later message
    data: bytes


@dataclass(frozen=True, slots=True)
class Control(Message):
    kind: ClassVar[str] = "advert"
    header_bytes: ClassVar[int] = 12  # next header 1, group 1, ICMPv6 4, the seed's info 6
    min_sequence: int  # the sender has every earlier message
    buffered: int  # counted from `min_sequence`
    window: int

    def size_bytes(self) -> int:
        return self.header_bytes + bitmap_bytes(self.window)


@dataclass(frozen=True)
class MplSettings(Settings):
    payload_bytes: int = parameter(94, "Image bytes in a message", least=1)
    gap_ns: int = parameter(SECOND, "The seed's pause between new messages", least=MILLISECOND)
    proactive: bool = parameter(True, "PROACTIVE_FORWARDING: forward each new message unasked")
    reactive: bool = parameter(True, "Send control messages, and resend what neighbours lack")
    window: int = parameter(16, "Messages in a control bitmap, and timed at once", least=1)
    data_imin_ns: int = parameter(SECOND // 10, "DATA_MESSAGE_IMIN", least=MILLISECOND)
    data_imax_ns: int | None = parameter(None, "DATA_MESSAGE_IMAX; by default data_imin")
    data_k: int = parameter(1, "DATA_MESSAGE_K; 0 never suppresses")
    data_expirations: int = parameter(3, "DATA_MESSAGE_TIMER_EXPIRATIONS", least=1)
    control_imin_ns: int = parameter(SECOND // 2, "CONTROL_MESSAGE_IMIN", least=MILLISECOND)
    control_imax_ns: int = parameter(300 * SECOND, "CONTROL_MESSAGE_IMAX", least=MILLISECOND)
    control_k: int = parameter(1, "CONTROL_MESSAGE_K; 0 never suppresses")
    control_expirations: int = parameter(10, "CONTROL_MESSAGE_TIMER_EXPIRATIONS", least=1)

    @classmethod
    def suited_to(cls, phy: Phy, preset: str | None) -> dict[str, Any]:
        """The RFC's Imin is ten link latencies: the expected for data, the worst for control."""
        control_imin_ns = frames_ns(phy, 50)
        return {
            "payload_bytes": phy.max_message_bytes - Data.header_bytes,
            "gap_ns": frames_ns(phy, 16),
            "data_imin_ns": frames_ns(phy, 10),
            "control_imin_ns": control_imin_ns,
            "control_imax_ns": max(300 * SECOND, control_imin_ns),
        }

    def check(self, phy: Phy) -> None:
        if not self.proactive and not self.reactive:
            raise ValueError("nothing is forwarded unless proactive or reactive is true")
        if self.data_imax_ns is not None and self.data_imax_ns < self.data_imin_ns:
            raise ValueError("data_imax is shorter than data_imin")
        if self.control_imax_ns < self.control_imin_ns:
            raise ValueError("control_imax is shorter than control_imin")
        check_fits(phy, "payload", Data.header_bytes + self.payload_bytes)
        check_fits(phy, "window", Control.header_bytes + bitmap_bytes(self.window))


class DataTimer:
    """A Trickle timer that serves one message after another."""

    def __init__(self, node: Node, settings: MplSettings, send: Callable[[int], None]) -> None:
        self._send = send
        self.sequence = 0
        self.trickle = Trickle(
            node,
            self._speak,
            settings.data_imin_ns,
            settings.data_imax_ns or settings.data_imin_ns,
            settings.data_k,
            settings.data_expirations,
        )

    def _speak(self) -> None:
        self._send(self.sequence)


class Mpl(Protocol):
    settings_type = MplSettings
    settings: MplSettings

    def __init__(self, node: Node, settings: MplSettings) -> None:
        super().__init__(node, settings)
        self.messages = Packets(node, settings.payload_bytes, self.on_new_message)
        self.unreleased = self.messages.all if node.is_station else 0
        self.seed_timer = node.timer(self.release)
        self.timers: dict[int, DataTimer] = {}  # by sequence, the longest unused first
        self.outbox = 0
        self.control = Trickle(
            node,
            self.send_control,
            settings.control_imin_ns,
            settings.control_imax_ns,
            settings.control_k,
            settings.control_expirations,
        )
        self.reminder = node.timer(self.remind)

    @property
    def buffered(self) -> int:
        return self.messages.held ^ self.unreleased

    def start(self) -> None:
        if self.node.is_station:
            self.seed_timer.start(0)
        elif self.settings.reactive:
            self.reminder.start(self.node.uniform_ns(0, self.settings.control_imax_ns))
            if self.messages.held:
                self.control.reset()

    def on_message(self, sender: int, message: Message) -> None:
        if isinstance(message, Data):
            self.on_data(message)
        elif isinstance(message, Control):
            self.on_control(message)

    # Proactive forwarding

    def release(self) -> None:
        if self.unreleased:
            sequence = lowest(self.unreleased)
            self.unreleased ^= 1 << sequence
            self.on_new_message(sequence)
            self.seed_timer.start(self.settings.gap_ns)

    def on_new_message(self, sequence: int) -> None:
        if self.settings.proactive:
            self.timer_for(sequence).trickle.reset()
        if self.settings.reactive:
            self.control.reset()

    def on_data(self, data: Data) -> None:
        if data.newest:
            for sequence, timer in self.timers.items():
                if sequence > data.sequence and timer.trickle.interval_ns:
                    timer.trickle.reset()
        if data.sequence in self.timers:
            self.timers[data.sequence].trickle.heard_consistent()
        self.messages.store(data.sequence, data.data)

    def timer_for(self, sequence: int) -> DataTimer:
        """Its own timer, else a new one while there is room, else the longest unused."""
        timer = self.timers.pop(sequence, None)
        if timer is None and len(self.timers) < self.settings.window:
            timer = DataTimer(self.node, self.settings, self.queue_data)
        elif timer is None:
            timer = self.timers.pop(next(iter(self.timers)))
            timer.trickle.stop()
        timer.sequence = sequence
        self.timers[sequence] = timer
        return timer

    def queue_data(self, sequence: int) -> None:
        """A message whose timer fires again while it waits for the channel goes out once."""
        self.outbox |= 1 << sequence
        self.send_data()

    def on_sent(self, message: Message, aired: bool) -> None:
        self.send_data()

    def send_data(self) -> None:
        if self.outbox and not self.node.sending:
            sequence = lowest(self.outbox)
            self.outbox ^= 1 << sequence
            newest = sequence == self.buffered.bit_length() - 1
            self.node.send(Data(sequence, newest, self.messages.read(sequence)))

    # Reactive forwarding

    def send_control(self) -> None:
        first, window = lowest(~self.buffered), self.settings.window
        self.node.send(Control(first, self.buffered >> first & (1 << window) - 1, window))

    def remind(self) -> None:
        """A node that lacks part of the image speaks up even after its control timer stops."""
        if not self.node.flash.complete:
            if not self.control.interval_ns:
                self.send_control()
            longest_ns = self.settings.control_imax_ns
            self.reminder.start(self.node.uniform_ns(longest_ns // 2, longest_ns))

    def on_control(self, control: Control) -> None:
        first = control.min_sequence
        theirs = (control.buffered + 1 << first) - 1
        self.unreleased &= ~theirs  # another station, or this one before a reboot, released them
        ready = self.messages.servable ^ self.unreleased
        lacked = ready >> first & ~control.buffered & (1 << control.window) - 1
        if lacked or theirs & ~self.buffered:
            self.control.reset()
        else:
            self.control.heard_consistent()
        while lacked:
            self.timer_for(first + lowest(lacked)).trickle.reset()
            lacked &= lacked - 1
