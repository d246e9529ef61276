"""Our Deluge and MNP beside published runs: `python -m benchmarks.published_runs`.

The original link tables are not available. Each run is rebuilt as a grid on the disk channel, with
the published loss where there is one and 10 % elsewhere. The range gives the published hop count
where there is one, and is 25 ft elsewhere. Runs from TOSSIM keep its 50 ft of interference.
"""

import math
import statistics
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import combinations, product
from pathlib import Path
from typing import Any

import beltsim
from beltsim.output.quantities import figure
from beltsim.output.tables import aligned

SEEDS = (1, 2, 3)
DELUGE_PAGE_BYTES = 1104
MNP_SEGMENT_BYTES = 2816
TOSSIM_INTERFERENCE_FT = 50
ONLY_INTERFERES = 0.9999

MICA2 = {"radio.profile": "cc1000"}
PAPER_DELUGE = MICA2 | {"protocol.preset": "paper"}
PAPER_MNP = MICA2 | {"protocol.name": "mnp", "protocol.preset": "paper"}


@dataclass(frozen=True)
class Comparison:
    setting: str
    published: float
    ours: float


@dataclass(frozen=True)
class Grid:
    columns: int
    rows: int
    spacing_ft: float
    range_ft: float = 25
    loss: float = 0.1
    interference_ft: float = 0

    def run(self, image_bytes: int, keys: dict[str, Any]) -> list[beltsim.Result]:
        """One campaign for each seed, from a corner."""
        with self.table() as table:
            fixed = {"placement.at": "0_0", "image.size": image_bytes, "radio.usable_loss": 0.9}
            return [beltsim.run(table, fixed | keys, seed=seed) for seed in SEEDS]

    @contextmanager
    def table(self) -> Iterator[Path]:
        with tempfile.TemporaryDirectory() as folder:
            table = Path(folder) / "links.csv"
            table.write_text("from,to,loss\n" + "".join(self._links()))
            yield table

    def _links(self) -> Iterator[str]:
        for first, second in combinations(product(range(self.columns), range(self.rows)), 2):
            distance_ft = self.spacing_ft * math.dist(first, second)
            if distance_ft <= max(self.range_ft, self.interference_ft):
                loss = self.loss if distance_ft <= self.range_ft else ONLY_INTERFERES
                yield "{}_{},{}_{},{}\n".format(*first, *second, loss)


def mean_time_s(results: list[beltsim.Result]) -> float:
    assert all(result.status == "complete" for result in results)
    return statistics.fmean(result.elapsed_s for result in results)


def percent_of_frames(results: list[beltsim.Result], kind: str) -> float:
    return statistics.fmean(100 * each.frames.by_kind[kind] / each.frames.sent for each in results)


def office_testbed() -> Iterator[Comparison]:
    """Hui and Culler: 75 Mica2-dots over 150 × 100 ft, about 5 hops."""
    office, image_bytes = Grid(11, 7, 15, range_ft=43), 20 * DELUGE_PAGE_BYTES
    results = office.run(image_bytes, PAPER_DELUGE)
    time_s = mean_time_s(results)
    yield Comparison(f"Deluge office, {results[0].max_hops} hops, 20 pages: s", 250, time_s)
    unpiped = office.run(image_bytes, PAPER_DELUGE | {"protocol.pipelining": False})
    yield Comparison("  time without pipelining ÷ with", 1.31, mean_time_s(unpiped) / time_s)
    for kind, percent in (("advert", 10.26), ("request", 7.92), ("data", 81.82)):
        yield Comparison(f"  {kind} frames: %", percent, percent_of_frames(results, kind))


def long_strip() -> Iterator[Comparison]:
    """Hui and Culler: 152 nodes, two wide, 15 hops."""
    strip = Grid(76, 2, 5, range_ft=25.5, interference_ft=TOSSIM_INTERFERENCE_FT)
    few, many = (mean_time_s(strip.run(n * DELUGE_PAGE_BYTES, PAPER_DELUGE)) for n in (5, 15))
    yield Comparison("Deluge strip of 152, each further page: s", 40, (many - few) / 10)


def line_model() -> Iterator[Comparison]:
    """Hui and Culler's formula, at its fitted 8.75 s for a page of 24 packets."""
    hops, pages = 15, 10
    results = Grid(hops + 1, 1, 25).run(
        pages * DELUGE_PAGE_BYTES // 2, PAPER_DELUGE | {"protocol.packets_per_page": 24}
    )
    formula_s = (hops + 3 * (pages - 1)) * 8.75
    yield Comparison("Deluge line formula, 15 hops, 10 pages: s", formula_s, mean_time_s(results))


