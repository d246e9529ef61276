"""What ten nights of windows cost beside the same transfer: `python -m benchmarks.rollout_cost`."""

import time
from typing import Any

import beltsim
from benchmarks.builds import COMPILED, call, judged
from scenarios.campaign import build_campaign

MOST_RATIO = 1.5
REPEATS = 3
_SITE = {"layout": {"generator": "line", "nodes": 11}, "placement": {"at": ["0"]}}
# Each with windows that its transfer needs about ten of.
CASES: dict[str, tuple[dict[str, Any], str]] = {
    "zigbee": ({"image.size": "64 KiB", "protocol.pace": "9.5 s"}, "01:00-04:30"),
    "deluge": ({"image.size": "512 KiB"}, "01:00-01:02"),
}


def measure(protocol: str) -> tuple[float, float, int]:
    """The least CPU seconds without windows and with them, and the nights."""
    changes, window = CASES[protocol]
    changes = changes | {"protocol.name": protocol, "time_limit": "90 d"}
    least_s, nights = [], 0
    for windows in ({}, {"rollout.windows": window}):
        campaign, times_s = build_campaign(beltsim.load(_SITE, changes | windows)), []
        for _ in range(REPEATS):
            started_s = time.process_time()
            outcome = campaign.simulate()
            times_s.append(time.process_time() - started_s)
        assert not outcome.missed
        least_s.append(min(times_s))
        nights = len(outcome.rollout.transfers_ns) if outcome.rollout else 0
    return least_s[0], least_s[1], nights


def main() -> None:
    for protocol in CASES:
        plain_s, windowed_s, nights = call(COMPILED, measure, protocol)
        ratio = windowed_s / plain_s
        print(
            f"{protocol} in {nights} nights: {windowed_s:.2f} s, {ratio:.2f} × the {plain_s:.2f} s "
            f"without windows; {MOST_RATIO} × {judged(ratio <= MOST_RATIO)}",
            flush=True,
        )


if __name__ == "__main__":
    main()
