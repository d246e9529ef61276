"""What `calibrate` returns."""

import os
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING

from beltsim.calibration.folder import FOLDER, write_calibration
from beltsim.calibration.record import CalibrationRecord
from beltsim.calibration.text import calibration_text
from beltsim.output.tables import data_frame

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame


@dataclass(frozen=True, repr=False, eq=False)
class Calibration(CalibrationRecord):
    """Settings fitted to a log. Each key of `calibration.json` is an attribute.

    `scenario` is the calibrated one, which `run` and `plan` take.
    """

    def to_pandas(self) -> "DataFrame":
        """The logged and predicted time of each node."""
        return data_frame([asdict(node) for node in self.nodes])

    def plot(self, *, ax: "Axes | None" = None) -> "Figure":
        """Predicted against logged times, before and after the fit."""
        from beltsim.calibration.figures import agreement_chart  # Matplotlib is slow to import

        return agreement_chart(self, ax)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write `calibrated.toml`, the table and the report to a folder that holds no results."""
        with FOLDER.staged(folder) as stage:
            write_calibration(self, stage)

    def __repr__(self) -> str:
        return calibration_text(self)
