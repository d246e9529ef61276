"""From `source` or `library` to firmware: the compiler, the cache and the checks."""

from dataclasses import dataclass

import pytest
from hypothesis import given
from hypothesis import strategies as st

import beltsim
from beltsim.execution.fingerprints import Inputs
from beltsim.starter.init import FIRMWARE
from protocols.native.building import HEADER
from protocols.native.elf import variable_spans
from simulator.kernel.errors import ProtocolError
from tests.campaigns import outcome, scenario
from tests.protocols.native.sources import build


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    strict = ("-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror", "-fvisibility=hidden")
    return build(FIRMWARE, tmp_path_factory.mktemp("built") / "example.so", *strict)


def test_a_library_runs_without_a_compiler_as_its_source_does(example, monkeypatch):
    source = {"protocol": "native", "protocol__source": FIRMWARE}
    expected_ns = outcome(**source).elapsed_ns
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("CC", raising=False)
    assert outcome(**example).elapsed_ns == expected_ns
    with pytest.raises(beltsim.InputError, match="needs a C compiler, but none was found"):
        outcome(**source)


def test_a_library_may_have_globals_that_libc_has_too(firmware, tmp_path):
    source = firmware(top="int opterr;", boot="assert(opterr++ == 0);")["protocol__source"]
    assert outcome(**build(source, tmp_path / "mine.so")).ending == "protocol_stopped"


def test_a_header_of_another_version_is_refused(firmware, tmp_path):
    keys = firmware()
    later = HEADER.read_text().replace("HEADER_VERSION 1", "HEADER_VERSION 2")
    (tmp_path / "beltsim.h").write_text(later)
    for each in (keys, build(keys["protocol__source"], tmp_path / "mine.so")):
        with pytest.raises(beltsim.InputError, match=r"version 2 of beltsim\.h, but .* version 1"):
            outcome(**each)


@pytest.mark.parametrize(
    ("key", "text", "words"),
    [
        ("source", "int x = ;", r"does not compile:\nmine\.c:1"),
        ("source", '#include "beltsim.h"', "bs_on_boot"),
        ("source", "int x;", r"without beltsim\.h"),
        ("source", "i\0n\0t\0", "Save it as UTF-8"),
        ("source", "_Thread_local int x;", "thread-local"),
        ("source", "char x[1 << 25];", "16 MiB"),
        ("library", "int x;", "not a 64-bit Linux library"),
        ("library", None, "no such file"),
    ],
)
def test_unusable_firmware_is_explained(tmp_path, key, text, words):
    if text is not None:
        (tmp_path / "mine.c").write_text(text)
    with pytest.raises(beltsim.InputError, match=words):
        outcome(protocol="native", **{f"protocol__{key}": tmp_path / "mine.c"})


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "either source"),
        ({"source": "a.c", "library": "a.so"}, "either source"),
        ({"source": "a.c", "defines": "-o/tmp/x"}, "NAME=VALUE"),
        ({"library": "a.so", "defines": "A"}, "does nothing"),
        ({"sorce": "a.c"}, 'Did you mean "source"'),
    ],
)
def test_wrong_keys_are_explained(keys, words):
    with pytest.raises(beltsim.InputError, match=words):
        beltsim.load({"protocol": {"name": "native", **keys}})


@given(place=st.integers(0, 700), junk=st.binary(max_size=8), kept=st.integers(0, 40_000))
def test_a_damaged_library_is_read_or_refused(example, place, junk, kept):
    content = bytearray(example["protocol__library"].read_bytes())
    content[place : place + len(junk)] = junk
    try:
        spans = variable_spans(bytes(content[:kept]))
    except ProtocolError:
        return
    assert sum(map(len, spans)) <= 2**24


def test_the_cache_and_the_fingerprint_follow_every_header(firmware, tmp_path, monkeypatch, capfd):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    keys = firmware(top='#include "outer.h"', boot='printf("%d", VALUE);')
    (tmp_path / "outer.h").write_text('#include "inner.h"')

    def run_with(value):
        (tmp_path / "inner.h").write_text(f"#define VALUE {value}")
        outcome(nodes=2, **keys)
        assert capfd.readouterr().err == f"{value}{value}"
        entries = tmp_path.glob("cache/beltsim/firmware/*")
        return Inputs().fingerprint(scenario(**keys)), {e: e.stat().st_mtime_ns for e in entries}

    fingerprint, entries = run_with(1)
    assert run_with(1) == (fingerprint, entries) and len(entries) == 1
    next(iter(entries)).write_bytes(b"damaged")
    run_with(1)
    assert run_with(2)[0] != fingerprint


def test_layout_and_place_compile_and_load_nothing(firmware, monkeypatch):
    monkeypatch.setenv("CC", "no-such-compiler")
    small = scenario(**firmware(top="not C")).to_dict()
    assert beltsim.layout(small).nodes == 6 and len(beltsim.place(small, 2).stations) == 2


def test_source_is_still_an_ordinary_parameter_of_other_protocols():
    @dataclass(frozen=True)
    class Own(beltsim.Settings):
        source: str = ""

    protocol = type("Mine", (beltsim.Protocol,), {"settings_type": Own})
    assert scenario(protocol=protocol, protocol__source="x").chosen_protocol()[1] == Own("x")


def test_firmware_takes_part_in_compare_and_plan(example):
    small = scenario(nodes=4, image="100 B", placement__at=None, placement__stations=1, **example)
    study = beltsim.compare(small, protocol="native,deluge", replications=1, jobs=1)
    assert [row["status"] for row in study.rows] == ["complete"] * 2
    plan = beltsim.plan(small, deadline="1 min", confidence=0.5, max_stations=1, jobs=1)
    assert plan.feasible
