"""Random linear coding over GF(256). A row of bytes is added by XOR, as one whole number."""

from collections.abc import Sequence
from hashlib import shake_128
from typing import Final

_POLYNOMIAL: Final = 0x11B  # x⁸ + x⁴ + x³ + x + 1, as in AES


def _products() -> list[bytes]:
    """For each factor, the table that `bytes.translate` needs to multiply by it."""
    doubled = bytes(byte << 1 ^ (_POLYNOMIAL if byte & 0x80 else 0) for byte in range(256))
    tables = [bytes(256), bytes(range(256))]
    for factor in range(2, 256):
        if factor % 2:
            tables.append(bytes(each ^ byte for byte, each in enumerate(tables[factor - 1])))
        else:
            tables.append(tables[factor // 2].translate(doubled))
    return tables


TIMES: Final = _products()


def coefficients(seed: int, count: int) -> bytes:
    """What a 16-bit seed stands for, so that a frame need not carry the coefficients."""
    return shake_128(seed.to_bytes(2, "big")).digest(count)


def combine(factors: bytes, rows: Sequence[bytes]) -> bytes:
    """The sum of each row times its factor. The rows are of one length."""
    total = 0
    for factor, row in zip(factors, rows, strict=True):
        total ^= int.from_bytes(row.translate(TIMES[factor]), "big")
    return total.to_bytes(len(rows[0]), "big")


class Decoder:
    """Gaussian elimination, one combination at a time."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._rows: dict[int, bytes] = {}  # factors then data, by the column of the leading 1

    @property
    def lacking(self) -> int:
        """How many more independent combinations it needs."""
        return self._count - len(self._rows)

    def add(self, factors: bytes, data: bytes) -> None:
        row = factors + data
        size = len(row)
        for column in range(self._count):
            factor = row[column]
            if not factor:
                continue
            pivot = self._rows.get(column)
            if pivot is None:
                self._rows[column] = row.translate(TIMES[TIMES[factor].index(1)])
                return
            scaled = int.from_bytes(pivot.translate(TIMES[factor]), "big")
            row = (int.from_bytes(row, "big") ^ scaled).to_bytes(size, "big")

    def solve(self) -> list[bytes]:
        """The original rows, by back substitution, once nothing is lacking."""
        solved: list[bytes] = []
        for column in reversed(range(self._count)):
            row = self._rows[column]
            solved.insert(0, combine(row[column : self._count], [row[self._count :], *solved]))
        return solved
