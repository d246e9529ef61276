"""GraphML from NetworkX, OSMnx, igraph, Gephi or yEd. Attributes are read like table columns."""

from dataclasses import replace
from pathlib import Path

from scenarios.errors import InputError
from scenarios.layouts.raw_layout import Graph, Nodes, RawLayout
from scenarios.readers.graph_tables import attribute_table, placed_nodes
from scenarios.readers.tables.raw_layout import links_of
from scenarios.readers.tables.table import Table, check_named_columns
from scenarios.readers.xml_tree import Element, parse_xml
from scenarios.settings.layout import LayoutSettings
from scenarios.text.decoding import read_bytes

_GEPHI_LOOKS = {"r", "g", "b", "size"}


def read(path: Path, settings: LayoutSettings) -> RawLayout:
    root = parse_xml(read_bytes(path), path.name, settings.encoding)
    graphs = root.all("graph")
    if not graphs or not graphs[0].all("node"):
        raise InputError(f"{path.name}: holds no GraphML graph with nodes. Export it again.")
    notes = [f"Read the first of {len(graphs)} graphs."] if len(graphs) > 1 else []
    nodes = _table(root, "node", {"id": "id"}, path.name, settings, notes)
    edges = _table(root, "edge", {"from": "source", "to": "target"}, path.name, settings, notes)
    check_named_columns([nodes, edges], "both", settings)
    links = links_of(edges, notes) if edges.rows else None
    sensors = _sensors(nodes, bool(links), settings, notes)
    names = {key.attributes.get("id"): key.attributes.get("attr.name") for key in root.all("key")}
    for data in graphs[0].all("data"):
        if names.get(data.attributes.get("key")) == "crs" and sensors.coordinates:
            stated = replace(sensors.coordinates, crs=data.text, basis="as the file says")
            if sensors.coordinates.unit is None:
                sensors = replace(sensors, coordinates=stated)
            if links:  # OSMnx measures in metres whatever the coordinates
                links = replace(links, length_unit=links.length_unit or "m")
    return Graph(sensors, links, tuple(notes))


def _sensors(table: Table, has_links: bool, settings: LayoutSettings, notes: list[str]) -> Nodes:
    is_diagram = _GEPHI_LOOKS.issubset(table.headings) and not table.has("lon", "lat")
    if has_links and is_diagram and not (settings.units or settings.crs or settings.columns.x):
        notes.append("Gephi's x and y are taken for a diagram (layout.units makes them a map).")
        table = replace(table, roles={"id": table.roles["id"]})
    return placed_nodes(table, has_links, notes)


def _table(
    root: Element,
    kind: str,
    own: dict[str, str],
    source: str,
    settings: LayoutSettings,
    notes: list[str],
) -> Table:
    """A row for each node or edge: its XML attributes `own` (by role), then its data."""
    keys = [key for key in root.all("key") if key.attributes.get("for", "all") in (kind, "all")]
    key_ids = [key.attributes.get("id", "") for key in keys]
    names = [key.attributes.get("attr.name", key.attributes.get("id", "")) for key in keys]
    # NetworkX writes a key for each type of value, so one name may have several.
    headings = list(dict.fromkeys(names))
    column = {
        key: len(own) + headings.index(name) for key, name in zip(key_ids, names, strict=True)
    }
    defaults = {name: key.text_of("default") for name, key in zip(names, keys, strict=True)}
    elements = [e for e in root.all("graph")[0].below(kind) if not e.all("graph")]
    rows = []
    for element in elements:
        row = [element.attributes.get(name, "") for name in own.values()] + [*defaults.values()]
        for data in element.children:
            if (index := column.get(data.attributes.get("key", ""))) is not None:
                row[index] = data.text
        rows.append(row)
    lines = [element.line for element in elements]
    return attribute_table(source, own, headings, rows, lines, settings, notes)
