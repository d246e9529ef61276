"""A table or drawing of positions, joined by name or address to the devices of a live network."""

from dataclasses import replace

import numpy as np

from scenarios.errors import InputError, squashed, warn
from scenarios.layouts.live import plain_address
from scenarios.layouts.raw_layout import Graph, Naming, Nodes
from scenarios.text.phrases import counted, listed


def with_positions(export: Graph, places: Nodes, source: str, notes: tuple[str, ...]) -> Graph:
    """A device that `places` lacks gets NaN."""
    assert export.live is not None and export.links is not None
    ids, addresses = list(export.live.roles), export.live.addresses
    loose: dict[str, str | None] = {}
    for name in ids:
        loose[squashed(name)] = None if squashed(name) in loose else name
    rows: dict[str, int] = {}
    strangers = []
    for row, name in enumerate(places.ids or ()):
        device = name if name in export.live.roles else addresses.get(plain_address(name))
        if (device := device or loose.get(squashed(name))) is None:
            strangers.append(name)
        elif rows.setdefault(device, row) != row:
            raise InputError(f'{source}: lists the device "{device}" twice. Remove one.')
    if not rows:
        raise InputError(
            f"{source}: names no device of {export.links.source}. Give each position a device's "
            f'name or address, such as "{ids[0]}".'
        )
    if strangers:
        warn(
            f"{source}: passed over {counted(len(strangers), 'name')} that {export.links.source} "
            f"lacks: {listed(strangers)}."
        )
    order = [rows.get(name, -1) for name in ids]
    coordinates = places.coordinates
    if coordinates is not None:
        values = np.vstack([coordinates.values, np.full(3, np.nan)])
        coordinates = replace(coordinates, values=values[order])
    marked = {
        column: [node for node, row in enumerate(order) if row in each]
        for column, each in places.naming.marked.items()
    }
    columns = {
        heading: [cells[row] if row >= 0 else "" for row in order]
        for heading, cells in places.naming.columns.items()
    }
    nodes = Nodes(ids, coordinates, Naming((), marked, columns))
    return replace(export, nodes=nodes, notes=export.notes + notes)
