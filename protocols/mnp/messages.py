"""MNP's messages. The authors pad each to TinyOS's 29-byte payload."""

from dataclasses import dataclass
from typing import ClassVar

from protocols.pages import bitmap_bytes
from simulator.message import Message

PADDED_BYTES = 29


@dataclass(frozen=True, slots=True)
class Advertisement(Message):
    kind: ClassVar[str] = "advert"
    header_bytes: ClassVar[int] = PADDED_BYTES
    segment: int
    requesters: int  # ReqCtr


@dataclass(frozen=True, slots=True)
class Request(Message):
    kind: ClassVar[str] = "request"
    header_bytes: ClassVar[int] = 13
    segment: int
    source: int
    requesters: int  # the source's own count, repeated for rivals that cannot hear it
    missing: int
    packets_per_segment: int

    def size_bytes(self) -> int:
        return max(PADDED_BYTES, self.header_bytes + bitmap_bytes(self.packets_per_segment))


@dataclass(frozen=True, slots=True)
class StartDownload(Message):
    kind: ClassVar[str] = "start"
    header_bytes: ClassVar[int] = PADDED_BYTES
    segment: int
    packets: int


@dataclass(frozen=True, slots=True)
class Data(Message):
    kind: ClassVar[str] = "data"
    header_bytes: ClassVar[int] = 7
    segment: int
    packet: int
    data: bytes


@dataclass(frozen=True, slots=True)
class EndDownload(Message):
    kind: ClassVar[str] = "end"
    header_bytes: ClassVar[int] = PADDED_BYTES
    segment: int
