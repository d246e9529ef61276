"""Gives the search a candidate's runs one by one, and remembers which it has looked at."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial

from beltsim.execution.fingerprints import digest
from beltsim.execution.runner import Batch, Runner
from beltsim.execution.runs import Label, Run
from beltsim.plans.candidates import Candidate
from beltsim.plans.record import ORDER, SETTINGS, Trial, phase_of
from beltsim.studies.axes import too_many_runs
from beltsim.studies.variants import Variant
from scenarios.limits import MAX_RUNS
from scenarios.text.phrases import counted
from simulator.campaign.stop_condition import TIME_LIMIT
from simulator.kernel.clock import SECOND

_WHAT_IF = "what if"  # a phase that only the journal holds


@dataclass
class _Record:
    number: int
    time_limit_ns: int
    seen: dict[int, Run] = field(default_factory=dict)


class TrialRunner:
    """The search's source of runs. Idle workers run ahead, but only runs it asks for are rows."""

    def __init__(self, runner: Runner, time_limit_ns: int) -> None:
        self._runner = runner
        self._time_limit_ns = time_limit_ns
        self._records: dict[Candidate, _Record] = {}
        self._simulated = 0

    def runs(self, candidate: Candidate, replications: Sequence[int]) -> Iterator[Run]:
        record = self._record(candidate)
        settings, scenario = self._settings(candidate), candidate.scenario
        # Two methods that choose the same stations share their runs.
        parts = [settings | {"placement": None}, candidate.stations, candidate.what_if]
        key = digest([*parts, candidate.case] if candidate.case else parts)[:16]
        done = self._runner.journal.runs[key]
        for place, replication in enumerate(replications):
            if replication not in done:
                ahead = replications[place : place + self._runner.pool.width()]
                self._count(len(ahead))
                phase = phase_of(replication) if candidate.what_if is None else _WHAT_IF
                doing = f"{scenario.protocol.name}, {counted(len(candidate.nodes), 'station')}"
                self._runner.progress.describe(f"{phase.capitalize()}: {doing}")
                columns = {"variant": record.number, **settings, "phase": phase}
                limited = partial(candidate.until, record.time_limit_ns)
                self._runner.run([Batch(key, columns, limited, ahead)])
            record.seen[replication] = done[replication]
            yield done[replication]

    def expect(self, runs: int) -> None:
        """Tell the progress bar that about so many are still to come."""
        progress = self._runner.progress
        progress.expect(progress.done + runs, guessed=True)

    def say(self, news: str) -> None:
        self._runner.progress.say(news)

    def variant(self, candidate: Candidate) -> Variant:
        record = self._record(candidate)
        runs = [run for _, run in sorted(record.seen.items())]
        return Variant(record.number, self._settings(candidate), runs)

    def trial(self, candidate: Candidate, verdict: str) -> Trial:
        return Trial(
            self.variant(candidate),
            verdict,
            candidate.max_hops,
            candidate.least_time_s,
            candidate.least_node_energy_j,
            candidate.is_exact,
            candidate.stations,
        )

    def lift_time_limit(self, candidate: Candidate, most_s: float = math.inf) -> None:
        """Give it the scenario's own limit, up to `most_s`, and repeat the runs that were cut."""
        record = self._record(candidate)
        limit_ns = math.ceil(min(candidate.scenario.time_limit_ns, most_s * SECOND))
        record.time_limit_ns = max(record.time_limit_ns, limit_ns)
        cut = [number for number, run in record.seen.items() if run.ending == TIME_LIMIT]
        list(self.runs(candidate, cut))

    def _record(self, candidate: Candidate) -> _Record:
        return self._records.setdefault(candidate, _Record(len(self._records), self._time_limit_ns))

    def _settings(self, candidate: Candidate) -> dict[str, Label]:
        protocol = "".join(candidate.scenario.protocol.name)
        limit_s = self._record(candidate).time_limit_ns / SECOND
        values = protocol, candidate.radius_m, candidate.placement, len(candidate.nodes), limit_s
        rollout = candidate.scenario.rollout
        order: dict[str, Label] = {ORDER: rollout.activate} if rollout.restarts else {}
        return dict(zip(SETTINGS, values, strict=True)) | order

    def _count(self, runs: int) -> None:
        self._simulated += runs
        if self._simulated > MAX_RUNS:
            raise too_many_runs("this search needs more, for its candidates or its --confidence")
