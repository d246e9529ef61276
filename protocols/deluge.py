"""Deluge (Hui and Culler, SenSys 2004). Comments give the paper's rule numbers.

One version is in flight, so there is no object profile (M.4).
"""

from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, ClassVar

from protocols.pages import Pages, bitmap_bytes, check_fits, lowest
from protocols.timing import mote_scale
from protocols.trickle import Trickle
from simulator.clock import MILLISECOND, SECOND
from simulator.message import Message
from simulator.node import Node
from simulator.phy import Phy
from simulator.protocol import Protocol
from simulator.settings import Settings, parameter

_LONG_AGO_NS = -(2**60)


@dataclass(frozen=True)
class DelugeSettings(Settings):
    """The values here are the paper's, and make the preset "paper"."""

    presets: ClassVar[tuple[str, ...]] = ("paper",)

    payload_bytes: int = parameter(23, "Image bytes in a packet", least=1)
    packets_per_page: int = parameter(48, "N", least=1, most=256)
    tau_low_ns: int = parameter(2 * SECOND, "τl, the shortest advert round", least=MILLISECOND)
    tau_high_ns: int = parameter(60 * SECOND, "τh, the longest advert round", least=MILLISECOND)
    redundancy: int = parameter(1, "k: equal adverts that suppress one's own; 0 for never")
    tau_request_ns: int = parameter(SECOND // 2, "τr, the random part of a request's wait")
    silence_packets: int = parameter(8, "ω: packet times of silence before a request", least=1)
    poor_requests: int = parameter(2, "λ: poorly answered requests before giving up", least=1)
    poor_share: float = parameter(0.5, "α: a smaller share of answers is poor", least=0.01, most=1)
    pipelining: bool = parameter(True, "Serve a page before holding the whole image")

    @classmethod
    def suited_to(cls, phy: Phy, preset: str | None) -> dict[str, Any]:
        if preset == "paper":
            return {}
        scale = mote_scale(phy)
        return {
            "tau_low_ns": round(scale * SECOND),
            "tau_high_ns": round(max(1.0, scale) * 60 * SECOND),
            "tau_request_ns": round(scale * SECOND / 2),
        }

    def check(self, phy: Phy) -> None:
        self.check_timers()
        check_fits(phy, "payload", Data.header_bytes + self.payload_bytes)
        request_bytes = Request.header_bytes + bitmap_bytes(self.packets_per_page)
        check_fits(phy, "packets_per_page", request_bytes)

    def check_timers(self) -> None:
        if self.tau_high_ns < self.tau_low_ns:
            raise ValueError("tau_high is shorter than tau_low")


@dataclass(frozen=True, slots=True)
class Advertisement(Message):
    kind: ClassVar[str] = "advert"
    header_bytes: ClassVar[int] = 14  # as in TinyOS 2, with the image's id and size
    pages: int


@dataclass(frozen=True, slots=True)
class Request(Message):
    kind: ClassVar[str] = "request"
    header_bytes: ClassVar[int] = 8
    source: int
    page: int
    packets: int
    packets_per_page: int

    def size_bytes(self) -> int:
        return self.header_bytes + bitmap_bytes(self.packets_per_page)


@dataclass(frozen=True, slots=True)
class Data(Message):
    kind: ClassVar[str] = "data"
    header_bytes: ClassVar[int] = 5  # version 2, page 2, packet 1
    page: int
    packet: int
    data: bytes


class State(Enum):
    MAINTAIN = auto()
    RX = auto()
    TX = auto()


class Deluge(Protocol):
    settings_type = DelugeSettings
    settings: DelugeSettings

    def __init__(self, node: Node, settings: DelugeSettings) -> None:
        super().__init__(node, settings)
        self.state = State.MAINTAIN
        self.trickle = Trickle(
            node, self.advertise, settings.tau_low_ns, settings.tau_high_ns, settings.redundancy
        )
        self.pages = Pages(
            node,
            settings.payload_bytes,
            settings.packets_per_page,
            self.trickle.reset,
            settings.pipelining,
        )
        self.request_timer = node.timer(self.request)
        packet_ns = node.phy.frame_period_ns(Data.header_bytes + settings.payload_bytes)
        self.silence_ns = settings.silence_packets * packet_ns
        self.heard_request_ns = _LONG_AGO_NS  # for a page that this node can serve
        self.heard_data_ns = _LONG_AGO_NS  # of such a page, or of the next
        self.source = 0
        self.asked_for = 0
        self.poor_requests = 0
        self.send_page = 0
        self.send_set = 0
        self.send_next = 0

    def start(self) -> None:
        self.trickle.reset()

    def on_message(self, sender: int, message: Message) -> None:
        if isinstance(message, Data):
            self.on_data(message)
        elif isinstance(message, Advertisement):
            self.on_advertisement(sender, message)
        elif isinstance(message, Request):
            self.on_request(message)

    def on_sent(self, message: Message, aired: bool) -> None:
        if isinstance(message, Data):
            self.send_data()

    # Maintain

    def advertise(self) -> None:
        if self.state is State.MAINTAIN:
            self.node.send(Advertisement(self.pages.servable))  # M.1

    def on_advertisement(self, sender: int, advertisement: Advertisement) -> None:
        if advertisement.pages == self.pages.servable:
            self.trickle.heard_consistent()  # M.1
            return
        self.trickle.reset()  # M.2
        if advertisement.pages > self.pages.complete and self.may_request():  # M.5
            self.state = State.RX
            self.source = sender
            self.asked_for = self.poor_requests = 0
            self.await_silence()

    def may_request(self) -> bool:
        """Transfers of earlier pages nearby go first."""
        now_ns, tau_ns = self.node.now_ns, self.trickle.interval_ns
        return (
            self.state is State.MAINTAIN
            and now_ns - self.heard_request_ns > 2 * tau_ns
            and now_ns - self.heard_data_ns > tau_ns
        )

    def on_request(self, request: Request) -> None:
        self.trickle.reset()  # M.2
        if request.page < self.pages.servable:
            self.heard_request_ns = self.node.now_ns
        if self.state is State.RX:
            self.await_silence()  # R.1
        elif self.state is State.TX:
            if request.page == self.send_page and request.source == self.node.address:
                self.take_on(request)  # T.1
        elif request.source == self.node.address and request.page < self.pages.servable:
            self.state = State.TX  # M.6
            self.send_page, self.send_next = request.page, 0
            self.take_on(request)
            self.send_data()

    def on_data(self, data: Data) -> None:
        self.trickle.reset()  # M.2
        if data.page <= self.pages.servable:
            self.heard_data_ns = self.node.now_ns
        finished = self.store(data)
        if self.state is State.RX:
            if finished:
                self.state = State.MAINTAIN  # R.3
                self.request_timer.cancel()
            else:
                self.await_silence()  # R.1

    # Receive

    def await_silence(self) -> None:
        longest_ns = self.silence_ns + self.settings.tau_request_ns
        self.request_timer.start(self.node.uniform_ns(self.silence_ns, longest_ns))

    def request(self) -> None:
        missing = self.lacking()
        if self.asked_for and self.asked_for - missing < self.settings.poor_share * self.asked_for:
            self.poor_requests += 1
        else:
            self.poor_requests = 0
        if self.poor_requests >= self.settings.poor_requests:
            self.state = State.MAINTAIN  # R.2
            return
        self.asked_for = missing
        self.node.send(self.make_request())
        self.await_silence()

    def lacking(self) -> int:
        return self.pages.missing.bit_count()

    def make_request(self) -> Request:
        pages = self.pages
        return Request(self.source, pages.complete, pages.missing, self.settings.packets_per_page)

    def store(self, data: Data) -> bool:
        """True if it finished the page."""
        return self.pages.store(data.page, data.packet, data.data)

    # Transmit

    def take_on(self, request: Request) -> None:
        self.send_set |= request.packets

    def send_data(self) -> None:
        """T.2: in rising order, wrapping round."""
        if not self.send_set:
            self.state = State.MAINTAIN
            return
        later = self.send_set >> self.send_next
        packet = self.send_next + lowest(later) if later else lowest(self.send_set)
        self.send_set ^= 1 << packet
        self.send_next = packet + 1
        self.node.send(Data(self.send_page, packet, self.pages.read(self.send_page, packet)))
