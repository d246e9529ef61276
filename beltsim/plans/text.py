"""A plan in words, for the terminal, notebooks and the report."""

import statistics
from collections.abc import Iterator
from dataclasses import replace

from beltsim.campaigns import batteries
from beltsim.execution.runs import FAILED, Row
from beltsim.output.quantities import NOTHING, duration, joules, percent, quantity
from beltsim.plans.doubt_text import doubt_answer, effects_in_short
from beltsim.plans.goal import FALSE_PLAN_CHANCE, Goal, finished, took_s, unfinished, usual
from beltsim.plans.record import (
    MISSED,
    NOT_CONFIRMED,
    ORDER,
    RULED_OUT,
    PlanRecord,
    StationLoss,
    Trial,
)
from beltsim.studies.text import amount, failures, spared
from beltsim.studies.variants import ENERGY, TIME, WORST_ENERGY
from scenarios.text.phrases import counted, listed, with_where
from simulator.campaign.stop_condition import TIME_LIMIT

SHEET_NOTE = "Its times are those of the slowest simulated update that met the goal."

_FAILED = (RULED_OUT, MISSED, NOT_CONFIRMED)
_SITES_IN_A_SENTENCE = 4
_LONGEST_SITES = 100  # letters, in a headline


def radius_text(trial: Trial) -> str:
    radius_m = trial.variant.settings["radius_m"]
    return quantity(None if radius_m is None else float(radius_m), "m")


def family_name(plan: PlanRecord, trial: Trial) -> str:
    """Its protocol, and whatever else tells it from the other candidates."""
    settings = trial.variant.settings
    parts = [str(settings["protocol"])]
    if _differs(plan, "radius_m"):
        parts.append(radius_text(trial))
    if _differs(plan, "placement"):
        parts.append(str(settings["placement"]))
    if ORDER in settings:
        parts.append(str(settings[ORDER]))
    return ", ".join(parts)


def plan_table(plan: PlanRecord, most_rows: int) -> list[list[str]]:
    medians = "Median time", "Energy", "Worst node"
    table = [["Candidate", "Stations", "Hops", "Met", *medians, "Verdict"]]
    for trial in plan.details.trials[:most_rows]:
        variant = trial.variant
        met = f"{plan.details.met(variant):,} of {len(variant.runs):,}" if variant.runs else NOTHING
        counts = f"{len(trial.stations):,}", f"{trial.max_hops:,}", met
        table.append(
            [family_name(plan, trial), *counts, *_figures(trial, plan.details.goal), trial.verdict]
        )
    return table


def plan_answer(plan: PlanRecord) -> list[str]:
    """What to do, and then how long it takes, how sure that is and what it costs."""
    promised_s = plan.promised_deadline_s
    if promised_s is not None:
        headline = (
            f"No plan was found for {deadline_text(plan.details.goal)}, but "
            f"{duration(promised_s)} can be promised with {_installed(plan) or 'no new station'}."
        )
    elif plan.feasible is False:
        most = counted(max(len(trial.stations) for trial in plan.details.trials), "station")
        within = _goal_text(plan.details.goal)
        return [
            f"No plan of up to {most} was found to update {_whom(plan)} {within}.",
            f"The nearest is {_means(plan)}: {_shortfall(plan)}.",
            *_monitoring(plan),
            *_activation(plan),
            *doubt_answer(plan),
        ]
    else:
        enough = "what you have is enough" if plan.stations else "the mules are enough"
        verb = "Install" if plan.confirmed else "Not confirmed: install"
        headline = f"{verb} {_installed(plan) or f'no base station: {enough}'}."
    return [
        headline,
        _time_taken(plan),
        _sureness(plan),
        *doubt_answer(plan),
        *_activation(plan),
        *_battery_cost(plan),
        *_monitoring(plan),
    ]


def plan_sentences(plan: PlanRecord) -> list[str]:
    stations = f"Stations: {listed([located(plan, name) for name in plan.stations], 30) or 'none'}"
    return [
        *plan_answer(plan),
        stations,
        *_losses_in_short(plan),
        *plan_remarks(plan),
        *effects_in_short(plan),
        *_sheet(plan),
    ]


