"""What each node does."""

from collections.abc import Callable
from typing import ClassVar

from mypy_extensions import mypyc_attr

from protocols.mpl.messages import Control, Data
from protocols.mpl.settings import MplSettings
from protocols.packets import Packets
from protocols.pages import lowest
from simulator.kernel.message import Message
from simulator.kernel.trickle import Trickle
from simulator.node import Node
from simulator.protocol import Protocol
from simulator.settings import Settings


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


@mypyc_attr(allow_interpreted_subclasses=True)
class Mpl(Protocol):
    settings_type: ClassVar[type[Settings]] = MplSettings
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
