"""Why a plan needed more stations or more time than it might, and what could be done."""

import statistics
from collections.abc import Iterator

from beltsim.output.quantities import duration
from beltsim.plans.record import NOT_CONFIRMED, PlanRecord
from beltsim.studies.text import failures, spared
from scenarios.text.phrases import counted


def plan_remarks(plan: PlanRecord) -> list[str]:
    failed = failures(trial.variant for trial in plan.details.trials)
    reasons = [*_long_waits(plan), *_cure(plan), *_distant_sites(plan)]
    return [*reasons, *spared([plan.details.chosen.variant]), *failed]


def _long_waits(plan: PlanRecord) -> Iterator[str]:
    goal = plan.details.goal
    held_up = [
        trial
        for trial in plan.details.trials
        if trial.verdict == NOT_CONFIRMED and goal.is_missed_by_long_waits(trial.variant)
    ]
    if not held_up:
        return
    *fewer, most = sorted({len(trial.stations) for trial in held_up})
    counts = f"{', '.join(map(str, fewer))} or " * bool(fewer) + counted(most, "station")
    times_s = [time_s for trial in held_up for time_s in trial.variant.values("elapsed_s")]
    late = sum(time_s > goal.deadline_s for time_s in times_s)
    yield (
        f"With {counts} the usual update took {duration(statistics.median(times_s))}, but "
        f"{late:,} of {len(times_s):,} were late, and one went on for {duration(max(times_s))}."
        + " More stations did not end these long waits."
        * (bool(fewer) and not plan.confirmed)
    )


def _cure(plan: PlanRecord) -> Iterator[str]:
    if (cure := plan.details.cure) is None:
        return
    stations, deadline = counted(cure.station_count, "station"), plan.details.goal.deadline_s
    found = f"{stations} met {duration(deadline)} in {cure.met:,} of {cure.runs:,} updates"
    if cure.works:
        yield (
            f"A setting of the firmware ends them: with {cure.setting}, {found}. If your sensors "
            f"can be set so, plan again with --set {cure.setting}."
        )
    else:
        yield f"The setting {cure.setting} is not enough: with it, {found}."


def _distant_sites(plan: PlanRecord) -> Iterator[str]:
    chosen, trials = plan.details.chosen, plan.details.trials
    alike = [each for each in trials if each.family == chosen.family]
    largest = max(alike, key=lambda each: len(each.stations))
    is_stuck = largest is not chosen and largest.max_hops >= chosen.max_hops > 1
    if plan.feasible is False and is_stuck and len(largest.stations) == plan.details.max_stations:
        yield (
            f"Even with {len(largest.stations):,} stations a node is {largest.max_hops:,} hops "
            "from the nearest. Sites farther into the network may help."
        )
