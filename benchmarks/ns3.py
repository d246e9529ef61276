"""Builds and runs our own drivers for ns-3, from Debian's libns3-dev."""

import subprocess
from functools import cache
from pathlib import Path

_BUILD = Path(__file__).parents[1] / "build"
_MODULES = ("lr-wpan", "spectrum", "propagation", "mobility", "network", "core")


@cache
def _program(source: Path) -> Path:
    program = _BUILD / f"ns3_{source.parent.name}"
    if not program.exists() or program.stat().st_mtime < source.stat().st_mtime:
        _BUILD.mkdir(exist_ok=True)
        libraries = [f"-lns3-{module}" for module in _MODULES]
        subprocess.run(["g++", "-O2", "-std=c++17", source, "-o", program, *libraries], check=True)
    return program


def run_driver(source: Path, **arguments: object) -> list[float]:
    """The numbers that it prints."""
    command = [str(_program(source)), *(f"--{key}={value}" for key, value in arguments.items())]
    return [float(word) for word in subprocess.check_output(command, text=True).split()]
