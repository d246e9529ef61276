"""A graph that the scenario itself holds, as two tables. `graph_as_tables` writes them."""

import csv
import io
from dataclasses import replace

from scenarios.errors import InputError
from scenarios.layouts.raw_layout import Graph
from scenarios.readers.graph_tables import attribute_table, placed_nodes
from scenarios.readers.networkx_graph import SOURCE
from scenarios.readers.tables.raw_layout import links_of
from scenarios.readers.tables.sections import sections_of
from scenarios.readers.tables.table import Table, check_named_columns
from scenarios.settings.layout import GraphTables, LayoutSettings


def read(graph: GraphTables, settings: LayoutSettings) -> Graph:
    notes: list[str] = []
    nodes = _table(graph.nodes, ["id"], settings, notes)
    edges = _table(graph.edges, ["from", "to"], settings, notes)
    check_named_columns([nodes, edges], "both", settings)
    links = None
    if edges.rows:
        links = replace(links_of(edges, notes), sections=sections_of(edges, settings, notes))
    return Graph(placed_nodes(nodes, bool(links), notes), links, tuple(notes))


def _table(text: str, own: list[str], settings: LayoutSettings, notes: list[str]) -> Table:
    try:
        headings, *rows = csv.reader(io.StringIO(text or ",".join(own)))
    except csv.Error as error:
        raise InputError(f"[layout] graph: {error}.") from None
    if headings[: len(own)] != own or any(len(row) != len(headings) for row in rows):
        raise InputError(
            f"[layout] graph: a table must begin with {', '.join(own)}, and have a cell for each "
            "heading. Give beltsim the NetworkX graph again."
        )
    roles, lines = {role: role for role in own}, range(2, len(rows) + 2)
    table = attribute_table(SOURCE, roles, headings[len(own) :], rows, lines, settings, notes)
    return replace(table, decimal=settings.decimal or ".")
