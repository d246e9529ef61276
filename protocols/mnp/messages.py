"""MNP's messages. The authors pad each to TinyOS's 29-byte payload."""

from typing import ClassVar, Final

from protocols.pages import bitmap_bytes
from simulator.kernel.message import Message

PADDED_BYTES: Final = 29


class Advertisement(Message):
    kind: ClassVar[str] = "advert"
    header_bytes: ClassVar[int] = PADDED_BYTES

    def __init__(self, segment: int, requesters: int) -> None:
        self.segment = segment
        self.requesters = requesters  # ReqCtr


class Request(Message):
    kind: ClassVar[str] = "request"
    header_bytes: ClassVar[int] = 13

    def __init__(
        self, segment: int, source: int, requesters: int, missing: int, packets_per_segment: int
    ) -> None:
        self.segment = segment
        self.source = source
        self.requesters = requesters  # the source's own count, for rivals that cannot hear it
        self.missing = missing
        self.packets_per_segment = packets_per_segment

    def size_bytes(self) -> int:
        return max(PADDED_BYTES, self.header_bytes + bitmap_bytes(self.packets_per_segment))


class StartDownload(Message):
    kind: ClassVar[str] = "start"
    header_bytes: ClassVar[int] = PADDED_BYTES

    def __init__(self, segment: int, packets: int) -> None:
        self.segment = segment
        self.packets = packets  # in the whole segment, however few are to be sent


class Data(Message):
    kind: ClassVar[str] = "data"
    header_bytes: ClassVar[int] = 7

    def __init__(self, segment: int, packet: int, data: bytes) -> None:
        self.segment = segment
        self.packet = packet
        self.data = data

    def size_bytes(self) -> int:
        return self.header_bytes + len(self.data)


class EndDownload(Message):
    kind: ClassVar[str] = "end"
    header_bytes: ClassVar[int] = PADDED_BYTES

    def __init__(self, segment: int) -> None:
        self.segment = segment
