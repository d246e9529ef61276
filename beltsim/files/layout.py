"""The folder of `beltsim layout`. Its two tables read back to the same network."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from beltsim.files.documents import write_document
from beltsim.files.folder import staged
from beltsim.files.geojson import write_geojson
from beltsim.files.tables import write_columns
from scenarios.errors import InputError
from scenarios.layouts import Network
from scenarios.layouts.graphs import degrees
from scenarios.loading import RESULT_FILE

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_GEOJSON_FILE = "nodes.geojson"


def write_layout(
    folder: Path,
    network: Network,
    summary: Mapping[str, Any],
    picture: "Figure",
    inputs: Sequence[Path],
) -> None:
    if (folder / RESULT_FILE).is_file():
        raise InputError(
            f"{folder}: holds a campaign's result, whose nodes.csv would be replaced. "
            "Choose another folder with --out."
        )
    with staged(folder, stale=[_GEOJSON_FILE], inputs=inputs) as stage:
        write_document(stage / "layout.json", summary)
        write_columns(stage / "nodes.csv", node_table(network))
        write_columns(stage / "links.csv", link_table(network))
        write_geojson(stage / _GEOJSON_FILE, network.layout, _connections(network))
        picture.savefig(stage / "layout.png")


def node_table(network: Network) -> dict[str, Any]:
    return {
        "id": list(network.layout.ids),
        **network.layout.position_columns(),
        **_connections(network),
    }


def link_table(network: Network) -> dict[str, Any]:
    first, second = np.array(network.layout.ids, object)[network.link_ends.T]
    columns = {"from": first, "to": second, "length": network.link_length_m}
    for name, both_ways in (("loss", network.link_loss), ("rssi", network.link_rssi_dbm)):
        if both_ways is not None:
            columns |= {name: both_ways[:, 0], f"{name}_back": both_ways[:, 1]}
    return columns


def _connections(network: Network) -> dict[str, Any]:
    return {"degree": degrees(network.node_count, network.link_ends), "piece": network.piece_of}
