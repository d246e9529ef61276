"""Belt against Deluge and MNP: 48 KiB in 23 B payloads, at 10 % loss.

The rivals run at their defaults, and again as tuned for speed by the search below.
"""

import argparse
import math
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import fmean, stdev
from typing import Any

import beltsim
from beltsim.output.tables import aligned
from protocols.belt.messages import Data
from scenarios.campaign import Campaign, build_campaign
from scenarios.errors import InputError
from scenarios.radio.chips import chip_for
from simulator.campaign.stop_condition import COMPLETE
from simulator.kernel.clock import SECOND

LOSS = 0.1
PAYLOAD_BYTES = 23
LEAST_SPEED_UP = 3.0
MOST_ENERGY_SHARE = 0.5

_LINE = {"generator": "line", "nodes": 21}
SITES: dict[str, Any] = {
    "line, end": {"layout": _LINE, "placement": {"at": ["0"]}},
    "line, middle": {"layout": _LINE, "placement": {"stations": 1}},
    "mine": "mine",
}

# Beyond the targets: changes to the first site, each with a 12 KiB image.
_FAULTS = [
    {"kind": "random", "effect": effect, "rate": "10 /h", "duration": "20 s"}
    for effect in ("crash", "cut", "jam")
]
VARIATIONS: dict[str, dict[str, Any]] = {
    "no loss": {"radio.loss": 0},
    "30 % loss": {"radio.loss": 0.3},
    "bursty loss": {"radio.loss": 0.2, "radio.burst": "200 ms"},
    "random faults": {"faults": _FAULTS},
    "sinr": {"radio.channel": "sinr"},
    "200 m radius": {"radio.radius": "200 m"},
    "500 m radius": {"radio.radius": "500 m"},
    "500 m radius, 500 B": {"radio.radius": "500 m", "image.size": "500 B"},
    "cc2420": {"radio.profile": "cc2420"},
    "cc1000": {"radio.profile": "cc1000"},
    "paper": {"radio.profile": "paper"},
    "100 B payloads": {"protocol.payload": "100 B"},
}

# The search changes one key at a time, in this order, and goes through the keys twice.
CANDIDATES: dict[str, dict[str, list[Any]]] = {
    "deluge": {
        "tau_request": ["100 ms", "30 ms", "10 ms", "3 ms"],
        "tau_low": ["200 ms", "100 ms", "50 ms", "20 ms"],
        "silence_packets": [2, 4, 8],
        "packets_per_page": [24, 48, 128],
    },
    "mnp": {
        "request_window": ["50 ms", "20 ms", "5 ms"],
        "advert_window": ["100 ms", "50 ms", "20 ms"],
        "start_gap": ["0 ms", "3 ms"],
        "download_timeout": ["30 ms", "100 ms"],
        "pause": ["100 ms", "500 ms"],
        "withdrawal": ["100 ms", "250 ms", "1 s"],
        "packets_per_segment": [64, 128],
    },
}
_SEARCH_SITES = ("line, end", "line, middle")
_SEARCH_SEED = 101  # none of the table's
_SEARCH_IMAGE = "24 KiB"


@dataclass(frozen=True)
class Figures:
    time_s: float
    time_sd_s: float
    energy_j: float
    energy_sd_j: float

    def written(self) -> tuple[str, str]:
        return (
            f"{self.time_s:.1f} ± {self.time_sd_s:.1f} s",
            f"{self.energy_j:.1f} ± {self.energy_sd_j:.1f} J",
        )


def campaign(site: str, protocol: str, keys: Mapping[str, Any]) -> Campaign:
    overrides = {
        "image.size": "48 KiB",
        "radio.loss": LOSS,
        "protocol.name": protocol,
        "protocol.payload": f"{PAYLOAD_BYTES} B",
        **keys,
    }
    return build_campaign(beltsim.load(SITES[site], overrides))


