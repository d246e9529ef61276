"""MNP's state machine: one sender in a neighbourhood, the one with the most requesters."""

from enum import Enum, auto
from typing import ClassVar, Final

from mypy_extensions import mypyc_attr

from protocols.mnp.messages import Advertisement, Data, EndDownload, Request, StartDownload
from protocols.mnp.settings import MOST_PAUSE_DOUBLINGS, MnpSettings
from protocols.naps import Naps
from protocols.pages import Pages, highest_first
from simulator.kernel.message import Message
from simulator.node import Node
from simulator.protocol import Protocol
from simulator.settings import Settings

START_REPEATS: Final = 3
END_REPEATS: Final = 2
MOST_REQUESTERS: Final = 16
# A withdrawal allows this many packet times for the handshake still to come.
MARGIN_AFTER_ADVERT: Final = 25
MARGIN_AFTER_START: Final = 10
AWAKE_AFTER_BOOT: Final = 5000 / 4000  # in naps


class State(Enum):
    IDLE = auto()
    ADVERTISE = auto()
    PAUSE = auto()  # between rounds of adverts that nobody answered
    WITHDRAWN = auto()
    FORWARD = auto()
    DOWNLOAD = auto()


@mypyc_attr(allow_interpreted_subclasses=True)
class Mnp(Protocol):
    settings_type: ClassVar[type[Settings]] = MnpSettings
    settings: MnpSettings

    def __init__(self, node: Node, settings: MnpSettings) -> None:
        super().__init__(node, settings)
        self.state = State.IDLE
        self.timer = node.timer(self.on_timer)
        self.request_timer = node.timer(self.request)
        self.naps = Naps(node, settings.nap_ns, settings.nap_listen_ns)
        self.segments = Pages(
            node,
            settings.payload_bytes,
            settings.packets_per_segment,
            self.on_servable,
            settings.pipelining,
        )
        packet_ns = node.phy.frame_period_ns(Data.header_bytes + settings.payload_bytes)
        self.withdrawal_ns = settings.withdrawal_ns or packet_ns * settings.packets_per_segment
        self.packets_per_segment = settings.packets_per_segment
        self.download_timeout_ns = settings.download_timeout_ns
        self.knows_of_more = False  # has heard of a segment that it lacks, since its last one
        self.parent = 0
        self.parent_requesters = 0
        self.offered = 0
        self.requesters: set[int] = set()
        self.forward_vector = 0
        self.to_forward: list[int] = []
        self.repeats_left = 0
        self.starts_left = 0
        self.ends_left = 0
        self.pauses = 0
        self.slept = False  # or napped, in the present pause or withdrawal

    def start(self) -> None:
        self.advertise(0 if self.node.is_station else self.highest)
        if self.state is State.IDLE and self.settings.early_naps:
            self.timer.start(round(AWAKE_AFTER_BOOT * self.settings.nap_ns))

    @property
    def highest(self) -> int:
        return self.segments.servable - 1

    def on_message(self, sender: int, message: Message) -> None:
        if self.state is State.FORWARD:
            return
        if isinstance(message, Data):
            self.on_data(sender, message)
        elif isinstance(message, Advertisement):
            self.on_advertisement(sender, message)
        elif isinstance(message, Request):
            self.on_request(sender, message)
        elif isinstance(message, StartDownload):
            self.on_transfer(sender, message.segment, message.packets + MARGIN_AFTER_START)
        elif isinstance(message, EndDownload):
            self.on_end(sender, message)

    def on_timer(self) -> None:
        if self.state is State.ADVERTISE:
            self.continue_round()
        elif self.state is State.FORWARD:
            self.continue_forwarding()
        elif self.state is State.DOWNLOAD:
            self.go_idle()  # the parent has gone quiet; the gaps are remembered
        elif self.state is State.IDLE:
            if not self.knows_of_more:
                self.naps.start()
        elif self.slept:
            self.listen_first()
        else:
            self.advertise(self.offered)

    def on_servable(self) -> None:
        self.pauses = 0
        if self.state is State.PAUSE or (self.state is State.IDLE and not self.knows_of_more):
            self.advertise(self.highest)

    def hear_of(self, segment: int) -> None:
        """A node that learns of a segment that it lacks keeps its radio on."""
        if segment >= self.segments.complete and not self.knows_of_more:
            self.knows_of_more = True
            self.naps.stop()

    # Sender selection

    def advertise(self, segment: int) -> None:
        """Begin a round."""
        self.naps.stop()
        if not self.segments.servable:
            self.state = State.IDLE
            self.timer.cancel()
            return
        self.state = State.ADVERTISE
        self.offer(segment)
        self.repeats_left = self.settings.adverts
        self.timer.start(self.node.uniform_ns(0, self.settings.advert_window_ns))

    def offer(self, segment: int) -> None:
        self.offered = segment
        self.requesters.clear()
        self.forward_vector = 0

    def continue_round(self) -> None:
        if self.repeats_left:
            self.repeats_left -= 1
            self.node.send(Advertisement(self.offered, len(self.requesters)))
            self.timer.start(self.node.uniform_ns(0, self.settings.advert_window_ns))
        elif self.requesters:
            self.state = State.FORWARD
            self.to_forward = highest_first(self.forward_vector)
            self.starts_left, self.ends_left = START_REPEATS, END_REPEATS
            self.timer.start(self.settings.start_gap_ns)
        elif self.offered < self.highest:
            self.pauses = 0
            self.advertise(self.highest)
        else:
            self.rest(State.PAUSE, self.settings.pause_ns << self.pauses)
            self.pauses = min(self.pauses + 1, MOST_PAUSE_DOUBLINGS)

    def on_advertisement(self, sender: int, advertisement: Advertisement) -> None:
        segment, requesters = advertisement.segment, advertisement.requesters
        self.hear_of(segment)
        if self.state is State.DOWNLOAD:
            return
        if segment >= self.segments.complete:
            self.prepare_request(sender, requesters if segment == self.segments.complete else 0)
        elif self.state is not State.IDLE:
            outbid = segment == self.offered and self.loses_to(sender, requesters)
            if requesters and (segment < self.offered or outbid):
                self.withdraw(segment, self.segments.packets_in(segment) + MARGIN_AFTER_ADVERT)
            elif segment < self.highest:
                self.end_pause()

    def on_request(self, sender: int, request: Request) -> None:
        self.hear_of(request.segment)
        if self.state in (State.IDLE, State.DOWNLOAD) or request.segment > self.offered:
            return
        if request.segment < self.offered:
            self.offer(request.segment)
        self.forward_vector |= request.missing
        self.end_pause()
        if request.source == self.node.address:
            if len(self.requesters) < MOST_REQUESTERS:
                self.requesters.add(sender)
        elif request.requesters and self.loses_to(request.source, request.requesters):
            self.withdraw(request.segment, self.packets_per_segment)

    def end_pause(self) -> None:
        """Only once the present spell of listening is over, which without naps is the pause."""
        if self.state is State.PAUSE:
            self.pauses = 0
            if self.slept:
                self.slept = False  # so that it offers what was asked for
                self.timer.start(self.naps.listening_left_ns)

    def loses_to(self, rival: int, requesters: int) -> bool:
        own = len(self.requesters)
        return requesters > own or (requesters == own and rival > self.node.address)

    def withdraw(self, segment: int, packets: int) -> None:
        """Keep out of the way for about as long as a neighbour takes to send `packets`."""
        self.offered = min(segment, self.highest)
        self.pauses = 0
        share = min(1.0, packets / self.packets_per_segment)
        self.rest(State.WITHDRAWN, round(self.withdrawal_ns * share))

    def rest(self, state: State, duration_ns: int) -> None:
        self.state = state
        self.timer.start(duration_ns)
        self.slept = False
        if self.knows_of_more:
            return
        if state is State.WITHDRAWN and (self.segments.whole or not self.settings.early_naps):
            self.slept = True
            self.naps.stop()
            self.node.sleep()
        elif self.segments.whole or self.settings.early_naps:
            self.slept = True
            self.naps.start()

    def listen_first(self) -> None:
        """After sleeping, before the next round."""
        self.slept = False
        self.offered = self.highest
        self.naps.stop()
        self.timer.start(self.settings.nap_listen_ns)

    # Forwarding

    def continue_forwarding(self) -> None:
        if self.starts_left:
            self.starts_left -= 1
            self.node.send(StartDownload(self.offered, self.segments.packets_in(self.offered)))
        elif self.to_forward:
            packet = self.to_forward.pop()
            self.node.send(Data(self.offered, packet, self.segments.read(self.offered, packet)))
        elif self.ends_left:
            self.ends_left -= 1
            self.node.send(EndDownload(self.offered))
        else:
            self.pauses = 0
            self.advertise(self.offered)  # for those that still lack some of it

    def on_sent(self, message: Message, aired: bool) -> None:
        if isinstance(message, Data) and self.to_forward:
            self.continue_forwarding()
        elif isinstance(message, (Data, StartDownload, EndDownload)):
            self.timer.start(self.settings.start_gap_ns)

    # Downloading

    def prepare_request(self, source: int, requesters: int) -> None:
        if not self.request_timer.running:
            self.parent, self.parent_requesters = source, requesters
            self.request_timer.start(self.node.uniform_ns(0, self.settings.request_window_ns))
        self.go_idle()

    def request(self) -> None:
        if self.state is State.IDLE:
            segments, size = self.segments, self.settings.packets_per_segment
            self.node.send(
                Request(
                    segments.complete, self.parent, self.parent_requesters, segments.missing, size
                )
            )

    def go_idle(self) -> None:
        """Until the next advert or transfer."""
        self.state = State.IDLE
        self.timer.cancel()

    def on_transfer(self, sender: int, segment: int, packets_to_come: int) -> None:
        self.hear_of(segment)
        if segment == self.segments.complete:
            if self.state is not State.DOWNLOAD:
                self.state = State.DOWNLOAD
                self.parent = sender
            self.timer.start(self.download_timeout_ns)
        elif self.state not in (State.IDLE, State.DOWNLOAD):
            self.withdraw(segment, packets_to_come)

    def on_data(self, sender: int, data: Data) -> None:
        self.on_transfer(sender, data.segment, self.packets_per_segment - data.packet)
        if self.segments.store(data.segment, data.packet, data.data):
            self.knows_of_more = False
            self.advertise(self.highest)

    def on_end(self, sender: int, end: EndDownload) -> None:
        self.hear_of(end.segment)
        if self.state is State.DOWNLOAD and sender == self.parent:
            self.go_idle()
