"""A plan as plain data."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any

from beltsim.execution.runs import Label, Row, Run
from beltsim.plans.goal import Goal, finished, goal_time_s, lost_share, usual
from beltsim.studies.record import StudyRecord
from beltsim.studies.variants import ENERGY, WORST_ENERGY, Variant
from scenarios.layouts.drawing import Drawing
from scenarios.layouts.graphs import Integers
from scenarios.radio.in_use import RadioInUse
from scenarios.settings.battery import BatterySettings, Supply

SETTINGS = ("protocol", "radius_m", "placement", "station_count", "time_limit_s")
ORDER = "activate"  # a further setting, where nodes restart

# What became of a candidate.
RULED_OUT = "ruled out"  # by a bound
MISSED = "missed"  # in the search
PASSED = "passed"  # the search, and was not tested further
NOT_CONFIRMED = "not confirmed"
CONFIRMED = "confirmed"
SAMPLED = "sampled"  # only to show what other numbers of stations would bring

# The search counts its replications from 0, and the n-th confirmation from n times this.
CONFIRMATION_BLOCK = 100_000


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
    def family(self) -> list[Label]:
        """Its protocol, radius, placement method and order of activation."""
        return [self.variant.settings.get(key) for key in (*SETTINGS[:3], ORDER)]

    @property
    def confirmation(self) -> Variant:
        """The runs of its latest test, on seeds that the search did not use."""
        latest = max([1, *(run.replication // CONFIRMATION_BLOCK for run in self.variant.runs)])
        fresh = [run for run in self.variant.runs if run.replication >= latest * CONFIRMATION_BLOCK]
        return replace(self.variant, runs=fresh)

    @property
    def costs(self) -> tuple[float, float, float] | None:
        """Stations, time and energy. None unless every run finished."""
        variant = self.variant
        time_s, energy_j = usual(variant), usual(variant, ENERGY)
        if time_s is None or energy_j is None or len(finished(variant)) < len(variant.runs):
            return None
        return len(self.stations), time_s, energy_j


@dataclass(frozen=True)
class StationLoss:
    """The plan with one station dead. The figures from `status` on are one run's, if it had one."""

    station: str
    cut_off: int  # nodes that nothing else can reach
    max_hops: int  # of the rest
    status: str | None = None
    completion_time_s: float | None = None
    elapsed_s: float | None = None
    missed: int | None = None
    met: bool | None = None
    goal_time_s: float | None = None

    def is_survived(self, goal: Goal) -> bool | None:
        return False if self.met is None and self.cut_off and goal.goal_share == 1 else self.met


@dataclass(frozen=True)
class Cure:
    """A test of a candidate that failed through long waits, with a setting against them."""

    setting: str  # as `--set` takes it
    station_count: int
    runs: int
    met: int
    works: bool


@dataclass(frozen=True)
class SheetLine:
    """A step of a roll-out's run sheet."""

    window: str  # such as "Night 2"; empty without windows
    at: str  # by the clock, or since the start
    time_s: float
    action: str
    check: str


@dataclass(frozen=True)
class KeyEffect:
    """What moving one key over its range does to the plan. Times and energies are medians."""

    key: str
    low: Any  # as a scenario file writes it
    high: Any
    effect: float  # the spread of the figure that it moves most, as a share of that one's limit
    worse: Any  # an end or the middle. None where the runs do not agree
    low_time_s: float | None
    high_time_s: float | None
    low_node_energy_j: float | None
    high_node_energy_j: float | None


@dataclass(frozen=True)
class DefaultRadio:
    """A plan that rests on default radio settings, if its links had this `loss` instead."""

    loss: float
    runs: int = 0
    met: int = 0
    time_s: float | None = None  # the median
    unfinished_after_s: float | None = None  # where there is no median
    stations_needed: int | None = None  # roughly, and not confirmed
    most_tried: int | None = None  # stations


