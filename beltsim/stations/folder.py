"""The result folder of one placement."""

from pathlib import Path

import numpy as np

from beltsim.output.documents import write_document
from beltsim.output.folder import FolderKind
from beltsim.output.geojson import write_geojson
from beltsim.output.tables import write_csv
from beltsim.stations.record import PlacementResult
from placement import Placement
from scenarios.layouts import Layout, Network

_GEOJSON_FILE = "stations.geojson"
_CURVE_TABLE, _CURVE_PICTURE = "curve.csv", "curve.png"
FOLDER = FolderKind("placement.json", optional=(_GEOJSON_FILE, _CURVE_TABLE, _CURVE_PICTURE))


def write_stations(
    result: PlacementResult, placed: Placement, network: Network, folder: Path
) -> None:
    from beltsim.stations.figures import curve_chart, territory_map

    write_document(folder / FOLDER.marker, result.to_dict())
    _write_tables(
        placed, network.layout, "hops" if result.metric == "hops" else "distance_m", folder
    )
    territory_map(result, placed, network).savefig(folder / "stations.png")
    if result.curve:
        points = [vars(point) for point in result.curve]
        write_csv(folder / _CURVE_TABLE, points[0], (point.values() for point in points))
        curve_chart(result).savefig(folder / _CURVE_PICTURE)


def _write_tables(placed: Placement, layout: Layout, unit: str, folder: Path) -> None:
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
        [ids[at], *(column[at].item() for column in columns.values())] for at in placed.stations
    )
    write_csv(folder / "stations.csv", ["id", *columns], rows)

    nodes = zip(ids, placed.nearest.tolist(), distance.tolist(), strict=True)
    rows = ([node, ids[at], away] if at >= 0 else [node, None, None] for node, at, away in nodes)
    write_csv(folder / "territories.csv", ["id", "station", unit], rows)