def located(plan: PlanRecord, name: str) -> str:
    return with_where(name, _place(plan, name))


def battery_loss(worst: Row) -> tuple[str, str]:
    """What a battery loses, in per cent and days of service, no finer than that is known."""
    share = float(f"{worst['battery_share']:.2g}")
    return batteries.battery_share(share), service_time(worst["service_days"])


def service_time(days: float) -> str:
    return batteries.days(float(f"{days:.2g}") if days >= 2 else days)


def setbacks_table(plan: PlanRecord) -> list[tuple[str, str, bool | None]]:
    """What goes wrong, what then happens, and whether the goal is still met, if a run says."""
    details, rows = plan.details, []
    if (fewer := details.one_fewer) is not None:
        sites = listed([_place(plan, name) for name in fewer.stations], _SITES_IN_A_SENTENCE, "; ")
        case = f"One station fewer ({sites})" if sites else "No station"
        rows.append((case, _with_fewer(plan, fewer), False if fewer.verdict in _FAILED else None))
    elif len(plan.stations) > max(1, len(details.existing)) and plan.finished:
        rows.append(("One station fewer", "So few cannot serve every node.", False))
    for loss in details.losses:
        case = f"The station at {_place(plan, loss.station)} fails"
        rows.append((case, _after(loss), loss.is_survived(details.goal)))
    return rows


def _place(plan: PlanRecord, name: str) -> str:
    return (plan.details.where.get(name) if plan.details.drawing.has_names else "") or name


def _means(plan: PlanRecord) -> str:
    reach_m = plan.details.radio.reach_m if plan.details.radio else plan.radius_m
    radius = "" if reach_m is None else f" and a range of {quantity(reach_m, 'm')}"
    mules = " and the mules" if plan.scenario.get("mules") else ""
    return f"{counted(len(plan.stations), 'station')}{mules}, with {plan.protocol}{radius}"


def _whom(plan: PlanRecord) -> str:
    share, killed = plan.details.goal.goal_share, plan.details.killed
    nodes = "every node" if share == 1 else f"{percent(share)} of the nodes"
    return nodes + " that the faults spare" * bool(killed)


def _installed(plan: PlanRecord) -> str:
    """The new stations and their sites. Empty if there are none."""
    new = [name for name in plan.stations if name not in plan.details.existing]
    if not new:
        return ""
    stations = counted(len(new), "more base station" if plan.details.existing else "base station")
    *others, last = places = [_place(plan, name) for name in new]
    if len(new) > _SITES_IN_A_SENTENCE or (others and len("".join(places)) > _LONGEST_SITES):
        return f"{stations}, at the sites listed below"
    comma = "; " if any("," in place for place in places) else ", "
    sites = f"{comma.join(others)}{comma.strip(', ')} and {last}" if others else last
    are_numbers = all(place.isdecimal() for place in places)
    nodes = ("nodes " if others else "node ") if are_numbers else ""
    return f"{stations}, at {nodes}{sites}"


def _time_taken(plan: PlanRecord) -> str:
    variant = plan.details.evidence
    median, longest = amount(TIME, plan.details.usual_time_s), max(finished(variant), default=0)
    mules = " and the mules" if plan.scenario.get("mules") else ""
    updating = f"With the protocol {plan.protocol}{mules}, updating {_whom(plan)}"
    if plan.details.chosen.exact:
        return f"{updating} takes {median}."
    if len(variant.runs) == 1:
        return f"{updating} takes about {median}."
    slowest = f"The slowest of {len(variant.runs):,} simulated updates took {duration(longest)}"
    if left := len(variant.runs) - len(finished(variant)):
        slowest += f", apart from {left:,} that did not finish"
    return f"{updating} usually takes {median}. {slowest}."


def _sureness(plan: PlanRecord) -> str:
    details = plan.details
    goal = details.goal
    if details.promised_s:
        goal = replace(goal, deadline_s=details.promised_s, deadline_in_windows=None)
    runs, within = details.evidence.runs, _goal_text(goal)
    met = f"{sum(map(goal.met_by, runs)):,} of {counted(len(runs), 'simulated update')}"
    if plan.feasible is None:
        cure = "without --quick" if plan.finished else "and let it finish"
        return f"{met} ended {within}, which is too few to rely on. Repeat the command {cure}."
    if details.chosen.exact:
        return f"That is {within}. Nothing here is left to chance, so one run settles it."
    return (
        f"{met} ended {within}. That shows, with {percent(1 - FALSE_PLAN_CHANCE)} certainty, that "
        f"at least {percent(goal.confidence)} of such updates will."
    )


