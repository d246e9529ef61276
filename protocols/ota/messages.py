"""The messages of both stacks. Each has the stack's application header, and a block its data."""

from typing import ClassVar

from simulator.network.packets import Packet


class Offer(Packet):
    """Zigbee's Image Notify, or Matter's AnnounceOTAProvider."""

    kind: ClassVar[str] = "offer"

    def __init__(self) -> None:
        pass


class Request(Packet):
    kind: ClassVar[str] = "request"

    def __init__(self, offset: int) -> None:
        self.offset = offset


class Block(Packet):
    kind: ClassVar[str] = "data"

    def __init__(self, offset: int, data: bytes) -> None:
        self.offset = offset
        self.data = data


class End(Packet):
    """The node has the image. The station answers in kind."""

    kind: ClassVar[str] = "end"

    def __init__(self) -> None:
        pass


class Receipt(Packet):
    """Zigbee's APS acknowledgement, from one end to the other. It has no application header."""

    kind: ClassVar[str] = "receipt"

    def __init__(self) -> None:
        pass
