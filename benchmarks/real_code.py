"""Our Deluge and MNP beside their authors' code: `python -m benchmarks.real_code FOLDER`.

The folder holds `deluge.csv` and `mnp.csv`, the times and frame counts of that code on our MAC and
channel. Both sides' times are medians over the seeds, and their frame counts are means.
"""

import argparse
import csv
import math
import statistics
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import beltsim
from beltsim.cli.options import overrides_from
from beltsim.output.tables import aligned
from benchmarks.published_runs import Grid
from scenarios.campaign import build_campaign
from simulator.kernel.clock import SECOND

KINDS = ("advert", "request", "data")
MNP_SEGMENT_BYTES = 128 * 22
MNP_LAYOUTS: dict[str, dict[str, Any]] = {
    "line2": {"layout": {"generator": "line", "nodes": 2}},
    "line6": {"layout": {"generator": "line", "nodes": 6}},
    "line11-reach2": {"layout": {"generator": "line", "nodes": 11, "spacing": "20 m"}},
}
MNP_GRID = "grid6x6-10ft-range25ft"


def compared(
    row: Mapping[str, str], source: Any, keys: Mapping[str, Any], seeds: int
) -> list[float]:
    """Ours ÷ theirs: the time, then the frames of each kind."""
    campaign = build_campaign(beltsim.load(source, keys))
    outcomes = [campaign.simulate(replication) for replication in range(seeds)]
    times_ns = (math.inf if each.missed else each.elapsed_ns for each in outcomes)
    time_s = statistics.median(times_ns) / SECOND
    frames = (statistics.fmean(each.sent_by_kind[kind] for each in outcomes) for kind in KINDS)
    theirs = (float(row[f"real_{name}"]) for name in ("time_median_s", *KINDS))
    return [ours / real for ours, real in zip((time_s, *frames), theirs, strict=True)]


def rows_of(path: Path) -> Iterator[dict[str, str]]:
    with path.open(newline="") as file:
        yield from csv.DictReader(file)


def deluge(folder: Path) -> None:
    table, long = [("Deluge", "Pages", "Loss", "Time", *KINDS)], []
    for row in rows_of(folder / "deluge.csv"):
        ratios = compared(row, {}, overrides_from(row["settings"].split()), int(row["seeds"]))
        table.append((row["scenario"], row["pages"], row["loss"], *map("{:.2f}".format, ratios)))
        if int(row["pages"]) >= 5:
            long.append([abs(ratio - 1) for ratio in ratios])
    print(aligned(table))
    times, *frames = zip(*long, strict=True)
    print(
        f"With 5 pages or more, {sum(gap <= 0.1 for gap in times)} of {len(times)} times are "
        f"within 10 %. The widest gaps: time {max(times):.0%}, frames {max(map(max, frames)):.0%}\n"
    )


def mnp(folder: Path, seeds: int) -> None:
    table = [("MNP", "Loss", "Early naps", "Time", *KINDS)]
    for row in rows_of(folder / "mnp.csv"):
        keys = {
            "radio.profile": "cc1000",
            "radio.loss": float(row["loss"]),
            "image.size": int(row["segments"]) * MNP_SEGMENT_BYTES,
            "protocol.name": "mnp",
            "protocol.preset": "paper",
        }
        for naps in (False, True):
            keys["protocol.early_naps"] = naps
            with mnp_site(row["scenario"]) as site:
                ratios = compared(row, site, keys, seeds)
            table.append((row["scenario"], row["loss"], str(naps), *map("{:.2f}".format, ratios)))
    print(aligned(table))


@contextmanager
def mnp_site(name: str) -> Iterator[dict[str, Any]]:
    if name == MNP_GRID:
        with Grid(6, 6, 10, loss=0).table() as links:
            yield {"layout": {"links": links}, "placement": {"at": "0_0"}}
    else:
        radius = {"radius": "40 m"} if name.endswith("reach2") else {}
        yield MNP_LAYOUTS[name] | {"radio": radius, "placement": {"at": "0"}}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--mnp-seeds", type=int, default=50)
    arguments = parser.parse_args()
    deluge(arguments.folder)
    mnp(arguments.folder, arguments.mnp_seeds)


if __name__ == "__main__":
    main()
