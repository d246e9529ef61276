"""What a channel is given: the links, their changes, the receiver, and the links of a mule."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from simulator.phy.error_curves import ErrorCurve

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
class LinkChanges:
    """A row for each change to one of the `Links`, in order of time, from their state at time 0."""

    times_ns: Times
    links: NDArray[np.intp]  # its row among the `Links`
    loss: Floats
    power_dbm: Floats | None
    delivery: Floats  # the share of typical frames that then arrive, on a quiet channel
    best_delivery: Floats  # the most that it has then or later
    # For radios that hop: the channel on which it changed, and what it is like on that one.
    channels: NDArray[np.intp] | None
    channel_loss: Floats
    channel_power_dbm: Floats | None
    period_ns: int | None  # after which they all come again; else the last ones hold
    last_recovery_ns: int  # when a link last gets better; 0 if none does


@dataclass(frozen=True)
class Receiver:
    """What decides whether a radio hears a frame."""

    sensitivity_dbm: float
    noise_dbm: float
    cca_threshold_dbm: float
    capture_db: float  # a later frame this far above all the rest takes the receiver over
    error_curve: ErrorCurve
    bit_rate: float
    lock_db: float = -5.0  # as in ns-3: below this SINR no preamble is found
    # LoRa hears far below noise, but not below another LoRa frame, which counts this much more.
    interference_db: float = 0.0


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
