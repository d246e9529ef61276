"""What `plan` returns. Its methods import the figures, since Matplotlib is slow to import."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from beltsim.plans.folder import write_plan
from beltsim.plans.record import PlanRecord
from beltsim.plans.text import plan_sentences, plan_table
from beltsim.studies.result import StudyResult
from scenarios.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from beltsim.studies.charts import Look


@dataclass(frozen=True, repr=False, eq=False)
class Plan(PlanRecord, StudyResult):
    """The plan or, if it is not `feasible`, what came nearest.

    `beltsim.run` takes its `scenario`. `details` is inner, and may change.
    """

    def plot_stations(self, *, ax: "Axes | None" = None) -> "Figure":
        """A map of the stations."""
        from beltsim.plans.figures import station_map

        return station_map(self, ax)

    def _plot(self, measure: str, look: "Look") -> "Figure":
        from beltsim.plans.figures import trade_off

        if look.by is not None:
            raise InputError(
                "by: a plan's figure has a curve for each protocol, radius and method."
            )
        return trade_off(self, measure, look)

    def _in_words(self, most_rows: int) -> tuple[list[list[str]], list[str]]:
        return plan_table(self, most_rows), plan_sentences(self)

    def _write(self, folder: Path) -> None:
        write_plan(self, folder)


class PlanInterrupted(KeyboardInterrupt):
    """Ctrl-C, once the search had an answer to leave."""

    def __init__(self, plan: Plan) -> None:
        super().__init__()
        self.plan = plan
