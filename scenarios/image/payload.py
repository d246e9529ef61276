"""From the [image] section to the bytes that a campaign sends."""

import numpy as np

from scenarios.errors import InputError, warn
from scenarios.image.formats import open_firmware
from scenarios.image.packing import bsdiff_patch, compressed
from scenarios.image.pages import changed_pages
from scenarios.limits import MAX_PATCHED_BYTES
from scenarios.settings.image import ImageSettings


def load_image(settings: ImageSettings) -> bytes:
    """Without a file, random bytes: a node can then come by them only through frames."""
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
