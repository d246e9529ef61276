"""Belt's messages. The sender's address is in the MAC header."""

from typing import ClassVar

from protocols.pages import bitmap_bytes
from simulator.kernel.message import Message


class Call(Message):
    """How many pages the sender can serve. Repeated for a whole nap, it reaches sleepers."""

    kind: ClassVar[str] = "call"
    header_bytes: ClassVar[int] = 8  # version 2, image size 4, pages 2

    def __init__(self, pages: int) -> None:
        self.pages = pages


class Poll(Message):
    """Asks one child what it lacks of a page."""

    kind: ClassVar[str] = "poll"
    header_bytes: ClassVar[int] = 11  # version 2, image size 4, child 2, page 2, beats 1

    def __init__(self, child: int, page: int, beats: int) -> None:
        self.child = child
        self.page = page
        self.beats = beats  # how long the sender will wait for the answer


class Request(Message):
    """Asks for packets, and claims the air for them. With none, it confirms the earlier pages."""

    kind: ClassVar[str] = "request"
    header_bytes: ClassVar[int] = 6  # version 2, parent 2, page 2

    def __init__(self, parent: int, page: int, packets: int, packets_per_page: int) -> None:
        self.parent = parent
        self.page = page
        self.packets = packets
        self.packets_per_page = packets_per_page

    def size_bytes(self) -> int:
        """A byte for each packet, where that is shorter than the bitmap."""
        listed_bytes = self.packets.bit_count()
        return self.header_bytes + min(listed_bytes, bitmap_bytes(self.packets_per_page))


class Data(Message):
    kind: ClassVar[str] = "data"
    header_bytes: ClassVar[int] = 5  # the version's low byte, page 2, packet 1, left 1

    def __init__(self, page: int, packet: int, left: int, data: bytes) -> None:
        self.page = page
        self.packet = packet
        self.left = left  # frames still to come in this burst
        self.data = data

    def size_bytes(self) -> int:
        return self.header_bytes + len(self.data)


class Claim(Message):
    """Tells a neighbour that its burst is colliding with one that it cannot hear."""

    kind: ClassVar[str] = "claim"
    header_bytes: ClassVar[int] = 3  # version 2, frames 1

    def __init__(self, frames: int) -> None:
        self.frames = frames  # still to come from the sender's parent
