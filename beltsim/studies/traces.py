"""The traces of a study's runs, each in a folder of its own.

A run is simulated again to trace it. That costs little beside the writing, needs no disk in common
with a cluster, and lets a finished study be traced later.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from beltsim.campaigns.traces import TRACE_FILES, Traces, open_traces
from beltsim.execution.pools import Pool, WorkerDied, local_pool
from beltsim.execution.runner import CampaignBuilder, RunOptions
from beltsim.execution.runs import COMPLETE, FAILED, Run
from beltsim.output.documents import read_document, write_document
from beltsim.output.folder import FolderKind
from beltsim.output.progress import Progress
from beltsim.output.tables import pandas_module
from beltsim.studies.record import GridRecord
from beltsim.studies.variants import LAYOUT, Variant
from scenarios.campaign import Campaign
from scenarios.errors import InputError
from scenarios.scenario import Scenario

if TYPE_CHECKING:
    from pandas import DataFrame

_SCHEMA = 1
_FOLDER = FolderKind("trace.json", files=tuple(TRACE_FILES.values()))

_Targets = dict[int, tuple[Path, dict[str, Any]]]  # by replication: a folder, and its trace.json


def keep_traces(
    study: GridRecord,
    scenarios: Iterator[Callable[[], Scenario]],
    builder: CampaignBuilder,
    options: RunOptions,
) -> None:
    """Write those that the folder lacks. `scenarios` has one for each of the study's variants."""
    assert options.folder is not None
    count = sum(len(variant.runs) for variant in study.variants) - study.failed
    with Progress(options.progress, count, unit="traces") as progress:
        for variant, scenario in zip(study.variants, scenarios, strict=True):
            targets = _targets(study, variant, options.folder)
            missing = {number: each for number, each in targets.items() if not _is_kept(*each)}
            progress.skip(len(targets) - len(missing))
            if not missing:
                continue
            campaign = builder.campaign(scenario())
            with closing(local_pool(partial(_trace, missing), options.jobs, len(missing))) as pool:
                in_hand: set[Future[Run]] = set()
                for number in missing:
                    in_hand.add(pool.submit(builder.for_replication(campaign, number), number))
                    _wait_for_room(pool, in_hand, pool.queue_depth(), progress)
                _wait_for_room(pool, in_hand, 1, progress)


def traces_to_pandas(study: GridRecord, folder: Path | None, table: str) -> "DataFrame":
    """One of `TRACE_FILES` over all runs, after the columns that tell the runs apart."""
    parts = []
    for variant in study.variants:
        labels = {"variant": variant.number, **variant.settings}
        for number, (home, marker) in _targets(study, variant, folder or Path()).items():
            if folder is None or not _is_kept(home, marker):
                raise InputError("this study was not traced. Run it with trace=True and out=DIR.")
            rows = Traces.in_folder(home).to_pandas(table)
            for place, (name, label) in enumerate([*labels.items(), ("replication", number)]):
                rows.insert(place, name, label)
            parts.append(rows)
    if not parts:
        raise InputError("no run of this study succeeded, so it has no traces.")
    return pandas_module().concat(parts, ignore_index=True)


def _targets(study: GridRecord, variant: Variant, folder: Path) -> _Targets:
    name = f"variant-{variant.number}"
    if study.layouts:
        name = f"layout-{study.layouts.index(variant.settings[LAYOUT])}-{name}"
    heading = {"schema": _SCHEMA, "version": study.version, "seed": study.seed, **variant.settings}
    return {
        run.replication: (
            folder / "traces" / f"{name}-replication-{run.replication}",
            heading | {key: getattr(run, key) for key in ("replication", "elapsed_s", "energy_j")},
        )
        for run in variant.runs
        if run.status != FAILED
    }


def _is_kept(folder: Path, marker: dict[str, Any]) -> bool:
    """Whether it holds the traces of this very run."""
    with suppress(InputError):
        if all((folder / name).is_file() for name in _FOLDER.files):
            return read_document(folder / _FOLDER.marker, dict, _SCHEMA) == marker
    return False


def _trace(targets: _Targets, campaign: Campaign, replication: int) -> Run:
    folder, marker = targets[replication]
    with _FOLDER.staged(folder) as stage:
        traces = partial(open_traces, campaign, stage, True, False)
        campaign.simulate(replication, open_traces=traces)
        write_document(stage / _FOLDER.marker, marker)
    return Run(replication, COMPLETE)


def _wait_for_room(pool: Pool, in_hand: set[Future[Run]], room: int, progress: Progress) -> None:
    while len(in_hand) >= room:
        finished, _ = wait(in_hand, 1.0, FIRST_COMPLETED)
        if not finished:
            pool.check()
        in_hand -= finished
        try:
            progress.advance(len([*map(pool.result, finished)]))
        except WorkerDied:
            raise InputError("A worker ended while it wrote a trace. Try --jobs 1.") from None
