"""Compiles the hot modules of a wheel with mypyc. Where that fails, the plain source serves.

An editable install is never compiled, so that edits take effect. Nor is any with BELTSIM_PLAIN=1.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# None of these holds a class that users subclass, or that is sent to other processes.
HOT_MODULES = (
    "simulator/battery.py",
    "simulator/channel.py",
    "simulator/clock.py",
    "simulator/flash.py",
    "simulator/mac.py",
    "simulator/node.py",
    "simulator/phy.py",
    "simulator/progress.py",
    "simulator/radio.py",
    "simulator/sinr.py",
    "protocols/naps.py",
    "protocols/pages.py",
    "protocols/trickle.py",
)

_SETUP = f"""
from mypyc.build import mypycify
from setuptools import setup

modules = mypycify(
    ["--ignore-missing-imports", "--follow-imports=silent", *{HOT_MODULES}],
    opt_level="2",
    debug_level="0",
    group_name="simulator.compiled",
)
for module in modules:
    if "-O2" in module.extra_compile_args:  # fused arithmetic would round unlike the plain source
        module.extra_compile_args = [*module.extra_compile_args, "-ffp-contract=off"]
setup(name="hot", packages=[], ext_modules=modules, script_args=["build_ext", "--inplace"])
"""


def compile_hot_modules(root: Path, work: Path) -> list[Path]:
    """Copy the sources into `work` and compile them there. Returns the extension modules."""
    for package in ("simulator", "protocols"):
        shutil.copytree(
            root / package, work / package, ignore=shutil.ignore_patterns("__pycache__")
        )
    for code in (_SETUP, "import protocols.deluge, simulator.simulation"):
        subprocess.run([sys.executable, "-c", code], cwd=work, capture_output=True, check=True)
    return [path for path in work.glob("*/*") if path.name.endswith(tuple(EXTENSION_SUFFIXES))]


class CompileHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable" or os.environ.get("BELTSIM_PLAIN") == "1":
            return
        self._work = tempfile.TemporaryDirectory()  # removed with this hook, after the build
        work = Path(self._work.name)
        try:
            extensions = compile_hot_modules(Path(self.root), work)
        except subprocess.CalledProcessError as error:
            said = (error.stdout + error.stderr).decode(errors="replace")[-2000:]
            self.app.display_warning(f"{said}\nNot compiled: beltsim will run as plain Python.")
            return
        for path in extensions:
            build_data["force_include"][str(path)] = path.relative_to(work).as_posix()
        build_data.update(pure_python=False, infer_tag=True)