def measure(site: str, protocol: str, keys: Mapping[str, Any], seeds: int) -> Figures:
    times_s, energies_j = [], []
    for seed in range(1, seeds + 1):
        outcome = campaign(site, protocol, {**keys, "seed": seed}).simulate()
        if outcome.ending != COMPLETE:
            raise SystemExit(f"{protocol} on {site}, seed {seed}, ended as {outcome.ending}")
        times_s.append(outcome.elapsed_ns / SECOND)
        energies_j.append(float(outcome.energy_j.sum()))
    return Figures(fmean(times_s), stdev(times_s), fmean(energies_j), stdev(energies_j))


def search_time_s(protocol: str, parameters: Mapping[str, Any]) -> float:
    """A run that does not finish counts as its time limit."""
    keys = {"image.size": _SEARCH_IMAGE, "time_limit": "5 min", "seed": _SEARCH_SEED, **parameters}
    try:
        campaigns = [campaign(site, protocol, keys) for site in _SEARCH_SITES]
    except InputError:  # the values do not fit each other
        return math.inf
    return sum(each.simulate().elapsed_ns for each in campaigns) / SECOND


def tune(protocol: str) -> dict[str, Any]:
    """The fastest parameters found."""
    best: dict[str, Any] = {}
    times_s = {frozenset(best.items()): search_time_s(protocol, best)}
    for key, values in 2 * list(CANDIDATES[protocol].items()):
        for trial in (best | {f"protocol.{key}": value} for value in values):
            if frozenset(trial.items()) not in times_s:
                times_s[frozenset(trial.items())] = search_time_s(protocol, trial)
        best = dict(sorted(min(times_s, key=times_s.__getitem__)))
    return best


def third_of_link_s(site: str) -> float:
    """The image's packets, without loss, at a third of the rate of back-to-back frames."""
    built = campaign(site, "belt", {})
    period_ns = chip_for(built.scenario.radio).phy.frame_period_ns(
        Data.header_bytes + PAYLOAD_BYTES
    )
    return 3 * -(-len(built.image) // PAYLOAD_BYTES) * period_ns / SECOND


def report(site: str, belt: Figures, rivals: Mapping[str, Figures]) -> bool:
    """Print one site's table, and return whether Belt met both targets there."""
    rows = [(site, "time", "energy", "time / Belt's", "Belt's energy / its")]
    for name, each in {"belt": belt, **rivals}.items():
        rows.append(
            (
                name,
                *each.written(),
                f"{each.time_s / belt.time_s:.2f}",
                f"{belt.energy_j / each.energy_j:.2f}",
            )
        )
    speed_up = min(rivals[name].time_s for name in CANDIDATES) / belt.time_s
    energy_share = belt.energy_j / min(rivals[name].energy_j for name in CANDIDATES)
    met = speed_up >= LEAST_SPEED_UP and energy_share <= MOST_ENERGY_SHARE
    limit_s = third_of_link_s(site)
    print(aligned(rows))
    print(f"A third of the link rate takes {limit_s:.1f} s: Belt gets {limit_s / belt.time_s:.0%}")
    print(f"Targets against the defaults: {'met' if met else 'MISSED'}\n", flush=True)
    return met


def report_variations(seeds: int) -> None:
    rows = [("line, end, 12 KiB", "belt", "", "deluge", "")]
    for name, changes in VARIATIONS.items():
        keys = {"image.size": "12 KiB", **changes}
        belt, deluge = (measure("line, end", each, keys, seeds) for each in ("belt", "deluge"))
        rows.append((name, *belt.written(), *deluge.written()))
    print(aligned(rows))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10, choices=range(2, 101), metavar="2..100")
    seeds = parser.parse_args().seeds
    tuned = {name: tune(name) for name in CANDIDATES}
    for name, parameters in tuned.items():
        print(f"{name}, tuned: {parameters}\n", flush=True)
    verdicts = []
    for site in SITES:
        rivals = {name: measure(site, name, {}, seeds) for name in CANDIDATES}
        rivals |= {f"{name}, tuned": measure(site, name, tuned[name], seeds) for name in tuned}
        verdicts.append(report(site, measure(site, "belt", {}, seeds), rivals))
    report_variations(seeds)
    raise SystemExit(0 if all(verdicts) else 1)


if __name__ == "__main__":
    main()
