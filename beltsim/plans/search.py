"""Finds the fewest stations that look enough, and confirms them on fresh seeds."""

import itertools
import math
from collections.abc import Callable, Sequence

from beltsim.execution.runs import COMPLETE
from beltsim.plans.candidates import Candidate, Family
from beltsim.plans.goal import Goal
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

_SAMPLE_RUNS = 2
_SAMPLED_MULTIPLES = (2, 4)


class Search:
    """Takes it that more stations do no harm. If they do, a plan still holds but may be larger."""

    def __init__(self, goal: Goal, families: Sequence[Family], runner: TrialRunner) -> None:
        self._goal = goal
        self._runner = runner
        self._floors = {family: family.least for family in families}
        self._verdicts: dict[Candidate, str] = {}

    def choose(self) -> Candidate:
        """The confirmed candidate, or else the nearest."""
        attempt = 1
        while leader := self._leader(attempt):
            family, count = leader
            if self._confirm(family.candidate(count), attempt):
                for multiple in _SAMPLED_MULTIPLES:
                    self._sample(family.candidate(min(multiple * count, family.most)))
                return family.candidate(count)
            self._floors[family] = count + 1
            attempt += 1
        return self._nearest()

    def trials(self) -> dict[Candidate, Trial]:
        return {each: self._runner.trial(each, verdict) for each, verdict in self._verdicts.items()}

    def _leader(self, attempt: int) -> tuple[Family, int] | None:
        """The fewest stations over all families, and of those the least energy."""
        leaders: list[tuple[Family, int]] = []
        for family, floor in self._floors.items():
            most = min([family.most, *(count for _, count in leaders)])
            count = first_true(floor, most, self._screen(family, attempt))
            if count is not None:
                leaders.append((family, count))

        def cost(leader: tuple[Family, int]) -> tuple[int, float | None]:
            family, count = leader
            return count, self._runner.variant(family.candidate(count)).estimates[ENERGY].mean

        return min(leaders, key=cost, default=None)

    def _screen(self, family: Family, attempt: int) -> Callable[[int], bool]:
        def passes(count: int) -> bool:
            candidate, goal = family.candidate(count), self._goal
            if not goal.allows(candidate.least_time_s, candidate.least_node_energy_j):
                self._verdicts[candidate] = RULED_OUT
                return False
            runs = 1 if candidate.is_exact else goal.screening_runs(attempt)
            passed = goal.looks_met(self._runner.runs(candidate, range(runs)))
            self._verdicts[candidate] = PASSED if passed else MISSED
            return passed

        return passes

    def _confirm(self, candidate: Candidate, attempt: int) -> bool:
        fresh = range(attempt * CONFIRMATION_BLOCK, (attempt + 1) * CONFIRMATION_BLOCK)
        if candidate.is_exact:
            confirmed = all(map(self._goal.met_by, self._runner.runs(candidate, fresh[:1])))
        else:
            confirmed = self._goal.is_confirmed(self._runner.runs(candidate, fresh), attempt)
        self._verdicts[candidate] = CONFIRMED if confirmed else NOT_CONFIRMED
        return confirmed

    def _sample(self, candidate: Candidate) -> None:
        if candidate not in self._verdicts:
            self._verdicts[candidate] = SAMPLED
            self._take_sample(candidate)

    def _take_sample(self, candidate: Candidate) -> None:
        list(self._runner.runs(candidate, range(1 if candidate.is_exact else _SAMPLE_RUNS)))

    def _nearest(self) -> Candidate:
        """Runs that were cut short say little, so each family's largest candidate runs on."""
        for family in self._floors:
            largest = family.candidate(family.most)
            self._verdicts.setdefault(largest, SAMPLED)
            if not self._runner.variant(largest).count(COMPLETE):
                self._runner.lift_time_limit(largest)
                self._take_sample(largest)
        return min(self._verdicts, key=self._shortfall)

    def _shortfall(self, candidate: Candidate) -> tuple[float, float, int]:
        variant = self._runner.variant(candidate)
        time_s = max(variant.values("elapsed_s"), default=math.inf)
        node_energy_j = max(variant.values(WORST_ENERGY), default=0.0)
        overshoot = self._goal.overshoot(time_s, node_energy_j)
        return -(variant.updated_share or 0.0), overshoot, len(candidate.nodes)


def first_true(least: int, most: int, holds: Callable[[int], bool]) -> int | None:
    """The least number that holds, where all larger ones do too.

    It gallops up and then bisects, since a miss costs one run and a pass costs several.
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
