"""Runs a function in a fresh process, on the plain source, compiled, or on an earlier commit."""

import json
import os
import resource
import subprocess
import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
COMPILED, PLAIN = "compiled", "plain"
RELEASE = "4f96e72"

_COMPILE = "from simulator.compiler import ensure_compiled; ensure_compiled()"


@cache
def home_of(build: str) -> Path:
    if build == COMPILED:
        subprocess.run([sys.executable, "-c", _COMPILE], cwd=ROOT, check=True)
    if build in (COMPILED, PLAIN):
        return ROOT
    target = ROOT / "build" / build
    if not target.exists():
        install = ["install", "--quiet", "--no-deps", "--target", str(target)]
        source = f"git+{ROOT.as_uri()}@{build}"
        subprocess.run([sys.executable, "-m", "pip", *install, source], check=True)
    if not list(target.glob("simulator/compiled*")):
        raise SystemExit(f"The commit in {target} is not compiled: is there a C compiler?")
    return target


def call(build: str, function: Callable[..., Any], *arguments: Any) -> Any:
    """Arguments and result travel as JSON."""
    module = sys.modules[function.__module__].__spec__.name
    task = json.dumps([module, function.__name__, arguments])
    search_path = os.pathsep.join(map(str, (home_of(build), ROOT)))
    printed = subprocess.check_output(
        [sys.executable, "-P", "-m", __spec__.name, task],
        env=os.environ | {"PYTHONPATH": search_path, "BELTSIM_PLAIN": str(int(build == PLAIN))},
    )
    return json.loads(printed)


def peak_memory_mb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6


def judged(met: bool) -> str:
    return "met" if met else "MISSED"


if __name__ == "__main__":
    module_name, function_name, given = json.loads(sys.argv[1])
    print(json.dumps(getattr(import_module(module_name), function_name)(*given)))
