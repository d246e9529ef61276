"""A link budget as plain data: all that `coverage.json` holds, and what its pictures need."""

from dataclasses import asdict, dataclass, field, fields
from typing import Any

from scenarios.layouts.drawing import Drawing
from scenarios.layouts.graphs import Floats

SCHEMA = 1


@dataclass(frozen=True)
class Fit:
    """The log-distance model that best explains a survey."""

    exponent: float
    loss_at_1m_db: float
    attenuation_db_per_km: float
    corner_loss_db: float
    shadowing_db: float
    intervals: dict[str, list[float]]  # 95 %, for those of the five that the survey gave
    confounded: list[list[str]]  # pairs of them that the survey cannot tell apart
    holdout_rmse_db: float  # on readings at places that were left out of the fit
    readings: int
    places: int
    nearest_m: float
    farthest_m: float
    notes: list[str]


@dataclass(frozen=True, eq=False)
class Plotted:
    """The arrays behind the pictures. Places are on the map."""

    curve_m: Floats
    curve_db: Floats
    mean_db: Floats
    weak_trace: Floats  # the weak links as one line, with a row of NaN after each
    dead_trace: Floats  # those of them that are not heard at all
    relay_places: Floats
    survey_m: Floats
    survey_db: Floats  # each reading's loss, less that of its corners
    survey_turns: Floats


@dataclass(frozen=True, repr=False, eq=False)
class CoverageRecord:
    name: str
    model: str
    description: str  # of the model's figures
    profile: str
    frequency_mhz: float
    tx_power_dbm: float
    sensitivity_dbm: float
    margin_db: float
    distances_m: list[float]
    path_loss_db: list[float]  # at each of them, in a straight tunnel, without shadowing
    max_spacing_m: float  # every shorter distance keeps the margin, fades included
    range_m: float  # where the mean loss uses up the margin too
    narrowest_spacing_m: float | None  # `max_spacing_m` in the layout's narrowest section
    links: int
    weak_links: list[dict[str, Any]]  # the weakest first
    relays: int  # to mend every weak link that relays can mend
    relays_to_connect: int | None  # to leave no sensor behind weak links; None if impossible
    fit: Fit | None
    warnings: list[str]
    inputs: dict[str, str]
    scenario: dict[str, Any]  # with the fit, if there is one
    version: str
    _drawing: Drawing = field(compare=False)
    _plotted: Plotted = field(compare=False)

    @property
    def budget_db(self) -> float:
        """The loss at which a frame is just heard."""
        return self.tx_power_dbm - self.sensitivity_dbm

    def to_dict(self) -> dict[str, Any]:
        public = (each.name for each in fields(self) if not each.name.startswith("_"))
        content = {key: getattr(self, key) for key in public}
        return {"schema": SCHEMA, **content, "fit": self.fit and asdict(self.fit)}
