"""The result folder of one placement."""

import csv
from dataclasses import fields
from pathlib import Path

import numpy as np

from beltsim.output.documents import read_document, reading_tables, write_document
from beltsim.output.folder import FolderKind
from beltsim.output.geojson import write_geojson
from beltsim.output.tables import write_csv
from beltsim.stations.record import SCHEMA, CurvePoint, PlacementRecord, PlacementTiming
from placement import Placement
from scenarios.layouts import Layout
from scenarios.site.cache import Site
from scenarios.text.cells import restore_cell

_GEOJSON_FILE = "stations.geojson"
_CURVE_TABLE, _CURVE_PICTURE = "curve.csv", "curve.png"
_TERRITORIES = "territories.csv"
_OF_A_PLACEMENT = ("method", "radius", "lower_bound", "optimal", "mean_distance")
FOLDER = FolderKind(
    "placement.json",
    files=(
        *("stations.csv", _TERRITORIES, "stations.png"),
        *(_GEOJSON_FILE, _CURVE_TABLE, _CURVE_PICTURE),
    ),
)


def unwritten(layout: Layout, has_curve: bool) -> list[str]:
    """The files of `FOLDER` that such a placement does without."""
    curve = [] if has_curve else [_CURVE_TABLE, _CURVE_PICTURE]
    return curve if layout.to_scale else [*curve, _GEOJSON_FILE]


def write_stations(result: PlacementRecord, site: Site, folder: Path) -> None:
    from beltsim.output.html.embedding import save_picture
    from beltsim.stations.figures import curve_chart, territory_map

    write_document(folder / FOLDER.marker, result.to_dict())
    unit = "distance_m" if result.metric == "length" else result.metric
    _write_tables(site, unit, folder)
    save_picture(territory_map(result, site), folder / "stations.png")
    if result.curve:
        points = [vars(point) for point in result.curve]
        write_csv(folder / _CURVE_TABLE, points[0], (point.values() for point in points))
        save_picture(curve_chart(result), folder / _CURVE_PICTURE)


def read_stations(folder: Path) -> PlacementRecord:
    """The nodes of a NetworkX graph come back as text."""
    saved = read_document(folder / FOLDER.marker, dict, SCHEMA)
    with reading_tables(folder):
        with (folder / _TERRITORIES).open(encoding="utf-8-sig", newline="") as file:
            _, *rows = csv.reader(file)
        ids = [restore_cell(row[0]) for row in rows]
        if len(ids) != saved["nodes"]:
            raise ValueError("nodes are missing")
        index = {node: at for at, node in enumerate(ids)}
        placed = Placement(
            **{key: saved[key] for key in _OF_A_PLACEMENT},
            stations=tuple(index[station] for station in saved["stations"]),
            distance=np.array([float(row[2] or "inf") for row in rows]),
            nearest=np.array([index[restore_cell(row[1])] if row[2] else -1 for row in rows]),
        )
        known = {key.name: saved[key.name] for key in fields(PlacementRecord) if key.name in saved}
        known["curve"] = tuple(CurvePoint(**point) for point in saved["curve"])
        known["timing"] = PlacementTiming(**saved["timing"])
        return PlacementRecord(**known, _placement=placed, _nodes=ids)


def _write_tables(site: Site, unit: str, folder: Path) -> None:
    placed, layout = site.placement, site.layout
    ids, reached = layout.ids, placed.nearest >= 0
    distance = np.where(reached, placed.distance, 0).round(6)
    distance = distance.astype(int) if unit == "hops" else distance
    farthest = np.zeros_like(distance)
    np.maximum.at(farthest, placed.nearest[reached], distance[reached])
    served = np.bincount(placed.nearest[reached], minlength=len(ids))
    territory = {"nodes": served, f"max_{unit}": farthest}
    write_geojson(folder / _GEOJSON_FILE, layout, territory, placed.stations)

    columns = layout.position_columns() | territory
    rows = (
        [ids[at], *(column[at].item() for column in columns.values()), layout.where[at]]
        for at in placed.stations
    )
    write_csv(folder / "stations.csv", ["id", *columns, "where"], rows)

    nodes = zip(ids, placed.nearest.tolist(), distance.tolist(), layout.where, strict=True)
    rows = (
        [node, ids[at], away, where] if at >= 0 else [node, None, None, where]
        for node, at, away, where in nodes
    )
    write_csv(folder / _TERRITORIES, ["id", "station", unit, "where"], rows)
