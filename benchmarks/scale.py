"""Time and memory as campaigns grow, on the compiled build: `python -m benchmarks.scale`."""

import tempfile
import time
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import Any

import beltsim
from beltsim.campaigns.traces import open_traces
from beltsim.output.quantities import figure
from beltsim.output.tables import aligned
from benchmarks.builds import COMPILED, call, judged, peak_memory_mb
from scenarios.campaign import build_campaign

PAGE_BYTES = 1104
NODES_PER_STATION = 100
REPEATS = 3


@dataclass(frozen=True)
class Cost:
    frames: int
    simulated_s: float
    cpu_s: float
    added_mb: float  # by the simulation, to the process's peak

    @property
    def frame_us(self) -> float:
        return 1e6 * self.cpu_s / self.frames


def belt_of(nodes: int, pages: int = 1) -> dict[str, Any]:
    return {
        "layout": {"generator": "belt", "nodes": nodes},
        "placement": {"stations": max(1, nodes // NODES_PER_STATION)},
        "image": {"size": pages * PAGE_BYTES},
    }


def simulate(scenario: dict[str, Any], trace: bool) -> tuple[float, ...]:
    campaign = build_campaign(beltsim.load(scenario))
    before_mb, started_s = peak_memory_mb(), time.process_time()
    with (
        tempfile.TemporaryDirectory() as folder,
        open_traces(campaign, Path(folder), trace, trace) as observer,
    ):
        outcome = campaign.simulate(observer=observer, with_history=trace)
    assert not outcome.missed
    cpu_s, added_mb = time.process_time() - started_s, peak_memory_mb() - before_mb
    return astuple(Cost(int(outcome.frames_sent.sum()), outcome.elapsed_ns / 1e9, cpu_s, added_mb))


def run_whole(scenario: dict[str, Any]) -> tuple[float, float]:
    """Seconds and peak megabytes, from the layout to the result."""
    started_s = time.perf_counter()
    assert beltsim.run(scenario).status == "complete"
    return time.perf_counter() - started_s, peak_memory_mb()


def median_costs(scenarios: list[dict[str, Any]], trace: bool) -> list[Cost]:
    """They take turns, so that a slow spell of the machine falls on all of them."""
    rounds = [
        [Cost(*call(COMPILED, simulate, scenario, trace)) for scenario in scenarios]
        for _ in range(REPEATS)
    ]
    ranked = (sorted(each, key=lambda cost: cost.cpu_s) for each in zip(*rounds, strict=True))
    return [each[REPEATS // 2] for each in ranked]


def tenfold() -> str:
    rows = [("Deluge", "Frames", "Simulated s", "µs a frame", "Added MB", "Time ratio", "")]
    pairs = {
        ("1,000 nodes", "10,000 nodes"): (belt_of(1000, 3), belt_of(10_000, 3), False),
        ("10 pages", "100 pages"): (belt_of(200, 10), belt_of(200, 100), False),
        ("10 pages, traced", "100 pages, traced"): (belt_of(100, 10), belt_of(100, 100), True),
    }
    for names, (small, large, trace) in pairs.items():
        costs = median_costs([small, large], trace)
        ratio = costs[1].frame_us / costs[0].frame_us
        verdicts = ("", ""), (f"{ratio:.2f}", f"1.7 × {judged(ratio <= 1.7)}")
        for name, cost, verdict in zip(names, costs, verdicts, strict=True):
            figures = (cost.frames, cost.simulated_s, cost.frame_us, cost.added_mb)
            rows.append((name, *map(figure, figures), *verdict))
    return aligned(rows)


def largest() -> str:
    million = belt_of(1_000_000) | {"placement": {"stations": 5}, "protocol": {"name": "ideal"}}
    proven = million | {"placement": {"stations": 5, "method": "optimal"}}
    rows = [("Whole run", "Seconds", "Peak MB", "")]
    for name, scenario, most_s, most_mb in (
        ("Deluge, 100,000 nodes, one page, 1,000 stations", belt_of(100_000), float("inf"), 1500),
        ("ideal, 1,000,000 nodes, 5 stations by omss", million, 120, 4000),
        ("ideal, 1,000,000 nodes, 5 stations by optimal", proven, 120, 4000),
    ):
        wall_s, peak_mb = call(COMPILED, run_whole, scenario)
        verdict = judged(wall_s <= most_s and peak_mb <= most_mb)
        rows.append((name, figure(wall_s), figure(peak_mb), verdict))
    return aligned(rows)


def main() -> None:
    for table in (tenfold, largest):
        print(table(), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
