"""Feeds runs to a pool, and puts each in the journal as it ends."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from beltsim.execution.fingerprints import InputChanged, Inputs
from beltsim.execution.journal import Journal, open_journal
from beltsim.execution.pools import Pool, WorkerDied, local_pool
from beltsim.execution.runs import Run, Simulate
from beltsim.output.folder import FolderKind
from beltsim.output.progress import Progress
from scenarios.blame import blaming_user
from scenarios.campaign import Campaign, build_campaign
from scenarios.errors import InputError
from scenarios.scenario import Scenario
from scenarios.site.cache import SiteCache
from scenarios.site.faults import locate_faults
from simulator.kernel.streams import Streams

_PATIENCE_S = 1.0
_DIED = InputError(
    "The worker's process ended during this run, also when it ran alone. Is there enough memory?"
)


@dataclass(frozen=True)
class RunOptions:
    """How a study is carried out. None of this changes its rows."""

    jobs: int | None
    scheduler: str | None
    folder: Path | None
    progress: bool


@dataclass(frozen=True)
class Batch:
    """Replications of one variant."""

    key: str
    settings: Mapping[str, Any]  # the columns that its rows begin with
    scenario: Callable[[], Scenario]
    replications: Sequence[int]


@dataclass(frozen=True)
class _Task:
    batch: Batch
    campaign: Campaign
    replication: int


class CampaignBuilder:
    """Builds campaigns. They share the layouts and placements that they have in common."""

    def __init__(self, on_trial: bool = False) -> None:
        self._on_trial = on_trial
        self.inputs = Inputs()
        self.sites = SiteCache()

    @blaming_user(caught=SystemExit)
    def campaign(self, scenario: Scenario) -> Campaign:
        """Replication 0's campaign. Raises whatever bad input would otherwise fail every run."""
        self.inputs.require_unchanged(scenario)
        campaign = build_campaign(scenario, 0, self.sites, self._on_trial)
        campaign.world_config(Streams(scenario.seed))
        locate_faults(scenario, campaign.site)
        return campaign

    def for_replication(self, campaign: Campaign, replication: int) -> Campaign:
        site = self.sites.site(campaign.scenario, replication)
        return campaign if site is campaign.site else replace(campaign, site=site)


class Runner:
    def __init__(
        self, builder: CampaignBuilder, pool: Pool, journal: Journal, progress: Progress
    ) -> None:
        self.pool = pool
        self.journal = journal
        self.progress = progress
        self._builder = builder

    def run(self, batches: Iterable[Batch]) -> None:
        """Simulate whatever the journal lacks."""
        tasks = (task for batch in batches for task in self._tasks(batch))
        # A run that kills its worker takes others with it, so each of them is tried alone.
        for suspect in self._attempt(tasks):
            if self._attempt([suspect]):
                self._keep(suspect.batch, Run.failed(suspect.replication, _DIED))

    def stop(self) -> None:
        """Close the pool and the progress bar."""
        self.pool.close()
        self.progress.close()

    def _tasks(self, batch: Batch) -> Iterator[_Task]:
        done = self.journal.runs[batch.key]
        missing = [number for number in batch.replications if number not in done]
        self.progress.skip(len(batch.replications) - len(missing))
        if not missing:
            return
        campaign = _or_error(lambda: self._builder.campaign(batch.scenario()))
        for number in missing:
            placed = campaign
            if not isinstance(campaign, Exception):
                placed = _or_error(partial(self._builder.for_replication, campaign, number))
            if isinstance(placed, Exception):
                self._keep(batch, Run.failed(number, placed))
            else:
                yield _Task(batch, placed, number)

    def _attempt(self, tasks: Iterable[_Task]) -> list[_Task]:
        """Simulate the tasks, and return those whose worker died."""
        in_hand: dict[Future[Run], _Task] = {}
        lost: list[_Task] = []
        for task in tasks:
            in_hand[self.pool.submit(task.campaign, task.replication)] = task
            lost += self._collect(in_hand, 0)
            while len(in_hand) >= self.pool.queue_depth():
                lost += self._collect(in_hand, _PATIENCE_S)
        while in_hand:
            lost += self._collect(in_hand, _PATIENCE_S)
        return lost

    def _collect(self, in_hand: dict[Future[Run], _Task], timeout_s: float) -> list[_Task]:
        finished, _ = wait(in_hand, timeout_s, FIRST_COMPLETED)
        if timeout_s and not finished:
            self.pool.check()
            self.progress.show()
        lost = []
        for future in finished:
            task = in_hand.pop(future)
            try:
                self._keep(task.batch, self.pool.result(future))
            except WorkerDied:
                lost.append(task)
        return lost

    def _keep(self, batch: Batch, run: Run) -> None:
        self.journal.add(batch.key, batch.settings, run)
        self.progress.advance()


@contextmanager
def open_runner(
    builder: CampaignBuilder,
    simulate: Simulate,
    kind: FolderKind,
    options: RunOptions,
    identity: str,
    most_runs: int,
) -> Iterator[Runner]:
    with (
        closing(_open_pool(simulate, options, most_runs)) as pool,
        open_journal(options.folder, kind, identity) as journal,
        Progress(options.progress, unit="runs") as progress,
    ):
        yield Runner(builder, pool, journal, progress)


def _open_pool(simulate: Simulate, options: RunOptions, most_runs: int) -> Pool:
    if options.scheduler is None:
        return local_pool(simulate, options.jobs, most_runs)
    if options.jobs is not None:
        raise InputError("--jobs does nothing with --scheduler, whose workers all take part.")
    from beltsim.execution.cluster import Cluster  # Dask is optional

    return Cluster(simulate, options.scheduler)


def _or_error(build: Callable[[], Campaign]) -> Campaign | Exception:
    try:
        return build()
    except InputChanged:
        raise
    except Exception as error:
        return error
