"""What a calibration found."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

KIND = "calibration"
SCHEMA = 1

# What a node's time is: from the update's start to its end; from its own start to its end; or,
# where a lone station serves one at a time, from the end of the node before it.
FINISH, DOWNLOAD, TURN = "finish", "download", "turn"
FITTED, HELD_OUT, UNUSED = "fitted", "held out", "unused"
SLOWER, FASTER = "slower than the model", "faster than the model"
UNFINISHED, UNREACHED = "did not finish", "the model does not update it"


@dataclass(frozen=True)
class NodeTime:
    id: str
    where: str
    hops: int | None
    role: str  # FITTED, HELD_OUT or UNUSED
    finished: bool
    logged_s: float | None
    before_s: float | None  # predicted by the scenario as it was
    predicted_s: float | None
    finding: str | None  # why it should be inspected


@dataclass(frozen=True, repr=False, eq=False)
class CalibrationRecord:
    version: str
    name: str
    seed: int
    log: str
    measure: str  # FINISH, DOWNLOAD or TURN
    explained: bool
    fitted: Mapping[str, Mapping[str, float]]  # value, low and high, in SI units
    unidentified: Sequence[str]
    ranges: Mapping[
        str, Mapping[str, float]
    ]  # of every key: low, high, searched_low, searched_high
    confounded_with: Mapping[str, str]
    before: Mapping[str, float]  # the scenario's own values
    units: Mapping[str, str]
    held_out_error: float | None  # the median, as a share of the logged time
    held_out_error_before: float | None
    fit_error: float
    chance_error: float  # the same, between one simulated run and the prediction
    runs: int
    nodes: Sequence[NodeTime]
    scenario: dict[str, Any]  # the calibrated one
    inputs: Mapping[str, str]
    warnings: Sequence[str]

    @property
    def unexplained(self) -> list[str]:
        """The nodes to inspect."""
        return [node.id for node in self.nodes if node.finding]

    def to_dict(self) -> dict[str, Any]:
        return {"schema": SCHEMA, "kind": KIND, **asdict(self), "unexplained": self.unexplained}
