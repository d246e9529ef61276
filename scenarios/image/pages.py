"""The pages of new firmware that differ, address by address, from what the nodes hold."""

from collections import defaultdict
from dataclasses import replace

from scenarios.image.firmware import Firmware

_PLACES_TO_TRY = 8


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
