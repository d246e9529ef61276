"""The binary files in which firmware comes wrapped, and how each is unpacked."""

import io
import json
import posixpath
import struct
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from scenarios.errors import InputError
from scenarios.image.firmware import Firmware, Segment, check_image_size
from scenarios.text.decoding import decode, members, opened_zip

_UF2 = b"UF2\nWQ]\x9e"
_UF2_BLOCK = struct.Struct("<8s6I476sI")
_UF2_LAST_WORD = 0x0AB16F30
_NOT_FOR_FLASH, _HOLDS_FILES, _NAMES_FAMILY = 0x1, 0x1000, 0x2000
_RP2350_MARKER = (0xE48BFF57, 2)  # family and count of a lone block that works round an erratum

ELF_SIGNATURE = b"\x7fELF"
_ALLOCATED = 0x2
_MOST_SEGMENTS = 100

_MANIFEST = "manifest.json"

_ZIGBEE = b"\x1e\xf1\xee\x0b"
_MATTER = b"\x1e\xf1\xee\x1b"  # also named .ota, and also fetched whole
_IKEA_WRAPPING = b"NGIS"
_ZIGBEE_VERSION = b"\x00\x01"
_SHORTEST_HEADER_BYTES = 56


@dataclass(frozen=True)
class Container:
    name: str
    suffixes: str
    signatures: tuple[bytes, ...]
    unpack: Callable[[bytes, str], Firmware] | None = None  # None where we only know it


def _uf2(data: bytes, source: str) -> Firmware:
    """Blocks of 512 bytes, each with an address and usually 256 bytes of firmware."""
    if not data or len(data) % _UF2_BLOCK.size:
        raise _not_uf2(source, "its size is not a whole number of blocks")
    pieces: defaultdict[int, list[Segment]] = defaultdict(list)
    numbers: defaultdict[tuple[int, int], set[int]] = defaultdict(set)
    for index, block in enumerate(_UF2_BLOCK.iter_unpack(data)):
        signature, flags, address, size, number, count, family, payload, last = block
        family = family if flags & _NAMES_FAMILY else 0
        if signature != _UF2 or last != _UF2_LAST_WORD or size > len(payload):
            raise _not_uf2(source, f"block {index + 1} is not a UF2 block")
        if flags & _HOLDS_FILES:
            raise InputError(f"{source}: holds files, not a flash image. Name the .bin or .hex.")
        if index == 0 and (family, count) == _RP2350_MARKER and address & 0xFFFF == 0xFF00:
            continue
        numbers[family, count].add(number)
        if not flags & _NOT_FOR_FLASH:
            pieces[family].append((address, payload[:size]))
    for (family, count), seen in numbers.items():
        if family in pieces and len(seen) < count and len(pieces) == 1:
            raise _not_uf2(source, f"it has {len(seen):,} of its {count:,} blocks")
    if len(pieces) > 1:
        raise InputError(
            f"{source}: holds firmware for {len(pieces)} families of chip, and a node takes one. "
            "Build it for yours alone."
        )
    return Firmware.of(next(iter(pieces.values()), []), source)


def _not_uf2(source: str, reason: str) -> InputError:
    return InputError(f"{source}: is cut off or not UF2, since {reason}. Build or copy it again.")


def _elf(data: bytes, source: str) -> Firmware:
    """The sections that are loaded, at their addresses in flash, as objcopy has it."""
    from elftools.elf.elffile import ELFFile

    try:
        elf = ELFFile(io.BytesIO(data))
        segments = [segment.header for segment in elf.iter_segments("PT_LOAD")]
        sections = [section.header for section in elf.iter_sections()]
    except Exception as error:  # pyelftools meets damage with errors of many kinds
        raise InputError(
            f"{source}: is cut off or not ELF ({str(error)[:80]}). Build or copy it again."
        ) from None
    if elf["e_type"] == "ET_CORE" or not 0 < len(segments) <= _MOST_SEGMENTS:
        raise InputError(f"{source}: is not a linked program. Name the linker's output.")
    parts = _loaded(segments, sections)
    check_image_size(sum(size for *_, size in parts), source)
    if any(offset + size > len(data) for _, offset, size in parts):
        raise InputError(f"{source}: is cut off. Build or copy it again.")
    return Firmware.of(((at, data[offset : offset + size]) for at, offset, size in parts), source)


