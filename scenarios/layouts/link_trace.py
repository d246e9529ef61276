"""Measurements of radio links over time, as a table or a k7 trace lists them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from scenarios.layouts.graphs import Floats, Indices, Mask
from simulator.phy.links import Times

ANY_CHANNEL = -1


@dataclass(frozen=True, eq=False)
class LinkTrace:
    """A row for each measurement of one direction."""

    source: str
    names: Sequence[str]  # of the nodes, as the file spells them
    lines: Indices  # where each stands in its file
    ends: Indices  # (k, 2): the sender and the receiver, among `names`
    times_ns: Times  # from the trace's start
    channels: Indices
    loss: Floats  # NaN where not stated
    rssi_dbm: Floats
    clock_ns: int | None = None  # at its start, since Monday 00:00, if it tells the time
    is_daily: bool = False  # its times are those of any day

    @property
    def directions(self) -> Indices:
        """A number that the rows of one direction share."""
        return self.ends[:, 0] * len(self.names) + self.ends[:, 1]

    def only(self, rows: Indices | Mask) -> "LinkTrace":
        columns = ("lines", "ends", "times_ns", "channels", "loss", "rssi_dbm")
        return replace(self, **{name: getattr(self, name)[rows] for name in columns})

    def with_return_ways(self) -> "LinkTrace":
        """A direction that has no row of its own is like the other one."""
        back = replace(self, ends=self.ends[:, ::-1])
        lone = np.flatnonzero(~np.isin(back.directions, self.directions))
        both = self.only(np.append(np.arange(len(self.ends)), lone))
        return replace(both, ends=np.concatenate([self.ends, back.ends[lone]]))
