"""Sensors and their results as GeoJSON, in the coordinates of the input."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import numpy as np

from scenarios.layouts import Layout


def write_geojson(
    path: Path,
    layout: Layout,
    properties: Mapping[str, Iterable[object]],
    nodes: Iterable[int] | None = None,
) -> None:
    """Write a point for each sensor, or for each of `nodes`, with its id, `where` and properties.

    Each property has a value for every sensor. A layout without coordinates writes no file.
    """
    coordinates = layout.input_coordinates()
    if coordinates is None:
        return
    columns = {"id": list[object](layout.ids)} | {
        name: _listed(values) for name, values in {**properties, "where": layout.where}.items()
    }
    chosen = range(layout.node_count) if nodes is None else nodes
    with path.open("w", encoding="utf-8") as file:
        file.write(json.dumps(_heading(layout))[:-1] + ', "features": [')
        for count, feature in enumerate(_features(coordinates.tolist(), columns, chosen)):
            file.write((",\n" if count else "\n") + json.dumps(feature, ensure_ascii=False))
        file.write("\n]}\n")


def _heading(layout: Layout) -> dict[str, object]:
    """The collection's first members. Without `crs`, a GIS takes coordinates for degrees."""
    projection = layout.projection
    heading: dict[str, object] = {"type": "FeatureCollection"}
    name = projection.crs
    if name is None and not projection.in_degrees:
        unit = "metre" if projection.unit_m == 1 else f"{projection.unit_m:g} m"
        name = f'LOCAL_CS["Local grid",UNIT["{unit}",{projection.unit_m!r}]]'
    if name:
        heading["crs"] = {"type": "name", "properties": {"name": name}}
    return heading


def _features(
    points: list[list[float]], columns: Mapping[str, list[object]], nodes: Iterable[int]
) -> Iterator[dict[str, object]]:
    for node in nodes:
        yield {
            "type": "Feature",
            "properties": {name: _plain(values[node]) for name, values in columns.items()},
            "geometry": {"type": "Point", "coordinates": points[node]},
        }


def _listed(values: Iterable[object]) -> list[object]:
    return list(values.tolist() if isinstance(values, np.ndarray) else values)


def _plain(value: object) -> object:
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value.item() if isinstance(value, np.generic) else value
