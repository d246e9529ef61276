"""What an update costs the monitoring: the fate of the sensors' ordinary readings."""

from typing import Any

import numpy as np

from beltsim.campaigns import record
from simulator.kernel.clock import SECOND
from simulator.network.readings import Readings


def traffic_figures(readings: Readings, quiet: Readings | None = None) -> record.Traffic:
    """The readings in figures. `quiet` is from the same span of time, with no update."""
    without_update = None if quiet is None else record.ReadingFigures(**_figures(quiet))
    return record.Traffic(**_figures(readings), without_update=without_update)


def _figures(readings: Readings) -> dict[str, Any]:
    delays_s = np.array(readings.delays_ns) / SECOND
    arrived, settled = len(delays_s), readings.taken - readings.under_way
    return {
        "taken": readings.taken,
        "arrived": arrived,
        "lost": settled - arrived,
        "under_way": readings.under_way,
        "arrived_share": arrived / settled if settled else None,
        "mean_delay_s": float(delays_s.mean()) if arrived else None,
        "p95_delay_s": float(np.quantile(delays_s, 0.95)) if arrived else None,
        "max_delay_s": float(delays_s.max()) if arrived else None,
    }
