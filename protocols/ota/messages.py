"""The messages of both stacks. Each has the stack's application header, and a block its data."""

from typing import ClassVar

from simulator.network.packets import Transfer


class Offer(Transfer):
    """Zigbee's Image Notify, or Matter's AnnounceOTAProvider."""

    kind: ClassVar[str] = "offer"

    def __init__(self) -> None:
        pass


class Request(Transfer):
    kind: ClassVar[str] = "request"

    def __init__(self, offset: int) -> None:
        self.offset = offset


class Block(Transfer):
    kind: ClassVar[str] = "data"

    def __init__(self, offset: int, data: bytes) -> None:
        self.offset = offset
        self.data = data


class End(Transfer):
    """The node has the image. The station answers in kind."""

    kind: ClassVar[str] = "end"

    def __init__(self) -> None:
        pass


class Receipt(Transfer):
    """Zigbee's APS acknowledgement, from one end to the other. It has no application header."""

    kind: ClassVar[str] = "receipt"

    def __init__(self) -> None:
        pass
