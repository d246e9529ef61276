"""The folder of `beltsim layout`. Its two tables read back to the same network."""

import csv
from dataclasses import fields
from pathlib import Path

from beltsim.layouts.record import SCHEMA, LayoutRecord, connections
from beltsim.output.documents import read_document, reading_tables, write_document
from beltsim.output.folder import FolderKind
from beltsim.output.geojson import write_geojson
from beltsim.output.tables import write_columns
from scenarios.errors import gathered_warnings
from scenarios.layouts import Network, link_sensors
from scenarios.loading import RESULT_FILE
from scenarios.settings.layout import LayoutSettings
from scenarios.site.layout import build_layout
from scenarios.site.live import with_roles
from scenarios.text.cells import restore_cell

GEOJSON_FILE = "nodes.geojson"
_TABLES = ("nodes.csv", "links.csv")
FOLDER = FolderKind(
    "layout.json", files=(*_TABLES, GEOJSON_FILE, "layout.png"), refuses=[RESULT_FILE]
)


def write_layout(result: LayoutRecord, network: Network, folder: Path) -> None:
    from beltsim.layouts.figures import layout_map  # Matplotlib is slow to import
    from beltsim.output.html.embedding import save_picture

    write_document(folder / FOLDER.marker, result.to_dict())
    write_columns(folder / "nodes.csv", result.node_table())
    write_columns(folder / "links.csv", result.link_table())
    write_geojson(folder / GEOJSON_FILE, network.layout, connections(network))
    save_picture(layout_map(network, result.name), folder / "layout.png")


def read_layout(folder: Path) -> LayoutRecord:
    """The tables hold no bends, so its map draws each link straight."""
    saved = read_document(folder / FOLDER.marker, dict, SCHEMA)
    with reading_tables(folder), gathered_warnings(silent=True):
        nodes, links = (str((folder / name).absolute()) for name in _TABLES)
        settings = LayoutSettings.model_validate({"file": nodes, "links": links})
        network = link_sensors(with_roles(build_layout(settings, seed=0), saved.get("roles")))
        if network.node_count != saved["nodes"]:
            raise ValueError("the nodes are those of another layout")
        known = {each.name: saved[each.name] for each in fields(LayoutRecord) if each.name in saved}
        with open(nodes, encoding="utf-8-sig", newline="") as file:
            where = [restore_cell(row.get("where") or "") for row in csv.DictReader(file)]
        return LayoutRecord(**known, _network=network, _where=where)
