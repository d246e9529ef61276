"""Firmware files as the bytes that go over the air."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from scenarios.errors import InputError, warn
from scenarios.image import elf, nordic_dfu, records, uf2, zigbee_ota
from scenarios.image.firmware import Firmware, check_image_size
from scenarios.text.decoding import check_file, read_bytes


@dataclass(frozen=True)
class Container:
    name: str
    suffixes: str
    signatures: tuple[bytes, ...]
    unpack: Callable[[bytes, str], Firmware] | None = None  # None where we only know it


CONTAINERS = (
    Container("a UF2 file", ".uf2", (uf2.SIGNATURE,), uf2.unpack),
    Container("an ELF file", ".elf .axf", (elf.SIGNATURE,), elf.unpack),
    Container("a zip file", ".zip", (b"PK\3\4", b"PK\5\6"), nordic_dfu.unpack),
    Container("an OTA file", ".ota .zigbee", zigbee_ota.SIGNATURES, zigbee_ota.unpack),
    Container("a TinyOS image", "", (b"<tos_image>",)),
    Container("a USB DFU file", ".dfu", (b"DfuSe\1",)),
    Container(
        "an archive", ".7z .rar .tar .tgz", (b"7z\xbc\xaf'\x1c", b"Rar!\x1a\7", b"!<arch>\n")
    ),
)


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
    if suffix == ".bin" and data.startswith(elf.SIGNATURE):  # as nodes that link modules take it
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
