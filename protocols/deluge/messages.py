"""Deluge's messages."""

from typing import ClassVar

from protocols.pages import bitmap_bytes
from simulator.kernel.message import Message


class Advertisement(Message):
    kind: ClassVar[str] = "advert"
    header_bytes: ClassVar[int] = 14  # as in TinyOS 2, with the image's id and size

    def __init__(self, pages: int) -> None:
        self.pages = pages


class Request(Message):
    kind: ClassVar[str] = "request"
    header_bytes: ClassVar[int] = 8

    def __init__(self, source: int, page: int, packets: int, packets_per_page: int) -> None:
        self.source = source
        self.page = page
        self.packets = packets
        self.packets_per_page = packets_per_page

    def size_bytes(self) -> int:
        return self.header_bytes + bitmap_bytes(self.packets_per_page)


class Data(Message):
    kind: ClassVar[str] = "data"
    header_bytes: ClassVar[int] = 5  # version 2, page 2, packet 1

    def __init__(self, page: int, packet: int, data: bytes) -> None:
        self.page = page
        self.packet = packet
        self.data = data

    def size_bytes(self) -> int:
        return self.header_bytes + len(self.data)


class TinyOsRequest(Request):
    header_bytes: ClassVar[int] = 9  # source 2, requester 2, image 4, page 1


class TinyOsData(Data):
    header_bytes: ClassVar[int] = 6  # image 4, page 1, packet 1
