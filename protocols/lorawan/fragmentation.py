"""The code of LoRaWAN's TS004: M data fragments, then parity fragments that are sums of them.

A set of data fragments is a bitmap, and a fragment's bytes are one whole number, added by XOR.
"""

from functools import lru_cache
from typing import Final

from protocols.pages import highest_first, lowest
from simulator.hardware.flash import Flash

MOST_FRAGMENTS: Final = 2**14 - 1  # their numbers have 14 bits, and start at 1


@lru_cache(maxsize=4096)  # every node needs the same rows, and so does every run of a study
def parity_row(number: int, count: int, version: int) -> int:
    """Which of `count` data fragments make up parity fragment `number`, counted from 1.

    Half of them are drawn. Version 1 lets a draw repeat, and version 2 draws again.
    """
    modulus = count + 1 if count & (count - 1) == 0 else count
    state, draws = 1 + 1001 * number, 0
    digits = ["0"] * count
    while draws < count // 2:
        state = (state >> 1) + (((state ^ state >> 5) & 1) << 22)
        drawn = state % modulus
        if drawn < count and (version == 1 or digits[drawn] == "0"):
            digits[drawn] = "1"
            draws += 1
    return int("".join(digits)[::-1], 2)


@lru_cache(maxsize=1024)
def _members(row: int) -> list[int]:
    return highest_first(row)


class Fragments:
    """All the data fragments, of which the last is padded with zeros."""

    def __init__(self, data: bytes, size: int) -> None:
        self._size = size
        self._values = [_number(data[start : start + size]) for start in range(0, len(data), size)]
        self.count = len(self._values)

    def sum_of(self, row: int) -> bytes:
        total = 0
        for index in _members(row):
            total ^= self._values[index]
        return total.to_bytes(self._size, "little")


class Decoder:
    """Puts data fragments into flash, and rebuilds the lost ones by Gaussian elimination."""

    def __init__(self, flash: Flash, size: int, version: int) -> None:
        self._flash = flash
        self._size = size
        self._version = version
        self._count = -(-flash.image_bytes // size)
        self._last = 0
        self.heard = 0
        self._lost: list[int] = []
        self._lost_row = 0
        # The parity fragments that told something new, and which data fragments each one sums.
        self._parity: list[tuple[bytes, int]] = []
        # By its lowest lost fragment: a set of lost fragments, and the set of parity that sums it.
        self._equations: dict[int, tuple[int, int]] = {}

    @property
    def lacking(self) -> int:
        """The least number of further fragments that would complete the image."""
        return len(self._lost) - len(self._parity) + max(0, self._count - self._last)

    def add(self, number: int, data: bytes) -> bool:
        """Fragments come in order, from number 1. True if this one completed the image."""
        if number <= self._last:
            return False
        for index in range(self._last, min(number - 1, self._count)):
            self._lost.append(index)
            self._lost_row |= 1 << index
        self._last = number
        self.heard += 1
        if number <= self._count:
            self._store(number - 1, data)
        else:
            self._eliminate(data, parity_row(number - self._count, self._count, self._version))
        if number < self._count or self.lacking:
            return False
        if self._lost:
            self._solve()
        return True

    def _eliminate(self, data: bytes, row: int) -> None:
        unknown, sources = row & self._lost_row, 1 << len(self._parity)
        while unknown:
            pivot = lowest(unknown)
            if pivot not in self._equations:
                self._equations[pivot] = (unknown, sources)
                self._parity.append((data, row))
                return
            other_unknown, other_sources = self._equations[pivot]
            unknown ^= other_unknown
            sources ^= other_sources

    def _solve(self) -> None:
        """Take what is held out of the parity, then substitute back from the highest lost."""
        held = Fragments(self._read_held(), self._size)
        rests = [_number(data) ^ _number(held.sum_of(row)) for data, row in self._parity]
        found: dict[int, int] = {}
        for index in reversed(self._lost):
            unknown, sources = self._equations[index]
            value = 0
            for source in highest_first(sources):
                value ^= rests[source]
            for other, other_value in found.items():
                if unknown >> other & 1:
                    value ^= other_value
            found[index] = value
        for index in self._lost:
            self._store(index, found[index].to_bytes(self._size, "little"))

    def _read_held(self) -> bytes:
        """The image, with zeros in the place of each lost fragment."""
        size, start = self._size, 0
        runs = []
        for index in [*self._lost, self._count]:
            length = (index - start) * size
            runs.append(self._flash.read(start * size, length) if length else b"")
            start = index + 1
        return bytes(size).join(runs)

    def _store(self, index: int, data: bytes) -> None:
        """The last fragment is padded on the air."""
        offset = index * self._size
        self._flash.write(offset, data[: self._flash.image_bytes - offset])


def _number(data: bytes) -> int:
    return int.from_bytes(data, "little")
