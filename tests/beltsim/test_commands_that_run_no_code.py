"""Only a simulation runs the code that a scenario names."""

import pytest

import beltsim
from tests.beltsim.small_studies import line
from tests.campaigns import scenario

MODULE = """
from pathlib import Path
import beltsim

Path(__file__).with_name("ran").touch()  # {unique}

class Mine(beltsim.Protocol):
    pass

class Eager(beltsim.Mac):
    def contend(self, attempt):
        self.radio.transmit()

def choose(graph, k, rng):
    return ["0"]

def loss(distance_m):
    return 60
"""


@pytest.fixture
def ran(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(MODULE.format(unique=tmp_path))
    (tmp_path / "s.toml").write_text('layout.generator = "line"\nprotocol.name = "mine:Mine"')
    return tmp_path / "ran"


def test_layout_and_place_import_no_protocol(ran):
    for source, overrides in (
        ("s.toml", {}),
        ("tunnel", {"protocol.name": "mine:Mine"}),
        ("tunnel", {"mac.kind": "mine:Eager"}),
    ):
        beltsim.layout(source, overrides)
        beltsim.place(source, 2, overrides=overrides)
    assert not ran.exists()
    beltsim.load("s.toml")
    assert ran.exists()


@pytest.mark.filterwarnings("ignore:mine.py changed")
def test_reading_saved_results_imports_no_protocol(ran):
    small = scenario(nodes=3, protocol="mine:Mine")
    beltsim.run(small, out="run")
    beltsim.compare(small, replications=1, jobs=1, out="study")
    ran.unlink()
    ran.with_name("mine.py").write_text(MODULE.format(unique=f"{ran} edited"))
    beltsim.read("run")
    beltsim.layout("run")
    beltsim.place("run", 1)
    beltsim.report("run")
    beltsim.report("study")
    assert not ran.exists()


@pytest.mark.usefixtures("no_pictures")
@pytest.mark.filterwarnings("ignore:mine.py changed")
def test_opening_a_result_runs_no_placement_method_path_loss_or_mac(ran):
    keys = {"placement.method": "mine:choose", "radio.propagation.model": "mine:loss"}
    keys["mac.kind"] = "mine:Eager"
    small = beltsim.load(line(3, radio={"channel": "sinr"}), keys)
    folders = ["run", "place", "coverage"]
    for name in folders:
        getattr(beltsim, name)(small, out=name)
    ran.unlink()
    ran.with_name("mine.py").write_text(MODULE.format(unique=f"{ran} edited"))
    for name in folders:
        beltsim.report(name)
    assert beltsim.read("run").placement.method == "mine:choose"
    beltsim.layout("run")
    assert not ran.exists()


def test_a_built_in_protocol_is_still_checked():
    with pytest.raises(beltsim.InputError, match="payload"):
        beltsim.layout("tunnel", {"protocol.paylod": "20 B"})
