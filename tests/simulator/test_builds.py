"""Compiled code gives the results of the plain source, and is never stale."""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import beltsim
from simulator.builds import ROOT, compiled_copy
from simulator.compiler import FAILURE_LOG

SMALL = {"image.size": "1500 B", "radio.loss": 0.1, "battery.capacity": "1.5 J"}
HARSH = {
    "radio.channel": "sinr",
    "radio.profile": "cc2420",
    "radio.burst": "50 ms",
    "radio.clock_drift": "40 ppm",
    "radio.hop_delay": "100 ms",
    "faults": [{"kind": "random", "rate": "20 /h", "duration": "1 s"}],
}
SCRIPT = """
import json, sys, beltsim, simulator.kernel.clock
results = [beltsim.run("metro", keys).to_dict() for keys in json.loads(sys.argv[1])]
if sys.argv[2:]:
    beltsim.run(beltsim.init(), {"image.size": 1}, out="out")
print(json.dumps([simulator.kernel.clock.__file__, [each | {"timing": None} for each in results]]))
"""
NO_COMPILER = {"CC": "no-such-compiler"}

needs_compiled_copy = pytest.mark.skipif(
    not compiled_copy().is_dir(), reason="these sources are not compiled: run make compile"
)


@pytest.fixture
def checkout(tmp_path):
    """The sources, with nothing built."""
    folder, ignore = tmp_path / "checkout", shutil.ignore_patterns("__pycache__")
    for package in ("beltsim", "scenarios", "protocols", "simulator", "placement"):
        shutil.copytree(ROOT / package, folder / package, ignore=ignore)
    for name in ("pyproject.toml", "hatch_build.py", "README.md"):
        shutil.copy(ROOT / name, folder)
    return folder


def python(*arguments, cwd, **variables):
    environment = os.environ | {"BELTSIM_PLAIN": "0"} | variables
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(
        command, cwd=cwd, env=environment, capture_output=True, text=True, check=True
    )


def unpacked_wheel(source, folder, **variables):
    python("-m", "hatchling", "build", "-t", "wheel", "-d", folder, cwd=source, **variables)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    return folder / "site"


@needs_compiled_copy
def test_wheels_made_with_and_without_a_compiler_give_the_same_results(tmp_path, checkout):
    names = beltsim.catalogue()["protocols"]
    cases = [SMALL | {"protocol.name": name} for name in names if name not in ("ideal", "lorawan")]
    lora = {"radio.profile": "sx1262", "battery.capacity": "9 J", "flash.part": "m25p80"}
    cases += [SMALL | lora | {"protocol.name": "lorawan", "protocol.setup": "15 min"}]
    cases += [SMALL | HARSH, {"protocol.name": "ideal", "radio.hop_delay": "1 ms"}]

    def results_from(site, *more):
        done = python("-c", SCRIPT, json.dumps(cases), *more, cwd=tmp_path, PYTHONPATH=str(site))
        module, results = json.loads(done.stdout)
        assert Path(module).is_relative_to(site)
        return Path(module).suffix == ".py", results

    is_plain, compiled = results_from(unpacked_wheel(ROOT, tmp_path / "compiled"), "and a report")
    assert not is_plain
    assert (tmp_path / "out" / "report.html").stat().st_size > 10_000
    plain_site = unpacked_wheel(checkout, tmp_path / "plain", **NO_COMPILER)
    assert results_from(plain_site) == (True, compiled)


@needs_compiled_copy
def test_a_checkout_runs_compiled_only_while_its_sources_are_unchanged(checkout):
    def version(**variables):
        return python("-m", "beltsim", "--version", cwd=checkout, **variables).stdout

    shutil.copytree(compiled_copy(), checkout / compiled_copy().relative_to(ROOT))
    assert "(compiled)" in version()
    assert "(plain Python)" in version(BELTSIM_PLAIN="1")
    assert python("-m", "simulator.compiler", cwd=checkout, **NO_COMPILER).stderr == ""

    with (checkout / "simulator" / "kernel" / "trickle.py").open("a") as source:
        source.write("EDITED = True\n")
    assert "(plain Python)" in version()
    python("-c", "from simulator.kernel.trickle import EDITED", cwd=checkout)


def test_without_a_compiler_it_says_so_in_one_line_and_goes_on(checkout):
    said = python("-m", "simulator.compiler", cwd=checkout, **NO_COMPILER).stderr
    assert said.count("\n") == 1
    assert "no C compiler" in said


def test_the_compiler_has_not_refused_these_sources():
    """Else every other test would pass on the plain source, and nobody would notice."""
    assert compiled_copy().is_dir() or not FAILURE_LOG.exists(), FAILURE_LOG.read_text()
