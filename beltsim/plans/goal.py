"""What a plan must achieve, the tests that decide whether it does, and by how much it misses."""

import itertools
import math
import statistics
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from scipy.special import bdtr

from beltsim.execution.runs import FAILED, Run
from beltsim.studies.estimates import likely_most
from beltsim.studies.variants import TIME, WORST_ENERGY, Variant

FALSE_PLAN_CHANCE = 0.05
MOST_TESTS = 4

_RUNS_BEFORE_A_GUESS = 3
_MISSES_FORGIVEN = 1
_SLOWEST_SET_ASIDE = 2  # in the last test
_RUNS_TO_KNOW_THE_USUAL = 5
_FAR_FROM_USUAL = 1.3
_WORTH_A_PROMISE = 2  # times the deadline; a plan that takes longer answers another question


def goal_time_s(run: Run) -> float | None:
    """When enough nodes were updated, if ever. An older version's run has only its completion."""
    return run.completion_time_s if run.goal_time_s is None else run.goal_time_s


def took_s(run: Run) -> float:
    """Its time to the goal, or else the time for which it tried."""
    time_s = goal_time_s(run)
    return run.elapsed_s or 0.0 if time_s is None else time_s


def finished(variant: Variant, measure: str = TIME) -> list[float]:
    """The figures of the runs that updated enough nodes."""
    runs = [run for run in variant.runs if goal_time_s(run) is not None]
    values = (goal_time_s(run) if measure == TIME else getattr(run, measure) for run in runs)
    return [value for value in values if value is not None]


def unfinished(variant: Variant) -> list[Run]:
    return [run for run in variant.runs if run.status != FAILED and goal_time_s(run) is None]


def usual(variant: Variant, measure: str = TIME) -> float | None:
    """The median, which a plan's tables and charts all show. None if half did not finish."""
    values = finished(variant, measure) + [math.inf] * len(unfinished(variant))
    median = statistics.median(values or [math.inf])
    return median if math.isfinite(median) else None


def lost_share(run: Run) -> float:
    """Of the readings. A sensor that is left without a route loses all its later ones."""
    lost, sensors = run.readings_lost or 0, (run.nodes or 0) - (run.station_count or 0)
    settled = lost + (run.readings_arrived or 0)
    return max(lost / max(settled, 1), (run.without_route or 0) / max(sensors, 1))


