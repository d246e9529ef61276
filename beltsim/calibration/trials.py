"""Simulating the logged update under trial values, with each node's time kept in the journal."""

import gc
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from beltsim.calibration.evidence import Evidence, measured_ns
from beltsim.calibration.record import DOWNLOAD
from beltsim.execution.fingerprints import digest
from beltsim.execution.journal import RUNS_FILE, Journal, read_journal
from beltsim.execution.runner import Batch, CampaignBuilder, Runner
from beltsim.execution.runs import FAILED, Run
from beltsim.output.manifest import Manifest
from beltsim.studies.folder import STUDY_FILE
from beltsim.studies.simulation import simulated
from scenarios.campaign import Campaign
from scenarios.errors import InputError, gathered_warnings
from scenarios.layouts.graphs import Floats
from scenarios.scenario import Scenario
from simulator.campaign.simulation import collector_paused
from simulator.kernel.clock import SECOND

Changes = Mapping[str, Any]

_FIRST_REPLICATION = 1_000_000  # so that no trial is the very run that wrote a log
_SAMPLE_KIB = 4, 12  # a download's time grows evenly with the image, so this much of it will do
_PATIENCE = 8  # a trial ends at this many times the log's length
_LONGEST_S = 3e7


@dataclass(frozen=True, slots=True)
class TimedRun(Run):
    times_s: Sequence[float | None] = ()  # of the logged nodes; None where one was not updated


@dataclass(frozen=True)
class Stopwatch:
    """Simulates a run, in whichever process, and times the logged nodes as the log does."""

    nodes: Sequence[int]
    measure: str

    def __call__(self, campaign: Campaign, replication: int) -> Run:
        with collector_paused():
            try:
                run = simulated(campaign, replication)
            except (Exception, SystemExit) as error:
                return Run.failed(replication, error)
            finally:
                gc.collect(0)  # the finished world, while that is quick
        times_ns = measured_ns(run.outcome.milestones_ns[list(self.nodes)], self.measure)
        times_s = [
            None if np.isnan(each) else float(f"{max(each, 1) / SECOND:.6g}") for each in times_ns
        ]
        return replace(TimedRun.of(run), times_s=times_s)


class SameStations(CampaignBuilder):
    """Every trial has the stations of the first campaign that it builds, as the log had."""

    _stations: Sequence[int] | None = None

    def campaign(self, scenario: Scenario) -> Campaign:
        if self._stations is None:
            campaign = super().campaign(scenario)
            self._stations = list(campaign.site.sources)
            return campaign
        with gathered_warnings(silent=True):  # of values that the user never chose
            campaign = super().campaign(scenario)
        if list(campaign.site.sources) != self._stations:
            raise InputError("these values move the stations. Name the real ones in placement.at.")
        return campaign

    def for_replication(self, campaign: Campaign, replication: int) -> Campaign:
        return campaign


class _TimesJournal(Journal):
    """A study's journal, where each run's line also holds the times of the logged nodes."""

    def __init__(self, kept: Journal, folder: Path | None, heading: Changes) -> None:
        super().__init__()
        self._kept, self._heading = kept, heading
        told = {} if folder is None else read_journal(folder)[1]
        self.times_s: dict[str, Sequence[float | None]] = told
        for key, runs in kept.runs.items():
            self.runs[key] = {at: run for at, run in runs.items() if _name(key, at) in told}
        # A stopped run's growing table passes for a study's, so the journal would not clear it.
        if folder is not None and Manifest(folder).kind_of(RUNS_FILE) == STUDY_FILE:
            (folder / RUNS_FILE).unlink()

    def add(self, key: str, settings: Changes, run: Run) -> None:
        if run.status == FAILED or not isinstance(run, TimedRun):
            values = ", ".join(f"{name} = {settings[name]}" for name in settings if "." in name)
            raise InputError(f"The run with {values} failed: {run.error}")
        name = _name(key, run.replication)
        self.times_s[name] = run.times_s
        self._kept.describe({**self._heading, name: list(run.times_s)})
        self._kept.add(key, settings, run)
        super().add(key, settings, run)


class Trials:
    def __init__(
        self,
        runner: Runner,
        load: Callable[[dict[str, Any]], Scenario],
        campaign: Campaign,
        evidence: Evidence,
        folder: Path | None,
        heading: Changes,
    ) -> None:
        self._runner, self._load = runner, load
        self._journal = _TimesJournal(runner.journal, folder, heading)
        runner.journal = self._journal
        self._variants: dict[str, int] = {}
        self.rows: list[dict[str, Any]] = []
        self._fixed: dict[str, Any] = {"battery.measure_extra": None}
        self._scale: Floats | float = 1.0
        self.longest_s = _PATIENCE * float(np.nanmax(evidence.times_s))
        limit_s = _PATIENCE * evidence.ended_s
        if evidence.measure == DOWNLOAD:
            least, most = _SAMPLE_KIB
            sample_bytes = 1024 * min(max(len(campaign.image) // 1024, least), most)
            self._fixed |= {"image.size": sample_bytes, "rollout": None}
            self._scale = evidence.image_bytes / sample_bytes
            limit_s = self.longest_s * campaign.site.layout.node_count / self._scale.min()
        self._limit_s = min(limit_s, _LONGEST_S) + 1
        self._patient_s = max(self._limit_s, campaign.scenario.time_limit_ns / SECOND)

    def times_s(self, asked: Sequence[tuple[Changes, int]], patiently: bool = False) -> Floats:
        """A row for each set of values and replication. NaN where a node was not updated."""
        limit = {"time_limit": f"{self._patient_s if patiently else self._limit_s:.0f} s"}
        batches = []
        for values, replication in asked:
            key = digest([values, limit])[:16]
            settings = {"variant": self._variants.setdefault(key, len(self._variants)), **values}
            scenario = partial(self._load, {**self._fixed, **limit, **values})
            batches.append(Batch(key, settings, scenario, [_FIRST_REPLICATION + replication]))
        self._runner.run(batches)
        times = []
        for batch in batches:
            (number,) = batch.replications
            self.rows.append(self._journal.runs[batch.key][number].row(batch.settings))
            times.append(self._journal.times_s[_name(batch.key, number)])
        return np.asarray(np.array(times, float) * self._scale)


def _name(key: str, replication: int) -> str:
    return f"times {key} {replication}"
