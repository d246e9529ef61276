"""The cost of a frame beside that in the last release: `python -m benchmarks.last_release`.

This module also runs on that release, so it uses only names that both have.
"""

import statistics
import time
import warnings
from typing import Any

import beltsim
from benchmarks.builds import COMPILED, call, judged
from scenarios.campaign import build_campaign

LAST_RELEASE = "1526336"
MOST_RATIO = 1.03
ROUNDS, REPEATS = 5, 5
CASES = {
    "deluge": {"image.size": "8 KiB"},
    "belt": {"protocol.name": "belt", "image.size": "8 KiB"},
    "deluge on tsch": {"mac.kind": "tsch", "image.size": "4 KiB"},
    "zigbee": {"protocol.name": "zigbee", "image.size": "300 B", "placement.stations": 9},
}


def frame_costs_s(cases: dict[str, Any]) -> dict[str, float]:
    """The least of a few tries, since other work on the machine only ever adds time."""
    warnings.simplefilter("ignore", beltsim.InputWarning)
    costs_s = {}
    for name, keys in cases.items():
        campaign, tries_s = build_campaign(beltsim.load("mine", keys)), []
        for _ in range(REPEATS):
            started_s = time.process_time()
            frames = int(campaign.simulate().frames_sent.sum())
            tries_s.append((time.process_time() - started_s) / frames)
        costs_s[name] = min(tries_s)
    return costs_s


def main() -> None:
    builds = (COMPILED, LAST_RELEASE)
    rounds = [[call(build, frame_costs_s, CASES) for build in builds] for _ in range(ROUNDS)]
    for name in CASES:
        now_s, then_s = (min(each[side][name] for each in rounds) for side in (0, 1))
        typical = statistics.median(now[name] / then[name] for now, then in rounds)
        print(
            f"{name:15} {now_s * 1e6:.2f} µs a frame, against {then_s * 1e6:.2f} at "
            f"{LAST_RELEASE}: {now_s / then_s:.3f} ×, {judged(now_s / then_s <= MOST_RATIO)} "
            f"(the median round: {typical:.3f} ×)"
        )


if __name__ == "__main__":
    main()
