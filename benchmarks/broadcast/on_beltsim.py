"""The workload on our simulator, with its MAC, channel and batteries all at work."""

import time
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np

from benchmarks.broadcast.workload import PAYLOAD_BYTES, SPACING_M, Measurement, Workload
from simulator.assembly import LayeredRunner
from simulator.campaign.simulation import simulate
from simulator.config import WorldConfig
from simulator.hardware.battery import Power
from simulator.kernel.clock import SECOND
from simulator.kernel.message import Message
from simulator.kernel.streams import Streams
from simulator.kernel.trace import Observer
from simulator.phy.error_curves import oqpsk
from simulator.phy.framing import DISPATCH_BYTES, ieee_802_15_4
from simulator.phy.links import Links, Receiver
from simulator.phy.registry import CHANNELS
from simulator.settings import Settings
from simulator.user_protocol import Protocol

# ns-3 3.37: thermal noise over 5 MHz; it locks on down to 5 dB below that, finds the channel busy
# from 10 dB above its nominal sensitivity of -106.58 dBm, and never leaves a frame for a later one.
NS3_RECEIVER = Receiver(-111.99, -106.99, -96.58, 200, oqpsk, 250_000)
_NS3_LOSS_AT_1M_DB, _NS3_EXPONENT = 46.6777, 3
_HOPS_WITHIN_125_DB = 10


@dataclass(frozen=True)
class Chat(Message):
    kind: ClassVar[str] = "chat"
    header_bytes: ClassVar[int] = PAYLOAD_BYTES - DISPATCH_BYTES


@dataclass(frozen=True)
class ChatterSettings(Settings):
    rate_per_ns: float


class Chatter(Protocol):
    def start(self) -> None:
        self.chat = Chat()
        self.timer = self.node.timer(self.speak)
        self.timer.start(int(self.node.random.expovariate(self.settings.rate_per_ns)))

    def speak(self) -> None:
        self.node.send(self.chat)
        self.timer.start(int(self.node.random.expovariate(self.settings.rate_per_ns)))


class _NextNeighbours(Observer):
    count = 0

    def received(self, now_ns: int, node: int, sender: int, message: Message) -> None:
        self.count += abs(node - sender) == 1


def on_beltsim(workload: Workload, channel: str = "disk") -> Measurement:
    config = WorldConfig(
        image=b"never sent",
        sources=[0],
        links=_links(workload),
        phy=ieee_802_15_4(),
        powers=[Power(0.0522, 0.0591, 0.0591)] * workload.nodes,
        capacity_j=27_000,
        channel=CHANNELS[channel],
        receiver=NS3_RECEIVER,
        time_limit_ns=round(workload.seconds * SECOND),
    )
    firmware = partial(
        LayeredRunner, protocol=Chatter, settings=ChatterSettings(workload.rate / SECOND)
    )
    near = _NextNeighbours() if workload.path_loss else None
    started_s = time.process_time()
    outcome = simulate(config, firmware, Streams(workload.seed), observer=near)
    cpu_s = time.process_time() - started_s
    sent = outcome.frames_sent.tolist()
    return Measurement(
        sent=sum(sent),
        due=sum(count * workload.neighbours_of(node) for node, count in enumerate(sent)),
        received=near.count if near else int(outcome.frames_received.sum()),
        cpu_s=cpu_s,
    )


def _links(workload: Workload) -> Links:
    reach = _HOPS_WITHIN_125_DB if workload.path_loss else 1
    senders, receivers = np.array(
        [
            (sender, receiver)
            for sender in range(workload.nodes)
            for receiver in range(max(0, sender - reach), min(workload.nodes, sender + reach + 1))
            if receiver != sender
        ]
    ).T
    power_dbm = np.zeros(len(senders))
    if workload.path_loss:
        distance_m = SPACING_M * np.abs(senders - receivers)
        power_dbm -= _NS3_LOSS_AT_1M_DB + 10 * _NS3_EXPONENT * np.log10(distance_m)
    return Links(senders, receivers, np.zeros(len(senders)), power_dbm)
