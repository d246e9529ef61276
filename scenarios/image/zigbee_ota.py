"""Zigbee OTA files. A node fetches all of one, header included, but not a maker's wrapping."""

from scenarios.errors import InputError
from scenarios.image.firmware import Firmware

_ZIGBEE = b"\x1e\xf1\xee\x0b"
_MATTER = b"\x1e\xf1\xee\x1b"  # also named .ota, and also fetched whole
SIGNATURES = (_ZIGBEE, _MATTER, b"NGIS")  # the last is IKEA's wrapping
_VERSION = b"\x00\x01"
_SHORTEST_HEADER_BYTES = 56


def unpack(data: bytes, source: str) -> Firmware:
    start = 0 if data.startswith((_ZIGBEE, _MATTER)) else data.find(_ZIGBEE + _VERSION)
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
