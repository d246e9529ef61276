"""What both sets of rules share: three states, three messages, and how a page is sent."""

from enum import Enum, auto

from mypy_extensions import mypyc_attr

from protocols.deluge.messages import Advertisement, Data, Request
from protocols.deluge.settings import PaperSettings
from protocols.pages import Pages, lowest
from simulator.kernel.message import Message
from simulator.node import Node
from simulator.protocol import Protocol


class State(Enum):
    MAINTAIN = auto()
    RX = auto()
    TX = auto()


@mypyc_attr(allow_interpreted_subclasses=True)
class PageTransfer(Protocol):
    settings: PaperSettings

    def __init__(self, node: Node, settings: PaperSettings) -> None:
        super().__init__(node, settings)
        self.state = State.MAINTAIN
        self.pages = Pages(
            node,
            settings.payload_bytes,
            settings.packets_per_page,
            self.on_servable,
            settings.pipelining,
        )
        self.tau_request_ns = settings.tau_request_ns
        self.source = 0
        self.send_page = 0
        self.send_set = 0
        self.send_next = 0

    def on_message(self, sender: int, message: Message) -> None:
        if isinstance(message, Data):
            self.on_data(message)
        elif isinstance(message, Advertisement):
            self.on_advertisement(sender, message)
        elif isinstance(message, Request):
            self.on_request(message)

    def on_advertisement(self, sender: int, advertisement: Advertisement) -> None:
        raise NotImplementedError

    def on_request(self, request: Request) -> None:
        raise NotImplementedError

    def on_data(self, data: Data) -> None:
        raise NotImplementedError

    def on_servable(self) -> None:
        raise NotImplementedError

    def begin_sending(self, request: Request) -> None:
        self.state = State.TX
        self.send_page, self.send_next = request.page, 0
        self.take_on(request)

    def take_on(self, request: Request) -> None:
        self.send_set |= request.packets

    def next_packet(self) -> int:
        """In rising order, wrapping round."""
        later = self.send_set >> self.send_next
        packet = self.send_next + lowest(later) if later else lowest(self.send_set)
        self.send_set ^= 1 << packet
        self.send_next = packet + 1
        return packet
