"""ELF executables: the sections that are loaded, at their addresses in flash, as objcopy has it."""

import io
from typing import Any

from scenarios.errors import InputError
from scenarios.image.firmware import Firmware, check_image_size

SIGNATURE = b"\x7fELF"
_ALLOCATED = 0x2
_MOST_SEGMENTS = 100


def unpack(data: bytes, source: str) -> Firmware:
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
