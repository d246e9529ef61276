"""Finds where in its ranges a candidate does worst, and gives the search its runs from there."""

import math
import statistics
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from beltsim.execution.runner import Runner
from beltsim.execution.runs import Run
from beltsim.plans.candidates import Candidate
from beltsim.plans.goal import Goal, goal_time_s, took_s, usual
from beltsim.plans.ranges import Values, at, middles
from beltsim.plans.record import CONFIRMATION_BLOCK, KeyEffect
from beltsim.plans.trials import TrialRunner
from beltsim.studies.variants import WORST_ENERGY, Variant
from scenarios.scenario import Scenario
from scenarios.text.phrases import counted
from simulator.kernel.clock import SECOND

Strain = Callable[[Run], float]  # one figure of a run, as a share of what the goal allows

_PAIRED_RUNS = 5  # that all favour the wrong end has a chance of at most 1 in 32
_QUICK_PAIRED_RUNS = 3
_MOST_STRAIN = 100.0


@dataclass(frozen=True)
class Findings:
    cases: list[Values]  # the points of the ranges at which a candidate may do worst
    effects: list[KeyEffect]  # the largest first


class WorstCaseRunner(TrialRunner):
    """Each replication is simulated in all of a candidate's worst cases, and the worst one counts.

    A candidate that passes a test on such runs has passed it in each case, and the cases are
    settled on the search's seeds, so the test keeps its error rate. With no ranges it adds nothing.
    """

    def __init__(self, runner: Runner, time_limit_ns: int, goal: Goal, quick: bool) -> None:
        super().__init__(runner, time_limit_ns)
        self._goal = goal
        self._paired_runs = _QUICK_PAIRED_RUNS if quick else _PAIRED_RUNS
        self._findings: dict[tuple[Any, ...], Findings] = {}  # by family and stations
        self._latest: dict[tuple[Any, ...], list[Values]] = {}  # each family's cases
        self._points: dict[tuple[Candidate, str], Candidate] = {}
        self._sources: dict[tuple[Candidate, int], Candidate] = {}  # of each run that counts
        self._case_count = 1

    def runs(self, candidate: Candidate, replications: Sequence[int]) -> Iterator[Run]:
        if not candidate.scenario.uncertain and self.findings(candidate) is None:
            yield from super().runs(candidate, replications)
            return
        for place, replication in enumerate(replications):
            if replication >= CONFIRMATION_BLOCK:
                self.examine(candidate)
            run = self._worst(candidate, replications[place:])
            # A miss anywhere in the ranges settles it, so only those that pass are examined.
            is_first = self._family(candidate) not in self._latest
            is_due = replication > 0 or is_first or candidate.is_exact
            if is_due and self._goal.met_by(run) and self.examine(candidate):
                run = self._worst(candidate, replications[place:])
            yield run

    def expect(self, runs: int) -> None:
        super().expect(runs * self._case_count)

    def findings(self, candidate: Candidate) -> Findings | None:
        return self._findings.get((*self._family(candidate), *candidate.stations))

    def scenario_of(self, candidate: Candidate, run: Run) -> Scenario:
        """The one in which this run was simulated."""
        return self._sources.get((candidate, run.replication), candidate).scenario

    def examine(self, candidate: Candidate) -> bool:
        """Find its own worst cases, unless that is done, and repeat its earlier runs in them."""
        ranges = candidate.scenario.uncertain
        if not ranges or candidate.what_if is not None or self.findings(candidate):
            return False
        self.say(f"Trying both ends of each range with {counted(len(candidate.nodes), 'station')}.")
        super().expect((2 * len(ranges) + 1) * self._paired_runs)
        limit_s = self._record(candidate).time_limit_ns / SECOND
        strains = _strains(self._goal, limit_s)
        findings = examined(ranges, middles(candidate.scenario), strains, self._sampler(candidate))
        self._findings[*self._family(candidate), *candidate.stations] = findings
        self._latest[self._family(candidate)] = findings.cases
        self._case_count = len(findings.cases)
        for replication in list(self._record(candidate).seen):
            self._worst(candidate, [replication])
        return True

    def _sampler(self, candidate: Candidate) -> Callable[[Values], list[Run]]:
        seeds = range(1 if candidate.is_exact else self._paired_runs)
        return lambda values: list(TrialRunner.runs(self, self._point(candidate, values), seeds))

    def _worst(self, candidate: Candidate, coming: Sequence[int]) -> Run:
        """Of the first of these replications. Idle workers begin the next."""
        guess = self._latest.get(self._family(candidate), [middles(candidate.scenario)])
        cases = found.cases if (found := self.findings(candidate)) else guess
        points = [self._point(candidate, values) for values in cases]
        runs = {point: next(TrialRunner.runs(self, point, coming)) for point in points}
        worst = max(points, key=lambda point: _badness(self._goal, runs[point]))
        self._sources[candidate, coming[0]] = worst
        self._record(candidate).seen[coming[0]] = runs[worst]
        return runs[worst]

    def _point(self, candidate: Candidate, values: Values) -> Candidate:
        case = repr(sorted(values.items()))
        if (candidate, case) not in self._points:
            scenario = at(candidate.scenario, values)
            self._points[candidate, case] = replace(candidate, scenario=scenario, case=case)
        point = self._points[candidate, case]
        self._record(point).time_limit_ns = self._record(candidate).time_limit_ns
        return point

    def _family(self, candidate: Candidate) -> tuple[Any, ...]:
        scenario = candidate.scenario
        return scenario.protocol.name, candidate.radius_m, scenario.rollout.activate


