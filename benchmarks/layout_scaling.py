"""Time and memory to read a layout and link its sensors, at 100,000 and 1,000,000 nodes.

Each case runs in a fresh process, after a small run of the same case has loaded the libraries.
"""

import json
import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from beltsim.output.tables import write_columns
from scenarios.layouts import Layout, link_sensors
from scenarios.settings.layout import LayoutSettings
from scenarios.site.layout import build_layout

SIZES = (100_000, 1_000_000)
WARM_UP = 1000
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


CASES: dict[str, tuple[Callable[[int, Path], Keys], float | None]] = {
    "belt generator": (generated, None),
    "belt generator, radius 500 m": (generated, 500),
    "GeoJSON centre lines": (centre_lines, None),
    "CSV of positions": (positions, None),
    "CSV of links": (links, None),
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
