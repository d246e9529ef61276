"""Whether a plan rests on links that nobody has measured, and what worse ones would mean."""

import math
from dataclasses import replace

from beltsim.plans.candidates import Candidate, Family
from beltsim.plans.goal import Goal, took_s, unfinished, usual
from beltsim.plans.record import DefaultRadio
from beltsim.plans.trials import TrialRunner
from scenarios.scenario import traits
from scenarios.settings.base import changed_keys

WORSE_LOSS = 0.2

_RUNS = 3
_MORE_STATIONS = (1.25, 1.5, 2, 3)  # times the plan's. Each costs a placement, so they are few


def default_radio(plan: Candidate) -> DefaultRadio | None:
    """None where a loss, a range, measured links or a path loss of the site's own is given."""
    scenario, layout = plan.scenario, plan.layout
    radio = scenario.radio
    is_measured = layout.span_loss is not None or layout.span_rssi_dbm is not None
    is_fitted = radio.uses_power and {*changed_keys(radio.propagation)} - {"preset"}
    is_ranged = "radio.loss" in (scenario.uncertain or {})
    if radio.loss or is_measured or is_fitted or is_ranged or not traits(scenario).sends_frames:
        return None
    return DefaultRadio(WORSE_LOSS)


def with_worse_links(
    plan: Candidate, family: Family, goal: Goal, runner: TrialRunner, quick: bool
) -> DefaultRadio:
    """A few runs with the plan's stations and, if one misses, with some larger numbers of them."""
    lossy, count = _lossy(plan, goal, runner), 1 if quick else _RUNS
    runner.expect(count)
    met = sum(map(goal.met_by, runner.runs(lossy, range(count))))
    variant, own = runner.variant(lossy), len(plan.nodes)
    time_s, after_s = usual(variant), min(map(took_s, unfinished(variant)), default=None)
    found = DefaultRadio(WORSE_LOSS, count, met, time_s, after_s if time_s is None else None)
    if met == count or quick:
        return replace(found, stations_needed=own if met else None)
    counts = {min(math.ceil(max(own, 0.5) * times), family.most) for times in _MORE_STATIONS}
    for more in sorted(counts - {own}):
        runner.expect(_RUNS)
        found = replace(found, most_tried=more)
        larger = _lossy(family.candidate(more), goal, runner)
        if all(map(goal.met_by, runner.runs(larger, range(_RUNS)))):
            return replace(found, stations_needed=more)
    return found


def _lossy(plan: Candidate, goal: Goal, runner: TrialRunner) -> Candidate:
    lossy = plan.varied(f"radio.loss={WORSE_LOSS}", {"radio.loss": WORSE_LOSS})
    runner.lift_time_limit(lossy, 2 * goal.deadline_s)  # which may be a later, promised one
    return lossy
