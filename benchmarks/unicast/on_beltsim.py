"""Acknowledged frames on our simulator: blocks fetched over a line, and senders that contend."""

from dataclasses import dataclass
from itertools import permutations
from typing import Any, ClassVar

import numpy as np

import beltsim
from benchmarks.broadcast.on_beltsim import NS3_RECEIVER
from scenarios.campaign import build_campaign
from simulator.assembly import LayeredRunner
from simulator.campaign.simulation import run_for
from simulator.config import WorldConfig
from simulator.hardware.battery import Power
from simulator.kernel.clock import MILLISECOND, SECOND
from simulator.kernel.message import Message
from simulator.kernel.streams import Streams
from simulator.kernel.trace import Observer
from simulator.phy.framing import ieee_802_15_4
from simulator.phy.links import Links
from simulator.phy.sinr import SinrChannel
from simulator.protocol import Protocol
from simulator.settings import Settings
from simulator.world import World

_MAC_AND_DISPATCH_BYTES = 13


class _Requests(Observer):
    def __init__(self, node: int) -> None:
        self.node = node
        self.times_ns: dict[int, int] = {}

    def sent(self, now_ns: int, node: int, message: Any) -> None:
        if node == self.node and message.kind == "request" and message.origin == node:
            self.times_ns.setdefault(message.offset, now_ns)


def block_period_ms(hops: int, blocks: int, block_bytes: int = 50, **keys: Any) -> float:
    """Under `zigbee` with no pacing and frames of one size, for the last node of a line."""
    table = {
        "layout": {"generator": "line", "nodes": hops + 1},
        "placement": {"at": ["0"]},
        "image": {"size": (blocks + 1) * block_bytes},
        "protocol": {"name": "zigbee", "pace": 0, "block": block_bytes, "source_routes": False},
    }
    requests = _Requests(hops)
    build_campaign(beltsim.load(table | keys)).simulate(observer=requests)
    times_ns = requests.times_ns.values()
    return (max(times_ns) - min(times_ns)) / blocks / MILLISECOND


@dataclass(frozen=True)
class Note(Message):
    header_bytes: ClassVar[int] = 62 - _MAC_AND_DISPATCH_BYTES


@dataclass
class Counts:
    settled: int = 0
    arrived: int = 0
    acknowledged: int = 0


@dataclass(frozen=True)
class SenderSettings(Settings):
    rate_per_ns: float
    until_ns: int
    star: bool
    counts: Counts


class Sender(Protocol):
    def start(self) -> None:
        self.timer = self.node.timer(self.offer)
        if self.node.address:
            self.wait()

    def wait(self) -> None:
        self.timer.start(self.node.random.expovariate(self.settings.rate_per_ns))

    def offer(self) -> None:
        if self.node.now_ns < self.settings.until_ns:
            self.node.send(Note(), to=0 if self.settings.star else self.node.address - 1)
            self.wait()

    def on_message(self, sender: int, message: Message) -> None:
        self.settings.counts.arrived += 1

    def on_sent(self, message: Message, aired: bool) -> None:
        self.settings.counts.settled += 1
        self.settings.counts.acknowledged += aired


def contention(nodes: int, rate: float, seconds: float, star: bool) -> tuple[float, float]:
    """The shares of the frames offered that arrived, and that were acknowledged."""
    pairs = [(a, b) for a, b in permutations(range(nodes), 2) if star or abs(a - b) == 1]
    senders, receivers = np.array(pairs).T
    config = WorldConfig(
        image=b"never sent",
        sources=[0],
        links=Links(senders, receivers, np.zeros(len(pairs)), np.zeros(len(pairs))),
        phy=ieee_802_15_4(),
        powers=[Power(0.0522, 0.0591, 0.0591)] * nodes,
        capacity_j=27_000,
        channel=SinrChannel,
        receiver=NS3_RECEIVER,
    )
    world, counts, until_ns = World(config, Streams(1)), Counts(), round(seconds * SECOND)
    settings = SenderSettings(rate / SECOND, until_ns, star, counts)
    run_for(10 * until_ns, world, LayeredRunner(world, Sender, settings), ())
    return counts.arrived / counts.settled, counts.acknowledged / counts.settled
