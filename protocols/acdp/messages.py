"""The ACDP-like protocol's messages."""

from typing import ClassVar

from protocols.deluge import messages as deluge


class Advertisement(deluge.Advertisement):
    header_bytes: ClassVar[int] = 15

    def __init__(self, pages: int, energy: int) -> None:
        super().__init__(pages)
        self.energy = energy  # in 255ths of a full battery


class Request(deluge.Request):
    """A request for a count of `packets`: any combinations will do."""

    def size_bytes(self) -> int:
        return self.header_bytes + 1


class Coded(deluge.Data):
    """A combination of a page's packets. `packet` is the seed of the coefficients."""

    header_bytes: ClassVar[int] = 6  # version 2, page 2, seed 2
