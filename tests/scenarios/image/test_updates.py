"""What is sent when the nodes already hold firmware, or the update is packed."""

import lzma
import random
import struct
import zlib

import bincopy
import bsdiff4
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scenarios.errors import InputError, InputWarning
from scenarios.image.firmware import Firmware
from scenarios.image.payload import changed_pages, load_image
from scenarios.loading import load
from scenarios.settings.image import ImageSettings
from tests.scenarios.making import save

OLD = bytes(random.Random(1).choices(range(40), k=20_000))
NEW = OLD[:500] + b"one more instruction" + OLD[500:]
UNPACK = {"lzma": lzma.decompress, "deflate": lambda data: zlib.decompress(data, -15)}
MEMORIES = st.dictionaries(st.integers(0, 60), st.integers(0, 1), min_size=1)


def sent(file, previous=None, **keys):
    return load_image(ImageSettings.model_validate({"file": file, "previous": previous, **keys}))


def hex_file(folder, name, parts):
    memory = bincopy.BinFile()
    for address, data in parts.items():
        memory.add_binary(data, address)
    return save(folder, name, memory.as_ihex())


@pytest.mark.parametrize(("new", "pages"), [("aaaabXbbccccd", b"bXbbd"), ("aaaaXb", b"Xb")])
def test_only_changed_pages_are_sent(tmp_path, new, pages):
    previous = save(tmp_path, "old.bin", "aaaabbbbcccc")
    assert sent(save(tmp_path, "new.bin", new), previous, page=4) == pages


@given(new=MEMORIES, old=MEMORIES, size=st.integers(1, 9))
def test_pages_are_compared_by_address(new, old, size):
    page = {address: (address - min(new)) // size for address in new}
    changed = {page[address] for address in new if old.get(address) != new[address]}
    firmwares = (Firmware.of([(at, bytes([v])) for at, v in m.items()], "") for m in (new, old))
    expected = bytes(new[address] for address in sorted(new) if page[address] in changed)
    assert changed_pages(*firmwares, size) == expected


@pytest.mark.parametrize("padding", [b"\xff", b"\0"])
def test_a_raw_binary_of_the_same_firmware_is_recognised(tmp_path, padding):
    addressed = hex_file(tmp_path, "a.hex", {0x8000000: b"boot", 0x8000100: b"application"})
    raw = save(tmp_path, "a.bin", b"boot".ljust(256, padding) + b"application")
    for files in (addressed, raw), (raw, addressed):
        with pytest.raises(InputError, match="is the same firmware as"):
            sent(*files, page=4)
    assert sent(save(tmp_path, "b.bin", "applicatiOn"), addressed, page=4) == b"iOn"


def test_firmware_for_another_slot_is_sent_whole_with_a_warning(tmp_path):
    files = [hex_file(tmp_path, f"{at}.hex", {at: b"code"}) for at in (0, 4096)]
    with pytest.warns(InputWarning, match="share no address"):
        assert sent(*files) == b"code"


@pytest.mark.parametrize("method", UNPACK)
def test_a_compressed_image_unpacks_to_the_firmware(tmp_path, method):
    image = sent(save(tmp_path, "new.bin", NEW), compress=method)
    assert UNPACK[method](image) == NEW
    assert len(image) < 0.75 * len(NEW)  # 40 symbols need 5.3 of 8 bits


@pytest.mark.parametrize("method", ["none", *UNPACK])
def test_a_patch_is_small_and_rebuilds_the_firmware(tmp_path, method):
    files = save(tmp_path, "new.bin", NEW), save(tmp_path, "old.bin", OLD)
    patch = sent(*files, delta="bsdiff", compress=method)
    assert len(patch) < 300 < len(NEW) - 1104 <= len(sent(*files))
    assert (
        bsdiff4.patch(OLD, patch) if method == "none" else applied(UNPACK[method](patch))
    ) == NEW


def applied(patch):
    _, control_bytes, difference_bytes, _ = struct.unpack_from("<8s3q", patch)
    differences = iter(patch[32 + control_bytes :])
    additions = iter(patch[32 + control_bytes + difference_bytes :])
    new, at = bytearray(), 0
    for alike, added, skip in struct.iter_unpack("<3Q", patch[32 : 32 + control_bytes]):
        new.extend((OLD[at + k] + next(differences)) % 256 for k in range(alike))
        new.extend(next(additions) for _ in range(added))
        at += alike + (skip if skip < 2**63 else 2**63 - skip)
    return new


def test_packing_that_gains_nothing_is_warned_about(tmp_path):
    with pytest.warns(InputWarning, match="encrypted"):
        sent(save(tmp_path, "a.bin", random.Random(2).randbytes(500)), compress="lzma")


def test_a_patch_of_huge_firmware_is_refused(tmp_path):
    files = save(tmp_path, "new.bin", bytes(5 * 2**20)), save(tmp_path, "old.bin", OLD)
    with pytest.raises(InputError, match="limit for bsdiff"):
        sent(*files, delta="bsdiff")


@pytest.mark.parametrize(("key", "value"), [("delta", "bsdiff"), ("compress", "lzma")])
def test_packing_needs_real_firmware(key, value):
    with pytest.raises(InputError, match=rf"{key}: .*Set `file`"):
        load({"image": {key: value}})
