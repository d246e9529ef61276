"""k7 connectivity traces: a line of JSON, then a CSV row for each link, channel and time."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from scenarios.errors import InputError
from scenarios.layouts.listed_links import means
from scenarios.layouts.raw_layout import Graph, Links, RawLayout
from scenarios.readers.delimited import parse_table
from scenarios.readers.geojson import parse_json
from scenarios.readers.tables.raw_layout import links_of
from scenarios.settings.layout import LayoutSettings
from scenarios.text.decoding import read_noted
from scenarios.text.phrases import counted


def read(path: Path, settings: LayoutSettings) -> RawLayout:
    notes: list[str] = []
    first_line, _, rest = read_noted(path, settings.encoding, notes).lstrip().partition("\n")
    if not isinstance(next(parse_json(first_line, path.name), None), dict):
        raise InputError(f"{path.name}: line 1: a k7 trace starts with a JSON header. Restore it.")
    table = parse_table("\n" + rest, path.name, "links", settings, notes)
    if not table.has("from", "to", "pdr"):
        raise InputError(f"{path.name}: line 2: a k7 trace needs src, dst and pdr. Add them.")
    # A row without both ends sums up many links.
    named = [
        k
        for k, ends in enumerate(zip(table.cells("from"), table.cells("to"), strict=True))
        if all(ends)
    ]
    if not named:
        raise InputError(f"{path.name}: no row names both src and dst. Export a trace by link.")
    if unnamed := len(table.rows) - len(named):
        notes.append(f"Passed over {counted(unnamed, 'row')} without a src or dst.")
        rows, lines = [table.rows[k] for k in named], [table.lines[k] for k in named]
        table = replace(table, rows=rows, lines=lines)
    notes.append(
        f"Loss and RSSI are means over {counted(len(named), 'measurement')}; a direction that "
        "was never heard loses every frame (layout.where picks a channel)."
    )
    return Graph(links=_averaged(links_of(table, notes)), notes=tuple(notes))


def _averaged(rows: Links) -> Links:
    """One link for each direction that was measured."""
    numbers: dict[tuple[str, str], int] = {}
    pairs = zip(rows.first, rows.second, strict=True)
    link = np.array([numbers.setdefault(pair, len(numbers)) for pair in pairs])
    slots = np.column_stack([2 * link, 2 * link + 1])
    first, second = zip(*numbers, strict=True)
    return Links(
        rows.source,
        [rows.lines[row] for row in np.unique(link, return_index=True)[1]],
        first,
        second,
        np.full(len(numbers), np.nan),
        loss=None if rows.loss is None else means(slots, rows.loss, 2 * len(numbers)),
        rssi_dbm=None if rows.rssi_dbm is None else means(slots, rows.rssi_dbm, 2 * len(numbers)),
        directed=True,
    )
