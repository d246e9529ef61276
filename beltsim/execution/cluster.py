"""Runs on the workers of a Dask scheduler."""

import time
from concurrent.futures import CancelledError, Future
from contextlib import ExitStack

from beltsim.execution.pools import WorkerDied, Workers
from beltsim.execution.runs import Run, Simulate
from beltsim.execution.serialisation import simulate_packed
from scenarios.campaign import Campaign
from scenarios.errors import InputError, warn

try:
    import dask.config
    from distributed import Client, KilledWorker
    from distributed.comm.addressing import get_address_host_port
except ImportError:
    raise InputError('--scheduler needs Dask: pip install "dask[distributed]".') from None

_RECOUNT_AFTER_S = 2.0
_DASK_SETTINGS = {
    "distributed.comm.timeouts.connect": "10s",
    "distributed.admin.large-graph-warning-threshold": "1TB",  # a big layout makes a big task
}


class Cluster(Workers):
    """A Dask cluster. Workers may join and leave, and Dask repeats the runs of one that is lost."""

    def __init__(self, simulate: Simulate, address: str) -> None:
        super().__init__(simulate)
        self._address = address
        self._threads = 0
        self._counted_s = -_RECOUNT_AFTER_S
        self._said_idle = False
        with ExitStack() as stack:
            stack.enter_context(dask.config.set(_DASK_SETTINGS))
            self._client = stack.enter_context(self._connect())
            self._cleanup = stack.pop_all()
        self._executor = self._client.get_executor(pure=False)

    def width(self) -> int:
        if time.monotonic() - self._counted_s >= _RECOUNT_AFTER_S:
            self._require_scheduler()
            try:
                self._threads = sum(self._client.nthreads().values())
            except OSError:
                raise self._lost() from None
            self._counted_s = time.monotonic()
        return max(1, self._threads)

    def submit(self, campaign: Campaign, replication: int) -> Future[Run]:
        self._require_scheduler()
        future: Future[Run] = self._executor.submit(
            simulate_packed, self._simulate, self._pack(campaign), replication
        )
        return future

    def result(self, future: Future[Run]) -> Run:
        try:
            return future.result()
        except KilledWorker:
            raise WorkerDied from None
        except CancelledError:
            raise self._lost() from None
        except Exception as error:  # a run's own errors come back as its row
            raise InputError(
                f"{self._address}: a worker cannot run the study: {error}. Install the same "
                "Python and beltsim beside the scheduler and every worker."
            ) from None

    def check(self) -> None:
        self.width()
        if not self._threads and not self._said_idle:
            self._said_idle = True
            warn(f"{self._address} has no workers. Waiting for `dask worker {self._address}`.")

    def close(self) -> None:
        self._cleanup.close()

    def _connect(self) -> Client:
        try:
            # Given no address, Dask starts a cluster. Given a bad one, it is slow to give up.
            get_address_host_port(self._address)
            return Client(self._address, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            cause = str(error) or "it gave no answer in time"
            raise InputError(
                f"--scheduler {self._address}: cannot connect: {cause}. Start `dask scheduler`, "
                "and give the address that it prints."
            ) from None

    def _require_scheduler(self) -> None:
        if self._client.status != "running":
            raise self._lost()

    def _lost(self) -> InputError:
        return InputError(
            f"{self._address}: lost the scheduler. Start it again, then repeat this command: "
            "with --out it goes on from the runs that were saved."
        )
