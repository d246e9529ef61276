"""A plan as plain data."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from beltsim.execution.runs import COMPLETE, Row
from beltsim.plans.goal import Goal
from beltsim.studies.record import StudyRecord
from beltsim.studies.variants import ENERGY, TIME, Variant
from scenarios.layouts.drawing import Drawing
from scenarios.layouts.graphs import Integers

PLAN = "plan"
SETTINGS = ("protocol", "radius_m", "placement", "station_count", "time_limit_s")

# What became of a candidate.
RULED_OUT = "ruled out"  # by a bound
MISSED = "missed"  # in the search
PASSED = "passed"  # the search, and was not needed
NOT_CONFIRMED = "not confirmed"
CONFIRMED = "confirmed"
SAMPLED = "sampled"  # only to show what more stations would bring

# The search counts its replications from 0, and the n-th confirmation from n times this.
CONFIRMATION_BLOCK = 100_000

# From fewer runs than this an interval is too wide to draw or print.
RUNS_FOR_AN_INTERVAL = 4


def phase_of(replication: int) -> str:
    return "search" if replication < CONFIRMATION_BLOCK else "confirmation"


@dataclass(frozen=True)
class Trial:
    """A candidate and its runs."""

    variant: Variant
    verdict: str
    max_hops: int
    least_time_s: float
    least_node_energy_j: float
    exact: bool
    stations: list[str]

    @property
    def confirmation(self) -> Variant:
        """Its runs on seeds that the search did not use."""
        fresh = [run for run in self.variant.runs if run.replication >= CONFIRMATION_BLOCK]
        return replace(self.variant, runs=fresh)

    @property
    def costs(self) -> tuple[float, float, float] | None:
        """Stations, time and energy. None unless every run finished."""
        variant = self.variant
        time_s, energy_j = variant.estimates[TIME].mean, variant.estimates[ENERGY].mean
        if time_s is None or energy_j is None or variant.count(COMPLETE) < len(variant.runs):
            return None
        return len(self.stations), time_s, energy_j


@dataclass(frozen=True, eq=False)
class PlanDetails:
    goal: Goal
    trials: Sequence[Trial]
    chosen: Trial  # or the nearest, where none is feasible
    max_stations: int
    drawing: Drawing
    nodes: Integers  # the chosen stations' indices

    @cached_property
    def frontier(self) -> set[int]:
        """The candidates that no other beats in stations, time and energy at once."""
        costs = {trial.variant.number: trial.costs for trial in self.trials if trial.costs}
        return {
            number
            for number, own in costs.items()
            if not any(_beats(other, own) for other in costs.values())
        }

    def met(self, variant: Variant) -> int:
        return sum(map(self.goal.met_by, variant.runs))


@dataclass(frozen=True, repr=False, eq=False)
class PlanRecord(StudyRecord):
    details: PlanDetails

    @property
    def finished(self) -> bool:
        """Always. What `read` finds of a stopped plan is a `Study`."""
        return True

    @property
    def feasible(self) -> bool:
        return self.details.chosen.verdict == CONFIRMED

    @property
    def stations(self) -> list[str]:
        return self.details.chosen.stations

    @property
    def protocol(self) -> str:
        return str(self.details.chosen.variant.settings["protocol"])

    @property
    def radius_m(self) -> float | None:
        radius_m = self.details.chosen.variant.settings["radius_m"]
        return None if radius_m is None else float(radius_m)

    @property
    def confirmation(self) -> Row | None:
        """The plan's figures on fresh seeds. None unless `feasible`."""
        fresh = self.details.chosen.confirmation
        return {"met": self.details.met(fresh), **fresh.figures()} if self.feasible else None

    @property
    def summary(self) -> list[Row]:
        return [self._summary_row(trial) for trial in self.details.trials]

    def _summary_row(self, trial: Trial) -> Row:
        variant, details = trial.variant, self.details
        own = {name: value for name, value in vars(trial).items() if name != "variant"}
        return {
            "variant": variant.number,
            **variant.settings,
            "verdict": trial.verdict,
            "met": details.met(variant),
            "pareto": variant.number in details.frontier,
            **variant.figures(),
            **own,
        }

    def _rows(self) -> Iterator[Row]:
        for variant in self._all_variants():
            for run in variant.runs:
                phase = phase_of(run.replication)
                yield run.row({"variant": variant.number, **variant.settings, "phase": phase})

    def _all_variants(self) -> Sequence[Variant]:
        return [trial.variant for trial in self.details.trials]

    def _own_keys(self) -> dict[str, Any]:
        answer = {
            key: getattr(self, key) for key in ("feasible", "stations", "protocol", "radius_m")
        }
        return answer | {
            "variant": self.details.chosen.variant.number,
            **vars(self.details.goal),
            "max_stations": self.details.max_stations,
            "confirmation": self.confirmation,
        }


def _beats(ours: Sequence[float], theirs: Sequence[float]) -> bool:
    return ours != theirs and all(our <= their for our, their in zip(ours, theirs, strict=True))
