"""Graph files whose nodes and edges carry attributes, which are read like a table's columns."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from scenarios.layouts.raw_layout import Nodes
from scenarios.readers.tables.headings import Column
from scenarios.readers.tables.long_headings import with_long_headings
from scenarios.readers.tables.raw_layout import nodes_of
from scenarios.readers.tables.table import NODE_ROLES, Row, Table, roles_of
from scenarios.settings.layout import LayoutSettings


def attribute_table(
    source: str,
    own: Mapping[str, str],
    attributes: Sequence[str],
    rows: Sequence[Row],
    lines: Sequence[int],
    settings: LayoutSettings,
    notes: list[str],
) -> Table:
    """Each row starts with what the format itself says, `own` (by role), then its attributes."""
    roles = {
        role: Column(len(own) + found.index, found.unit)
        for role, found in roles_of(attributes, settings).items()
        if (role in NODE_ROLES) == ("id" in own)
    } | {role: Column(index) for index, role in enumerate(own)}
    table = Table(source, [*own.values(), *attributes], rows, lines, roles, settings.decimal)
    return with_long_headings(table, settings, notes)


def placed_nodes(table: Table, has_links: bool, notes: list[str]) -> Nodes:
    """The nodes, with their coordinates unless the links can do without and some are missing."""
    axes = ("lon", "lat") if table.has("lon", "lat") else ("x", "y")
    if has_links and table.has(*axes) and not all(all(table.cells(axis)) for axis in axes):
        notes.append(f"Some nodes have no {' or '.join(axes)}, so positions are not used.")
        table = replace(table, roles={"id": table.roles["id"]})
    return nodes_of(table)
