"""XNP's messages."""

from typing import ClassVar

from simulator.kernel.message import Message


class Start(Message):
    kind: ClassVar[str] = "start"
    header_bytes: ClassVar[int] = 5  # version 2, capsules 3

    def __init__(self, capsules: int) -> None:
        self.capsules = capsules


class Poll(Message):
    kind: ClassVar[str] = "poll"
    header_bytes: ClassVar[int] = 4  # version 2, node 2

    def __init__(self, node: int) -> None:
        self.node = node


class Missing(Message):
    kind: ClassVar[str] = "request"
    header_bytes: ClassVar[int] = 7  # version 2, station 2, capsule 3

    def __init__(self, station: int, capsule: int) -> None:
        self.station = station
        self.capsule = capsule
