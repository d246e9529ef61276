"""MOAP's messages."""

from typing import ClassVar

from protocols.pages import bitmap_bytes
from simulator.kernel.message import Message


class Publish(Message):
    kind: ClassVar[str] = "advert"
    header_bytes: ClassVar[int] = 5  # version 2, segments 3

    def __init__(self, segments: int) -> None:
        self.segments = segments


class Subscribe(Message):
    kind: ClassVar[str] = "subscribe"
    header_bytes: ClassVar[int] = 7  # version 2, source 2, first 3

    def __init__(self, source: int, first: int) -> None:
        self.source = source
        self.first = first


class Repair(Message):
    kind: ClassVar[str] = "request"
    header_bytes: ClassVar[int] = 7  # as Subscribe

    def __init__(self, source: int, first: int, missing: int, window: int) -> None:
        self.source = source
        self.first = first
        self.missing = missing  # counted from `first`
        self.window = window

    def size_bytes(self) -> int:
        return self.header_bytes + bitmap_bytes(self.window)
