"""What acks, routes and sleeping MACs cost to simulate: `python -m benchmarks.frame_cost`.

`simulate` also runs on the last commit whose one MAC could only broadcast.
"""

import time
from typing import Any

import beltsim
from benchmarks.builds import COMPILED, call, judged
from scenarios.campaign import build_campaign

BROADCAST_ONLY = "57bb5fc"
ROUNDS = 5
MOST_SLOWDOWN = 1.05
MOST_BESIDE_DELUGE = 2

# The keys here and at that commit. Both give the same frames.
BROADCASTS = {
    "deluge": ({"protocol.rules": "paper"}, {}),
    "belt": 2 * ({"protocol.name": "belt"},),
}
SITE = {"placement.stations": 10, "placement.method": "optimal"}
CASES = {
    "deluge": {},
    "zigbee": {"protocol.name": "zigbee", "image.size": "2 KiB"},
    "thread": {"protocol.name": "thread", "image.size": "4 KiB"},
    "deluge on lpl": {"mac.kind": "lpl", "image.size": "256 B"},
    "deluge on tsch": {"mac.kind": "tsch", "image.size": "8 KiB"},
    "deluge on orchestra": {"mac.kind": "tsch", "mac.schedule": "orchestra", "image.size": "8 KiB"},
}


def simulate(keys: dict[str, Any]) -> float:
    """CPU microseconds for each frame sent on `mine`."""
    campaign = build_campaign(beltsim.load("mine", keys))
    started_s = time.process_time()
    outcome = campaign.simulate()
    return 1e6 * (time.process_time() - started_s) / int(outcome.frames_sent.sum())


def least_costs(cases: dict[str, dict[str, Any]], rounds: int) -> dict[str, float]:
    """The least of several rounds, since a busy machine only ever adds."""
    costs = [{name: simulate(keys) for name, keys in cases.items()} for _ in range(rounds)]
    return {name: min(each[name] for each in costs) for name in cases}


def main() -> None:
    for name, (keys_now, keys_then) in BROADCASTS.items():
        pairs = [
            (call(COMPILED, simulate, keys_now), call(BROADCAST_ONLY, simulate, keys_then))
            for _ in range(ROUNDS)
        ]
        now_us, then_us = map(min, zip(*pairs, strict=True))
        verdict = judged(now_us <= MOST_SLOWDOWN * then_us)
        print(f"{name:20} {now_us:.2f} µs a frame, against {then_us:.2f}: {verdict}", flush=True)
    costs = call(COMPILED, least_costs, {name: SITE | keys for name, keys in CASES.items()}, 3)
    for name, cost_us in costs.items():
        ratio = cost_us / costs["deluge"]
        verdict = judged(ratio <= MOST_BESIDE_DELUGE)
        print(f"{name:20} {cost_us:.2f} µs a frame, {ratio:.2f} × Deluge's: {verdict}")


if __name__ == "__main__":
    main()
