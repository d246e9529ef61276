"""What the waveguide model adds to preparing a campaign: `python -m benchmarks.waveguide [NODES]`.

Preparing is all that comes before the first frame is simulated: the layout, the links, the
stations and each node's power level. Times are the least CPU time of several rounds.

A waveguide carries much farther than the log-distance preset, so on `sinr` it makes more links.
The last column therefore compares it with a log-distance model that reaches about as far.
"""

import sys
import time
from typing import Any

import numpy as np
from scipy.optimize import nnls

import beltsim
from beltsim.output.quantities import figure
from beltsim.output.tables import aligned
from scenarios.campaign import build_campaign
from simulator.kernel.streams import Streams

NODES = 10_000
NODES_PER_STATION = 500
ROUNDS = 2
WAVEGUIDE = {"model": "waveguide", "width": "4 m", "height": "3 m"}
RADIOS = (("cc2420", "disk"), ("cc2420", "sinr"), ("cc1000", "sinr"))
LEAST_EXPONENT = 0.5


def prepare(nodes: int, generator: str, radio: dict[str, Any]) -> tuple[float, int]:
    """CPU seconds, and the links that the channel carries."""
    scenario = beltsim.load(
        {
            "layout": {"generator": generator, "nodes": nodes},
            "radio": radio,
            "placement": {"stations": max(1, nodes // NODES_PER_STATION)},
        }
    )
    times_s = []
    for _ in range(ROUNDS):
        started_s = time.process_time()
        config = build_campaign(scenario).world_config(Streams(1))
        times_s.append(time.process_time() - started_s)
    return min(times_s), len(config.links.loss)


def of_like_reach(profile: str) -> dict[str, Any]:
    """The log-distance model that is nearest to the waveguide, from the spacing to its range."""
    scenario = {"radio": {"profile": profile, "propagation": WAVEGUIDE}}
    lengths_m = np.linspace(100, beltsim.coverage(scenario).range_m, 200)
    loss_db = beltsim.coverage(scenario, distances=lengths_m).path_loss_db
    spreading = 10 * np.log10(lengths_m)
    terms = np.column_stack([lengths_m**0, spreading, lengths_m])
    (at_1m_db, exponent, db_per_m), _ = nnls(terms, loss_db - LEAST_EXPONENT * spreading)
    return {
        "loss_at_1m": at_1m_db,
        "exponent": LEAST_EXPONENT + exponent,
        "attenuation": f"{db_per_m} dB/m",
    }


def main() -> None:
    nodes = int(sys.argv[1]) if sys.argv[1:] else NODES
    rows = [("Layout", "Radio", "Preset (s)", "Waveguide (s)", "Time", "Links", "At like reach")]
    for generator in ("belt", "line"):
        for profile, channel in RADIOS:
            (plain_s, plain_links), (guided_s, links), (like_s, _) = (
                prepare(
                    nodes, generator, {"profile": profile, "channel": channel, "propagation": p}
                )
                for p in ({}, WAVEGUIDE, of_like_reach(profile))
            )
            ratios = guided_s / plain_s, links / plain_links, guided_s / like_s
            times = figure(plain_s), figure(guided_s)
            rows.append(
                (generator, f"{profile}, {channel}", *times, *(f"{r:.1f} ×" for r in ratios))
            )
    print(aligned(rows))


if __name__ == "__main__":
    main()
