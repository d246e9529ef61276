"""UF2: blocks of 512 bytes, each with an address and usually 256 bytes of firmware."""

import struct
from collections import defaultdict

from scenarios.errors import InputError
from scenarios.image.firmware import Firmware, Segment

SIGNATURE = b"UF2\nWQ]\x9e"
_BLOCK = struct.Struct("<8s6I476sI")
_LAST_WORD = 0x0AB16F30
_NOT_FOR_FLASH, _HOLDS_FILES, _NAMES_FAMILY = 0x1, 0x1000, 0x2000
_RP2350_MARKER = (0xE48BFF57, 2)  # family and count of a lone block that works round an erratum


def unpack(data: bytes, source: str) -> Firmware:
    if not data or len(data) % _BLOCK.size:
        raise _damaged(source, "its size is not a whole number of blocks")
    pieces: defaultdict[int, list[Segment]] = defaultdict(list)
    numbers: defaultdict[tuple[int, int], set[int]] = defaultdict(set)
    for index, block in enumerate(_BLOCK.iter_unpack(data)):
        signature, flags, address, size, number, count, family, payload, last = block
        family = family if flags & _NAMES_FAMILY else 0
        if signature != SIGNATURE or last != _LAST_WORD or size > len(payload):
            raise _damaged(source, f"block {index + 1} is not a UF2 block")
        if flags & _HOLDS_FILES:
            raise InputError(f"{source}: holds files, not a flash image. Name the .bin or .hex.")
        if index == 0 and (family, count) == _RP2350_MARKER and address & 0xFFFF == 0xFF00:
            continue
        numbers[family, count].add(number)
        if not flags & _NOT_FOR_FLASH:
            pieces[family].append((address, payload[:size]))
    for (family, count), seen in numbers.items():
        if family in pieces and len(seen) < count and len(pieces) == 1:
            raise _damaged(source, f"it has {len(seen):,} of its {count:,} blocks")
    if len(pieces) > 1:
        raise InputError(
            f"{source}: holds firmware for {len(pieces)} families of chip, and a node takes one. "
            "Build it for yours alone."
        )
    return Firmware.of(next(iter(pieces.values()), []), source)


def _damaged(source: str, reason: str) -> InputError:
    return InputError(f"{source}: is cut off or not UF2, since {reason}. Build or copy it again.")
