"""From the [image] section to the bytes that a campaign sends."""

from pathlib import Path

import numpy as np

from scenarios.errors import InputError
from scenarios.image.formats import read_firmware
from scenarios.settings.image import ImageSettings


def load_image(settings: ImageSettings) -> bytes:
    """Without a file, random bytes: a node can then come by them only through frames."""
    if settings.file is None:
        return np.random.default_rng(0).bytes(settings.size_bytes or 0)
    if settings.previous is None:
        return read_firmware(settings.file)
    changes = changed_pages(settings.file, settings.previous, settings.page_bytes)
    if not changes:
        raise InputError(f"{settings.file.name} equals {settings.previous.name}: nothing to send.")
    return changes


def changed_pages(new: Path, previous: Path, page_bytes: int) -> bytes:
    """The pages of `new` that a node running `previous` lacks, joined. Empty if none differs."""
    image, old = read_firmware(new), read_firmware(previous)
    pages = ((at, image[at : at + page_bytes]) for at in range(0, len(image), page_bytes))
    return b"".join(page for at, page in pages if page != old[at : at + len(page)])
