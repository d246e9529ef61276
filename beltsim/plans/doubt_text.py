"""In words: the ranges that a plan holds over, what to measure first, and an unmeasured radio."""

from typing import Any

from beltsim.output.quantities import NOTHING, duration, joules, percent
from beltsim.plans.record import DefaultRadio, KeyEffect, PlanRecord
from scenarios.text.phrases import counted, listed
from scenarios.units import legible

EFFECTS_NOTE = (
    "Each key is moved alone, with the others in the middle of their ranges. Its effect is how far "
    "that moves the median run, as a share of the deadline or of another limit."
)

_UNCLEAR = "unclear"


def doubt_answer(plan: PlanRecord) -> list[str]:
    """For the first screen."""
    radio = plan.details.default_radio
    return [
        *_ranges(plan),
        *_measure_first(plan),
        *([_default_radio(plan, radio)] if radio else []),
    ]


def effects_table(plan: PlanRecord) -> list[list[str]]:
    """With its header, or empty where the plan has no ranges."""
    rows = [
        [
            each.key,
            _range(each.low, each.high),
            _UNCLEAR if each.worse is None else _value(each.worse),
            " → ".join(_time(time_s) for time_s in (each.low_time_s, each.high_time_s)),
            " → ".join(map(_energy, (each.low_node_energy_j, each.high_node_energy_j))),
            _effect(each),
        ]
        for each in plan.details.sensitivity
    ]
    return [["Key", "Range", "Worst at", "Time", "Worst node", "Effect"], *rows] if rows else []


def effects_in_short(plan: PlanRecord) -> list[str]:
    lines = [
        f"{place}. {key}, {span}: time {time}, worst node {energy}, effect {effect}"
        + (", with neither end clearly worse." if worse == _UNCLEAR else f", worst at {worse}.")
        for place, (key, span, worse, time, energy, effect) in enumerate(effects_table(plan)[1:], 1)
    ]
    return ["The keys by their effect, each from its low to its high end:", *lines] if lines else []


def _ranges(plan: PlanRecord) -> list[str]:
    ranges = [f"{key} from {_range(*ends)}" for key, ends in plan.uncertain.items()]
    if not ranges:
        return []
    cases = plan.details.worst_cases
    if len(cases) == 1:
        where = listed([f"{key} = {_value(value)}" for key, value in cases[0].items()], len(ranges))
        figures = f" Its figures are for the worst case: {where}."
    else:
        figures = f" Each run is the worst of {len(cases)} cases in these ranges."
    return [f"This allows for {listed(ranges, len(ranges))}.{figures if cases else ''}"]


def _measure_first(plan: PlanRecord) -> list[str]:
    effects = plan.details.sensitivity
    if len(effects) < 2:
        return []
    if all(each.worse is None for each in effects):
        return ["No key's effect stands out from chance."]
    first = effects[0]
    low, high = _time(first.low_time_s), _time(first.high_time_s)
    times = f": the usual time is {low} at its low end, and {high} at its high end"
    return [f"Measure {first.key} first, since it matters most{times * (low != high)}."]


def _default_radio(plan: PlanRecord, radio: DefaultRadio) -> str:
    loses = "no frame is lost on a quiet link"
    if plan.scenario["radio"]["channel"] != "disk":
        loses = "the path loss is only an example"
    rests = f"This rests on default radio settings, in which {loses}."
    loss = percent(radio.loss)
    cure = f"Measure the links, or add --uncertain radio.loss=0..{radio.loss:g}."
    if radio.time_s is not None:
        then = f"the update would take about {duration(radio.time_s)}"
    elif radio.unfinished_after_s is not None:
        then = f"the update would be unfinished after {duration(radio.unfinished_after_s)}"
    else:
        return f"{rests} {cure}"
    goal = "the goal" if plan.promised_deadline_s is None else "the promise"
    if radio.met == radio.runs:
        then += f", and still meet {goal}"
    elif radio.stations_needed is not None:
        then += f", and {goal} would need about {counted(radio.stations_needed, 'station')}"
    elif radio.most_tried is not None:
        then += f", and even {counted(radio.most_tried, 'station')} could miss {goal}"
    elif radio.time_s is not None:
        then += f", and could miss {goal}"
    return f"{rests} If {loss} of frames were lost, {then}. {cure}"


def _range(low: Any, high: Any) -> str:
    return f"{_value(low)} to {_value(high)}"


def _value(written: Any) -> str:
    return f"{written:.4g}" if isinstance(written, float) else str(legible(written))


def _time(time_s: float | None) -> str:
    return "unfinished" if time_s is None else duration(time_s)


def _energy(energy_j: float | None) -> str:
    return NOTHING if energy_j is None else joules(energy_j)


def _effect(each: KeyEffect) -> str:
    is_cut_short = each.low_time_s is None or each.high_time_s is None
    effect = min(each.effect, 1) if is_cut_short else each.effect
    return "≥ " * is_cut_short + percent(round(effect, 2 if effect >= 0.01 else 3))
