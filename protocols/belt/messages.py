"""Belt's messages. The sender's address is in the MAC header."""

from dataclasses import dataclass
from typing import ClassVar

from protocols.pages import bitmap_bytes
from simulator.message import Message


@dataclass(frozen=True, slots=True)
class Call(Message):
    """How many pages the sender can serve. Repeated for a whole nap, it reaches sleepers."""

    kind: ClassVar[str] = "call"
    header_bytes: ClassVar[int] = 8  # version 2, image size 4, pages 2
    pages: int


@dataclass(frozen=True, slots=True)
class Poll(Message):
    """Asks one child what it lacks of a page."""

    kind: ClassVar[str] = "poll"
    header_bytes: ClassVar[int] = 11  # version 2, image size 4, child 2, page 2, beats 1
    child: int
    page: int
    beats: int  # how long the sender will wait for the answer


@dataclass(frozen=True, slots=True)
class Request(Message):
    """Asks for packets, and claims the air for them. With none, it confirms the earlier pages."""

    kind: ClassVar[str] = "request"
    header_bytes: ClassVar[int] = 6  # version 2, parent 2, page 2
    parent: int
    page: int
    packets: int
    packets_per_page: int

    def size_bytes(self) -> int:
        """A byte for each packet, where that is shorter than the bitmap."""
        listed_bytes = self.packets.bit_count()
        return self.header_bytes + min(listed_bytes, bitmap_bytes(self.packets_per_page))


@dataclass(frozen=True, slots=True)
class Data(Message):
    kind: ClassVar[str] = "data"
    header_bytes: ClassVar[int] = 5  # the version's low byte, page 2, packet 1, left 1
    page: int
    packet: int
    left: int  # frames still to come in this burst
    data: bytes


@dataclass(frozen=True, slots=True)
class Claim(Message):
    """Tells a neighbour that its burst is colliding with one that it cannot hear."""

    kind: ClassVar[str] = "claim"
    header_bytes: ClassVar[int] = 3  # version 2, frames 1
    frames: int  # still to come from the sender's parent
