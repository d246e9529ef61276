"""What skipping the copies of a train on `lpl` saves: `python -m benchmarks.lpl_trains`.

An observer, even one that does nothing, has every copy sent. That is the model to agree with.
"""

import time
from typing import Any

import numpy as np

import beltsim
from benchmarks.builds import COMPILED, call, judged
from scenarios.campaign import build_campaign
from simulator.campaign.simulation import Outcome
from simulator.kernel.trace import Observer

MOST_BESIDE_CSMA = 4
TIMED_RUNS, COMPARED_RUNS = 5, 20
COMPARED = {
    "one pair, with no contention": {"layout": {"generator": "line", "nodes": 2}},
    "`mine`": {},
    "`mine`, with loss, readings and sinr": {
        "radio.loss": 0.1,
        "radio.channel": "sinr",
        "traffic.interval": "1 min",
    },
}


def cpu_s(keys: dict[str, Any]) -> list[float]:
    """Of Deluge's campaigns on `mine`, on `csma` and on `lpl`, which take turns."""
    campaigns = [
        build_campaign(beltsim.load("mine", keys | {"mac.kind": kind})) for kind in ("csma", "lpl")
    ]
    spent_s = [0.0, 0.0]
    for replication in range(TIMED_RUNS):
        for side, campaign in enumerate(campaigns):
            started_s = time.process_time()
            campaign.simulate(replication)
            spent_s[side] += (time.process_time() - started_s) / TIMED_RUNS
    return spent_s


def equal_runs(keys: dict[str, Any]) -> int:
    """How many give each node the same times, energies and counts both ways."""
    small = {"mac.kind": "lpl", "image.size": "256 B", "placement.stations": 5}
    if "layout" in keys:
        campaign = build_campaign(beltsim.load(keys, small | {"placement.stations": 1}))
    else:
        campaign = build_campaign(beltsim.load("mine", small | keys))
    return sum(
        _same(campaign.simulate(run), campaign.simulate(run, Observer()))
        for run in range(COMPARED_RUNS)
    )


def _same(ours: Outcome, other: Outcome) -> bool:
    arrays = ("milestones_ns", "time_ns", "energy_j", "frames_sent", "frames_received")
    same = all(np.array_equal(getattr(ours, name), getattr(other, name)) for name in arrays)
    return same and ours.lost_by_cause == other.lost_by_cause


def main() -> None:
    for name, keys in {"`mine`": {}, "with 10 % loss": {"radio.loss": 0.1}}.items():
        csma_s, lpl_s = call(COMPILED, cpu_s, keys)
        ratio = lpl_s / csma_s
        print(
            f"{name}: {lpl_s:.2f} s on lpl against {csma_s:.2f} s on csma: {ratio:.2f} ×, "
            f"{judged(ratio <= MOST_BESIDE_CSMA)}",
            flush=True,
        )
    for name, keys in COMPARED.items():
        equal = call(COMPILED, equal_runs, keys)
        print(
            f"{name}: {equal} of {COMPARED_RUNS} runs equal those that send every copy, "
            f"{judged(equal == COMPARED_RUNS)}",
            flush=True,
        )


if __name__ == "__main__":
    main()
