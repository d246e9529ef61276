"""What `run` returns. Its methods import the figures, since Matplotlib is slow to import."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from beltsim.campaigns.folder import FOLDER, unwritten, write_campaign
from beltsim.campaigns.record import CampaignRecord
from beltsim.campaigns.text import result_rows
from beltsim.campaigns.traces import NO_TRACES, TRACE_FILES, Traces
from beltsim.output.folder import replacing
from beltsim.output.html.markup import notebook_table
from beltsim.output.tables import aligned, data_frame
from scenarios.errors import InputError
from scenarios.settings.paths import input_files

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from beltsim.output.figures.panels import Given


@dataclass(frozen=True, repr=False, eq=False)
class Result(CampaignRecord):
    """Each key of `result.json` is an attribute. `details` is inner, and may change.

    Each plot method draws in `ax`, if that is given. One with several panels takes an Axes for
    each, or shares out the room of one.
    """

    _traces: Traces = field(default=NO_TRACES, kw_only=True)

    def to_pandas(self, table: str = "nodes") -> "DataFrame":
        """The table "nodes" or "timeline", or a traced run's "events", "states" or "battery".

        Each is indexed by its first column: the node for "nodes" and "states", and else the time.
        """
        tables = {"nodes": self.node_table, "timeline": self.timeline_table}
        if table not in (names := [*tables, *TRACE_FILES]):
            raise InputError(f'a result has no table "{table}". Choose from {", ".join(names)}.')
        frame = data_frame(tables[table]()) if table in tables else self._traces.to_pandas(table)
        return frame.set_index(frame.columns[0])

    def plot_overview(self, *, ax: "Given" = None) -> "Figure":
        """`overview.png`. Each figure saves itself with `savefig`, as PNG, SVG or PDF."""
        from beltsim.campaigns.figures.overview import overview_figure, overview_in

        return overview_figure(self) if ax is None else overview_in(ax, self)

    def plot_map(
        self, by: str = "completion_time", time_s: float | None = None, *, ax: "Axes | None" = None
    ) -> "Figure":
        """The map by "completion_time", "energy", "station", or "progress" at `time_s`."""
        from beltsim.campaigns.figures.campaign_maps import map_figure

        return map_figure(self, by, time_s, ax=ax)

    def plot_progress(self, *, ax: "Axes | None" = None) -> "Figure":
        """The count of updated nodes over time."""
        from beltsim.campaigns.figures.curves import progress_figure

        return progress_figure(self, ax=ax)

    def plot_timeline(self, *, ax: "Axes | None" = None) -> "Figure":
        """A roll-out's windows, waves, transfers, installs and silences."""
        from beltsim.campaigns.figures.timeline import timeline_figure

        if self.rollout is None or not self.rollout.sensors:
            raise InputError("a timeline needs a scenario with [rollout], and sensors to update.")
        return timeline_figure(self, self.rollout, ax)

    def plot_distance_time(self, *, ax: "Axes | None" = None) -> "Figure":
        """Each part of the image as it moves away from the stations."""
        from beltsim.campaigns.figures.curves import distance_time_figure

        return distance_time_figure(self, ax=ax)

    def plot_node(self, node_id: str, *, ax: "Given" = None) -> "Figure":
        """One node's progress and energy over time."""
        from beltsim.campaigns.figures.curves import node_figure

        return node_figure(self, str(node_id), ax=ax)

    def plot_energy(self, *, ax: "Axes | None" = None) -> "Figure":
        """Energy by state."""
        from beltsim.campaigns.figures.bars import energy_figure

        return energy_figure(self, ax=ax)

    def plot_frames(self, *, ax: "Given" = None) -> "Figure":
        """Frames by type, and losses by cause."""
        from beltsim.campaigns.figures.bars import frames_figure

        return frames_figure(self, ax=ax)

    def plot_theory(self, *, ax: "Given" = None) -> "Figure":
        """The theory's predictions beside the simulated values."""
        from beltsim.campaigns.figures.bars import theory_figure

        return theory_figure(self, ax=ax)

    def save_gif(self, path: str | os.PathLike[str]) -> None:
        """Write an animation of the wave."""
        from beltsim.campaigns.figures.animation import write_gif

        target = Path(path)
        if target.suffix.lower() != ".gif":
            raise InputError(f"{target}: the animation is a GIF, so end its name with .gif.")
        with replacing(target) as temporary:
            write_gif(self, temporary)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the tables, the picture and the report, as `--out` does."""
        without = unwritten(self.details.layout, trace=bool(self._traces.intact()))
        with FOLDER.staged(folder, input_files(self.scenario), without) as stage:
            write_campaign(self, stage)
            self._traces.copy_to(stage)

    def __repr__(self) -> str:
        return aligned(result_rows(self))

    def _repr_html_(self) -> str:
        return notebook_table(result_rows(self))
