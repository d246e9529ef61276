"""MPL's messages."""

from typing import ClassVar

from protocols.pages import bitmap_bytes
from simulator.kernel.message import Message


class Data(Message):
    kind: ClassVar[str] = "data"
    # After 6LoWPAN's first two bytes: hop limit 1, source 2, group 4, the hop-by-hop header with
    # MPL's option 6, UDP 4, and the image's version 1 and the sequence number's upper bytes 2.
    header_bytes: ClassVar[int] = 20

    def __init__(self, sequence: int, newest: bool, data: bytes) -> None:
        self.sequence = sequence
        self.newest = newest  # the M flag: the sender has no later message
        self.data = data


class Control(Message):
    kind: ClassVar[str] = "advert"
    header_bytes: ClassVar[int] = 12  # next header 1, group 1, ICMPv6 4, the seed's info 6

    def __init__(self, min_sequence: int, buffered: int, window: int) -> None:
        self.min_sequence = min_sequence  # the sender has every earlier message
        self.buffered = buffered  # counted from `min_sequence`
        self.window = window

    def size_bytes(self) -> int:
        return self.header_bytes + bitmap_bytes(self.window)