def _loaded(segments: list[Any], sections: list[Any]) -> list[tuple[int, int, int]]:
    """Address, place in the file and size. Sections are finer: a segment may hold ELF's headers."""
    address = "p_paddr" if any(segment.p_paddr for segment in segments) else "p_vaddr"
    if not sections:
        return [(segment[address], segment.p_offset, segment.p_filesz) for segment in segments]
    return [
        (
            segment[address] + section.sh_offset - segment.p_offset,
            section.sh_offset,
            section.sh_size,
        )
        for section in sections
        if section.sh_flags & _ALLOCATED and section.sh_type != "SHT_NOBITS"
        for segment in segments
        if 0 <= section.sh_offset - segment.p_offset < segment.p_filesz
    ]


def _nordic_dfu(data: bytes, source: str) -> Firmware:
    """A zip whose manifest names the images, and their signed init packets."""
    with opened_zip(data, source) as archive:
        found = [m for m in members(archive, _MANIFEST) if posixpath.basename(m) == _MANIFEST]
        if len(found) != 1:
            raise InputError(
                f"{source}: is not a Nordic DFU package, which has one {_MANIFEST}. "
                "Unpack it, and name the firmware file."
            )
        text, folder = decode(archive.read(found[0]), source)[0], posixpath.dirname(found[0])
        try:
            images, packets = (
                [archive.getinfo(posixpath.join(folder, name)) for name in names]
                for names in _named_files(json.loads(text))
            )
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            raise InputError(
                f"{source}: its {_MANIFEST} is not Nordic's, or names a file that is missing. "
                "Unpack it, and name the firmware file."
            ) from None
        check_image_size(sum(member.file_size for member in images + packets), source)
        return Firmware.raw(*(b"".join(map(archive.read, files)) for files in (images, packets)))


def _named_files(manifest: Any) -> tuple[list[str], list[str]]:
    """The images and the init packets."""
    if "files" in manifest:  # nRF Connect SDK. An image built for either slot is sent to one
        by_image = {
            file.get("image_index", file["file"]): file["file"] for file in manifest["files"]
        }
        return list(by_image.values()), []
    parts = [part for part in manifest["manifest"].values() if isinstance(part, dict)]
    packets = [part["dat_file"] for part in parts if part.get("dat_file")]
    return [part["bin_file"] for part in parts], packets


def _zigbee_ota(data: bytes, source: str) -> Firmware:
    """A node fetches all of an OTA file, header included, but not a maker's wrapping."""
    start = 0 if data.startswith((_ZIGBEE, _MATTER)) else data.find(_ZIGBEE + _ZIGBEE_VERSION)
    if start < 0:
        raise InputError(
            f"{source}: has no Zigbee OTA header. If nodes receive it just as it is, name it .bin."
        )
    size_field = data[4:12] if data.startswith(_MATTER) else data[start + 52 : start + 56]
    size_bytes = int.from_bytes(size_field, "little")
    if not _SHORTEST_HEADER_BYTES < size_bytes <= len(data) - start:
        raise InputError(
            f"{source}: is cut off or damaged: its header promises {size_bytes:,} B, and "
            f"{len(data) - start:,} B are there. Download it again."
        )
    return Firmware.raw(data[start : start + size_bytes])


CONTAINERS = (
    Container("a UF2 file", ".uf2", (_UF2,), _uf2),
    Container("an ELF file", ".elf .axf", (ELF_SIGNATURE,), _elf),
    Container("a zip file", ".zip", (b"PK\3\4", b"PK\5\6"), _nordic_dfu),
    Container("an OTA file", ".ota .zigbee", (_ZIGBEE, _MATTER, _IKEA_WRAPPING), _zigbee_ota),
    Container("a TinyOS image", "", (b"<tos_image>",)),
    Container("a USB DFU file", ".dfu", (b"DfuSe\1",)),
    Container(
        "an archive", ".7z .rar .tar .tgz", (b"7z\xbc\xaf'\x1c", b"Rar!\x1a\7", b"!<arch>\n")
    ),
)