def _battery_cost(plan: PlanRecord) -> list[str]:
    if (worst := plan.worst_battery) is None:
        return []
    share, days = battery_loss(worst)
    place = _place(plan, worst["id"])
    at = f"in node {place}" if place.isdecimal() else f"at {place}"
    if (extra_j := worst["extra_energy_j"]) is None:
        return [
            f"The worst battery, {at}, loses up to {share} of its charge, or {days} of service."
        ]
    part = "It would lose as much or more with no update."
    if extra_j > 0:
        days = service_time(worst["extra_service_days"])
        part = f"The update's own part of that is {joules(extra_j)}, or {days} of service."
    total = f"up to {joules(worst['energy_j'])} meanwhile, {share} of its charge"
    sentences = [f"The worst battery, {at}, loses {total}. {part}"]
    if extras_j := plan.details.evidence.values("worst_extra_energy_j"):
        sentences.insert(0, f"No battery spent over {joules(max(0, *extras_j))} extra.")
    return sentences


def _activation(plan: PlanRecord) -> list[str]:
    if plan.activate is None or plan.longest_silence_s is None:
        return []
    order, silence = plan.activate.replace("-", " "), duration(plan.longest_silence_s)
    return [f"With the nodes activated {order}, the longest silence of a sensor was {silence}."]


def _sheet(plan: PlanRecord) -> list[str]:
    lines = [
        f"{line.window}{', ' * bool(line.window)}{line.at}: {line.action} Check: {line.check}"
        for line in plan.details.run_sheet
    ]
    return [f"Run sheet. {SHEET_NOTE}", *lines] if lines else []


def _monitoring(plan: PlanRecord) -> list[str]:
    if (worst := plan.readings) is None:
        return []
    lost = "No reading was lost"
    if worst["lost_share"]:
        lost = f"Up to {percent(worst['lost_share'])} of the readings were lost"
    gap = f"no sensor went unheard for over {duration(worst['longest_gap_s'])}"
    if worst["without_route"]:
        gap = f"up to {counted(worst['without_route'], 'sensor')} ended without a route"
    return [f"{lost}, and {gap}."]


def _with_fewer(plan: PlanRecord, fewer: Trial) -> str:
    variant, cap_j = fewer.variant, plan.details.goal.max_node_energy_j
    if not variant.runs:
        least = f"The update takes at least {duration(fewer.least_time_s)}"
        cost = f", and costs a node {joules(fewer.least_node_energy_j)}" if cap_j else ""
        return f"{least}{cost}."
    met = f"{plan.details.met(variant):,} of {counted(len(variant.runs), 'run')} met the goal."
    if len(finished(variant)) < len(variant.runs):
        ended_s = max(variant.values("elapsed_s"), default=0)
        return f"An update was unfinished after {duration(ended_s)}. {met}"
    cost = f" and {joules(max(variant.values(WORST_ENERGY)))} of one battery" if cap_j else ""
    took = f"{duration(max(finished(variant)))}{cost}"
    if len(variant.runs) == 1:
        return f"In one run the update took {took}."
    return f"The update took up to {took}. {met}"


def _after(loss: StationLoss) -> str:
    if loss.completion_time_s is not None:
        time_s = max(loss.completion_time_s, loss.goal_time_s or 0)  # with a roll-out's installs
        return f"The others updated every node in {duration(time_s)}."
    if loss.goal_time_s is not None:
        return f"The others updated enough nodes in {duration(loss.goal_time_s)}."
    if loss.missed is not None and loss.missed > loss.cut_off:
        missed = counted(loss.missed, "node")
        return f"After {duration(loss.elapsed_s or 0)} the update had missed {missed}."
    if loss.cut_off:
        return f"It cuts off {counted(loss.cut_off, 'node')}, which no other station can reach."
    hops = counted(loss.max_hops, "hop")
    return f"Every node is still within {hops} of a station. The time was not simulated."


