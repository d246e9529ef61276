"""Whether readings get through while `belt` updates `mine`: `python -m benchmarks.belt_readings`.

Each sensor takes one a minute. Belt's defaults were chosen on seed 1, which is not used here.
"""

import sys

import numpy as np

import beltsim
from benchmarks.builds import COMPILED, call, judged
from scenarios.campaign import build_campaign
from simulator.kernel.clock import SECOND
from simulator.network.readings import Readings

SEED, RUNS = 2, 5
LEAST_SHARE, MOST_DELAY = 0.99, 2


def arrived_share(runs: list[Readings]) -> float:
    arrived = sum(each.delays.count for each in runs)
    return arrived / (arrived + sum(int(each.lost.sum()) for each in runs))


def measure(protocol: str, mac: str, size: str) -> list[float]:
    """The share of what arrives with no update, and the median delay, time and energy of a run."""
    keys = {"protocol.name": protocol, "mac.kind": mac, "image.size": size}
    campaign = build_campaign(beltsim.load("mine", keys | {"traffic.interval": "1 min"}, seed=SEED))
    outcomes = [campaign.simulate(run) for run in range(RUNS)]
    assert all(each.ending == "complete" for each in outcomes)
    during = [each.readings for each in outcomes]
    without = [
        campaign.without_update(run, each.elapsed_ns).readings for run, each in enumerate(outcomes)
    ]
    return [
        arrived_share(during) / arrived_share(without),
        np.median([each.delays.quantile_ns(0.95) for each in during]) / SECOND,
        np.median([each.elapsed_ns for each in outcomes]) / SECOND,
        np.median([each.energy_j.sum() for each in outcomes]),
    ]


def main(size: str = "4 KiB") -> None:
    for mac in ("csma", "lpl", "tsch"):
        both = {name: call(COMPILED, measure, name, mac, size) for name in ("belt", "deluge")}
        for name, (share, delay_s, time_s, energy_j) in both.items():
            print(
                f"{mac}, {name}: {share:.2%} arrive, 95 % of them within {delay_s:.2f} s; "
                f"{time_s:.0f} s, {energy_j:.0f} J"
            )
        ratio = both["belt"][1] / both["deluge"][1]
        print(
            f"  share {judged(both['belt'][0] >= LEAST_SHARE)}; "
            f"delay {ratio:.2f} × Deluge's, {judged(ratio <= MOST_DELAY)}",
            flush=True,
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
