"""A claim, and the one rule by which numbers become a verdict."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import Enum

from beltsim.paper_claims.experiments import Experiments
from beltsim.paper_claims.record import Case, Finding, Listing, Plot, Verdict

_ROUNDING = 1e-9


class Relation(Enum):
    EQUAL = "equals"
    AT_MOST = "is at most"
    AT_LEAST = "is at least"


@dataclass(frozen=True)
class Rule:
    relation: Relation
    tolerance: float = 0.0  # a share of the predicted value

    def agrees(self, predicted: float, measured: float) -> bool:
        slack = (self.tolerance + _ROUNDING) * abs(predicted)
        too_high = measured > predicted + slack and self.relation is not Relation.AT_LEAST
        too_low = measured < predicted - slack and self.relation is not Relation.AT_MOST
        return not (too_high or too_low)

    def __str__(self) -> str:
        within = f", to within {100 * self.tolerance:g} %" if self.tolerance else ""
        return f"A case agrees if the measured value {self.relation.value} the predicted{within}."


@dataclass(frozen=True)
class Reading:
    name: str
    predicted: float
    measured: float
    unit: str = "×"
    limited: bool = False


@dataclass(frozen=True)
class Evidence:
    readings: list[Reading]  # those nearest to the paper's own assumptions first
    plots: list[Plot] = field(default_factory=list)
    tables: list[Listing] = field(default_factory=list)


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

    def judge(self, evidence: Evidence) -> Finding:
        cases = [self._case(reading) for reading in evidence.readings]
        shown = next((case for case in cases if not case.agrees), cases[0])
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
        )

    def _case(self, reading: Reading) -> Case:
        predicted, measured = float(reading.predicted), float(reading.measured)
        agrees = self.rule.agrees(predicted, measured)
        return Case(reading.name, predicted, measured, reading.unit, agrees, reading.limited)


def verdict_on(cases: Sequence[Case]) -> Verdict:
    if all(case.agrees for case in cases):
        return "holds"
    return "holds with conditions" if any(case.agrees for case in cases) else "fails"
