"""The wheel runs from anywhere, and compiling it changes no result."""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import beltsim

ROOT = Path(__file__).resolve().parents[2]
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
import json, sys, beltsim, simulator.mac
results = [beltsim.run("metro", keys).to_dict() for keys in json.loads(sys.argv[1])]
beltsim.run(beltsim.init(), {"image.size": 1}, out="out")
print(json.dumps([simulator.mac.__file__, results]))
"""


@pytest.mark.parametrize("compiler", ["cc", "no-such-compiler"])
def test_the_wheel_gives_the_results_of_the_source(tmp_path, compiler):
    if compiler == "cc" and not shutil.which("cc"):
        pytest.skip("there is no C compiler")
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, env=os.environ | {"CC": compiler}, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")

    names = beltsim.catalogue()["protocols"] if compiler == "cc" else ["deluge"]
    cases = [SMALL | {"protocol.name": name} for name in names if name != "ideal"]
    cases += [SMALL | HARSH, {"protocol.name": "ideal", "radio.hop_delay": "1 ms"}]
    printed = subprocess.check_output(
        [sys.executable, "-c", SCRIPT, json.dumps(cases)],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path / "site")},
    )
    module, results = json.loads(printed)
    assert Path(module).is_relative_to(tmp_path)
    assert module.endswith(".py") == (compiler != "cc")
    assert (tmp_path / "out" / "report.html").stat().st_size > 10_000
    for keys, result in zip(cases, results, strict=True):
        expected = beltsim.run("metro", keys).to_dict()
        assert result | {"timing": None} == expected | {"timing": None}
