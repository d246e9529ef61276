"""Nordic's DFU packages: a zip whose manifest names the images, and their signed init packets."""

import json
import posixpath
from typing import Any

from scenarios.errors import InputError
from scenarios.image.firmware import Firmware, check_image_size
from scenarios.text.decoding import decode, members, opened_zip

_MANIFEST = "manifest.json"


def unpack(data: bytes, source: str) -> Firmware:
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
        by_image = {_image_of(file): file["file"] for file in manifest["files"]}
        return list(by_image.values()), []
    parts = [part for part in manifest["manifest"].values() if isinstance(part, dict)]
    packets = [part["dat_file"] for part in parts if part.get("dat_file")]
    return [part["bin_file"] for part in parts], packets


def _image_of(file: Any) -> object:
    """The bootloader's own package has no indices: its files are one image, for two slots."""
    is_bootloader = "slot" in file or file.get("type") == "mcuboot"
    return file.get("image_index", "mcuboot" if is_bootloader else file["file"])
