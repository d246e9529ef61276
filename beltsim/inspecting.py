"""Showing what was understood of a layout, without running a campaign."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from beltsim.api import load
from beltsim.files.layout import link_table, node_table, write_layout
from beltsim.version import __version__
from beltsim.wording import aligned, counted, figure
from scenarios.layouts import Network, link_sensors
from scenarios.loading import Source
from scenarios.overrides import input_files
from scenarios.site.layout import build_layout

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SCHEMA = 1
_KINDS = {
    "tunnels": "sensors along tunnels",
    "links": "sensors with listed links",
    "positions": "sensors at bare positions",
}


@dataclass(frozen=True, repr=False)
class LayoutResult:
    """The sensors and radio links of a scenario. Each JSON key is an attribute."""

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

    def to_dict(self) -> dict[str, Any]:
        public = (each.name for each in fields(self) if not each.name.startswith("_"))
        return {
            "schema": SCHEMA,
            **{key: getattr(self, key) for key in public},
            "version": __version__,
        }

    def node_table(self) -> dict[str, Any]:
        """The columns of `nodes.csv`. `pandas.DataFrame` takes them as they are."""
        return node_table(self._network)

    def link_table(self) -> dict[str, Any]:
        """The columns of `links.csv`."""
        return link_table(self._network)

    def map(self) -> "Figure":
        """The picture in `layout.png`."""
        from beltsim.figures.layout import layout_map

        return layout_map(self._network, self.name)

    def __repr__(self) -> str:
        return aligned(layout_rows(self))


def layout(
    scenario: Source = "mine",
    overrides: Mapping[str, Any] | None = None,
    *,
    seed: int | None = None,
    out: str | os.PathLike[str] | None = None,
) -> LayoutResult:
    """Read or generate a scenario's layout and link its sensors. `out` gets tables and a map."""
    loaded = load(scenario, overrides, seed=seed)
    network = link_sensors(build_layout(loaded.layout, loaded.seed), loaded.radio.radius_m)
    sensors, links = network.layout, len(network.link_ends)
    result = LayoutResult(
        name=loaded.source,
        kind=sensors.kind,
        nodes=network.node_count,
        links=links,
        pieces=network.pieces,
        mean_degree=2 * links / network.node_count,
        tunnel_length_m=sensors.tunnel_length_m,
        radius_m=network.radius_m,
        nearest_gap_m=sensors.nearest_gap_m() if network.pieces > 1 else None,
        notes=list(sensors.notes),
        _network=network,
    )
    if out is not None:
        inputs = input_files(loaded.to_dict())
        write_layout(Path(out), network, result.to_dict(), result.map(), inputs)
    return result


def layout_rows(result: LayoutResult) -> list[tuple[str, str]]:
    within = "" if result.radius_m is None else f" within {figure(result.radius_m)} m"
    rows = [
        ("Layout", f"{result.name}: {_KINDS[result.kind]}"),
        ("Nodes", f"{result.nodes:,}"),
        ("Links", f"{result.links:,}{within}; mean degree {result.mean_degree:.2f}"),
    ]
    if result.tunnel_length_m is not None:
        rows.append(("Length", f"{figure(result.tunnel_length_m)} m"))
    rows.append(("Pieces", f"{result.pieces:,}{_how_to_join(result)}"))
    return rows + [("" if k else "Notes", note) for k, note in enumerate(result.notes)]


def _how_to_join(result: LayoutResult) -> str:
    if result.pieces == 1:
        return ""
    needs = f", so a campaign needs {counted(result.pieces, 'station')}"
    if result.kind == "positions" or result.pieces > result._network.layout.pieces:
        return f"{needs} or a larger radio.radius"
    gap_m = result.nearest_gap_m
    if gap_m is None:
        return f'{needs} or layout.keep = "largest"'
    cure = f' (layout.snap = "{math.ceil(gap_m + 1e-6)} m" closes it)' * (result.kind == "tunnels")
    return f'{needs} or layout.keep = "largest"; the nearest gap is {figure(gap_m)} m{cure}'
