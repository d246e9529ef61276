"""Contiki-NG's nightly testbed, on a stand-in layout: `python -m benchmarks.formed_testbed`.

The testbed's figures are medians over 255 runs for each MAC, worked out from the `_runs` folder of
contiki-ng/contiki-ng.github.io. Its 25 nodes at RISE SICS have no published positions, so here they
stand on a 5 × 5 grid with clean links, and with a reach that gives about as many hops.
"""

import math
import statistics
import warnings
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from typing import Any

import networkx as nx

import beltsim
from benchmarks.builds import judged
from protocols.ota.messages import Request
from scenarios.campaign import build_campaign
from simulator.assembly import LayeredRunner
from simulator.campaign.accounts import EnergyAccounts
from simulator.kernel.clock import SECOND
from simulator.kernel.message import Message, Sender
from simulator.kernel.streams import Streams
from simulator.kernel.trace import Observer
from simulator.network.packets import STATION
from simulator.world import World

SEEDS = range(1, 10)
SITES = {"The stand-in": (2.0, 0.0), "With a longer reach and 5 % loss": (2.3, 0.05)}
AIM = 0.25
ROOT_STARTS_S, LOOKS_EVERY_S = 5, 10
STEADY_FROM_S, RUN_S = 1800, 2 * 3600
PAYLOAD_BYTES = 4 + 24  # with compressed IPv6 and UDP headers; assumed
MACS = {"csma": {"kind": "csma"}, "tsch": {"kind": "tsch", "schedule": "orchestra"}}
# On CSMA and on TSCH.
TESTBED = {
    "Forming time, s": (61, 91),
    "Mean hops": (2.0, 2.3),
    "Radio on in the first 2 min, %": (100, 30),
    "Radio on after 30 min, %": (100, 2.40),
    "Radio sending, %": (0.04, 0.09),
    "Round trips completed, %": (100, 99.9),
    "Round trip at 1 hop, s": (None, 0.80),
    "The same, as the testbed's script reckons it, s": (None, 0.80),
    "Each further hop, s": (None, 0.21),
    "Probes an hour": (40.2, 40.4),
    "Broadcast DIOs an hour": (3.6, 3.6),
    "DAOs an hour": (2.1, 2.4),
    "Changes of parent an hour": (0.25, 0.70),
}


@dataclass(frozen=True)
class Tally(beltsim.Settings):
    asked: list[tuple[int, int]] = field(default_factory=list)  # when, and over how many hops
    trips_s: dict[int, list[float]] = field(default_factory=lambda: defaultdict(list))  # by hops


class Pinger(beltsim.Protocol):
    """Once the root has a route to all, it asks a random node each second, which answers."""

    def start(self) -> None:
        if self.node.is_station:
            self.timer = self.node.timer(self.ask)
            self.timer.start(LOOKS_EVERY_S * SECOND)

    def ask(self) -> None:
        network, members = self.node.network, self.node.network.members()
        if not self.settings.asked and len(members) < 24:
            self.timer.start(LOOKS_EVERY_S * SECOND)
            return
        self.timer.start(SECOND)
        to = self.node.random.choice(members)
        network.send(Request(len(self.settings.asked)), to, PAYLOAD_BYTES)
        self.settings.asked.append((self.node.now_ns, network.route(to).hops))

    def on_message(self, sender: int, message: Message) -> None:
        if self.node.is_station:
            sent_ns, hops = self.settings.asked[message.offset]
            self.settings.trips_s[hops].append((self.node.now_ns - sent_ns) / SECOND)
        else:
            self.node.network.send(Request(message.offset), STATION, PAYLOAD_BYTES)


class Originals(Observer):
    """Counts each control message once, as the testbed's logs do: no repeats, and no relaying."""

    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()
        self._last: dict[int, Message] = {}

    def on_air(self, now_ns: int, sender: Sender) -> None:
        message, node = sender.message, sender.index
        if message.kind in ("probe", "dio", "dao") and self._last.get(node) is not message:
            self._last[node] = message
            self.counts[message.kind] += getattr(message, "origin", node) == node

    def changed(self, now_ns: int, node: int, change: str) -> None:
        self.counts[change] += 1


def one_run(mac: dict[str, str], seed: int, reach: float, loss: float) -> list[float]:
    grid = nx.grid_2d_graph(5, 5)
    grid.add_edges_from((a, b) for a in grid for b in grid if 0 < math.dist(a, b) <= reach)
    keys: dict[str, Any] = {"mac": mac, "placement.at": ["0"], "seed": seed, "radio.loss": loss}
    keys["routing"] = {"kind": "formed", "cold_start": True, "neighbours": 8}
    campaign = build_campaign(beltsim.load(nx.convert_node_labels_to_integers(grid), keys))
    config = campaign.world_config(Streams(seed))
    config = replace(config, routing=replace(config.routing, serves_protocol=True))
    originals, tally = Originals(), Tally()
    world = World(config, Streams(seed), originals)
    world.start(runner := LayeredRunner(world, Pinger, tally))
    accounts = EnergyAccounts(world.devices)

    def run_until(time_s: int) -> Any:
        world.clock.run_for((time_s - ROOT_STARTS_S) * SECOND - world.clock.now_ns)
        return accounts.time_ns().mean(axis=0) / SECOND

    early_s, before_s = run_until(120), run_until(STEADY_FROM_S)
    originals.counts.clear()
    steady_s, steady_h = run_until(RUN_S) - before_s, (RUN_S - STEADY_FROM_S) / 3600
    trips_s = {hops: statistics.fmean(each) for hops, each in sorted(tally.trips_s.items())}
    return [
        ROOT_STARTS_S + tally.asked[0][0] / SECOND + 1,
        statistics.fmean(runner.formation().hops[1:]),
        100 * (early_s[:3].sum() + ROOT_STARTS_S) / 120,
        100 * steady_s[:3].sum() / steady_s.sum(),
        100 * steady_s[0] / steady_s.sum(),
        100 * sum(map(len, tally.trips_s.values())) / len(tally.asked),
        trips_s[1],
        trips_s[1] + 0.5,  # it drops the fraction of the second in which a request was sent
        (trips_s[3] - trips_s[1]) / 2,
        *(originals.counts[kind] / 24 / steady_h for kind in ("probe", "dio", "dao", "parent")),
    ]


def compare(reach: float, loss: float) -> None:
    ours = [
        [
            statistics.median(row)
            for row in zip(*(one_run(mac, s, reach, loss) for s in SEEDS), strict=True)
        ]
        for mac in MACS.values()
    ]
    for row, (name, measured) in enumerate(TESTBED.items()):
        cells = [
            f"{kind}: {own[row]:6.3g} for {real:<5g} {judged(abs(own[row] / real - 1) <= AIM):6}"
            for kind, own, real in zip(MACS, ours, measured, strict=True)
            if real is not None
        ]
        print(f"{name:48}", "  ".join(cells))


def main() -> None:
    """The second site shows which misses come from the stand-in's links."""
    warnings.simplefilter("ignore", beltsim.InputWarning)
    for name, site in SITES.items():
        print(name)
        compare(*site)


if __name__ == "__main__":
    main()
