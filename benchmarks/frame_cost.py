"""What acks, routes and sleeping MACs cost to simulate: `python -m benchmarks.frame_cost`.

The two sides of each ratio run at the same time on one core, so that a busy machine slows both
alike. `frame_us` also runs on the last commit whose one MAC could only broadcast.
"""

import os
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import beltsim
from benchmarks.builds import COMPILED, call, home_of, judged
from scenarios.campaign import build_campaign

BROADCAST_ONLY = "57bb5fc"
CPU_S = 4
MOST_SLOWDOWN = 1.05
MOST_BESIDE_DELUGE = 2

# The keys here and at that commit. Both give the same frames.
BROADCASTS = {
    "deluge": ({"protocol.rules": "paper"}, {}),
    "belt": 2 * ({"protocol.name": "belt"},),
}
SITE = {"placement.stations": 10, "placement.method": "optimal"}
CASES = {
    "zigbee": {"protocol.name": "zigbee", "image.size": "2 KiB"},
    "thread": {"protocol.name": "thread", "image.size": "4 KiB"},
    "deluge on tsch": {"mac.kind": "tsch", "image.size": "8 KiB"},
    "deluge on orchestra": {"mac.kind": "tsch", "mac.schedule": "orchestra", "image.size": "8 KiB"},
}


def frame_us(keys: dict[str, Any]) -> float:
    """CPU microseconds for each frame sent on `mine`."""
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    campaign = build_campaign(beltsim.load("mine", keys))
    frames, started_s = 0, time.process_time()
    while time.process_time() - started_s < CPU_S:
        frames += int(campaign.simulate().frames_sent.sum())
    return 1e6 * (time.process_time() - started_s) / frames


def compare(name: str, most: float, *sides: tuple[str, dict[str, Any]]) -> None:
    for build, _ in sides:
        home_of(build)
    with ThreadPoolExecutor(len(sides)) as pool:
        ours_us, other_us = pool.map(lambda side: call(side[0], frame_us, side[1]), sides)
    ratio = ours_us / other_us
    print(
        f"{name:20} {ours_us:.2f} µs a frame against {other_us:.2f}: {ratio:.2f} ×, "
        f"{judged(ratio <= most)}",
        flush=True,
    )


def main() -> None:
    print(f"Beside {BROADCAST_ONLY}:")
    for name, (keys_now, keys_then) in BROADCASTS.items():
        compare(name, MOST_SLOWDOWN, (COMPILED, keys_now), (BROADCAST_ONLY, keys_then))
    print("Beside Deluge on csma:")
    for name, keys in CASES.items():
        compare(name, MOST_BESIDE_DELUGE, (COMPILED, SITE | keys), (COMPILED, SITE))


if __name__ == "__main__":
    main()
