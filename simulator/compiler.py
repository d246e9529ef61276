"""Compiles the simulator and the protocols with mypyc: `python -m simulator.compiler`."""

import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Final

from simulator.builds import COPIES, PACKAGES, ROOT, compiled_copy, plain_is_asked_for, sources

FAILURE_LOG: Final = COPIES.with_suffix(".log")

# Settings are subclassed, pickled and read for their annotations, which compiled classes lose.
_PLAIN_NAMES: Final = ("__init__", "registry", "settings", "stack")
# These run once for a campaign, not for each frame, and would only make the compiling slower.
_PLAIN_MODULES: Final = (
    "protocols/lorawan/management.py",
    "protocols/lorawan/network.py",
    "protocols/native/building.py",
    "protocols/native/child.py",
    "protocols/native/elf.py",
    "simulator/builds.py",
    "simulator/campaign/accounts.py",
    "simulator/campaign/faults.py",
    "simulator/campaign/memory.py",
    "simulator/campaign/mules.py",
    "simulator/campaign/rollout/activation.py",
    "simulator/campaign/rollout/coordinator.py",
    "simulator/campaign/rollout/installer.py",
    "simulator/campaign/rollout/silences.py",
    "simulator/campaign/rollout/windows.py",
    "simulator/campaign/simulation.py",
    "simulator/compiler.py",
    "simulator/config.py",
    "simulator/kernel/errors.py",
    "simulator/kernel/streams.py",
    "simulator/kernel/timetable.py",
    "simulator/network/formed/formation.py",
    "simulator/network/management.py",
    "simulator/network/mesh.py",
    "simulator/network/readings.py",
    "simulator/network/route_log.py",
    "simulator/phy/error_curves.py",
    "simulator/phy/links.py",
    "simulator/phy/replay.py",
    "simulator/user_mac.py",
    "simulator/user_protocol.py",
)

_SETUP: Final = r"""
import os, pathlib, re, sys, sysconfig
from mypyc.build import mypycify
from setuptools import setup

library, *stubs = mypycify(
    ["--config-file=", "--no-site-packages", "--ignore-missing-imports", *sys.argv[1:]],
    opt_level="2",
    debug_level="0",
    group_name="simulator.compiled",
)
if "-O2" in library.extra_compile_args:
    flags = ["-ffp-contract=off"]  # fused arithmetic would round unlike the plain source
    if "gcc" in os.environ.get("CC", sysconfig.get_config_var("CC")):
        flags.append("-flto=auto")  # spreads the one large file over the cores
        # A fifth of the C runs once on import, or never, and compiles sooner unoptimised.
        cold = re.compile(r"^(?=char CPyDef_\w+_top_level__\(|\w+_[gs]et__\w+\()", re.MULTILINE)
        for path in pathlib.Path("build").rglob("__native*.c"):
            path.write_text(cold.sub('__attribute__((optimize("O0"))) ', path.read_text()))
    library.extra_compile_args = [*library.extra_compile_args, *flags]
    library.extra_link_args = flags
steps = ["build_ext", "--inplace", "--parallel", str(os.cpu_count() or 1)]
setup(name="compiled", packages=[], ext_modules=[library, *stubs], script_args=steps)
"""


class NotCompiled(Exception):
    """Its text is the reason, in a few words."""


def ensure_compiled() -> Path:
    """The compiled copy of today's sources. It is made only if there is none."""
    if compiled_copy().is_dir():
        return compiled_copy()
    _check_tools()
    print("Compiling the simulator, once for this version of its source ...", file=sys.stderr)
    COPIES.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=COPIES.parent) as folder:
        work = Path(folder) / "work"
        _compile_in(work)
        if not compiled_copy().is_dir():  # else another process was quicker
            for outdated in COPIES.iterdir():
                shutil.rmtree(outdated, ignore_errors=True)
            work.rename(compiled_copy())
    return compiled_copy()


def _check_tools() -> None:
    if plain_is_asked_for():
        raise NotCompiled("BELTSIM_PLAIN is set")
    compiler = os.environ.get("CC") or sysconfig.get_config_var("CC")
    if compiler and not shutil.which(shlex.split(compiler)[0]):
        raise NotCompiled("there is no C compiler")
    if not Path(sysconfig.get_path("include"), "Python.h").exists():
        raise NotCompiled("Python's C headers are not installed")


def _compile_in(work: Path) -> None:
    for package in PACKAGES:
        ignore = shutil.ignore_patterns("__pycache__")
        shutil.copytree(ROOT / package, work / package, ignore=ignore)
    python = (path for path in sources() if path.suffix == ".py")
    names = (path.relative_to(ROOT) for path in python if path.stem not in _PLAIN_NAMES)
    modules = [name.as_posix() for name in names if name.as_posix() not in _PLAIN_MODULES]
    imports = "\n".join(f"import {name.removesuffix('.py').replace('/', '.')}" for name in modules)
    for arguments in ([_SETUP, *modules], [imports]):
        step = subprocess.run(
            [sys.executable, "-c", *arguments],
            cwd=work,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )
        if step.returncode:
            FAILURE_LOG.write_bytes(step.stdout)
            raise NotCompiled(f"compiling failed, as {FAILURE_LOG.relative_to(ROOT)} shows")
    FAILURE_LOG.unlink(missing_ok=True)
    for leftover in ("build", ".mypy_cache"):
        shutil.rmtree(work / leftover, ignore_errors=True)


def fallback_notice(reason: NotCompiled) -> str:
    return f"beltsim will run as plain Python, over ten times slower: {reason}."


if __name__ == "__main__":
    try:
        ensure_compiled()
    except NotCompiled as reason:
        print(fallback_notice(reason), file=sys.stderr)