@dataclass(frozen=True)
class Goal:
    deadline_s: float
    max_node_energy_j: float | None
    confidence: float  # the least share of campaigns that must meet all of this
    goal_share: float = 1.0  # of the nodes that no scripted fault kills
    max_readings_lost: float | None = None  # a share
    max_gap_s: float | None = None
    max_silence_s: float | None = None
    deadline_in_windows: str | None = None  # as it was given, such as "3 nights"

    def met_by(self, run: Run) -> bool:
        time_s = goal_time_s(run)
        if time_s is None or run.worst_node_energy_j is None:
            return False
        return self.allows(time_s, run.worst_node_energy_j) and self.readings_overshoot(run) <= 1

    def readings_overshoot(self, run: Run) -> float:
        """Above 1 where the run breaks a limit on readings or silence, and the more, the worse."""
        lost = gap = 0.0
        if self.max_readings_lost is not None:
            lost = 1 + (lost_share(run) - self.max_readings_lost)
        if self.max_gap_s is not None:
            gap = math.inf if run.without_route else (run.longest_gap_s or 0) / self.max_gap_s
        return max(lost, gap, (run.longest_silence_s or 0) / (self.max_silence_s or math.inf))

    def allows(self, time_s: float, node_energy_j: float) -> bool:
        return time_s <= self.deadline_s and node_energy_j <= (self.max_node_energy_j or math.inf)

    def overshoot(self, time_s: float, node_energy_j: float) -> float:
        """The worse of the two, as a multiple of what is allowed."""
        return max(time_s / self.deadline_s, node_energy_j / (self.max_node_energy_j or math.inf))

    def screening_runs(self, attempt: int) -> int:
        """Each failed confirmation shows that the screen was too coarse, and doubles it."""
        return math.ceil(round(min(0.6 * 2 ** (attempt - 1), 5) / (1 - self.confidence), 6))

    def looks_met(self, runs: Iterable[Run]) -> bool:
        """A quick guess that steers the search. The promise rests on `is_confirmed` alone."""
        times_s: list[float] = []
        energies_j: list[float] = []
        chance = 1 - (1 - self.confidence) / 2
        for run in runs:
            if not self.met_by(run):
                return False
            times_s.append(took_s(run))
            energies_j.append(run.worst_node_energy_j or 0.0)
            if len(times_s) >= _RUNS_BEFORE_A_GUESS and self.allows(
                likely_most(times_s, chance), likely_most(energies_j, chance)
            ):
                break
        return True

    def confirming_runs(self, attempt: int, misses: int = 0) -> int:
        """How many runs `is_confirmed` takes to pass, with so many misses among them."""
        needed = attempt * math.log(2) - math.log(FALSE_PLAN_CHANCE) + misses * math.log(10)
        for_a_hit = math.log((1 - (1 - self.confidence) / 10) / self.confidence)
        return misses + math.ceil(needed / for_a_hit)

    def is_confirmed(self, runs: Iterable[Run], attempt: int) -> bool:
        """Wald's sequential test, against a candidate that misses a tenth as often as allowed.

        If the chance of meeting the goal is `confidence` or less, the likelihood ratio is a
        supermartingale from 1, and by Ville's inequality it ever reaches 1/α with a chance of at
        most α. Each attempt gets half of what is left of `FALSE_PLAN_CHANCE`: 2.5 %, 1.25 %, …
        """
        misses = 0
        for count, run in enumerate(runs, start=1):
            misses += not self.met_by(run)
            if misses > _MISSES_FORGIVEN:
                return False
            if count >= self.confirming_runs(attempt, misses):
                return True
        return False

    def promising_runs(self, attempt: int) -> int:
        """The length of the last test, which gets all that is left of `FALSE_PLAN_CHANCE`."""
        left = FALSE_PLAN_CHANCE / 2 ** (attempt - 1)
        counts = itertools.count(_SLOWEST_SET_ASIDE + 1)
        return next(n for n in counts if bdtr(_SLOWEST_SET_ASIDE, n, 1 - self.confidence) <= left)

    def promised_s(self, runs: Iterable[Run]) -> float:
        """The deadline that so many runs can promise, or infinity: Wilks's tolerance limit.

        It is too early only if at most two of the runs fell among the slowest `1 - confidence`
        of all campaigns, and that binomial chance is what `promising_runs` keeps small.
        """
        any_time = replace(self, deadline_s=math.inf)
        times_s = [took_s(run) if any_time.met_by(run) else math.inf for run in runs]
        return sorted(times_s)[-1 - _SLOWEST_SET_ASIDE]

    def most_testing_runs(self) -> int:
        sequential = (self.confirming_runs(n, _MISSES_FORGIVEN) for n in range(1, MOST_TESTS))
        return sum(sequential) + self.promising_runs(MOST_TESTS)

    def is_missed_by_long_waits(self, variant: Variant) -> bool:
        """Whether the usual run is in time, and a late one took far longer than that."""
        times_s = [took_s(run) for run in variant.runs if run.status != FAILED]
        if len(times_s) < _RUNS_TO_KNOW_THE_USUAL:
            return False
        usual_s, longest_s = statistics.median(times_s), max(times_s)
        return usual_s <= self.deadline_s < longest_s and longest_s >= _FAR_FROM_USUAL * usual_s


class Shortfall(NamedTuple):
    """How far the usual run is from the goal, so that one long wait decides nothing."""

    missed_nodes: float
    overshoot: float  # 1 where the goal is met
    failed_early: bool  # as opposed to having nearly passed a test

    @classmethod
    def of(cls, variant: Variant, goal: Goal) -> "Shortfall":
        each_run = [
            (
                run.nodes - run.updated if goal_time_s(run) is None else 0,
                max(
                    goal.overshoot(took_s(run), run.worst_node_energy_j or 0),
                    goal.readings_overshoot(run),
                ),
            )
            for run in variant.runs
            if run.nodes is not None and run.updated is not None
        ]
        missed, overshoot = statistics.median_high(each_run or [(math.inf, math.inf)])
        return cls(missed, max(overshoot, 1), len(each_run) < goal.confirming_runs(1))


def lacks_only_time(variant: Variant, goal: Goal) -> bool:
    """Whether a somewhat later deadline would do for its usual run."""
    shortfall = Shortfall.of(variant, goal)
    if shortfall.missed_nodes or shortfall.overshoot > _WORTH_A_PROMISE:
        return False
    if statistics.median_high(map(goal.readings_overshoot, variant.runs)) > 1:
        return False
    return goal.allows(0, statistics.median(variant.values(WORST_ENERGY)))
