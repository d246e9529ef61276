"""The names of a table's rows, and its columns of yes and no."""

from collections.abc import Sequence

from scenarios.layouts.naming import Naming, marked_rows
from scenarios.readers.naming import best_heading
from scenarios.readers.tables.table import Table, plain_ids


def naming_of_table(table: Table, usual: Sequence[str] = ()) -> Naming:
    """The names are those of the first `usual` heading, unless layout.columns.name says."""
    taken = {column.index for role, column in table.roles.items() if role != "id" or not usual}
    free = {heading: at for at, heading in enumerate(table.headings) if at not in taken}
    best = best_heading(list(free), usual)
    index = free[best] if best else None
    if usual and table.has("name"):
        index = table.roles["name"].index
    names = [] if index is None else plain_ids([row[index].strip() for row in table.rows])
    marked = {
        heading.strip(): rows
        for heading, at in free.items()
        if (rows := marked_rows(row[at] for row in table.rows))
    }
    return Naming(names, marked)