@dataclass(frozen=True, eq=False)
class PlanDetails:
    goal: Goal
    trials: Sequence[Trial]
    chosen: Trial  # or the nearest, where none is feasible
    max_stations: int
    drawing: Drawing
    nodes: Integers  # the chosen stations' indices
    provisional: bool = False  # the search's answer, which no test has confirmed or refused
    stopped: bool = False
    existing: Sequence[str] = ()
    losses: Sequence[StationLoss] = ()
    where: Mapping[str, str] = field(default_factory=dict)  # of stations and worst nodes, by id
    promised_s: float | None = None  # a later deadline that the nearest choice is tested for
    cure: Cure | None = None
    killed: Sequence[str] = ()  # by a scripted fault, before the deadline
    critical_relays: Mapping[str, int] = field(default_factory=dict)  # the nodes behind each
    radio: RadioInUse | None = None
    supply: Supply | None = None
    worst_extra_j: float | None = None  # of the worst battery, in `worst_run`
    run_sheet: Sequence[SheetLine] = ()
    sensitivity: Sequence[KeyEffect] = ()
    worst_cases: Sequence[Mapping[str, Any]] = ()  # the points of the ranges that the runs are from
    default_radio: DefaultRadio | None = None

    @property
    def evidence(self) -> Variant:
        """The runs that the answer's figures come from."""
        is_tested = self.chosen.verdict == CONFIRMED or self.promised_s is not None
        return self.chosen.confirmation if is_tested else self.chosen.variant

    @property
    def usual_time_s(self) -> float | None:
        """The median, since one long wait would spoil a mean."""
        return usual(self.evidence)

    @property
    def worst_run(self) -> Run | None:
        """Of those behind the answer that finished, the one in which a node spent most."""
        runs = [run for run in self.evidence.runs if goal_time_s(run) is not None]
        return max(runs, key=lambda run: getattr(run, WORST_ENERGY), default=None)

    @property
    def one_fewer(self) -> Trial | None:
        """The trial with one station fewer, unless so few cannot serve or were not tried."""
        alike = (trial for trial in self.trials if trial.family == self.chosen.family)
        count = len(self.chosen.stations) - 1
        return next((trial for trial in alike if len(trial.stations) == count), None)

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
        """Whether the search ended. Ctrl-C leaves the best so far."""
        return not self.details.stopped

    @property
    def confirmed(self) -> bool:
        return self.details.chosen.verdict == CONFIRMED

    @property
    def feasible(self) -> bool | None:
        """Whether the goal can be met, or None for an answer that has not been tested."""
        return None if self.details.provisional else self.confirmed

    @property
    def promised_deadline_s(self) -> float | None:
        """Where the plan is not `feasible`, the deadline that its stations do meet, if tested."""
        return self.details.promised_s

    @property
    def station_losses(self) -> list[Row]:
        """What happens if each station is dead from the start."""
        return [dict(vars(loss)) for loss in self.details.losses]

    @property
    def worst_battery(self) -> Row | None:
        """The most that a node spent in any run behind the answer. None if no run finished."""
        worst, extra_j = self.details.worst_run, self.details.worst_extra_j
        if worst is None or worst.worst_node is None:
            return None
        battery = BatterySettings.model_validate(self.scenario["battery"])
        supply = self.details.supply or battery.supply(battery.voltage_v)
        energy_j = worst.worst_node_energy_j or 0.0
        share, days = supply.cost(energy_j)
        return {
            "id": worst.worst_node,
            "energy_j": energy_j,
            "battery_share": share,
            "service_days": days,
            "extra_energy_j": extra_j,
            "extra_service_days": None if extra_j is None else supply.cost(extra_j)[1],
        }

    @property
    def readings(self) -> Row | None:
        """The worst of the runs behind the answer. None where the sensors send no readings."""
        runs = [run for run in self.details.evidence.runs if run.readings_lost is not None]
        if not runs:
            return None
        return {
            "lost": max(run.readings_lost or 0 for run in runs),
            "lost_share": max(map(lost_share, runs)),
            "longest_gap_s": max(run.longest_gap_s or 0.0 for run in runs),
            "without_route": max(run.without_route or 0 for run in runs),
        }

    @property
    def activate(self) -> str | None:
        """The order of activation. None where nodes do not restart."""
        order = self.details.chosen.variant.settings.get(ORDER)
        return None if order is None else str(order)

    @property
    def longest_silence_s(self) -> float | None:
        """The worst of the runs behind the answer. None without a roll-out."""
        return max(self.details.evidence.values("longest_silence_s"), default=None)

    @property
    def run_sheet(self) -> list[Row]:
        """A roll-out step by step, with the times of the slowest run that met the goal."""
        return [dict(vars(line)) for line in self.details.run_sheet]

    @property
    def uncertain(self) -> dict[str, list[Any]]:
        """The ranges that the plan allows for, by key."""
        return dict(self.scenario.get("uncertain", {}))

    @property
    def sensitivity(self) -> list[Row]:
        """The keys that have a range, by their effect: the one to measure first comes first."""
        return [asdict(each) for each in self.details.sensitivity]

    @property
    def worst_cases(self) -> list[Row]:
        """The values of those keys that were simulated. Of each seed, the worst run counts."""
        return [dict(case) for case in self.details.worst_cases]

    @property
    def default_radio(self) -> Row | None:
        """Where the plan rests on default radio settings, what worse links would do to it."""
        return None if self.details.default_radio is None else asdict(self.details.default_radio)

    @property
    def critical_relays(self) -> list[Row]:
        """Those whose loss would cut others off from every station, the gravest first."""
        return [
            {"id": node, "cut_off": count} for node, count in self.details.critical_relays.items()
        ]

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
        keys = ("feasible", "confirmed", "finished", "stations", "protocol", "radius_m")
        answer = {key: getattr(self, key) for key in keys}
        fewer, cure = self.details.one_fewer, self.details.cure
        return answer | {
            "variant": self.details.chosen.variant.number,
            **vars(self.details.goal),
            "max_stations": self.details.max_stations,
            "confirmation": self.confirmation,
            "existing": list(self.details.existing),
            "where": dict(self.details.where),
            "worst_battery": self.worst_battery,
            "one_fewer": None if fewer is None else fewer.variant.number,
            "station_losses": self.station_losses,
            "promised_deadline_s": self.promised_deadline_s,
            "cure": None if cure is None else dict(vars(cure)),
            "killed": list(self.details.killed),
            "critical_relays": self.critical_relays,
            "readings": self.readings,
            "activate": self.activate,
            "longest_silence_s": self.longest_silence_s,
            "run_sheet": self.run_sheet,
            "uncertain": self.uncertain,
            "sensitivity": self.sensitivity,
            "worst_cases": self.worst_cases,
            "default_radio": self.default_radio,
            "radio": self.details.radio and asdict(self.details.radio),
            "supply": self.details.supply and asdict(self.details.supply),
        }


def _beats(ours: Sequence[float], theirs: Sequence[float]) -> bool:
    return ours != theirs and all(our <= their for our, their in zip(ours, theirs, strict=True))
