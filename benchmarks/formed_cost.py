"""What a formed network costs an update and the simulator: `python -m benchmarks.formed_cost`."""

import statistics
import time
import warnings
from collections.abc import Callable
from typing import Any

import beltsim
from benchmarks.builds import COMPILED, call, judged
from scenarios.campaign import Campaign, build_campaign
from simulator.kernel.clock import SECOND

FORMED = {"routing.kind": "formed"}
SEEDS, REPEATS = range(5), 3
MOST_SLOWER, MOST_DEARER, MOST_CAMPAIGNS = 1.15, 1.3, 20
SITE = {"placement.stations": 9, "placement.method": "optimal", "time_limit": "100 h"}
ORCHESTRA = {"mac.kind": "tsch", "mac.schedule": "orchestra"}
UPDATES = {
    "zigbee": {"protocol.name": "zigbee", "image.size": "2 KiB"},
    "thread": {"protocol.name": "thread", "image.size": "8 KiB", "placement.stations": 12},
    "zigbee on orchestra": {"protocol.name": "zigbee", "image.size": "1 KiB", **ORCHESTRA},
    "thread on lpl": {"protocol.name": "thread", "image.size": "4 KiB", "mac.kind": "lpl"},
    "deluge with readings": {"traffic.interval": "1 min", "image.size": "48 KiB"},
    "deluge on tsch": {"traffic.interval": "5 min", "mac.kind": "tsch"},
}
QUIET = {
    "layout": {"generator": "belt", "nodes": 300, "mean_degree": 2.1},
    "placement": {"stations": 5, "method": "optimal"},
    "routing": {"kind": "formed"},
}


def least_cpu_s(work: Callable[[], object]) -> float:
    """Other work on the machine only ever adds time."""
    tries_s = []
    for _ in range(REPEATS):
        started_s = time.process_time()
        work()
        tries_s.append(time.process_time() - started_s)
    return min(tries_s)


def time_and_cost(campaign: Campaign) -> tuple[float, float]:
    """The median time of the update, and the CPU time of a frame. Settling is left out of both."""
    outcomes = [campaign.simulate(replication) for replication in SEEDS]
    time_s = statistics.median(each.elapsed_ns for each in outcomes) / SECOND
    cpu_s = least_cpu_s(campaign.simulate) - least_cpu_s(lambda: campaign.without_update(0, 1))
    return time_s, cpu_s / int(outcomes[0].frames_sent.sum())


def update(keys: dict[str, Any]) -> list[tuple[float, float]]:
    warnings.simplefilter("ignore", beltsim.InputWarning)
    both = (SITE | keys, SITE | keys | FORMED)
    return [time_and_cost(build_campaign(beltsim.load("mine", each))) for each in both]


def quiet_day(mac: dict[str, str]) -> tuple[float, float]:
    """Its CPU time, with the settling, and that of a Deluge campaign on `mine`."""
    quiet, deluge = build_campaign(beltsim.load(QUIET, mac)), build_campaign(beltsim.load("mine"))
    day_s = least_cpu_s(lambda: quiet.without_update(0, 24 * 3600 * SECOND))
    return day_s, least_cpu_s(deluge.simulate)


def main() -> None:
    for name, keys in UPDATES.items():
        (ideal_s, ideal_cost), (formed_s, formed_cost) = call(COMPILED, update, keys)
        slower, dearer = formed_s / ideal_s, formed_cost / ideal_cost
        print(
            f"{name:21} takes {slower:.2f} × its {ideal_s:.0f} s on ideal routes, "
            f"{judged(slower <= MOST_SLOWER)}; a frame costs {dearer:.2f} × "
            f"{ideal_cost * 1e6:.2f} µs, {judged(dearer <= MOST_DEARER)}",
            flush=True,
        )
    for name, mac in {"minimal": {"mac.kind": "tsch"}, "orchestra": ORCHESTRA}.items():
        day_s, campaign_s = call(COMPILED, quiet_day, mac)
        print(
            f"A quiet day of 300 nodes on {name}: {day_s:.1f} s, or {day_s / campaign_s:.1f} "
            f"Deluge campaigns, {judged(day_s <= MOST_CAMPAIGNS * campaign_s)}"
        )


if __name__ == "__main__":
    main()
