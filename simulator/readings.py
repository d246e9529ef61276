"""What became of the sensors' ordinary readings during a campaign."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Readings:
    taken: int
    under_way: int  # at the end, and so neither arrived nor lost
    delays_ns: Sequence[int]  # one for each that arrived
