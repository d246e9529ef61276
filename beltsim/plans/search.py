"""Finds the fewest stations that look enough, and confirms them on fresh seeds."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence

from beltsim.execution.runs import COMPLETE, Run
from beltsim.plans.candidates import Candidate, Family
from beltsim.plans.goal import Goal
from beltsim.plans.long_tail import long_tail_remark
from beltsim.plans.record import (
    CONFIRMATION_BLOCK,
    CONFIRMED,
    MISSED,
    NOT_CONFIRMED,
    PASSED,
    RULED_OUT,
    SAMPLED,
    Trial,
)
from beltsim.plans.trials import TrialRunner
from beltsim.studies.variants import ENERGY, WORST_ENERGY
from scenarios.text.phrases import counted, listed

_SAMPLE_RUNS = 2
_SAMPLED_MULTIPLES = (2, 4)
_USUAL_PROBES = 3  # for each family; only the estimate of the time left uses it


class Search:
    """Takes it that more stations do no harm. If they do, a plan still holds but may be larger.

    One run says on which side of the goal most candidates lie, so only the leader gets more.
    """

    def __init__(
        self, goal: Goal, families: Sequence[Family], runner: TrialRunner, quick: bool
    ) -> None:
        self.best: Candidate | None = None  # so far: it met the goal in every run of the search
        self._goal = goal
        self._runner = runner
        self._quick = quick
        self._floors = {family: family.least for family in families}
        self._misleading: set[Family] = set()  # those in which one run has proved too few
        self._verdicts: dict[Candidate, str] = {}
        self._attempt = 1

    def choose(self) -> Candidate:
        """The confirmed candidate, or if `quick` the one to confirm, or else the nearest."""
        while leader := self._leader():
            family, count = leader
            candidate = family.candidate(count)
            if self._passes(candidate, thorough=True):
                self._note_best(candidate)
                if self._quick:
                    return candidate
                if self._confirm(candidate):
                    self._sample_larger(family, count)
                    return candidate
                self._attempt += 1
                variant, table = self._runner.variant(candidate), candidate.scenario.to_dict()
                if remark := long_tail_remark(self._goal, variant, table):
                    self._runner.say(remark)
            self._floors[family] = count + 1
            self._misleading.add(family)
            self._reconsider()
        self.best = None
        return self._nearest()

    def trials(self) -> dict[Candidate, Trial]:
        return {each: self._runner.trial(each, verdict) for each, verdict in self._verdicts.items()}

    def _leader(self) -> tuple[Family, int] | None:
        """The fewest stations over all families, and of those the least energy."""
        leaders: list[tuple[Family, int]] = []
        for place, (family, floor) in enumerate(self._floors.items()):
            most = min([family.most, *(count for _, count in leaders)])
            count = first_true(floor, most, self._probe(family, len(self._floors) - place))
            if count is not None:
                leaders.append((family, count))
        return min(leaders, key=lambda each: self._cost(each[0].candidate(each[1])), default=None)

    def _cost(self, candidate: Candidate) -> tuple[int, float]:
        return len(candidate.nodes), self._runner.variant(candidate).estimates[ENERGY].mean or 0.0

    def _probe(self, family: Family, families_left: int) -> Callable[[int], bool]:
        def passes(count: int) -> bool:
            candidate = family.candidate(count)
            passed = self._passes(candidate, family in self._misleading, families_left)
            if passed and (self.best is None or self._cost(candidate) < self._cost(self.best)):
                self._note_best(candidate)
            return passed

        return passes

    def _passes(self, candidate: Candidate, thorough: bool, families_left: int = 0) -> bool:
        goal = self._goal
        if not goal.allows(candidate.least_time_s, candidate.least_node_energy_j):
            self._verdicts[candidate] = RULED_OUT
            return False
        most = 1 if candidate.is_exact else goal.screening_runs(self._attempt)
        self._runner.expect(_USUAL_PROBES * families_left + most + self._runs_to_finish(candidate))
        runs = self._runner.runs(candidate, range(most))
        passed = goal.looks_met(itertools.islice(runs, most if thorough else 1))
        self._verdicts[candidate] = PASSED if passed else MISSED
        return passed

    def _runs_to_finish(self, candidate: Candidate, misses: int = 0) -> int:
        """Those that confirm it, and then try the loss of each station."""
        confirming = 1 if candidate.is_exact else self._goal.confirming_runs(self._attempt, misses)
        return 0 if self._quick else confirming + len(candidate.nodes)

    def _note_best(self, candidate: Candidate) -> None:
        if candidate is not self.best:
            self.best = candidate
            count, name = counted(len(candidate.nodes), "station"), candidate.scenario.protocol.name
            sites = f": {listed(candidate.stations)}" if candidate.nodes else ""
            self._runner.say(f"Best so far, not confirmed: {count} with {name}{sites}")

    def _reconsider(self) -> None:
        """The leader has failed, so a larger candidate that passed is the best again."""
        self.best = None
        passed = [
            each
            for family, floor in self._floors.items()
            for each in family.made()
            if len(each.nodes) >= floor and self._verdicts.get(each) == PASSED
        ]
        if passed:
            self._note_best(min(passed, key=self._cost))

    def _confirm(self, candidate: Candidate) -> bool:
        attempt, goal = self._attempt, self._goal
        fresh = range(attempt * CONFIRMATION_BLOCK, (attempt + 1) * CONFIRMATION_BLOCK)
        if candidate.is_exact:
            confirmed = all(map(goal.met_by, self._runner.runs(candidate, fresh[:1])))
        else:
            confirmed = goal.is_confirmed(self._counted_down(candidate, fresh), attempt)
        self._verdicts[candidate] = CONFIRMED if confirmed else NOT_CONFIRMED
        return confirmed

    def _counted_down(self, candidate: Candidate, replications: range) -> Iterator[Run]:
        misses = 0
        for count, run in enumerate(self._runner.runs(candidate, replications), start=1):
            misses += not self._goal.met_by(run)
            self._runner.expect(self._runs_to_finish(candidate, misses) - count)
            yield run

    def _sample_larger(self, family: Family, count: int) -> None:
        """Show what more stations would bring, unless the search has, and runs cost something."""
        is_cheap = family.candidate(count).is_exact
        for multiple in _SAMPLED_MULTIPLES:
            if not is_cheap and len(family.made()[-1].nodes) > count:
                return
            larger = family.candidate(min(multiple * count, family.most))
            if larger not in self._verdicts:
                list(self._runner.runs(larger, range(1)))
                self._verdicts[larger] = SAMPLED

    def _nearest(self) -> Candidate:
        """Runs that were cut short say little, so each family's largest candidate runs on."""
        for family in self._floors:
            largest = family.candidate(family.most)
            self._verdicts.setdefault(largest, SAMPLED)
            if not self._runner.variant(largest).count(COMPLETE):
                self._runner.lift_time_limit(largest)
                list(self._runner.runs(largest, range(1 if largest.is_exact else _SAMPLE_RUNS)))
        return min(self._verdicts, key=self._shortfall)

    def _shortfall(self, candidate: Candidate) -> tuple[float, float, int]:
        variant = self._runner.variant(candidate)
        time_s = max(variant.values("elapsed_s"), default=math.inf)
        node_energy_j = max(variant.values(WORST_ENERGY), default=0.0)
        overshoot = self._goal.overshoot(time_s, node_energy_j)
        return -(variant.updated_share or 0.0), overshoot, len(candidate.nodes)


def first_true(least: int, most: int, holds: Callable[[int], bool]) -> int | None:
    """The least number that holds, where all larger ones do too.

    It gallops up and then bisects, since the answer is usually near the least.
    """
    below = least - 1
    for power in itertools.count():
        if below >= most:
            return None
        above = min(least - 1 + 2**power, most)
        if holds(above):
            break
        below = above
    while above - below > 1:
        middle = (below + above) // 2
        below, above = (below, middle) if holds(middle) else (middle, above)
    return above
