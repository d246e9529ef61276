"""Shapely geometries, from a GIS file or from a column of well-known text."""

from collections.abc import Sequence

import numpy as np

from scenarios.readers.features import Features, Properties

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
    is_line = (kind == _LINE) | (kind == _RING)
    lines, of_lines = parts[is_line], [properties[each] for each in owner[is_line].tolist()]
    vertices = shapely.get_coordinates(lines, include_z=True)
    features.add_lines(vertices, shapely.get_num_coordinates(lines).tolist(), of_lines)
    points = shapely.get_coordinates(parts[kind == _POINT], include_z=True)
    for point, feature in zip(points.tolist(), owner[kind == _POINT].tolist(), strict=True):
        features.add_point(point, properties[feature])
