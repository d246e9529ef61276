"""The result of one campaign."""

import os
from dataclasses import asdict, dataclass, fields, is_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from beltsim.details import Details
from beltsim.files.folder import staged
from beltsim.summary import Summary
from scenarios.errors import InputError
from simulator.accounts import ENERGY_STATES, TIME_STATES

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


@dataclass(frozen=True, repr=False, eq=False)
class Result(Summary):
    """Each key of `result.json` is an attribute. `details` is inner, and may change."""

    details: Details

    def to_dict(self) -> dict[str, Any]:
        """What `result.json` holds."""
        values = {field.name: getattr(self, field.name) for field in fields(Summary)}
        return {
            name: asdict(value) if is_dataclass(value) and not isinstance(value, type) else value
            for name, value in values.items()
        }

    def node_table(self) -> dict[str, Any]:
        """The columns of `nodes.csv`. `pandas.DataFrame` takes them as they are."""
        details = self.details
        ids = details.ids
        reasons = {node: reason for reason, nodes in self.missed.items() for node in nodes}
        return {
            "id": list(ids),
            **dict(zip(details.coordinate_names, details.coordinates.T, strict=True)),
            "is_station": details.is_station,
            "station": [ids[node] if node >= 0 else None for node in details.station.tolist()],
            "hops": [None if hops != hops else int(hops) for hops in details.hops.tolist()],
            "updated": ~np.isnan(details.completion_time_s),
            "completion_time_s": details.completion_time_s,
            "image_share": details.held_share,
            "missed_because": [reasons.get(node) for node in ids],
            "energy_j": details.total_energy_j,
            **_by_state("energy_{}_j", ENERGY_STATES, details.energy_j),
            "battery_left_j": details.battery_left_j,
            **_by_state("time_{}_s", TIME_STATES, details.time_s),
            "frames_sent": details.frames_sent,
            "frames_received": details.frames_received,
        }

    def timeline_table(self) -> dict[str, Any]:
        """The columns of `timeline.csv`."""
        details = self.details
        return {
            "time_s": details.sample_times_s,
            "updated": details.updated_by(details.sample_times_s),
            "energy_j": details.sample_energy_j.sum(axis=1),
            **_by_state("energy_{}_j", ENERGY_STATES, details.sample_energy_j),
        }

    def to_pandas(self, table: str = "nodes") -> "DataFrame":
        """The table "nodes", indexed by id, or "timeline", indexed by time."""
        tables = {"nodes": self.node_table, "timeline": self.timeline_table}
        if table not in tables:
            raise InputError(f'a result has no table "{table}". Choose from {", ".join(tables)}.')
        try:
            import pandas
        except ImportError:
            raise InputError("to_pandas needs pandas: pip install pandas") from None
        frame = pandas.DataFrame(tables[table]())
        return frame.set_index(frame.columns[0])

    def plot_overview(self) -> "Figure":
        """`overview.png`. Each figure saves itself with `savefig`, as PNG, SVG or PDF."""
        from beltsim.figures.overview import overview_figure

        return overview_figure(self)

    def plot_map(self, by: str = "completion_time", time_s: float | None = None) -> "Figure":
        """The map by "completion_time", "energy", "station", or "progress" at `time_s`."""
        from beltsim.figures.campaign_maps import map_figure

        return map_figure(self, by, time_s)

    def plot_progress(self) -> "Figure":
        """The count of updated nodes over time."""
        from beltsim.figures.curves import progress_figure

        return progress_figure(self)

    def plot_distance_time(self) -> "Figure":
        """Each part of the image as it moves away from the stations."""
        from beltsim.figures.curves import distance_time_figure

        return distance_time_figure(self)

    def plot_node(self, node_id: str) -> "Figure":
        """One node's progress and energy over time."""
        from beltsim.figures.curves import node_figure

        return node_figure(self, str(node_id))

    def plot_energy(self) -> "Figure":
        """Energy by state."""
        from beltsim.figures.bars import energy_figure

        return energy_figure(self)

    def plot_frames(self) -> "Figure":
        """Frames by type, and losses by cause."""
        from beltsim.figures.bars import frames_figure

        return frames_figure(self)

    def plot_theory(self) -> "Figure":
        """The theory's predictions beside the simulated values."""
        from beltsim.figures.bars import theory_figure

        return theory_figure(self)

    def save_gif(self, path: str | os.PathLike[str]) -> None:
        """Write an animation of the wave."""
        from beltsim.figures.animation import write_gif

        target = Path(path)
        if target.suffix.lower() != ".gif":
            raise InputError(f"{target}: the animation is a GIF, so end its name with .gif.")
        with staged(target.parent) as stage:
            write_gif(self, stage / target.name)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the tables, the picture and the report, as `--out` does."""
        from beltsim.files.result import result_folder, write_result

        with result_folder(Path(folder), self.scenario) as stage:
            write_result(self, stage)

    def __repr__(self) -> str:
        from beltsim.wording import aligned, result_rows

        return aligned(result_rows(self))

    def _repr_html_(self) -> str:
        from beltsim.pages.markup import notebook_table
        from beltsim.wording import result_rows

        return notebook_table(result_rows(self))


def _by_state(pattern: str, states: tuple[str, ...], table: Any) -> dict[str, Any]:
    return {pattern.format(state): column for state, column in zip(states, table.T, strict=True)}
