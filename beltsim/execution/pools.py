"""Where runs are simulated: in this process, or in workers on this machine."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from abc import ABC, abstractmethod
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from multiprocessing.connection import wait
from types import FrameType
from typing import Any
from weakref import WeakSet

from beltsim.execution.runs import Run, Simulate
from beltsim.execution.serialisation import PackedCampaign, pack, simulate_packed
from scenarios.blame import line_of, say_stopped_at, users_frames
from scenarios.campaign import Campaign
from scenarios.errors import InputError

# A forked worker is ready at once, and does not run the user's script again. It needs Linux.
START_METHOD = "fork" if sys.platform == "linux" else "spawn"
_STUCK_AFTER_S = 0.2


class WorkerDied(Exception):
    """The process ended in the middle of a run, perhaps through no fault of that run."""


class Pool(ABC):
    def __init__(self, simulate: Simulate) -> None:
        self._simulate = simulate

    @abstractmethod
    def width(self) -> int:
        """How many runs it simulates at once."""

    def queue_depth(self) -> int:
        """How many runs to hand it at once, so that no worker waits for the next."""
        return 2 * self.width()

    @abstractmethod
    def submit(self, campaign: Campaign, replication: int) -> Future[Run]: ...

    def result(self, future: Future[Run]) -> Run:
        return future.result()

    def check(self) -> None:  # noqa: B027 (most pools have nothing to check)
        """Raise `InputError` if no run will ever finish. Called while none does."""

    def close(self) -> None:  # noqa: B027
        """Stop at once, without waiting for the runs in hand."""


class ThisProcess(Pool):
    def width(self) -> int:
        return 1

    def queue_depth(self) -> int:
        return 1

    def submit(self, campaign: Campaign, replication: int) -> Future[Run]:
        future: Future[Run] = Future()
        future.set_result(self._simulate(campaign, replication))
        return future


class Workers(Pool):
    """Other processes, which get their campaigns as bytes."""

    _packed: tuple[Campaign, PackedCampaign] | None = None

    def _pack(self, campaign: Campaign) -> PackedCampaign:
        if self._packed is None or self._packed[0] is not campaign:
            self._packed = campaign, pack(campaign)
        return self._packed[1]


class LocalWorkers(Workers):
    """Processes on this machine. They start with the first run, and again after one has died."""

    def __init__(self, simulate: Simulate, count: int) -> None:
        super().__init__(simulate)
        self._count = count
        self._executor: ProcessPoolExecutor | None = None
        self._futures: WeakSet[Future[Run]] = WeakSet()

    def width(self) -> int:
        return self._count

    def submit(self, campaign: Campaign, replication: int) -> Future[Run]:
        packed = self._pack(campaign)
        while True:
            executor = self._executor or self._start()
            try:
                future = executor.submit(simulate_packed, self._simulate, packed, replication)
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
        """Notice a dead worker: Python 3.11 can forget a run submitted just as it dies."""
        try:
            if self._executor is not None:
                self._executor.submit(int)
        except BrokenProcessPool:
            self.close()

    def close(self) -> None:
        if self._executor is not None:
            with self._stop, self._stopped, self._ask, self._asked:
                line = (
                    self._stuck_line() if isinstance(sys.exception(), KeyboardInterrupt) else None
                )
                self._stop.send(None)
                self._executor.shutdown()
            self._executor = None
            if line:
                say_stopped_at(line)
        for forgotten in [future for future in self._futures if not future.done()]:
            forgotten.set_exception(BrokenProcessPool())

    def _stuck_line(self) -> str | None:
        """Where a user's code keeps one of the workers."""
        self._ask.send(None)
        return self._ask.recv() if self._ask.poll(2 * _STUCK_AFTER_S) else None

    def _start(self) -> ProcessPoolExecutor:
        context = multiprocessing.get_context(START_METHOD)
        try:
            self._stopped, self._stop = context.Pipe(duplex=False)
            self._asked, self._ask = context.Pipe()
            pipes = self._stopped, self._asked
            self._executor = ProcessPoolExecutor(self._count, context, _serve, pipes)
            self._executor.submit(int).result()
        except OSError as error:
            raise InputError(f"Cannot start workers: {error}. Try --jobs 1.") from None
        except BrokenProcessPool:
            raise InputError(
                "The workers ended as they started. On this system a script must start its study "
                'under `if __name__ == "__main__":`, or pass jobs=1.'
            ) from None
        return self._executor


def local_pool(simulate: Simulate, jobs: int | None, most_runs: int) -> Pool:
    cores = _cores()
    most_jobs = 61 if sys.platform == "win32" else max(64, 4 * cores)
    if jobs is not None and not 1 <= jobs <= most_jobs:
        raise InputError(f"--jobs must be from 1 to {most_jobs}, not {jobs}.")
    count = min(jobs or cores, most_jobs, most_runs)
    if count > 1 and not multiprocessing.current_process().daemon:  # a daemon may have no children
        return LocalWorkers(simulate, count)
    return ThisProcess(simulate)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def _serve(stopped: Any, asked: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to answer
    sys.stdout = sys.stderr  # a user's protocol may print
    threading.Thread(target=_end_with_the_parent, args=(stopped, asked), daemon=True).start()


def _end_with_the_parent(stopped: Any, asked: Any) -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    if asked in wait([stopped, asked, parent.sentinel]):
        before = _users_frames()
        time.sleep(_STUCK_AFTER_S)
        if stuck := [frame for frame in _users_frames() if frame in before]:
            with suppress(OSError):
                asked.send(line_of(stuck[0]))
        wait([stopped, parent.sentinel])
    os._exit(0)


def _users_frames() -> list[FrameType]:
    innermost = sys._current_frames()[threading.main_thread().ident or 0]
    return users_frames(innermost, simulate_packed.__code__)
