"""Whether, and why, Deluge stands still on `mine` more with OMSS's stations than with Gonzalez's.

With seed 2, the longest of OMSS's waits held up the same two nodes: the North 1 bleeder, a dead
end off a junction, where Gonzalez puts a station. The first guess was that most waits follow that
one station. Seed 7 refuted it: 25 of 200 runs with OMSS stood still for 20 s, and 19 with Gonzalez.
The second guess is that the waits of minutes follow it. Each case states what that predicts, and
runs on a seed that played no part in either guess. It takes about twelve minutes.
"""

import numpy as np
from scipy.stats import fisher_exact

import beltsim
from scenarios.campaign import build_campaign
from simulator.kernel.clock import SECOND

SEED, RUNS = 11, 500
SHORT_S, LONG_S = 20, 120
BLEEDER, ANOTHER_END = (104, 105), 52
OMSS = (15, 43, 142, 186, 211)

CASES = [  # name, stations, and whether it should have as many waits of minutes as the first
    ("OMSS", OMSS, True),
    ("OMSS, and a station in the bleeder", (*OMSS, BLEEDER[1]), False),
    ("OMSS, and one at another dead end", (*OMSS, ANOTHER_END), True),
    ("Gonzalez, with a station in the bleeder", (52, 105, 147, 188, 218), False),
    ("Gonzalez, in a draw that has none there", (52, 106, 147, 186, 218), True),
]


def simulate(stations: tuple[int, ...]) -> tuple[int, np.ndarray]:
    """The hops, and for each run its time, its longest wait, and whether that held the bleeder."""
    changes = {"image.size": "4 KiB", "placement.at": [*map(str, stations)]}
    campaign = build_campaign(beltsim.load("mine", changes, seed=SEED))
    runs = []
    for replication in range(RUNS):
        outcome = campaign.simulate(replication)
        from_ns, wait_ns = outcome.longest_wait_ns
        held = outcome.milestones_ns[BLEEDER[0], -1] > from_ns + wait_ns / 2
        runs.append((outcome.elapsed_ns / SECOND, wait_ns / SECOND, held))
    return campaign.max_hops, np.array(runs).T


def main() -> None:
    first = None
    for name, stations, as_many in CASES:
        hops, (times_s, waits_s, held) = simulate(stations)
        long = int((waits_s > LONG_S).sum())
        first = long if first is None else first
        p_value = fisher_exact([[first, RUNS - first], [long, RUNS - long]]).pvalue
        print(
            f"{name}: {hops} hops, median {np.median(times_s):.0f} s, mean {times_s.mean():.0f} s\n"
            f"  of {RUNS} runs, {(times_s > 3 * np.median(times_s)).sum()} took 3 × the median, "
            f"{(waits_s > SHORT_S).sum()} waited {SHORT_S} s, and {long} waited {LONG_S} s, "
            f"{held[waits_s > LONG_S].sum():.0f} of these at the bleeder\n"
            f"  predicted: {'as many' if as_many else 'fewer'}; p against the first: {p_value:.2g}",
            flush=True,
        )


if __name__ == "__main__":
    main()
