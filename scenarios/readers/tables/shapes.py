"""GTFS's table of shapes: the points of each route's course, numbered in order. And its stops."""

from dataclasses import replace

import numpy as np

from scenarios.errors import InputError, warn
from scenarios.layouts.graphs import Floats, Indices
from scenarios.layouts.raw_layout import CentreLines, Coordinates
from scenarios.readers.tables.headings import Column, name_and_unit
from scenarios.readers.tables.table import Table
from scenarios.text.phrases import counted, listed

_ROLES = {"shapeid": "shape", "shapeptsequence": "sequence"}
_SAME_TERMINUS_DEGREES = 0.003  # about 300 m


def as_shapes(table: Table) -> Table | None:
    """The table with the roles "shape" and "sequence", if it has those columns."""
    names = [name_and_unit(heading)[0] for heading in table.headings]
    if not table.has("lon", "lat"):
        return None
    if not set(names).issuperset(_ROLES):
        if "shapeptlat" in names:
            raise InputError(f"{table.source}: lacks shape_id or shape_pt_sequence. Restore it.")
        return None
    roles = {role: Column(names.index(name)) for name, role in _ROLES.items()}
    return replace(table, roles={**table.roles, **roles})


def without_unplaced_stops(table: Table, notes: list[str]) -> Table:
    """The corners of a station's walkways, and its boarding areas, need have no position."""
    if "location_type" not in table.headings or not table.has("lat"):
        return table
    pairs = enumerate(zip(table.cells("lat"), table.under("location_type"), strict=True))
    kept = [k for k, (lat, kind) in pairs if lat or kind not in ("3", "4")]
    if not 0 < len(kept) < len(table.rows):
        return table
    notes.append(f"Passed over {counted(len(table.rows) - len(kept), 'walkway node')}.")
    return table.only(kept)


def lines_in_sequence(table: Table, coordinates: Coordinates, notes: list[str]) -> CentreLines:
    numbers: dict[str, int] = {}
    line = np.array([numbers.setdefault(name, len(numbers)) for name in table.ids("shape")])
    if lone := [name for name, size in zip(numbers, np.bincount(line), strict=True) if size == 1]:
        warn(f"{table.source}: these have one point, and are left out: {listed(lone)}.")
    order = np.lexsort((table.numbers("sequence")[0], line))
    points, line = coordinates.values[order], line[order]
    if _has_separate_returns(points, line):
        warn(
            f"{table.source} draws the two directions of a route apart, so they are read as two "
            "tunnels. If they share one, choose with layout.where, such as { direction_id = 0 } "
            "in a whole feed."
        )
    return CentreLines(replace(coordinates, values=points), line, tuple(notes), is_drawing=False)


def _has_separate_returns(points: Floats, line: Indices) -> bool:
    from scipy.spatial import KDTree

    lines = np.split(points[:, :2], np.flatnonzero(np.diff(line)) + 1)
    by_ends = {(*each[0], *each[-1]): each for each in lines}
    ends, courses = np.array(list(by_ends)), list(by_ends.values())
    gap, opposite = KDTree(ends).query(ends[:, [2, 3, 0, 1]])
    extents = np.array([np.ptp(course, axis=0).max() for course in courses])
    for one in np.flatnonzero(gap < np.minimum(_SAME_TERMINUS_DEGREES, extents / 10)).tolist():
        here, there = (set(map(tuple, courses[k].tolist())) for k in (one, opposite[one]))
        if 2 * len(here & there) < len(here):
            return True
    return False
