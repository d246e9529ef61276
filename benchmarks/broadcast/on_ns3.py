"""The workload on ns-3, from Debian's libns3-dev."""

import subprocess
from functools import cache
from pathlib import Path

from benchmarks.broadcast.workload import Measurement, Workload

_SOURCE = Path(__file__).with_name("ns3_driver.cc")
_PROGRAM = Path(__file__).parents[2] / "build" / "ns3_driver"
_MODULES = ("lr-wpan", "spectrum", "propagation", "mobility", "network", "core")


@cache
def _program() -> Path:
    if not _PROGRAM.exists() or _PROGRAM.stat().st_mtime < _SOURCE.stat().st_mtime:
        _PROGRAM.parent.mkdir(exist_ok=True)
        libraries = [f"-lns3-{module}" for module in _MODULES]
        subprocess.run(
            ["g++", "-O2", "-std=c++17", _SOURCE, "-o", _PROGRAM, *libraries], check=True
        )
    return _PROGRAM


def on_ns3(workload: Workload) -> Measurement:
    command = [
        str(_program()),
        f"--nodes={workload.nodes}",
        f"--rate={workload.rate}",
        f"--seconds={workload.seconds}",
        f"--pathLoss={int(workload.path_loss)}",
        f"--RngRun={workload.seed}",
    ]
    sent, due, received, cpu_s = subprocess.check_output(command, text=True).split()
    return Measurement(int(sent), int(due), int(received), float(cpu_s))
