"""What each kind of placement gains: `python -m benchmarks.real_sites [PART ...]`.

The parts are proof, freedom, etx, load and mule. Times of placing are CPU seconds.
"""

import statistics
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse.csgraph import shortest_path

import beltsim
from beltsim.output.quantities import duration, figure
from beltsim.output.tables import aligned
from beltsim.studies.estimates import estimate
from placement import Graph, Request
from placement.anywhere.solve import place_along_links
from scenarios.campaign import build_campaign
from scenarios.layouts import Layout
from scenarios.site.cache import SiteCache

Rows = Iterator[tuple[str, ...]]

SEEDS = range(1, 21)
SPEEDS_M_PER_S = (0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 1, 2, 3, 4, 5, 6, 8, 10, 15, 20, 25, 30, 40, 50)


def belt(nodes: int, mean_degree: float, seed: int) -> dict[str, Any]:
    return {
        "layout": {"generator": "belt", "nodes": nodes, "mean_degree": mean_degree, "seed": seed}
    }


def layout_of(source: dict[str, Any]) -> Layout:
    return SiteCache().layout(beltsim.load(source))


def proof() -> Rows:
    """Ten stations anywhere among 2,000 nodes, with spans drawn from 50 to 100 m."""
    yield ("Mean degree", "Proven", "Mean s", "Worst s")
    for degree in (2, 2.02, 2.05, 2.2):
        proven, times_s = 0, []
        for seed in SEEDS[:3]:
            ends = layout_of(belt(2000, degree, seed)).span_ends
            lengths = np.random.default_rng(seed).uniform(50, 100, len(ends))
            started_s = time.process_time()
            request = Request("optimal", 10, time_limit_s=600)
            proven += place_along_links(Graph.from_links(2000, ends, lengths), request).optimal
            times_s.append(time.process_time() - started_s)
        yield (f"{degree:g}", f"{proven} of 3", *map(figure, (np.mean(times_s), max(times_s))))


def freedom() -> Rows:
    """The least radius in the mine, on sensors and anywhere."""
    yield ("Spacing", "Radio", "Metric", "K", "On sensors", "Anywhere")
    cases = (("100 m", "100 m", "length"), ("500 m", "500 m", "length"))
    cases += (("100 m", "100 m", "hops"), ("100 m", "150 m", "hops"))
    for (spacing, reach, metric), count in product(cases, (5, 20)):
        changes = {"layout.spacing": spacing, "radio.radius": reach}
        found = [
            beltsim.place(
                "mine", count, method="optimal", metric=metric, anywhere=free, overrides=changes
            )
            for free in (False, True)
        ]
        assert all(each.optimal for each in found)
        yield (spacing, reach, metric, str(count), *(figure(each.radius) for each in found))


def uneven_links(folder: Path, pattern: str, seed: int) -> Path:
    """A belt of 120 nodes. Its weak links lose 20 to 50 % of frames, and the rest up to 5 %."""
    ends, random = layout_of(belt(120, 2.05, seed)).span_ends, np.random.default_rng(seed)
    rank = random.random(len(ends))
    if pattern == "one district":
        links = Graph.from_links(120, ends).distances("hops").links
        rank += shortest_path(links, indices=random.integers(120))[ends].min(axis=1)
    weak = rank <= np.quantile(rank, 1 / 3)
    loss = np.where(weak, random.uniform(0.2, 0.5, len(ends)), random.uniform(0, 0.05, len(ends)))
    rows = (f"{one},{other},{each:.3f}" for (one, other), each in zip(ends, loss, strict=True))
    path = folder / "links.csv"
    path.write_text("\n".join(["from,to,loss", *rows]))
    return path


