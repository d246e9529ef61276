"""The example in docs/own-protocol.md, named in each of the three ways."""

import abc
import copy
import pickle
import re
import runpy
import sys
from abc import ABC
from dataclasses import dataclass
from pathlib import Path
from unittest.mock import Mock

import pytest

import beltsim
from tests.campaigns import run

PAGE = (Path(__file__).parents[2] / "docs" / "own-protocol.md").read_text(encoding="utf-8")


@pytest.fixture
def folder(tmp_path):
    for name, text in re.findall(r"```\w+\n# (pull\.\w+)\n(.*?)```", PAGE, re.DOTALL):
        (tmp_path / name).write_text(text)
    return tmp_path


def test_it_is_found_beside_the_scenario_as_module_and_class(folder):
    result = beltsim.run(folder / "pull.toml", {"radio.loss": 0.3})
    assert (result.status, result.protocol) == ("complete", "pull:Pull")
    assert result.protocol_settings == {"chunk": "24 B", "retry": "100 ms"}


def test_the_class_itself_can_be_given(folder):
    pull = runpy.run_path(str(folder / "pull.py"))["Pull"]
    result = run("line", 2, "640 B", pull, protocol__chunk="64 B")
    assert (result.status, result.frames.by_kind["data"]) == ("complete", 10)


def test_an_entry_point_gives_it_a_name(folder, monkeypatch, request):
    record = folder / "pull-1.0.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: pull\nVersion: 1.0\n")
    (record / "entry_points.txt").write_text("[beltsim.protocols]\npull = pull:Pull\n")
    monkeypatch.syspath_prepend(folder)
    request.addfinalizer(lambda: sys.modules.pop("pull", None))
    assert run("line", 3, "1 KiB", "pull").status == "complete"
    assert "pull" in beltsim.catalogue()["protocols"]


def test_its_parameters_are_checked(folder):
    with pytest.raises(beltsim.InputError, match="chunk: must be at least 1 B"):
        beltsim.load(folder / "pull.toml", {"protocol.chunk": "0 B"})


@pytest.mark.parametrize(
    ("deed", "message"),
    [
        (lambda node: node.flash.read(0, 1), "does not hold"),
        (lambda node: node.flash.write(0, bytes(100)), "not the image's"),
        (lambda node: (node.sleep(), node.send(beltsim.Message())), "while asleep"),
    ],
)
def test_what_no_real_node_could_do_is_refused(deed, message):
    class Cheat(beltsim.Protocol):
        def start(self):
            if not self.node.is_station:
                deed(self.node)

    with pytest.raises(beltsim.InputError, match=message):
        run("line", 2, "1 KiB", Cheat)


@dataclass(frozen=True)
class Note(beltsim.Message):
    kind = "note"
    header_bytes = 2
    number: int
    data: bytes


def test_a_message_can_be_copied_and_pickled():
    note = Note(7, b"abc")
    assert copy.copy(note) == copy.deepcopy(note) == pickle.loads(pickle.dumps(note)) == note
    assert note.size_bytes() == 5


def test_a_protocol_may_use_mixins_fractions_and_return_values():
    heard = []

    class Listening:
        def on_message(self, source, frame):
            heard.append((source, frame))
            return True

    class Loose(Listening, beltsim.Protocol, ABC):
        def start(self):
            if self.node.is_station:
                self.node.timer(lambda: self.node.send(Note(1, b"")) or 1).start(1e6)
            return self

    assert run("line", 2, "1 KiB", Loose).ending == "protocol_stopped"
    assert heard == [(0, Note(1, b""))]


def test_a_protocol_can_be_tested_on_a_stand_in_node_and_copied():
    class Greeter(beltsim.Protocol, abc.ABC):
        def start(self):
            self.greetings = 1
            self.node.send("hello")

    node = Mock()
    greeter = Greeter(node, "settings")
    greeter.start()
    node.send.assert_called_once_with("hello")
    twin = copy.copy(greeter)
    assert (twin.node, twin.settings, twin.greetings) == (node, "settings", 1)
