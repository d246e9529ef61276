"""From the [image] section to the bytes that a campaign sends: whole, packed or as changes."""

import bz2
import lzma
import struct
import zlib
from collections import defaultdict
from dataclasses import replace
from functools import lru_cache

import numpy as np

from scenarios.errors import InputError, warn
from scenarios.image.firmware import Firmware
from scenarios.image.formats import open_firmware
from scenarios.limits import MAX_PATCHED_BYTES
from scenarios.settings.image import ImageSettings

_PLACES_TO_TRY = 8
_HEADER = struct.Struct("<8s3q")  # bsdiff's: its name, the sizes of two blocks and of the new file
_RUNS_OF_A_STUDY = 4  # they ask for the same few results again and again


def load_image(settings: ImageSettings) -> bytes:
    """The bytes to send. Without a file they are random, so that no node can guess them."""
    if settings.file is None:
        return np.random.default_rng(0).bytes(settings.size_bytes or 0)
    new, name = open_firmware(settings.file), settings.file.name
    whole = new.content()
    if settings.previous is None:
        sent = compressed(whole, settings.compress)
    else:
        old, old_name = open_firmware(settings.previous), settings.previous.name
        changes = changed_pages(new, old, settings.page_bytes)
        if not changes:
            raise InputError(f"{name} is the same firmware as {old_name}: nothing to send.")
        if settings.delta == "bsdiff":
            _check_patchable(whole, name)
            _check_patchable(old.content(), old_name)
            sent = bsdiff_patch(whole, old.content(), settings.compress)
        else:
            sent = compressed(changes, settings.compress)
            if new.is_apart_from(old):
                warn(f"{name} and {old_name} share no address, so every page is sent.")
    if len(sent) > len(whole):
        warn(
            f"{name}: packing makes {len(sent):,} B of {len(whole):,} B. Firmware that is "
            "encrypted or already compressed gains nothing from image.delta or image.compress."
        )
    return sent + new.envelope


def _check_patchable(image: bytes, name: str) -> None:
    if len(image) > MAX_PATCHED_BYTES:
        raise InputError(
            f"{name}: is over {MAX_PATCHED_BYTES // 2**20} MiB, the limit for bsdiff. "
            "Make the patch yourself, and name it as image.file."
        )


def changed_pages(new: Firmware, old: Firmware, page_bytes: int) -> bytes:
    """The pages joined, or nothing if none differs. They count from the new firmware's start."""
    if new.has_addresses == old.has_addresses:
        return _differences(new, old, page_bytes)
    # A raw binary starts where one of the other file's parts does: an application may follow a
    # boot loader.
    starts = [start for start, _ in (new if new.has_addresses else old).segments[:_PLACES_TO_TRY]]
    if new.has_addresses:
        return min((_differences(new, old.moved_to(at), page_bytes) for at in starts), key=len)
    placed = (new.moved_to(at) for at in starts)
    return min((_differences(raw, _padded(old, raw), page_bytes) for raw in placed), key=len)


def _differences(new: Firmware, old: Firmware, page_bytes: int) -> bytes:
    pages: defaultdict[int, list[bytes]] = defaultdict(list)
    changed: dict[int, None] = {}
    for start, data in new.segments:
        for at in range(-((start - new.start) % page_bytes), len(data), page_bytes):
            page, piece = (start + at - new.start) // page_bytes, data[max(at, 0) : at + page_bytes]
            pages[page].append(piece)
            if not old.holds(start + max(at, 0), piece):
                changed[page] = None
    return b"".join(piece for page in changed for piece in pages[page])


def _padded(old: Firmware, raw: Firmware) -> Firmware:
    """`old` with those gaps filled that the raw binary merely pads, as objcopy does."""
    data, pieces = raw.content(), list(old.segments)
    for (start, before), (stop, _) in zip(old.segments, old.segments[1:], strict=False):
        gap = start + len(before)
        padding = data[gap - raw.start : stop - raw.start] if gap >= raw.start else b""
        if not padding.strip(b"\xff") or not padding.strip(b"\0"):
            pieces.append((gap, padding))
    return replace(old, segments=Firmware.of(pieces, "").segments)


@lru_cache(_RUNS_OF_A_STUDY)
def compressed(data: bytes, method: str) -> bytes:
    if method == "lzma":
        return lzma.compress(data, lzma.FORMAT_ALONE)
    return zlib.compress(data, 9, wbits=-zlib.MAX_WBITS) if method == "deflate" else data


@lru_cache(_RUNS_OF_A_STUDY)
def bsdiff_patch(new: bytes, old: bytes, method: str) -> bytes:
    """A patch, packed by `method` or else by bsdiff's own bzip2: a bare one saves nothing."""
    import bsdiff4

    patch: bytes = bsdiff4.diff(old, new)
    if method == "none":
        return patch
    name, control_bytes, difference_bytes, new_bytes = _HEADER.unpack_from(patch)
    first, second = _HEADER.size + control_bytes, _HEADER.size + control_bytes + difference_bytes
    packed = patch[_HEADER.size : first], patch[first:second], patch[second:]
    control, differences, additions = map(bz2.decompress, packed)
    header = _HEADER.pack(name, len(control), len(differences), new_bytes)
    return compressed(header + control + differences + additions, method)