def telos_testbed() -> Iterator[Comparison]:
    """Dong et al.: 4 × 4 TelosB at a low power level."""
    for pages, time_s in ((7, 32.57), (35, 179.94)):
        results = Grid(4, 4, 10).run(pages * 1024, {"radio.profile": "cc2420"})
        yield Comparison(f"Deluge 4 × 4 TelosB, {pages} pages: s", time_s, mean_time_s(results))


def tossim_grids() -> Iterator[Comparison]:
    """Dong et al.: 7 pages, at four spacings, each with its mean reception ratio."""
    published = {
        2: ((37.57, 0.98), (111.14, 0.916), (220.93, 0.86), (849.6, 0.61)),
        10: ((260.02, 0.918), (494.87, 0.825), (541.12, 0.784), (1498.17, 0.428)),
    }
    for rows, runs in published.items():
        for spacing_ft, (time_s, ratio) in zip((5, 10, 15, 20), runs, strict=True):
            grid = Grid(10, rows, spacing_ft, 25, 1 - ratio, TOSSIM_INTERFERENCE_FT)
            results = grid.run(7 * DELUGE_PAGE_BYTES, MICA2)
            name = f"Deluge 10 × {rows}, {spacing_ft} ft apart: s"
            yield Comparison(name, time_s, mean_time_s(results))


def dense_field() -> Iterator[Comparison]:
    """Hui and Culler: in a dense grid, hidden terminals slow the diagonal."""
    field = Grid(21, 21, 10, interference_ft=TOSSIM_INTERFERENCE_FT)
    corner = field.run(5 * DELUGE_PAGE_BYTES, PAPER_DELUGE)
    centre = field.run(5 * DELUGE_PAGE_BYTES, PAPER_DELUGE | {"placement.at": "10_10"})
    saved = 100 * (1 - mean_time_s(centre) / mean_time_s(corner))
    yield Comparison("Deluge 21 × 21, time saved by a central source: %", 25, saved)

    def speed(start: tuple[int, int], end: tuple[int, int]) -> float:
        first_s, last_s = (
            statistics.fmean(first_page_s(each, "{}_{}".format(*place)) for each in corner)
            for place in (start, end)
        )
        return math.dist(start, end) / (last_s - first_s)

    slowed = 100 * speed((5, 5), (15, 15)) / speed((5, 0), (20, 0))
    yield Comparison("  speed along the diagonal: % of the edge's", 20, slowed)


def first_page_s(result: beltsim.Result, node: str) -> float:
    return result.details.milestones_s[result.details.ids.index(node), 0]


def page_size() -> Iterator[Comparison]:
    """Dong et al.: on a strip of 48 × 2, pages of 24 packets beat those of 48."""
    strip = Grid(48, 2, 10, interference_ft=TOSSIM_INTERFERENCE_FT)
    half_s, whole_s = (
        mean_time_s(strip.run(7 * DELUGE_PAGE_BYTES, MICA2 | {"protocol.packets_per_page": count}))
        for count in (24, 48)
    )
    yield Comparison("Deluge 48 × 2, time with 24 packets a page ÷ 48", 0.834, half_s / whole_s)


def mnp_grid() -> Iterator[Comparison]:
    """Kulkarni and Wang: about 14 KB. The size of their grid is in doubt, so both are run."""
    for side in (10, 20):
        results = Grid(side, side, 10, interference_ft=TOSSIM_INTERFERENCE_FT).run(
            5 * MNP_SEGMENT_BYTES, PAPER_MNP
        )
        on_s = statistics.fmean(each.radio_on_share * each.elapsed_s for each in results)
        yield Comparison(f"MNP {side} × {side}, 5 segments, radio on: s", 949, on_s)
        yield Comparison("  radio on: % of the time", 60, 100 * on_s / mean_time_s(results))


def main() -> None:
    rows = [("Setting", "Published", "Ours", "Ours ÷ published")]
    hui_and_culler = (office_testbed, long_strip, line_model, dense_field)
    for group in (*hui_and_culler, telos_testbed, tossim_grids, page_size, mnp_grid):
        for each in group():
            ratio = each.ours / each.published
            figures = (figure(each.published), figure(each.ours), f"{ratio:.2f}")
            rows.append((each.setting, *figures))
    print(aligned(rows))


if __name__ == "__main__":
    main()
