"""Firmware files as the bytes that go over the air."""

from pathlib import Path

from scenarios.errors import InputError, warn
from scenarios.image import records
from scenarios.image.containers import CONTAINERS, ELF_SIGNATURE
from scenarios.image.firmware import Firmware, check_image_size
from scenarios.text.decoding import check_file, read_bytes


def open_firmware(path: Path) -> Firmware:
    check_file(path)
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    if suffix == ".bin":
        check_image_size(path.stat().st_size, path.name)
    firmware = _unpacked(read_bytes(path), suffix, path.name)
    size_bytes = sum(len(data) for _, data in firmware.segments)
    check_image_size(size_bytes + len(firmware.envelope), path.name)
    if not size_bytes:
        raise InputError(f"{path.name}: holds no firmware bytes. Build it again.")
    return firmware


def _unpacked(data: bytes, suffix: str, source: str) -> Firmware:
    if suffix == ".bin" and data.startswith(ELF_SIGNATURE):  # as nodes that link modules take it
        warn(f"{source} is an ELF file, and is sent whole. Name it .elf to send only its program.")
        return Firmware.raw(data)
    container = next((kind for kind in CONTAINERS if data.startswith(kind.signatures)), None)
    if container is None and (kind := records.kind_of(data, suffix)):
        return records.unpack(data, kind, source)
    container = container or next((c for c in CONTAINERS if suffix in c.suffixes.split()), None)
    if container is None:
        return Firmware.raw(data)
    if container.unpack is None:
        raise InputError(
            f"{source}: is {container.name}. Name the .bin or .hex file that went into it."
        )
    return container.unpack(data, source)
