"""Nodes on a line, each broadcasting 29 bytes through CSMA at random times."""

from dataclasses import dataclass

PAYLOAD_BYTES = 29
SPACING_M = 40


@dataclass(frozen=True)
class Workload:
    nodes: int
    seconds: float
    rate: float = 20  # frames a second from each node
    path_loss: bool = False  # else each node hears its two neighbours alone, at equal power
    seed: int = 1

    def neighbours_of(self, node: int) -> int:
        return (node > 0) + (node < self.nodes - 1)


@dataclass(frozen=True)
class Measurement:
    sent: int
    due: int  # receptions at next neighbours, had no frame been lost
    received: int
    cpu_s: float

    @property
    def delivery(self) -> float:
        return self.received / self.due

    @property
    def frame_us(self) -> float:
        return 1e6 * self.cpu_s / self.sent
