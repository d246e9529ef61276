"""The workload on ns-3."""

from pathlib import Path

from benchmarks.broadcast.workload import Measurement, Workload
from benchmarks.ns3 import run_driver


def on_ns3(workload: Workload) -> Measurement:
    sent, due, received, cpu_s = run_driver(
        Path(__file__).with_name("ns3_driver.cc"),
        nodes=workload.nodes,
        rate=workload.rate,
        seconds=workload.seconds,
        pathLoss=int(workload.path_loss),
        RngRun=workload.seed,
    )
    return Measurement(int(sent), int(due), int(received), cpu_s)
