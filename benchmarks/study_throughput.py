"""A sweep's throughput with one job and with two, and its memory over 10,000 small runs.

Each case is a whole `beltsim.sweep` in a fresh process. It takes about a minute and a half, and
needs two idle cores. Memory is read from /proc, so that part needs Linux.
"""

import multiprocessing
import os
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import beltsim

LEAST_SPEED_UP = 1.7
MOST_GROWTH = 1.1  # from the 1,000th run to the last
ONE_JOB_S = 30
SMALL_RUNS = 10_000

CAMPAIGN = {"layout": {"generator": "belt", "nodes": 60}, "image": {"size": "4 KiB"}}
SMALL = {"layout": {"generator": "line", "nodes": 5}, "image": {"size": "100 B"}}
VARY = {"radio.loss": [0, 0.05, 0.1, 0.2]}


def sweep_s(replications: int, jobs: int, out: str | None) -> float:
    """From the call to its return. Starting the workers and writing the report count."""
    sweep = beltsim.sweep  # loads the libraries
    started_s = time.perf_counter()
    sweep(CAMPAIGN, vary=VARY, replications=replications, jobs=jobs, out=out)
    return time.perf_counter() - started_s


def resident_mb(process: int) -> float:
    pages = int(Path(f"/proc/{process}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6


def memory_mb(folder: str) -> dict[int, list[float]]:
    """The memory of the study's process and of each worker, as the runs reach some counts."""
    readings: dict[int, list[float]] = {}
    table = Path(folder) / "runs.csv"

    def watch() -> None:
        while not table.exists():
            time.sleep(0.02)
        with table.open("rb") as file:
            runs = -1
            for mark in (SMALL_RUNS // 10, SMALL_RUNS // 2, SMALL_RUNS * 98 // 100):
                while runs < mark:
                    time.sleep(0.02)
                    runs += file.read().count(b"\n")
                workers = [each.pid or 0 for each in multiprocessing.active_children()]
                readings[mark] = [resident_mb(each) for each in (os.getpid(), *workers)]

    threading.Thread(target=watch, daemon=True).start()
    beltsim.sweep(SMALL, vary=VARY, replications=SMALL_RUNS // 4, jobs=2, out=folder)
    return readings


def afresh(work: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        return executor.submit(work, *arguments).result()


def throughput(folder: Path) -> bool:
    replications = max(2, round(ONE_JOB_S / (afresh(sweep_s, 3, 1, None) / 3)))
    runs = replications * len(VARY["radio.loss"])
    print(f"{runs} Deluge runs on a belt of 60 nodes, saved with their report")
    times_s = [afresh(sweep_s, replications, jobs, str(folder / str(jobs))) for jobs in (1, 2)]
    for jobs, time_s in enumerate(times_s, start=1):
        print(f"  --jobs {jobs}  {time_s:5.1f} s  {runs / time_s:5.1f} runs/s")
    speed_up = times_s[0] / times_s[1]
    return verdict(f"{speed_up:.2f} × the throughput", speed_up >= LEAST_SPEED_UP, LEAST_SPEED_UP)


def memory(folder: Path) -> bool:
    print(f"{SMALL_RUNS:,} Deluge runs on a line of 5 nodes, with two workers")
    readings = afresh(memory_mb, str(folder / "small"))
    for runs, (own_mb, *workers_mb) in readings.items():
        workers = ", ".join(f"{each:.1f}" for each in workers_mb)
        print(f"  after {runs:5,} runs  study {own_mb:.1f} MB  workers {workers} MB")
    first, *_, last = readings.values()
    growth = max(after / before for before, after in zip(first, last, strict=True))
    return verdict(f"at most {growth:.2f} × the memory", growth <= MOST_GROWTH, MOST_GROWTH)


def verdict(figure: str, met: bool, target: float) -> bool:
    print(f"  {figure}; the target of {target} × is {'met' if met else 'MISSED'}", flush=True)
    return met


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        met = [throughput(Path(folder)), memory(Path(folder))]
    raise SystemExit(0 if all(met) else 1)


if __name__ == "__main__":
    main()
