import pytest

from scenarios.errors import InputError
from tests.scenarios.making import image_sent, save
from tests.scenarios.samples import INTEL_HEX, S_RECORD


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.bin", bytes(range(1, 7))),
        ("a.hex", INTEL_HEX),
        ("a.hex", INTEL_HEX.lower().replace("\n", " \r\n\r\n").encode("utf-16")),
        ("a.s19", S_RECORD),
        ("no-suffix", S_RECORD),
        ("a.txt", "@F000\n01 02 03 04\n@FFFE\n05 06\nq\n"),
    ],
)
def test_an_image_is_the_bytes_present_not_the_span(tmp_path, name, content):
    assert image_sent(save(tmp_path, name, content)) == bytes(range(1, 7))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (INTEL_HEX.replace("0506", "0507"), "line 3: .* checksum"),
        (INTEL_HEX.removesuffix(":00000001FF\n"), "cut off"),
        (":0400000001020304F2\n" + INTEL_HEX, "overlap"),
        (":00000001FF\n", "no firmware bytes"),
        (b"\x7fELF\x01", "not ELF"),
    ],
)
def test_bad_firmware_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=f"a.hex: .*{message}"):
        image_sent(save(tmp_path, "a.hex", content))


def test_an_image_over_64_mib_is_refused(tmp_path):
    with (tmp_path / "a.bin").open("wb") as file:
        file.truncate(64 * 2**20 + 1)
    with pytest.raises(InputError, match="64 MiB"):
        image_sent(tmp_path / "a.bin")
