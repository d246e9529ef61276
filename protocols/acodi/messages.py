"""The ACODI-like protocol's messages."""

from typing import ClassVar

from protocols.deluge import messages as deluge


class Request(deluge.Request):
    header_bytes: ClassVar[int] = 9

    def __init__(
        self, source: int, page: int, packets: int, packets_per_page: int, blocks_per_frame: int
    ) -> None:
        super().__init__(source, page, packets, packets_per_page)
        self.blocks_per_frame = blocks_per_frame