def etx() -> Rows:
    """Four stations by `etx` against four by `hops`, on the same links and seeds."""
    yield ("Weak links", "Protocol", "By hops", "By etx", "Time saved, %", "Faster", "Slower")
    for pattern, protocol in product(("scattered", "one district"), ("belt", "deluge")):
        times_s = []
        for seed in SEEDS:
            with tempfile.TemporaryDirectory() as folder:
                source = {
                    "seed": seed,
                    "layout": {"links": str(uneven_links(Path(folder), pattern, seed))},
                    "radio": {"usable_loss": 1},
                    "placement": {"method": "optimal", "stations": 4},
                    "image": {"size": "2 KiB"},
                    "protocol": {"name": protocol},
                }
                runs = [beltsim.run(source, {"placement.metric": each}) for each in ("hops", "etx")]
            assert all(each.status == "complete" for each in runs)
            times_s.append([each.elapsed_s for each in runs])
        by_hops, by_etx = np.transpose(times_s)
        # The mean of the logarithms, since a rare long wait would rule a plain mean.
        gain = estimate(np.log(by_etx / by_hops).tolist())
        mean, low, high = 100 * (1 - np.exp(np.array([gain.mean, gain.high, gain.low], float)))
        medians = (duration(statistics.median(each)) for each in (by_hops, by_etx))
        counts = str((by_etx < by_hops).sum()), str((by_etx > by_hops).sum())
        yield (pattern, protocol, *medians, f"{mean:.0f} ({low:.0f} to {high:.0f})", *counts)


def load() -> Rows:
    """The mine's five stations under `zigbee`, routed by table since they are so far apart."""
    yield ("Method", "Busiest station", "Hops", "Time")
    for method in ("optimal", "balanced"):
        changes = {"placement.method": method, "protocol.name": "zigbee", "image.size": "2 KiB"}
        changes |= {"protocol.max_hops": "30", "protocol.source_routes": "false"}
        result = beltsim.run("mine", changes)
        assert result.status == "complete"
        busiest = beltsim.place("mine", overrides=changes).load
        yield (method, str(busiest), str(result.max_hops), duration(result.elapsed_s))


def updates(protocol: dict[str, str], speed_m_per_s: float, seed: int) -> bool:
    """One pass of a sensor that has been idle for an hour, from 1 km before it to 1 km beyond."""
    source = {
        "seed": seed,
        "layout": {"generator": "line", "nodes": 3, "spacing": "1 km"},
        "radio": {"radius": "100 m"},
        "placement": {"stations": 0},
        "protocol": protocol,
        "mules": [{"route": ["0", "2"], "speed": f"{speed_m_per_s} m/s", "start": "1 h"}],
        "faults": [{"kind": "crash", "nodes": ["0", "2"]}],
        "time_limit": "2 d",
    }
    return 1 not in build_campaign(beltsim.load(source)).simulate().missed


def mule() -> Rows:
    """The fastest of `SPEEDS_M_PER_S` at which 24 KiB arrive in so many of 20 runs."""
    yield ("Protocol", "Setting", "Half of the runs, m/s", "Every run, m/s")
    for name, key, value in (
        ("belt", "", ""),
        ("belt", "call_high", "2 s"),
        ("deluge", "", ""),
        ("deluge", "tau_high", "60 s"),
        ("deluge", "tau_high", "2 s"),
    ):
        protocol = {"name": name} | ({key: value} if key else {})
        speeds, fastest = list(SPEEDS_M_PER_S), []
        for misses_allowed in (len(SEEDS) // 2, 0):
            while speeds and _fails_more(protocol, speeds[-1], misses_allowed):
                speeds.pop()
            fastest.append(f"{speeds[-1]:g}" if speeds else "none")
        yield (name, f"{key} = {value}" if key else "default", *fastest)


def _fails_more(protocol: dict[str, str], speed_m_per_s: float, allowed: int) -> bool:
    misses = (seed for seed in SEEDS if not updates(protocol, speed_m_per_s, seed))
    return any(count > allowed for count, _ in enumerate(misses, start=1))


PARTS: dict[str, Callable[[], Rows]] = {
    part.__name__: part for part in (proof, freedom, etx, load, mule)
}

if __name__ == "__main__":
    warnings.simplefilter("ignore", beltsim.InputWarning)
    for chosen in sys.argv[1:] or PARTS:
        print(f"{chosen}\n{aligned(list(PARTS[chosen]()))}\n", flush=True)