def _losses_in_short(plan: PlanRecord) -> list[str]:
    losses, goal = plan.details.losses, plan.details.goal
    vital = [_place(plan, each.station) for each in losses if each.is_survived(goal) is False]
    if vital and len(losses) > 1:
        return [
            f"The goal is missed if any one of these stations fails: {listed(vital, between='; ')}."
        ]
    return []


def _differs(plan: PlanRecord, key: str) -> bool:
    return len({trial.variant.settings[key] for trial in plan.details.trials}) > 1


def deadline_text(goal: Goal) -> str:
    return goal.deadline_in_windows or duration(goal.deadline_s)


def _goal_text(goal: Goal) -> str:
    limits = []
    if goal.max_node_energy_j is not None:
        limits.append(f"no node spending over {joules(goal.max_node_energy_j)}")
    if goal.max_readings_lost is not None:
        limits.append(f"at most {percent(goal.max_readings_lost)} of the readings lost")
    if goal.max_gap_s is not None:
        limits.append(f"no sensor unheard for over {duration(goal.max_gap_s)}")
    if goal.max_silence_s is not None:
        limits.append(f"no sensor silent for over {duration(goal.max_silence_s)}")
    return f"within {deadline_text(goal)}" + f", with {' and '.join(limits)}" * bool(limits)


def _figures(trial: Trial, goal: Goal) -> list[str]:
    """A run that was cut short has no time, and has spent only part of its energy."""
    variant = trial.variant
    if not variant.runs and trial.verdict == RULED_OUT:
        least_j = trial.least_node_energy_j
        return [
            f"≥ {duration(trial.least_time_s)}",
            NOTHING,
            f"≥ {joules(least_j)}" if least_j and goal.max_node_energy_j else NOTHING,
        ]
    if (left := unfinished(variant)) and usual(variant) is None:
        cut_short = all(run.ending == TIME_LIMIT for run in left)
        time = f"> {duration(min(map(took_s, left)))}" if cut_short else "unfinished"
        return [time, NOTHING, NOTHING]
    return [amount(each, usual(variant, each)) for each in (TIME, ENERGY, WORST_ENERGY)]


def _shortfall(plan: PlanRecord) -> str:
    variant = plan.details.chosen.variant
    if variant.updated_share is None:
        return "its runs failed"
    if not finished(variant) and (activated := variant.values("activated")):
        return f"at most {counted(int(max(activated)), 'sensor')} kept the new firmware"
    if not finished(variant):
        nodes, updated = variant.values("nodes")[0], max(variant.values("updated"))
        return f"it updated at most {updated:,} of {counted(int(nodes), 'node')}"
    time, worst = (amount(each, max(finished(variant, each))) for each in (TIME, WORST_ENERGY))
    met = f"{plan.details.met(variant):,} of {counted(len(variant.runs), 'run')}"
    return f"it took up to {time} and {worst} at its worst node, and met the goal in {met}"


def plan_remarks(plan: PlanRecord) -> list[str]:
    failed = failures(trial.variant for trial in plan.details.trials)
    reasons = [*_long_waits(plan), *_cure(plan), *_distant_sites(plan), *_weak_points(plan)]
    return [*reasons, *spared([plan.details.chosen.variant]), *failed]


def _weak_points(plan: PlanRecord) -> Iterator[str]:
    if killed := plan.details.killed:
        nodes = f"{'node' if len(killed) == 1 else 'nodes'} {listed(killed, _SITES_IN_A_SENTENCE)}"
        yield f"The faults kill {nodes}. Nodes that are cut off or drained still count as missed."
    if (relays := plan.details.critical_relays) and plan.feasible is not False:
        gravest = next(iter(relays))
        worst = f"{located(plan, gravest)}, with {counted(relays[gravest], 'node')} behind it"
        which = "one relay" if len(relays) == 1 else f"any of {len(relays):,} relays"
        yield f"The loss of {which} would cut others off. The gravest is {worst}."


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
    times_s = [took_s(run) for each in held_up for run in each.variant.runs if run.status != FAILED]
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
