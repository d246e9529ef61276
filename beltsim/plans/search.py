"""Finds the fewest stations that look enough, and confirms them on fresh seeds."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence

from beltsim.execution.runs import Run
from beltsim.output.quantities import rounded_up
from beltsim.plans.candidates import Candidate, Family
from beltsim.plans.goal import MOST_TESTS, Goal, Shortfall, finished, lacks_only_time, usual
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
from beltsim.studies.variants import ENERGY
from scenarios.text.phrases import counted, listed
from simulator.campaign.stop_condition import TIME_LIMIT

_QUICK_RUNS = 8  # for each family
_SITES_TOLD = 3
_SAMPLE_RUNS = 2
_SAMPLED_MULTIPLES = (2, 4)
_USUAL_PROBES = 3  # for each family; only the estimate of the time left uses it


class Search:
    """The search for the fewest stations. If more do harm, its plan holds but may be larger.

    One run says on which side of the goal most candidates lie, so only the leader gets more.
    """

    def __init__(
        self, goal: Goal, families: Sequence[Family], runner: TrialRunner, quick: bool
    ) -> None:
        self.best: Candidate | None = None  # so far: it met the goal in every run of the search
        self.promised_s: float | None = None
        self._goal = goal
        self._runner = runner
        self._quick = quick
        self._floors = {family: family.least for family in families}
        self._misleading: set[Family] = set()  # those in which one run has proved too few
        self._verdicts: dict[Candidate, str] = {}
        self._failures: dict[Family, list[Candidate]] = {family: [] for family in families}
        self._attempt = 1

    @property
    def held_up(self) -> Candidate | None:
        """The smallest candidate that long waits failed, unless one more station ended them."""
        found = [*filter(self._is_held_up, itertools.chain(*self._failures.values()))]
        return min(found, key=self._cost) if len(found) >= (2 if self.best else 1) else None

    def choose(self) -> Candidate:
        """The confirmed candidate, or if `quick` the one to confirm, or else the nearest."""
        while leader := self._leader():
            family, count = leader
            candidate = family.candidate(count)
            self._floors[family] = count + 1
            if self._passes(candidate, thorough=True):
                self._note_best(candidate)
                if self._quick:
                    return candidate
                if self._attempt >= MOST_TESTS and not candidate.is_exact:
                    return self._settle_for(family, count)
                if self._confirm(candidate):
                    self._sample_neighbours(family, count)
                    return candidate
                self._note_failure(family, count)
            self._misleading.add(family)
            self._reconsider()
        self.best = None
        family, count = self._nearest()
        nearest = family.candidate(count)
        is_near = lacks_only_time(self._runner.variant(nearest), self._goal)
        if is_near and not (self._quick or nearest.is_exact):
            return self._settle_for(family, count)
        return nearest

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
        return len(candidate.nodes), self._runner.variant(candidate).estimate(ENERGY).mean or 0.0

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
        if self._quick:
            most = min(most, self._quick_allowance(candidate))
        self._runner.expect(_USUAL_PROBES * families_left + most + self._runs_to_finish(candidate))
        runs = self._runner.runs(candidate, range(most))
        passed = goal.looks_met(itertools.islice(runs, most if thorough else 1))
        self._verdicts[candidate] = PASSED if passed else MISSED
        return passed

    def _quick_allowance(self, candidate: Candidate) -> int:
        """The runs that a candidate gets: only one, once a quick search has spent its own."""
        had = {each: len(self._runner.variant(each).runs) for each in self._verdicts}
        left = _QUICK_RUNS * len(self._floors) - sum(had.values())
        return max(1, had.get(candidate, 0) + max(0, left))

    def _runs_to_finish(self, candidate: Candidate, misses: int = 0) -> int:
        """The runs that confirm a candidate, and then try the loss of each station."""
        confirming = 1 if candidate.is_exact else self._goal.confirming_runs(self._attempt, misses)
        return 0 if self._quick else confirming + len(candidate.nodes)

    def _note_best(self, candidate: Candidate) -> None:
        if candidate is not self.best:
            self.best = candidate
            count, name = counted(len(candidate.nodes), "station"), candidate.scenario.protocol.name
            sites = f": {listed(candidate.places, _SITES_TOLD, '; ')}" if candidate.nodes else ""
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
        goal, fresh = self._goal, self._fresh_seeds()
        if candidate.is_exact:
            confirmed = all(map(goal.met_by, self._runner.runs(candidate, fresh[:1])))
        else:
            if self._attempt == 1:
                self._runner.say(
                    f"Confirming it takes {goal.confirming_runs(1):,} runs. At worst there are "
                    f"{MOST_TESTS} such tests, of {goal.most_testing_runs():,} runs in all."
                )
            confirmed = goal.is_confirmed(self._counted_down(candidate, fresh), self._attempt)
        self._verdicts[candidate] = CONFIRMED if confirmed else NOT_CONFIRMED
        return confirmed

    def _fresh_seeds(self) -> range:
        return range(self._attempt * CONFIRMATION_BLOCK, (self._attempt + 1) * CONFIRMATION_BLOCK)

    def _counted_down(self, candidate: Candidate, replications: range) -> Iterator[Run]:
        misses = 0
        for count, run in enumerate(self._runner.runs(candidate, replications), start=1):
            misses += not self._goal.met_by(run)
            self._runner.expect(self._runs_to_finish(candidate, misses) - count)
            yield run

    def _note_failure(self, family: Family, count: int) -> None:
        self._failures[family].append(candidate := family.candidate(count))
        cause = ", through a rare long wait" if self._is_held_up(candidate) else ""
        self._runner.say(f"Test {self._attempt} of at most {MOST_TESTS} failed{cause}.")
        self._attempt += 1
        unreliable = [each for each, failed in self._failures.items() if len(failed) > 1]
        if self._attempt == MOST_TESTS and len(unreliable) < len(self._floors):
            self._floors |= {each: each.most + 1 for each in unreliable}  # the others' turn

    def _is_held_up(self, candidate: Candidate) -> bool:
        return self._goal.is_missed_by_long_waits(self._runner.variant(candidate))

    def _settle_for(self, family: Family, count: int) -> Candidate:
        """The last test. If it does not confirm the deadline, it gives one that can be promised."""
        candidate, goal = family.candidate(count), self._goal
        self.best = candidate
        fresh = self._fresh_seeds()[: goal.promising_runs(self._attempt)]
        self._runner.say(
            f"A last test of {len(fresh):,} runs finds the deadline that "
            f"{counted(count, 'station')} can promise."
        )
        self._runner.lift_time_limit(candidate)
        self._runner.expect(len(fresh))
        promised_s = goal.promised_s(self._runner.runs(candidate, fresh))
        if promised_s <= goal.deadline_s:
            self._verdicts[candidate] = CONFIRMED
            self._sample_neighbours(family, count)
        else:
            self.best, self._verdicts[candidate] = None, NOT_CONFIRMED
            self.promised_s = rounded_up(promised_s) if math.isfinite(promised_s) else None
            self._failures[family].append(candidate)
        return candidate

    def _sample_neighbours(self, family: Family, count: int) -> None:
        """Show what one station fewer and several more would bring, unless the search has."""
        is_cheap = family.candidate(count).is_exact
        self._sample(family.candidate(max(count - 1, family.least)))
        for multiple in _SAMPLED_MULTIPLES:
            if is_cheap or len(family.made()[-1].nodes) == count:
                self._sample(family.candidate(min(multiple * count, family.most)))

    def _sample(self, candidate: Candidate) -> None:
        if candidate not in self._verdicts:
            list(self._runner.runs(candidate, range(1)))
            self._verdicts[candidate] = SAMPLED

    def _nearest(self) -> tuple[Family, int]:
        """The candidate nearest to the goal, once none that could be is left cut short."""
        for family in self._floors:
            if self._failures[family]:  # its usual run is in time already
                continue
            largest = family.candidate(family.most)
            self._verdicts.setdefault(largest, SAMPLED)
            if not finished(self._runner.variant(largest)):
                self._runner.lift_time_limit(largest)
                list(self._runner.runs(largest, range(1 if largest.is_exact else _SAMPLE_RUNS)))
        self._finish_rivals()
        shortfalls = {
            (family, len(each.nodes)): Shortfall.of(self._runner.variant(each), self._goal)
            for family in self._floors
            for each in family.made()
            if each in self._verdicts
        }
        return min(shortfalls, key=lambda each: (shortfalls[each], each[1]))

    def _finish_rivals(self) -> None:
        """More stations may be slower, so the others run on for as long as the quickest took."""
        for each in sorted(self._verdicts, key=lambda each: -len(each.nodes)):
            times_s = (usual(self._runner.variant(other)) for other in self._verdicts)
            best_s = min((time_s for time_s in times_s if time_s is not None), default=math.inf)
            variant = self._runner.variant(each)
            was_cut = all(run.ending == TIME_LIMIT for run in variant.runs)
            least_s = max(each.least_time_s, self._goal.deadline_s, *variant.values("elapsed_s"))
            if was_cut and not finished(variant) and least_s < best_s:
                self._runner.lift_time_limit(each, best_s)
                list(self._runner.runs(each, range(1)))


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
