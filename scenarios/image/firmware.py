"""Firmware as it lies in flash: runs of bytes at their addresses."""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, replace

from scenarios.errors import InputError
from scenarios.limits import MAX_IMAGE_BYTES

Segment = tuple[int, bytes]


@dataclass(frozen=True)
class Firmware:
    segments: tuple[Segment, ...]  # in address order, with a gap between each two
    has_addresses: bool = True  # a raw binary does not say where it belongs
    envelope: bytes = b""  # sent with every update, but never written to flash

    @classmethod
    def raw(cls, data: bytes, envelope: bytes = b"") -> "Firmware":
        return cls(((0, data),) if data else (), False, envelope)

    @classmethod
    def of(cls, pieces: Iterable[Segment], source: str) -> "Firmware":
        runs: list[tuple[int, bytearray]] = []
        end = -1
        for address, data in sorted(piece for piece in set(pieces) if piece[1]):
            if address < end:
                raise InputError(f"{source}: two parts overlap at {address:#x}. Build it again.")
            if address > end:
                runs.append((address, bytearray()))
            runs[-1][1].extend(data)
            end = address + len(data)
        return cls(tuple((address, bytes(data)) for address, data in runs))

    @property
    def start(self) -> int:
        return self.segments[0][0]

    @property
    def end(self) -> int:
        return self.segments[-1][0] + len(self.segments[-1][1])

    def content(self) -> bytes:
        """The bytes present, in address order and without the gaps."""
        return b"".join(data for _, data in self.segments)

    def holds(self, address: int, data: bytes) -> bool:
        index = bisect_right(self.segments, address, key=lambda segment: segment[0]) - 1
        start, own = self.segments[max(index, 0)]
        return index >= 0 and own.startswith(data, address - start)

    def is_apart_from(self, other: "Firmware") -> bool:
        is_known = self.has_addresses and other.has_addresses
        return is_known and (self.end <= other.start or other.end <= self.start)

    def moved_to(self, address: int) -> "Firmware":
        moved = tuple((at - self.start + address, data) for at, data in self.segments)
        return replace(self, segments=moved)


def check_image_size(size_bytes: int, source: str) -> None:
    if size_bytes > MAX_IMAGE_BYTES:
        limit = f"{MAX_IMAGE_BYTES // 2**20} MiB"
        raise InputError(f"{source}: the image is over the limit of {limit}. Use a smaller one.")
