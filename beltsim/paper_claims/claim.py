"""A claim, and the one rule by which numbers become a verdict."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum

from beltsim.paper_claims.experiments import Experiments
from beltsim.paper_claims.record import Case, Exhibit, Finding, Listing, Plot, verdict_on

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Measurement:
    name: str
    predicted: float
    measured: float
    unit: str = "×"
    limited: bool = False
    interval: tuple[float | None, float | None] | None = None  # an end that is None is open
    reading: str = ""


class Relation(Enum):
    EQUAL = "equals"
    AT_MOST = "is at most"
    AT_LEAST = "is at least"


@dataclass(frozen=True)
class Rule:
    relation: Relation
    tolerance: float = 0.0  # a share of the predicted value

    def agrees(self, predicted: float, measured: float) -> bool:
        least, most = self._agreeing(predicted)
        return least <= measured <= most

    def outcome(self, case: Measurement) -> bool | None:
        """Whether it agrees, or None if its interval allows both."""
        if case.interval is None:
            return self.agrees(case.predicted, case.measured)
        low, high = case.interval
        low, high = -math.inf if low is None else low, math.inf if high is None else high
        least, most = self._agreeing(case.predicted)
        if least <= low and high <= most:
            return True
        return False if high < least or low > most else None

    def _agreeing(self, predicted: float) -> tuple[float, float]:
        slack = (self.tolerance + _ROUNDING) * abs(predicted)
        return (
            -math.inf if self.relation is Relation.AT_MOST else predicted - slack,
            math.inf if self.relation is Relation.AT_LEAST else predicted + slack,
        )

    def __str__(self) -> str:
        within = f", to within {100 * self.tolerance:g} %" if self.tolerance else ""
        return f"A case agrees if the measured value {self.relation.value} the predicted{within}."


@dataclass(frozen=True)
class Evidence:
    cases: list[Measurement]  # those nearest to the paper's own assumptions first
    plots: list[Plot] = field(default_factory=list)
    tables: list[Listing] = field(default_factory=list)
    exhibits: list[Exhibit] = field(default_factory=list)


@dataclass(frozen=True)
class Claim:
    id: str
    source: str
    statement: str
    method: str
    rule: Rule
    examine: Callable[[Experiments], Evidence]
    timed: bool = False
    ours: bool = False
    exhibits: tuple[str, ...] = ()  # the paper's tables and figures that it makes again
    also: tuple[str, ...] = ()  # further numbers of the paper by which it is found

    def judge(self, evidence: Evidence) -> Finding:
        cases = [self._case(each) for each in evidence.cases]
        shown = next((case for case in cases if case.decided and not case.agrees), cases[0])
        return Finding(
            id=self.id,
            predicted=shown.predicted,
            measured=shown.measured,
            verdict=verdict_on(cases),
            unit=shown.unit,
            case=shown.name,
            source=self.source,
            statement=self.statement,
            method=self.method,
            rule=str(self.rule),
            timed=self.timed,
            cases=cases,
            plots=evidence.plots,
            tables=evidence.tables,
            ours=self.ours,
            exhibits=evidence.exhibits,
        )

    def _case(self, found: Measurement) -> Case:
        outcome, (low, high) = self.rule.outcome(found), found.interval or (None, None)
        return Case(
            name=f"{found.name}; {found.reading}" if found.reading else found.name,
            predicted=float(found.predicted),
            measured=float(found.measured),
            unit=found.unit,
            agrees=bool(outcome),
            limited=found.limited,
            decided=outcome is not None,
            low=low,
            high=high,
            reading=found.reading,
        )
