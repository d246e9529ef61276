"""A few radios on a bench, each doing what the test says, when it says."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from simulator.assembly import LayeredRunner
from simulator.config import WorldConfig
from simulator.hardware.battery import Power
from simulator.kernel.clock import SECOND, Timer
from simulator.kernel.message import Message, numbers_in
from simulator.kernel.streams import Streams
from simulator.kernel.trace import Observer
from simulator.phy.framing import ieee_802_15_4
from simulator.phy.links import Links
from simulator.phy.sinr import SinrChannel
from simulator.protocol import Protocol
from simulator.settings import Settings
from simulator.world import World

PHY = ieee_802_15_4()
POWER = Power(tx_w=0.05, rx_w=0.03, listen_w=0.02, sleep_w=0.001)
IMAGE = bytes(range(200))


@dataclass(frozen=True)
class Filler(Message):
    kind: ClassVar[str] = "filler"
    data: bytes = bytes(100)


def airtime_ns(phy, message):
    return phy.ack_ns() if message.kind == "ack" else phy.airtime_ns(message.size_bytes())


def contents(entries):
    """(time, node, message) entries in a form that compares by value."""
    return [
        (time_ns, node, type(message), numbers_in(message), getattr(message, "data", None))
        for time_ns, node, message in entries
    ]


class Log(Observer):
    def __init__(self):
        self.sends, self.drops, self.receptions, self.losses, self.changes = [], [], [], [], []

    def sent(self, now_ns, node, message):
        self.sends.append((now_ns, node, message))

    def dropped(self, now_ns, node, message):
        self.drops.append((now_ns, node))

    def received(self, now_ns, node, sender, message):
        self.receptions.append((now_ns, node, sender))

    def lost(self, now_ns, node, sender, message, cause):
        self.losses.append((now_ns, node, sender, cause))

    def changed(self, now_ns, node, change):
        self.changes.append((now_ns, node, change))

    def causes(self, node):
        return [cause for _, receiver, _, cause in self.losses if receiver == node]


class Bench:
    """`pairs` hear each other: (a, b), or (a, b, dBm) on the SINR channel. Node 0 is a station."""

    def __init__(self, pairs, loss=0.0, phy=PHY, power=POWER, capacity_j=1e6, seed=1, **rest):
        rows = np.array([*pairs, *((b, a, *more) for a, b, *more in pairs)])
        ends = rows[:, :2].astype(int)
        power_dbm = rows[:, 2].astype(float) if rows.shape[1] == 3 else None
        links = Links(ends[:, 0], ends[:, 1], np.full(len(rows), loss), power_dbm)
        if "receiver" in rest:
            rest["channel"] = SinrChannel
        config = WorldConfig(IMAGE, [0], links, phy, [power] * (ends.max() + 1), capacity_j, **rest)
        self.log = Log()
        self.world = World(config, Streams(seed), self.log)
        self.world.start(LayeredRunner(self.world, Protocol, Settings()))
        self.nodes = [device.radio.protocol.node for device in self.world.devices]

    def at(self, time_ns, action, *arguments):
        Timer(self.world.clock, lambda: action(*arguments)).start(time_ns)

    def send(self, time_ns, node):
        self.at(time_ns, self.nodes[node].send, Filler())

    def run(self, until_ns=SECOND):
        self.at(until_ns, self.world.clock.stop)
        self.world.clock.run()
        return self.log
