"""The links of a world as tables: those that last, and those that come and go with a mule."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Times: TypeAlias = NDArray[np.int64]


@dataclass(frozen=True)
class Links:
    """One row for each direction."""

    senders: NDArray[np.integer]
    receivers: NDArray[np.integer]
    loss: Floats
    power_dbm: Floats | None = None  # as received; the SINR channel needs it


@dataclass(frozen=True, eq=False)
class Journey:
    """A row for each spell in which the mule has a link of one strength with one node."""

    mule: int
    start_ns: int
    end_ns: int
    nodes: NDArray[np.intp]
    from_ns: Times
    until_ns: Times
    audible: NDArray[np.bool_]  # else the mule only disturbs the node
    loss: float
    power_dbm: NDArray[np.float64] | None = None  # (k, 2): at the node, and at the mule

    def heard_after(self, time_ns: int) -> list[int]:
        """The nodes that hear the mule at some later time."""
        later = self.audible & (self.until_ns > time_ns) & (self.loss < 1)
        nodes: list[int] = np.unique(self.nodes[later]).tolist()
        return nodes
