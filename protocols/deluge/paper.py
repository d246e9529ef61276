"""Deluge as its paper has it. Comments give the paper's rule numbers."""

from typing import ClassVar

from mypy_extensions import mypyc_attr

from protocols.deluge.messages import Advertisement, Data, Request
from protocols.deluge.settings import PaperSettings
from protocols.deluge.transfer import PageTransfer, State
from simulator.kernel.clock import LONG_AGO_NS
from simulator.kernel.message import Message
from simulator.kernel.trickle import Trickle
from simulator.node import Node
from simulator.settings import Settings


@mypyc_attr(allow_interpreted_subclasses=True)
class PaperDeluge(PageTransfer):
    settings_type: ClassVar[type[Settings]] = PaperSettings

    def __init__(self, node: Node, settings: PaperSettings) -> None:
        super().__init__(node, settings)
        self.trickle = Trickle(
            node, self.advertise, settings.tau_low_ns, settings.tau_high_ns, settings.redundancy
        )
        self.request_timer = node.timer(self.request)
        packet_ns = node.phy.frame_period_ns(Data.header_bytes + settings.payload_bytes)
        self.silence_ns = settings.silence_packets * packet_ns
        self.heard_request_ns = LONG_AGO_NS  # for a page that this node can serve
        self.heard_data_ns = LONG_AGO_NS  # of such a page, or of the next
        self.asked_for = 0
        self.poor_requests = 0

    def start(self) -> None:
        self.trickle.reset()

    def on_servable(self) -> None:
        self.trickle.reset()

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
            self.begin_sending(request)  # M.6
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
        longest_ns = self.silence_ns + self.tau_request_ns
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

    def send_data(self) -> None:
        if self.send_set:
            packet = self.next_packet()  # T.2
            self.node.send(Data(self.send_page, packet, self.pages.read(self.send_page, packet)))
        else:
            self.state = State.MAINTAIN
