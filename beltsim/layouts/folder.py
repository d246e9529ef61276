"""The folder of `beltsim layout`. Its two tables read back to the same network."""

from pathlib import Path

from beltsim.layouts.record import LayoutRecord, connections
from beltsim.output.documents import write_document
from beltsim.output.folder import FolderKind
from beltsim.output.geojson import write_geojson
from beltsim.output.tables import write_columns
from scenarios.layouts import Network
from scenarios.loading import RESULT_FILE

_GEOJSON_FILE = "nodes.geojson"
FOLDER = FolderKind("layout.json", optional=[_GEOJSON_FILE], refuses=[RESULT_FILE])


def write_layout(result: LayoutRecord, network: Network, folder: Path) -> None:
    from beltsim.layouts.figures import layout_map  # Matplotlib is slow to import

    write_document(folder / FOLDER.marker, result.to_dict())
    write_columns(folder / "nodes.csv", result.node_table())
    write_columns(folder / "links.csv", result.link_table())
    write_geojson(folder / _GEOJSON_FILE, network.layout, connections(network))
    layout_map(network, result.name).savefig(folder / "layout.png")
