import json
import random
import shutil
import struct
import subprocess

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scenarios.errors import InputError, InputWarning
from scenarios.image.formats import open_firmware
from tests.scenarios.making import image_sent, save, zipped

CODE = random.Random(1).randbytes(768)


def uf2_block(address, data, number, count, flags=0x2000, family=0xADA52840):
    words = (0x0A324655, 0x9E5D5157, flags, address, len(data), number, count, family)
    return struct.pack("<8I476sI", *words, data, 0x0AB16F30)


def zigbee(code):
    header = struct.pack("<I5HIH32sI", 0x0BEEF11E, 0x100, 56, 0, 1, 2, 3, 2, b"", 62 + len(code))
    return header + struct.pack("<HI", 0, len(code)) + code


def arm_elf():
    """Code at 0x8000, data that runs in RAM but is stored behind it, zeroed RAM, and a comment."""
    header = struct.pack(
        "<4s3B9x2H5I6H", b"\x7fELF", 1, 1, 1, 2, 40, 1, 0, 52, 1000, 0, 52, 32, 2, 40, 6, 5
    )
    segments = struct.pack("<8I", 1, 0, 0x8000 - 116, 0x8000 - 116, 816, 816, 5, 4)
    segments += struct.pack("<8I", 1, 816, 0x20000000, 0x8000 + 700, 68, 168, 6, 4)
    sections = [
        (0, 0, 0, 0, 0),
        (1, 6, 0x8000, 116, 700),
        (1, 3, 0x20000000, 816, 68),
        (8, 3, 0x20000044, 884, 100),
        (1, 0, 0, 884, 50),
        (3, 0, 0, 990, 1),
    ]
    table = b"".join(struct.pack("<10I", 0, *section, 0, 0, 1, 0) for section in sections)
    return (header + segments + CODE).ljust(1000, b"\0") + table


BLOCKS = [uf2_block(0x26000 + 256 * k, CODE[256 * k : 256 * k + 256], k, 3) for k in range(3)]
UF2 = b"".join(BLOCKS)


@pytest.mark.parametrize(
    ("name", "content", "sent"),
    [
        ("a.uf2", UF2, CODE),
        ("a.bin", b"".join(reversed(BLOCKS)), CODE),
        ("a.uf2", UF2 + uf2_block(0, b"source code", 0, 3, flags=1), CODE),
        ("a.uf2", uf2_block(0x10FFFF00, b"\xef" * 256, 0, 2, family=0xE48BFF57) + UF2, CODE),
        ("a.out", arm_elf(), CODE),
        ("a.ota", zigbee(CODE), zigbee(CODE)),
        ("a.ota.signed", b"NGIS" + bytes(99) + zigbee(CODE) + b"signature", zigbee(CODE)),
        ("a.bin", CODE + zigbee(b"a"), CODE + zigbee(b"a")),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_container_gives_the_bytes_that_are_sent(tmp_path, name, content, sent):
    assert image_sent(save(tmp_path, name, content)) == sent


def test_an_elf_files_data_lies_where_it_is_stored_not_where_it_runs(tmp_path):
    assert open_firmware(save(tmp_path, "a.elf", arm_elf())).segments == ((0x8000, CODE),)


def test_an_elf_file_named_bin_is_sent_whole_with_a_warning(tmp_path):
    with pytest.warns(InputWarning, match="sent whole"):
        assert image_sent(save(tmp_path, "a.bin", arm_elf())) == arm_elf()


@pytest.mark.skipif(not (shutil.which("gcc") and shutil.which("objcopy")), reason="needs gcc")
def test_a_linked_program_gives_what_objcopy_gives(tmp_path):
    source = save(tmp_path, "a.c", "int a = 7, b[99]; int main(void) { return a + b[3]; }")
    subprocess.run(["gcc", "-g", source, "-o", tmp_path / "a.elf"], check=True)
    if not (tmp_path / "a.elf").read_bytes().startswith(b"\x7fELF"):
        pytest.skip("this system's programs are not ELF")
    subprocess.run(["objcopy", "-O", "srec", tmp_path / "a.elf", tmp_path / "a.srec"], check=True)
    assert open_firmware(tmp_path / "a.elf") == open_firmware(tmp_path / "a.srec")


def test_nordic_packages_give_their_images_and_init_packets(tmp_path):
    legacy = {"dfu_version": 0.5, "application": {"bin_file": "a.bin", "dat_file": "a.dat"}}
    files = {"a.bin": CODE, "a.dat": b"init", "b.bin": CODE, "net.bin": b"net", "notes": "unsent"}
    path = zipped(tmp_path / "a.zip", files | {"manifest.json": json.dumps({"manifest": legacy})})
    assert image_sent(path) == CODE + b"init"
    images = [{"file": f"{n}.bin", "image_index": k} for n, k in (("a", 0), ("b", 0), ("net", 1))]
    path = zipped(tmp_path / "a.zip", files | {"manifest.json": json.dumps({"files": images})})
    assert image_sent(path) == CODE + b"net"
    for marks in ({"slot": "0"}, {"slot": "1"}), ({"type": "mcuboot"}, {"type": "mcuboot"}):
        slots = {"files": [{"file": "a.bin", **marks[0]}, {"file": "b.bin", **marks[1]}]}
        path = zipped(tmp_path / "a.zip", files | {"manifest.json": json.dumps(slots)})
        assert image_sent(path) == CODE  # the bootloader, for either slot
    with pytest.raises(InputError, match="not a Nordic DFU package"):
        image_sent(zipped(tmp_path / "a.zip", files))
    with pytest.raises(InputError, match="missing"):
        image_sent(zipped(tmp_path / "a.zip", {"manifest.json": json.dumps({"files": images})}))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.uf2", UF2[:1024], "2 of its 3 blocks"),
        ("a.uf2", UF2[:1000], "whole number of blocks"),
        ("a.uf2", bytes(512), "block 1 is not"),
        ("a.uf2", UF2 + uf2_block(0, b"x", 0, 1, family=7), "2 families"),
        ("a.elf", arm_elf()[:900], "cut off"),
        ("a.elf", CODE, "not ELF"),
        ("a.ota", zigbee(CODE)[:-1], "promises 830 B"),
        ("a.ota", CODE, "no Zigbee OTA header"),
        ("a.zip", CODE, "damaged"),
        ("a.bin", b"DfuSe\1" + CODE, "USB DFU"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_container_that_cannot_be_opened_is_never_sent(tmp_path, name, content, message):
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        image_sent(save(tmp_path, name, content))


@pytest.mark.parametrize("name", ["a.uf2", "a.elf", "a.ota"])
@settings(max_examples=40)
@given(edits=st.lists(st.tuples(st.integers(-240, 115), st.integers(0, 255)), max_size=4))
def test_a_damaged_container_gives_firmware_or_a_clear_error(tmp_path, name, edits):
    data = bytearray({"a.uf2": UF2, "a.elf": arm_elf(), "a.ota": zigbee(CODE)}[name])
    for at, value in edits:
        data[at] = value
    try:
        assert image_sent(save(tmp_path, name, bytes(data)))
    except InputError as error:
        assert str(error).startswith(name)


def test_a_tinyos_image_is_not_sent_as_text(tmp_path):
    path = save(tmp_path, "tos_image.xml", '<tos_image>\n<image format="ihex">\n:00000001FF\n')
    with pytest.raises(InputError, match="is a TinyOS image"):
        image_sent(path)
