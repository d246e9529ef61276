"""What `validate` found: all that `validation.json` holds."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

SCHEMA = 1

Verdict = Literal["holds", "holds with conditions", "fails"]
Row = dict[str, bool | int | float | str | None]


@dataclass(frozen=True)
class Case:
    """A claim under one set of conditions."""

    name: str
    predicted: float
    measured: float
    unit: str
    agrees: bool
    limited: bool  # a placement behind it was stopped by its time limit
    decided: bool = True  # not so if its interval lies on both sides of the rule. It never agrees
    low: float | None = None  # the interval around `measured`; None where there is no such end
    high: float | None = None
    reading: str = ""  # how the paper was read, where it can be read in several ways


def verdict_on(cases: Sequence[Case]) -> Verdict:
    """An undecided case counts neither for the claim nor against it."""
    outcomes = {case.agrees for case in cases if case.decided}
    return (
        "holds with conditions" if len(outcomes) != 1 else "holds" if True in outcomes else "fails"
    )


@dataclass(frozen=True)
class Tally:
    """The verdict on some cases of a claim."""

    verdict: Verdict
    agreeing: int
    undecided: int
    total: int

    @classmethod
    def of(cls, cases: Sequence[Case]) -> "Tally":
        undecided = sum(not case.decided for case in cases)
        return cls(verdict_on(cases), sum(case.agrees for case in cases), undecided, len(cases))

    @property
    def decided(self) -> bool:
        """Whether the verdict stands however the undecided cases fall."""
        return not self.undecided or 0 < self.agreeing < self.total - self.undecided


@dataclass(frozen=True)
class Curve:
    label: str
    x: list[float]
    y: list[float]
    kind: Literal["line", "points", "theory"] = "line"
    limited: list[float] = field(default_factory=list)  # the x where a time limit struck
    low: list[float] = field(default_factory=list)  # the interval around each y, if it has one
    high: list[float] = field(default_factory=list)

    def __post_init__(self) -> None:
        if not self.x or len(self.x) != len(self.y):
            raise ValueError("a curve needs points, each with an x and a y")
        if len(self.low) != len(self.high) or len(self.low) not in (0, len(self.y)):
            raise ValueError("a curve has an interval at every point, or at none")


@dataclass(frozen=True)
class Plot:
    title: str
    x_label: str
    y_label: str
    curves: list[Curve]
    log: Literal["", "y", "xy"] = ""
    exhibit: str = ""  # the table or figure of the paper of which it is a panel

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
class Exhibit:
    """The numbers of one of the paper's tables or figures, as we measured them."""

    name: str  # such as "fig10" or "table2"
    rows: list[Row]

    def __post_init__(self) -> None:
        if not self.rows or any(list(row) != list(self.rows[0]) for row in self.rows):
            raise ValueError("it needs rows, all with the same columns")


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
    exhibits: list[Exhibit] = field(default_factory=list)
    # These follow from the cases, also in a file that was written without them.
    agreeing: int = 0  # how many cases agree
    decided: bool = True  # whether the verdict stands however the undecided cases fall
    readings: dict[str, Tally] = field(default_factory=dict)

    def __post_init__(self) -> None:
        names = dict.fromkeys(case.reading for case in self.cases if case.reading)
        was_unmarked = self.source.startswith("In place of") or self.id.startswith("waveguide")
        derived = {
            "ours": self.ours or was_unmarked,  # in an older file
            "agreeing": self.tally.agreeing,
            "decided": self.tally.decided,
            "readings": {
                name: Tally.of([case for case in self.cases if case.reading == name])
                for name in names
            },
        }
        for name, value in derived.items():
            object.__setattr__(self, name, value)

    @property
    def tally(self) -> Tally:
        return Tally.of(self.cases)

    @property
    def agreement(self) -> str:
        return f"{self.agreeing} of {len(self.cases)}"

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
    layouts: list[str] = field(default_factory=list)  # the user's own, on which OMSS was judged

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)
