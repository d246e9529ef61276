"""What `place` returns."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING

from beltsim.output.tables import data_frame
from beltsim.stations.record import PlacementRecord
from scenarios.errors import InputError

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class PlacementResult(PlacementRecord):
    """Stations and their quality. Distances are hops, metres or transmissions, as `metric` says."""

    def to_pandas(self, table: str = "nodes") -> "DataFrame":
        """The table "nodes" or "stations", indexed by id, or "curve", indexed by k."""
        if table not in (tables := ("nodes", "stations", "curve")):
            raise InputError(
                f'a placement has no table "{table}". Choose from {", ".join(tables)}.'
            )
        if table == "curve":
            if not self.curve:
                raise InputError("this placement has no curve. Call place(..., curve=N).")
            return data_frame([*map(asdict, self.curve)]).set_index("k")
        unit = "distance_m" if self.metric == "length" else self.metric
        stations = set(self.stations)
        nodes = data_frame(
            {
                "id": list(self._nodes),
                "is_station": [node in stations for node in self._nodes],
                "station": [*map(self.nearest.get, self._nodes)],
                unit: [
                    self.distance[node] if node in self.nearest else None for node in self._nodes
                ],
            }
        )
        if table == "nodes":
            return nodes.set_index("id")
        served = nodes.groupby(self._placement.nearest)[unit].agg(["size", "max"])
        served = served.reindex(self._placement.stations, fill_value=0).assign(id=self.stations)
        return served.set_index("id").set_axis(["nodes", f"max_{unit}"], axis="columns")
