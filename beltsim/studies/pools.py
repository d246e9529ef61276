"""Where runs are simulated: in this process, or in workers on this machine."""

import multiprocessing
import os
import signal
import sys
import threading
from abc import ABC, abstractmethod
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from multiprocessing.connection import wait
from typing import Any
from weakref import WeakSet

from beltsim.studies.parcels import Parcel, pack, simulate_parcel
from beltsim.studies.runs import Run, simulate_run
from scenarios.campaign import Campaign
from scenarios.errors import InputError

# A forked worker is ready at once, and does not run the user's script again. It needs Linux.
START_METHOD = "fork" if sys.platform == "linux" else "spawn"


class WorkerDied(Exception):
    """The process ended in the middle of a run, perhaps through no fault of that run."""


class Pool(ABC):
    @abstractmethod
    def width(self) -> int:
        """How many runs it simulates at once."""

    def appetite(self) -> int:
        """How many runs to hand it at once, so that no worker waits for the next."""
        return 2 * self.width()

    @abstractmethod
    def submit(self, campaign: Campaign, replication: int) -> Future[Run]: ...

    def result(self, future: Future[Run]) -> Run:
        return future.result()

    def check(self) -> None:  # noqa: B027 (most pools have nothing to check)
        """Called while nothing finishes. Raises `InputError` if nothing ever will."""

    def close(self) -> None:  # noqa: B027
        """Stop at once, without waiting for the runs in hand."""


class ThisProcess(Pool):
    def width(self) -> int:
        return 1

    def appetite(self) -> int:
        return 1

    def submit(self, campaign: Campaign, replication: int) -> Future[Run]:
        future: Future[Run] = Future()
        future.set_result(simulate_run(campaign, replication))
        return future


class Workers(Pool):
    """Other processes, which get their campaigns as parcels."""

    _packed: tuple[Campaign, Parcel] | None = None

    def _parcel(self, campaign: Campaign) -> Parcel:
        if self._packed is None or self._packed[0] is not campaign:
            self._packed = campaign, pack(campaign)
        return self._packed[1]


class LocalWorkers(Workers):
    """They start with the first run, and again after one of them has died."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._executor: ProcessPoolExecutor | None = None
        self._futures: WeakSet[Future[Run]] = WeakSet()

    def width(self) -> int:
        return self._count

    def submit(self, campaign: Campaign, replication: int) -> Future[Run]:
        parcel = self._parcel(campaign)
        while True:
            executor = self._executor or self._start()
            try:
                future = executor.submit(simulate_parcel, parcel, replication)
            except BrokenProcessPool:
                self.close()
            else:
                self._futures.add(future)
                return future

    def result(self, future: Future[Run]) -> Run:
        try:
            return future.result()
        except BrokenProcessPool:
            raise WorkerDied from None

    def check(self) -> None:
        """Python 3.11 can forget a run that is submitted just as a worker dies."""
        try:
            if self._executor is not None:
                self._executor.submit(int)
        except BrokenProcessPool:
            self.close()

    def close(self) -> None:
        if self._executor is not None:
            with self._stop, self._stopped:
                self._stop.send(None)
                self._executor.shutdown()
            self._executor = None
        for forgotten in [future for future in self._futures if not future.done()]:
            forgotten.set_exception(BrokenProcessPool())

    def _start(self) -> ProcessPoolExecutor:
        context = multiprocessing.get_context(START_METHOD)
        try:
            self._stopped, self._stop = context.Pipe(duplex=False)
            self._executor = ProcessPoolExecutor(self._count, context, _serve, (self._stopped,))
            self._executor.submit(int).result()
        except OSError as error:
            raise InputError(f"Cannot start workers: {error}. Try --jobs 1.") from None
        except BrokenProcessPool:
            raise InputError(
                "The workers ended as they started. On this system a script must start its study "
                'under `if __name__ == "__main__":`, or pass jobs=1.'
            ) from None
        return self._executor


def open_pool(jobs: int | None, scheduler: str | None, most_runs: int) -> Pool:
    if scheduler is not None:
        if jobs is not None:
            raise InputError("--jobs does nothing with --scheduler, whose workers all take part.")
        from beltsim.studies.cluster import Cluster

        return Cluster(scheduler)
    cores = _cores()
    most_jobs = 61 if sys.platform == "win32" else max(64, 4 * cores)
    if jobs is not None and not 1 <= jobs <= most_jobs:
        raise InputError(f"--jobs must be from 1 to {most_jobs}, not {jobs}.")
    count = min(jobs or cores, most_jobs, most_runs)
    may_have_children = not multiprocessing.current_process().daemon
    return LocalWorkers(count) if count > 1 and may_have_children else ThisProcess()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def _serve(stopped: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to answer
    sys.stdout = sys.stderr  # a user's protocol may print
    threading.Thread(target=_end_with_the_parent, args=(stopped,), daemon=True).start()


def _end_with_the_parent(stopped: Any) -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    wait([stopped, parent.sentinel])
    os._exit(0)
