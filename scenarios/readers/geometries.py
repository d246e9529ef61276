"""Shapely geometries, from a GIS file or from a column of well-known text."""

import re
from collections.abc import Sequence

import numpy as np

from scenarios.layouts.graphs import Floats, Indices
from scenarios.readers.features import Features, Properties
from scenarios.readers.table import Table

_POINT, _LINE, _RING, _POLYGON = range(4)  # Shapely's type ids; higher ones are collections


def add_geometries(
    features: Features, geometries: np.ndarray, properties: Sequence[Properties]
) -> None:
    import shapely

    owner = np.flatnonzero(~shapely.is_missing(geometries) & ~shapely.is_empty(geometries))
    features.pass_over("empty feature", len(geometries) - len(owner))
    parts = geometries[owner]
    while ((kind := shapely.get_type_id(parts)) > _POLYGON).any():
        parts, whole = shapely.get_parts(parts, return_index=True)
        filled = ~shapely.is_empty(parts)
        parts, owner = parts[filled], owner[whole][filled]
    features.pass_over("polygon", int((kind == _POLYGON).sum()))
    lines = parts[(kind == _LINE) | (kind == _RING)]
    vertices = shapely.get_coordinates(lines, include_z=True)
    features.add_lines(vertices, shapely.get_num_coordinates(lines).tolist())
    points = shapely.get_coordinates(parts[kind == _POINT], include_z=True)
    for point, feature in zip(points.tolist(), owner[kind == _POINT].tolist(), strict=True):
        features.add_point(point, properties[feature])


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
