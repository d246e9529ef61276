"""Graphviz graphs. What Graphviz uses to draw them says nothing of the ground."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from scenarios.errors import InputError
from scenarios.layouts.raw_layout import Graph, RawLayout
from scenarios.readers.dot_syntax import MOST_ATTRIBUTES, Attributes, parse_dot
from scenarios.readers.graph_tables import attribute_table, placed_nodes
from scenarios.readers.tables.raw_layout import links_of
from scenarios.readers.tables.table import Table, check_named_columns
from scenarios.settings.layout import LayoutSettings
from scenarios.text.decoding import read_noted
from scenarios.text.phrases import counted

_FOR_DRAWING = frozenset(("len", "width", "height", "pos", "label", "id"))

Entry = tuple[tuple[str, ...], Attributes, int]  # a node's id or an edge's ends, and the line


def read(path: Path, settings: LayoutSettings) -> RawLayout:
    notes: list[str] = []
    graph = parse_dot(read_noted(path, settings.encoding, notes), path.name)
    if graph.has_sequel:
        notes.append("Read the first of several graphs.")
    edges: list[Entry] = [
        ((tail, head), attributes, line)
        for tail, head, attributes, line in graph.edges
        if "invis" not in attributes.get("style", "")  # such edges only steer the drawing
    ]
    if invisible := len(graph.edges) - len(edges):
        notes.append(f"Passed over {counted(invisible, 'invisible edge')}.")
    nodes: list[Entry] = [((name,), *entry) for name, entry in graph.nodes.items()]
    if not nodes:
        raise InputError(f"{path.name}: holds no nodes. Check that it was saved whole.")
    if any("pos" in attributes for _, attributes, _ in nodes):
        if settings.units or settings.crs or not edges:
            nodes = [(ids, _with_place(attributes), line) for ids, attributes, line in nodes]
        else:
            notes.append("Graphviz's pos is taken for a diagram (layout.units makes it a map).")
    node_table = _table(nodes, {"id": "node"}, path.name, settings, notes)
    edge_table = _table(edges, {"from": "tail", "to": "head"}, path.name, settings, notes)
    check_named_columns([node_table, edge_table], "both", settings)
    if not edge_table.has("length"):
        for key in ("len", "label"):
            if any(key in attributes for _, attributes, _ in edges):
                notes.append(f'"{key}" is not read as the length (see layout.columns.length).')
    links = links_of(edge_table, notes) if edges else None
    return Graph(placed_nodes(node_table, bool(edges), notes), links, tuple(notes))


def _with_place(attributes: Attributes) -> Attributes:
    values = attributes.get("pos", "").rstrip("! ").split(",")
    return dict(zip("xyz", values, strict=False)) | attributes


def _table(
    entries: Sequence[Entry],
    own: Mapping[str, str],
    source: str,
    settings: LayoutSettings,
    notes: list[str],
) -> Table:
    unused = _FOR_DRAWING - {name.casefold() for name in settings.columns.named().values()}
    names = {key: None for _, attributes, _ in entries for key in attributes if key not in unused}
    if len(names) > MOST_ATTRIBUTES:
        raise InputError(f"{source}: has over {MOST_ATTRIBUTES} kinds of attribute. Remove some.")
    rows = [(*ids, *(attributes.get(key, "") for key in names)) for ids, attributes, _ in entries]
    lines = [line for *_, line in entries]
    return attribute_table(source, own, list(names), rows, lines, settings, notes)
