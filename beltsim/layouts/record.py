"""What was understood of a layout, as plain data."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from beltsim.version import __version__
from scenarios.layouts import Network
from scenarios.layouts.graphs import degrees

SCHEMA = 1


@dataclass(frozen=True, repr=False)
class LayoutRecord:
    name: str
    kind: str  # tunnels, links or positions
    nodes: int
    links: int
    pieces: int  # of the radio network
    mean_degree: float
    tunnel_length_m: float | None
    radius_m: float | None  # None where the links were listed
    nearest_gap_m: float | None  # between pieces
    notes: list[str]  # the units assumed, and what was skipped or repaired
    _network: Network = field(compare=False)
    warnings: list[str] = field(default_factory=list, kw_only=True)  # what is doubtful
    inputs: dict[str, str] = field(default_factory=dict, kw_only=True)  # SHA-256 by file
    roles: dict[str, list[str]] = field(default_factory=dict, kw_only=True)  # of a live network
    version: str = field(default=__version__, compare=False, kw_only=True)  # that made it
    _where: Sequence[str] = field(default=(), compare=False, kw_only=True)  # as it was saved

    def to_dict(self) -> dict[str, Any]:
        public = (each.name for each in fields(self) if not each.name.startswith("_"))
        return {"schema": SCHEMA, **{key: getattr(self, key) for key in public}}

    def node_table(self) -> dict[str, Any]:
        """The columns of `nodes.csv`. `pandas.DataFrame` takes them as they are."""
        layout = self._network.layout
        columns = {
            "id": list(layout.ids),
            **layout.position_columns(),
            **connections(self._network),
        }
        if layout.live is not None:
            columns["role"] = [layout.live.roles[name] for name in layout.ids]
        return columns | {"where": list(self._where or layout.where)}

    def link_table(self) -> dict[str, Any]:
        """The columns of `links.csv`."""
        network = self._network
        first, second = np.array(network.layout.ids, object)[network.link_ends.T]
        columns = {"from": first, "to": second, "length": network.link_length_m}
        for name, both_ways in (("loss", network.link_loss), ("rssi", network.link_rssi_dbm)):
            if both_ways is not None:
                columns |= {name: both_ways[:, 0], f"{name}_back": both_ways[:, 1]}
        return columns


def connections(network: Network) -> dict[str, Any]:
    return {"degree": degrees(network.node_count, network.link_ends), "piece": network.piece_of}
