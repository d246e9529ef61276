"""What an update costs the monitoring: the fate of the sensors' ordinary readings."""

from typing import Any

from beltsim.campaigns import record
from simulator.kernel.clock import SECOND
from simulator.network.readings import Readings


def traffic_figures(readings: Readings, quiet: Readings | None = None) -> record.Traffic:
    """The readings in figures. `quiet` is from the same span of time, with no update."""
    without_update = None if quiet is None else record.ReadingFigures(**_figures(quiet))
    return record.Traffic(**_figures(readings), without_update=without_update)


def _figures(readings: Readings) -> dict[str, Any]:
    delays = readings.delays
    arrived, settled = delays.count, readings.taken - readings.under_way
    return {
        "taken": readings.taken,
        "arrived": arrived,
        "lost": settled - arrived,
        "under_way": readings.under_way,
        "arrived_share": arrived / settled if settled else None,
        "mean_delay_s": delays.total_ns / arrived / SECOND if arrived else None,
        "p95_delay_s": delays.quantile_ns(0.95) / SECOND if arrived else None,
        "max_delay_s": delays.longest_ns / SECOND if arrived else None,
    }
