"""What an update costs the monitoring: the fate of the sensors' ordinary readings."""

from typing import Any

import numpy as np

from beltsim.campaigns import record
from scenarios.campaign import Campaign
from simulator.campaign.simulation import Baseline, Outcome
from simulator.kernel.clock import SECOND
from simulator.network.readings import Readings


def traffic_figures(
    campaign: Campaign, outcome: Outcome, baseline: Baseline | None
) -> record.Traffic | None:
    if outcome.readings is None:
        return None
    without_update = None
    if baseline is not None and baseline.readings is not None:
        without_update = record.ReadingFigures(**_figures(campaign, outcome, baseline.readings))
    figures = _figures(campaign, outcome, outcome.readings)
    return record.Traffic(**figures, without_update=without_update)


def _figures(campaign: Campaign, outcome: Outcome, readings: Readings) -> dict[str, Any]:
    delays = readings.delays
    arrived, settled = delays.count, readings.taken - readings.under_way
    figures: dict[str, Any] = {
        "taken": readings.taken,
        "arrived": arrived,
        "lost": settled - arrived,
        "under_way": readings.under_way,
        "arrived_share": arrived / settled if settled else None,
        "mean_delay_s": delays.total_ns / arrived / SECOND if arrived else None,
        "p95_delay_s": delays.quantile_ns(0.95) / SECOND if arrived else None,
        "max_delay_s": delays.longest_ns / SECOND if arrived else None,
    }
    spared = campaign.is_sensor & campaign.is_spared(outcome.elapsed_ns)
    figures["lost_by_killed"] = int(readings.lost[~spared].sum())
    if spared.any():
        node = int(np.where(spared, readings.longest_gap_ns, -1).argmax())
        figures["longest_gap_s"] = int(readings.longest_gap_ns[node]) / SECOND
        figures["longest_gap_node"] = campaign.site.layout.ids[node]
    return figures