def examined(
    ranges: dict[str, tuple[Any, Any]],
    middle: Values,
    strains: Sequence[Strain],
    sample: Callable[[Values], list[Run]],
) -> Findings:
    """Move one key at a time from the middle. `sample` gives runs on the same seeds anywhere."""
    cases: list[Values] = []
    for strain in strains:  # time and energy may be worst at opposite ends
        for case in _worst_cases(ranges, middle, strain, sample):
            cases += [case] if case not in cases else []
    effects = [_effect(key, ends, middle, strains, sample) for key, ends in ranges.items()]
    return Findings(cases, sorted(effects, key=lambda each: -each.effect))


def _worst_cases(
    ranges: dict[str, tuple[Any, Any]],
    middle: Values,
    strain: Strain,
    sample: Callable[[Values], list[Run]],
) -> list[Values]:
    """Every key at its worse end, and again with those at the other whose worse end is unclear."""
    settled: Values = {}
    unclear: Values = {}
    for _ in range(2):  # a key may begin to matter only once the others are at their worst
        base, unclear = middle | settled, {}
        for key in [key for key in ranges if key not in settled]:
            value, is_clear = _worse_value(key, ranges[key], base, strain, sample)
            (settled if is_clear else unclear)[key] = value
    others = {key: ranges[key][value == ranges[key][0]] for key, value in unclear.items()}
    return [middle | settled | unclear, middle | settled | others]


def _worse_value(
    key: str,
    ends: tuple[Any, Any],
    base: Values,
    strain: Strain,
    sample: Callable[[Values], list[Run]],
) -> tuple[Any, bool]:
    """An end or the middle, and whether it was the worse one on every seed."""
    low, between, high = (
        [*map(strain, sample(base | {key: value}))] for value in (ends[0], base[key], ends[1])
    )
    if _always_above(between, low) and _always_above(between, high):
        return base[key], True
    if statistics.median(low) > statistics.median(high):
        return ends[0], _always_above(low, high)
    return ends[1], _always_above(high, low)


def _always_above(these: list[float], those: list[float]) -> bool:
    return all(this > that for this, that in zip(these, those, strict=True))


def _effect(
    key: str,
    ends: tuple[Any, Any],
    middle: Values,
    strains: Sequence[Strain],
    sample: Callable[[Values], list[Run]],
) -> KeyEffect:
    low, between, high = (sample(middle | {key: each}) for each in (ends[0], middle[key], ends[1]))

    def spread(strain: Strain) -> float:
        medians = [statistics.median(map(strain, runs)) for runs in (low, between, high)]
        return max(medians) - min(medians)

    strain = max(strains, key=spread)
    worse, is_clear = _worse_value(key, ends, middle, strain, sample)
    usual_low, usual_high = (partial(usual, Variant(0, {}, runs)) for runs in (low, high))
    return KeyEffect(
        key,
        *ends,
        effect=spread(strain),
        worse=worse if is_clear else None,
        low_time_s=usual_low(),
        high_time_s=usual_high(),
        low_node_energy_j=usual_low(WORST_ENERGY),
        high_node_energy_j=usual_high(WORST_ENERGY),
    )


def _strains(goal: Goal, limit_s: float) -> list[Strain]:
    """One for each of the goal's limits. A run that did not finish is slower than any that did."""

    def time(run: Run) -> float:
        if (time_s := goal_time_s(run)) is not None:
            return time_s / goal.deadline_s
        return limit_s / goal.deadline_s + _missed_share(run)

    strains: list[Strain] = [time]
    if cap_j := goal.max_node_energy_j:
        strains.append(lambda run: (run.worst_node_energy_j or 0.0) / cap_j)
    if (goal.max_readings_lost, goal.max_gap_s, goal.max_silence_s) != (None, None, None):
        strains.append(lambda run: min(goal.readings_overshoot(run), _MOST_STRAIN))
    return strains


def _missed_share(run: Run) -> float:
    return 1 - (run.updated or 0) / (run.nodes or 1)


def _badness(goal: Goal, run: Run) -> tuple[bool, float, float]:
    """The slowest run is the worst, unless no later deadline would save another."""
    missed = _missed_share(run) if goal_time_s(run) is None else 0.0
    return not replace(goal, deadline_s=math.inf).met_by(run), missed, took_s(run)
