"""A column of geometries in well-known text."""

import re

import numpy as np

from scenarios.layouts.graphs import Floats, Indices
from scenarios.readers.tables.table import Table


def from_wkt(table: Table) -> np.ndarray:
    import shapely

    cells = [re.sub(r"^SRID=\d+;", "", " ".join(cell.split())) for cell in table.cells("wkt")]
    # Curves and collections are turned away unread: GEOS would follow any depth of nesting.
    simple = re.compile(r"(?i)(multi)?(point|linestring|polygon)")
    texts = np.array([cell if simple.match(cell) else None for cell in cells], object)
    with np.errstate(invalid="ignore", over="ignore"):
        geometries: np.ndarray = shapely.from_wkt(texts, on_invalid="ignore")
    for row in np.flatnonzero(shapely.is_missing(geometries)).tolist():
        if cells[row]:
            example = "Write it like LINESTRING (0 0, 100 0)"
            raise table.fault(row, "wkt", f'"{cells[row][:40]}" is not a geometry. {example}')
    return geometries


def inner_points(geometries: np.ndarray) -> tuple[Floats, Indices]:
    """The points of lines other than their ends, and the line that each is on."""
    import shapely

    points, line = shapely.get_coordinates(geometries, include_z=True, return_index=True)
    inner = (np.diff(line, prepend=-1) == 0) & (np.diff(line, append=-1) == 0)
    return points[inner], line[inner]
