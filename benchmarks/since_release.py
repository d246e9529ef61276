"""Whole campaigns beside the first release, both compiled: `python -m benchmarks.since_release`.

This module also runs on that release, so it uses public names only.
"""

import statistics
import time
from typing import Any

import beltsim
from benchmarks.builds import COMPILED, RELEASE, call, judged

SEEDS = (1, 2, 3)
LEAST_SPEED_UP = 3
RESULTS = ("status", "completion_time_s", "elapsed_s", "frames", "energy_j")
FRAME_COUNTS = ("sent", "received", "dropped", "by_kind", "lost")
# Each protocol's keys here and at the release.
CASES = {
    "deluge": ({"protocol.rules": "paper"}, {}),  # the only rules that the release has
    "mnp": 2 * ({"protocol.name": "mnp"},),  # its rules have changed, so its results differ
    "belt": 2 * ({"protocol.name": "belt"},),
}


def run_on_mine(keys: dict[str, Any], seed: int) -> tuple[float, dict[str, Any]]:
    """CPU seconds for `beltsim.run`, imports aside, and what it found."""
    beltsim.run("mine", keys | {"image.size": 1})
    started_s = time.process_time()
    result = beltsim.run("mine", keys, seed=seed)
    cpu_s = time.process_time() - started_s
    found = result.to_dict()
    found["frames"] = {key: found["frames"][key] for key in FRAME_COUNTS}
    return cpu_s, {key: found[key] for key in RESULTS}


def main() -> None:
    for name, (keys_now, keys_then) in CASES.items():
        now_s, then_s, same = [], [], True
        for seed in SEEDS:
            cpu_s, found_now = call(COMPILED, run_on_mine, keys_now, seed)
            now_s.append(cpu_s)
            cpu_s, found_then = call(RELEASE, run_on_mine, keys_then, seed)
            then_s.append(cpu_s)
            same &= found_now == found_then
        ratio = statistics.median(then / now for then, now in zip(then_s, now_s, strict=True))
        print(
            f"{name:7} {statistics.median(now_s):.2f} s, against {statistics.median(then_s):.2f} s "
            f"at {RELEASE}: {ratio:.1f} × faster, {judged(ratio >= LEAST_SPEED_UP)}; "
            f"{'the same' if same else 'other'} frames, times and energies",
            flush=True,
        )


if __name__ == "__main__":
    main()
