"""Says when a candidate misses through rare long waits, which more stations do little against."""

import statistics
from collections.abc import Mapping
from typing import Any

from beltsim.output.quantities import duration
from beltsim.plans.goal import Goal
from beltsim.studies.variants import Variant
from scenarios.text.phrases import counted

_LEAST_RUNS = 5
_FAR_FROM_USUAL = 1.3


def long_tail_remark(goal: Goal, variant: Variant, scenario: Mapping[str, Any]) -> str:
    """Empty unless the usual run is in time, and a late one took far longer than that."""
    times_s = variant.values("elapsed_s")
    if len(times_s) < _LEAST_RUNS:
        return ""
    usual_s, longest_s = statistics.median(times_s), max(times_s)
    if not usual_s <= goal.deadline_s < longest_s or longest_s < _FAR_FROM_USUAL * usual_s:
        return ""
    stations = counted(int(variant.settings["station_count"] or 0), "station")
    cure = "A later deadline may help more than further stations."
    is_tuned = {"tau_high", "rules", "preset"} & set(scenario["protocol"])
    if variant.settings["protocol"] == "deluge" and not is_tuned:
        cure = (
            "Deluge can stall: a protocol.tau_high of 4 s shortens its waits. Stations help little."
        )
    return (
        f"With {stations} the usual update took {duration(usual_s)}, but one went on for "
        f"{duration(longest_s)}. {cure}"
    )
