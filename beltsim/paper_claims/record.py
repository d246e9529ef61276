"""What `validate` found: all that `validation.json` holds."""

from dataclasses import asdict, dataclass, field
from typing import Any, Literal

SCHEMA = 1

Verdict = Literal["holds", "holds with conditions", "fails"]


@dataclass(frozen=True)
class Case:
    """A claim under one set of conditions."""

    name: str
    predicted: float
    measured: float
    unit: str
    agrees: bool
    limited: bool  # a placement behind it was stopped by its time limit


@dataclass(frozen=True)
class Curve:
    label: str
    x: list[float]
    y: list[float]
    kind: Literal["line", "points", "theory"] = "line"
    limited: list[float] = field(default_factory=list)  # the x where a time limit struck

    def __post_init__(self) -> None:
        if not self.x or len(self.x) != len(self.y):
            raise ValueError("a curve needs points, each with an x and a y")


@dataclass(frozen=True)
class Plot:
    title: str
    x_label: str
    y_label: str
    curves: list[Curve]
    log: Literal["", "y", "xy"] = ""

    def __post_init__(self) -> None:
        if not self.curves:
            raise ValueError("a plot needs a curve")


@dataclass(frozen=True)
class Listing:
    title: str
    header: list[str]
    rows: list[list[str]]

    def __post_init__(self) -> None:
        if any(len(row) != len(self.header) for row in self.rows):
            raise ValueError("each row needs a cell for each heading")


@dataclass(frozen=True)
class Finding:
    """`predicted` and `measured` are those of the first case that disagrees, or else the first."""

    id: str
    predicted: float
    measured: float
    verdict: Verdict
    unit: str
    case: str
    source: str
    statement: str
    method: str
    rule: str
    timed: bool  # it rests on running times, which differ from one run to the next
    cases: list[Case]
    plots: list[Plot]
    tables: list[Listing]
    ours: bool = False  # a rule or a check of our own, and no claim of the paper

    def __post_init__(self) -> None:
        if self.source.startswith("In place of"):  # all that an older file says of it
            object.__setattr__(self, "ours", True)

    @property
    def agreement(self) -> str:
        return f"{sum(case.agrees for case in self.cases)} of {len(self.cases)}"

    @property
    def limited(self) -> bool:
        return any(case.limited for case in self.cases)


@dataclass(frozen=True)
class Timing:
    validate_s: float


@dataclass(frozen=True, repr=False)
class ValidationRecord:
    schema: int
    version: str
    seed: int
    full: bool
    claims: list[Finding]
    timing: Timing
    untested: list[str] = field(default_factory=list)  # the claims left, if it was stopped

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)
