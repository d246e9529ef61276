"""The result of one campaign."""

import os
from dataclasses import asdict, dataclass, fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from beltsim.details import Details
from beltsim.summary import Summary
from simulator.accounts import ENERGY_STATES, TIME_STATES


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

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the tables, the picture and the report, as `--out` does."""
        from beltsim.files.result import result_folder, write_result

        with result_folder(Path(folder)) as stage:
            write_result(self, stage)

    def __repr__(self) -> str:
        from beltsim.wording import aligned, result_rows

        return aligned(result_rows(self))


def _by_state(pattern: str, states: tuple[str, ...], table: Any) -> dict[str, Any]:
    return {pattern.format(state): column for state, column in zip(states, table.T, strict=True)}
