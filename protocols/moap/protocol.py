"""What each node does."""

from typing import ClassVar, Final

from mypy_extensions import mypyc_attr

from protocols.moap.messages import Publish, Repair, Subscribe
from protocols.moap.settings import PUBLISH_DOUBLINGS, MoapSettings
from protocols.packets import Packet, Packets
from protocols.pages import lowest
from simulator.kernel.message import Message
from simulator.kernel.trickle import Trickle
from simulator.node import Node
from simulator.protocol import Protocol
from simulator.settings import Settings

ANY_SOURCE: Final = -1


@mypyc_attr(allow_interpreted_subclasses=True)
class Moap(Protocol):
    settings_type: ClassVar[type[Settings]] = MoapSettings
    settings: MoapSettings

    def __init__(self, node: Node, settings: MoapSettings) -> None:
        super().__init__(node, settings)
        self.segments = Packets(node, settings.payload_bytes, self.on_servable)
        self.publishing = Trickle(
            node, self.publish, settings.publish_ns, settings.publish_ns << PUBLISH_DOUBLINGS, 0
        )
        self.send_timer = node.timer(self.send_segment)
        self.gap_timer = node.timer(self.ask_for_gaps)
        self.silence_timer = node.timer(self.on_silence)  # runs while there is a source
        self.is_source = False
        self.stream_next = self.segments.total
        self.repairs = 0
        self.source = ANY_SOURCE
        self.latest = -1  # the last segment heard from the source; -1 before the first
        self.unanswered = 0

    def start(self) -> None:
        self.on_servable(0)

    def on_message(self, sender: int, message: Message) -> None:
        if self.is_source:
            self.serve(message)
        elif self.node.flash.complete:
            return  # within the hop delay
        elif isinstance(message, Packet):
            self.on_segment(sender, message)
        elif isinstance(message, Publish) and not self.silence_timer.running:
            self.source, self.latest, self.unanswered = sender, -1, 0
            self.silence_timer.start(self.node.uniform_ns(0, self.settings.subscribe_window_ns))

    # A source

    def on_servable(self, number: int) -> None:
        if self.segments.servable == self.segments.all:
            self.is_source = True
            self.publishing.reset()

    def publish(self) -> None:
        if not self.send_timer.running and not self.node.sending:
            self.node.send(Publish(self.segments.total))

    def serve(self, message: Message) -> None:
        if isinstance(message, Packet):
            self.repairs &= ~(1 << message.number)  # another source has answered
        elif isinstance(message, Subscribe) and message.source == self.node.address:
            self.stream_next = min(self.stream_next, message.first)
            self.send_soon(self.settings.subscribe_window_ns)  # other subscribers may follow
        elif isinstance(message, Repair) and message.source in (self.node.address, ANY_SOURCE):
            self.repairs |= message.missing << message.first
            self.send_soon(0)

    def send_soon(self, least_ns: int) -> None:
        self.publishing.reset()
        if not self.send_timer.running and not self.node.sending:
            most_ns = least_ns + 2 * self.settings.gap_ns
            self.send_timer.start(self.node.uniform_ns(least_ns, most_ns))

    def send_segment(self) -> None:
        """Repairs go before the stream."""
        if self.repairs:
            number = lowest(self.repairs)
            self.repairs ^= 1 << number
        elif self.stream_next < self.segments.total:
            number = self.stream_next
            self.stream_next += 1
        else:
            return
        self.node.send(Packet(number, self.segments.read(number)))

    def on_sent(self, message: Message, aired: bool) -> None:
        if self.repairs or self.stream_next < self.segments.total:
            self.send_soon(0)

    # A receiver

    def on_segment(self, sender: int, segment: Packet) -> None:
        segments = self.segments
        in_window = segment.number < segments.first_missing + self.settings.window
        gained = in_window and segments.store(segment.number, segment.data)
        if self.node.flash.complete:
            self.gap_timer.cancel()
            self.silence_timer.cancel()
            return
        if gained and (self.source == ANY_SOURCE or not self.silence_timer.running):
            self.source = sender
        if sender != self.source:
            return
        self.latest = max(self.latest, segment.number)
        if gained:
            self.unanswered = 0
        self.await_silence(0)
        if self.latest > segments.first_missing and not self.gap_timer.running:
            window_ns = self.settings.request_window_ns
            self.gap_timer.start(self.node.uniform_ns(window_ns // 2, window_ns))

    def await_silence(self, extra_ns: int) -> None:
        least_ns = extra_ns + self.settings.timeout_ns + 2 * self.settings.gap_ns
        self.silence_timer.start(self.node.uniform_ns(least_ns, least_ns + least_ns // 2))

    def ask_for_gaps(self) -> None:
        self.ask_for(self.latest - self.segments.first_missing)

    def on_silence(self) -> None:
        """Ask the source, then any source, and then wait for a publish."""
        self.unanswered += 1
        if self.unanswered > self.settings.retries:
            if self.source == ANY_SOURCE:
                return
            self.source, self.unanswered = ANY_SOURCE, 1
        if self.latest < 0 and self.source != ANY_SOURCE:
            self.node.send(Subscribe(self.source, self.segments.first_missing))
            self.await_silence(self.settings.subscribe_window_ns)
        else:
            self.ask_for(self.settings.window)
            self.await_silence(0)

    def ask_for(self, count: int) -> None:
        """Ask for what is missing among the window's first `count` segments."""
        segments, window = self.segments, self.settings.window
        if count > 0 and not self.node.sending:
            first = segments.first_missing
            missing = (segments.all ^ segments.held) >> first & (1 << min(count, window)) - 1
            self.node.send(Repair(self.source, first, missing, window))
