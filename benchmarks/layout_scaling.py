"""Time and memory to read a layout and link its sensors, at 100,000 and 1,000,000 nodes.

Each case runs in a fresh process, after a small run of the same case has loaded the libraries.
Words on the command line choose the cases whose names hold them.
"""

import json
import multiprocessing
import resource
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np

from beltsim.output.tables import write_columns
from scenarios.layouts import Layout, link_sensors
from scenarios.settings.layout import LayoutSettings
from scenarios.site.layout import build_layout

SIZES = (100_000, 1_000_000)
WARM_UP = 1000
METRES_PER_DEGREE = 111_320
Keys = dict[str, object]


def generated(nodes: int, _folder: Path) -> Keys:
    return {"generator": "belt", "nodes": nodes}


def belt(nodes: int) -> Layout:
    return build_layout(LayoutSettings.model_validate(generated(nodes, Path())), seed=1)


def centre_lines(nodes: int, folder: Path) -> Keys:
    with (folder / "lines.geojson").open("w") as file:
        lines = ({"type": "LineString", "coordinates": x.tolist()} for x in belt(nodes).map_lines())
        features = [{"type": "Feature", "geometry": line} for line in lines]
        json.dump({"type": "FeatureCollection", "features": features}, file)
    return {"file": folder / "lines.geojson", "units": "m"}


def positions(nodes: int, folder: Path) -> Keys:
    layout = belt(nodes)
    x, y = (layout.map_positions() + np.random.default_rng(1).normal(0, 5, (nodes, 2))).T
    write_columns(folder / "nodes.csv", {"id": layout.ids, "x": x.round(2), "y": y.round(2)})
    return {"file": folder / "nodes.csv"}


def links(nodes: int, folder: Path) -> Keys:
    layout = belt(nodes)
    first, second = layout.span_ends.T
    write_columns(
        folder / "links.csv", {"from": first, "to": second, "length": layout.span_length_m}
    )
    return {"links": folder / "links.csv"}


def written(path: Path, *parts: Iterable[str]) -> Keys:
    with path.open("w") as file:
        for part in parts:
            file.writelines(part)
    return {"file": path}


def lines_in_degrees(nodes: int) -> list[list[list[float]]]:
    return [(line / METRES_PER_DEGREE).round(7).tolist() for line in belt(nodes).map_lines()]


def dxf(nodes: int, folder: Path) -> Keys:
    entities = (
        "0\nLWPOLYLINE\n" + "".join(f"10\n{x:.3f}\n20\n{y:.3f}\n" for x, y in line.tolist())
        for line in belt(nodes).map_lines()
    )
    return written(folder / "a.dxf", "0\nSECTION\n2\nENTITIES\n", entities, "0\nENDSEC\n0\nEOF\n")


def surpac(nodes: int, folder: Path) -> Keys:
    strings = (
        "".join(f"1, {y:.3f}, {x:.3f}, 0,\n" for x, y in line.tolist()) + "0, 0, 0, 0,\n"
        for line in belt(nodes).map_lines()
    )
    return written(folder / "a.str", "belt,,,\n", strings, "0, 0, 0, 0, END\n")


def osm(nodes: int, folder: Path) -> Keys:
    lines = lines_in_degrees(nodes)
    ids = {place: k for k, place in enumerate({tuple(p) for line in lines for p in line})}
    points = (f'<node id="{k}" lon="{lon}" lat="{lat}"/>\n' for (lon, lat), k in ids.items())
    ways = (
        f'<way id="{k}">' + "".join(f'<nd ref="{ids[tuple(p)]}"/>' for p in line) + "</way>\n"
        for k, line in enumerate(lines)
    )
    return written(folder / "a.osm", "<osm>", points, ways, "</osm>")


def overpass(nodes: int, folder: Path) -> Keys:
    ways = [
        {"type": "way", "id": k, "geometry": [{"lon": lon, "lat": lat} for lon, lat in line]}
        for k, line in enumerate(lines_in_degrees(nodes))
    ]
    return written(folder / "a.json", [json.dumps({"elements": ways})])


def gtfs(nodes: int, folder: Path) -> Keys:
    rows = (
        f"{shape},{lon},{lat},{k}\n"
        for shape, line in enumerate(lines_in_degrees(nodes))
        for k, (lon, lat) in enumerate(line)
    )
    with zipfile.ZipFile(folder / "a.zip", "w") as archive:
        header = "shape_id,shape_pt_lon,shape_pt_lat,shape_pt_sequence\n"
        archive.writestr("shapes.txt", header + "".join(rows))
    return {"file": folder / "a.zip"}


def dot(nodes: int, folder: Path) -> Keys:
    edges = (f"{a} -- {b} [length=100];\n" for a, b in belt(nodes).span_ends.tolist())
    return written(folder / "a.dot", "graph {\n", edges, "}\n")


def tossim(nodes: int, folder: Path) -> Keys:
    gains = (f"gain\t{a}\t{b}\t-70.5\n" for a, b in belt(nodes).span_ends.tolist())
    return written(folder / "a.txt", gains, ["noise\t0\t-105.0\t4.0\n"])


CASES: dict[str, tuple[Callable[[int, Path], Keys], float | None]] = {
    "belt generator": (generated, None),
    "belt generator, radius 500 m": (generated, 500),
    "GeoJSON centre lines": (centre_lines, None),
    "CSV of positions": (positions, None),
    "CSV of links": (links, None),
    "DXF": (dxf, None),
    "Surpac": (surpac, None),
    "OpenStreetMap XML": (osm, None),
    "Overpass JSON": (overpass, None),
    "GTFS": (gtfs, None),
    "Graphviz": (dot, None),
    "TOSSIM gains": (tossim, None),
}


def peak_mb() -> float:
    per_mb = 10**6 if sys.platform == "darwin" else 10**6 / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / per_mb


def measure(small: Keys, large: Keys, radius_m: float | None) -> tuple[float, float]:
    link_sensors(build_layout(LayoutSettings.model_validate(small), 1), radius_m)
    before_mb, started_s = peak_mb(), time.process_time()
    link_sensors(build_layout(LayoutSettings.model_validate(large), 1), radius_m)
    return time.process_time() - started_s, peak_mb() - before_mb


def main() -> None:
    print(f"{'':30}{SIZES[0]:>20,}{SIZES[1]:>20,}{'growth':>16}")
    pool = multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1)
    for name, (write, radius_m) in CASES.items():
        if sys.argv[1:] and not any(word in name for word in sys.argv[1:]):
            continue
        figures = []
        for nodes in SIZES:
            with tempfile.TemporaryDirectory() as small, tempfile.TemporaryDirectory() as large:
                # In a worker too, since a child inherits its parent's peak memory.
                keys = pool.starmap(write, [(WARM_UP, Path(small)), (nodes, Path(large))])
                figures.append(pool.apply(measure, (*keys, radius_m)))
        cells = "".join(f"{cpu_s:9.2f} s {mb:5.0f} MB" for cpu_s, mb in figures)
        time_ratio, memory_ratio = np.divide(figures[1], figures[0])
        print(f"{name:30}{cells}{time_ratio:8.1f}×{memory_ratio:6.1f}×", flush=True)
    pool.close()


if __name__ == "__main__":
    main()
