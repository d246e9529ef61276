"""A plan in words, for the terminal, notebooks and the report."""

from beltsim.execution.runs import COMPLETE, INCOMPLETE
from beltsim.output.quantities import NOTHING, duration, joules, percent, quantity
from beltsim.plans.goal import FALSE_PLAN_CHANCE, Goal
from beltsim.plans.record import RULED_OUT, RUNS_FOR_AN_INTERVAL, PlanRecord, Trial
from beltsim.studies.text import amount, failures, interval, spared
from beltsim.studies.variants import MEASURES, TIME, WORST_ENERGY
from scenarios.text.phrases import counted, listed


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
    return ", ".join(parts)


def plan_table(plan: PlanRecord, most_rows: int) -> list[list[str]]:
    table = [["Candidate", "Stations", "Hops", "Met", "Time", "Energy", "Worst node", "Verdict"]]
    for trial in plan.details.trials[:most_rows]:
        variant = trial.variant
        met = f"{plan.details.met(variant):,} of {len(variant.runs):,}" if variant.runs else NOTHING
        counts = f"{len(trial.stations):,}", f"{trial.max_hops:,}", met
        table.append(
            [family_name(plan, trial), *counts, *_figures(trial, plan.details.goal), trial.verdict]
        )
    return table


def plan_answer(plan: PlanRecord) -> list[str]:
    chosen, goal = plan.details.chosen, plan.details.goal
    radius = "" if plan.radius_m is None else f" at {radius_text(chosen)}"
    mules = " and the mules" if plan.scenario.get("mules") else ""
    means = f"{counted(len(plan.stations), 'station')}{mules} with {plan.protocol}{radius}"
    if not plan.feasible:
        most = counted(plan.details.max_stations, "station")
        return [
            f"No plan of up to {most} was found to update every node {_goal_text(goal)}.",
            f"The nearest is {means}: {_shortfall(plan)}.",
        ]
    fresh = chosen.confirmation
    proof = "Nothing in this campaign is left to chance, so one run settles it."
    if not chosen.exact:
        proof = (
            f"It did so in {plan.details.met(fresh):,} of {len(fresh.runs):,} runs on fresh seeds. "
            f"That shows, with {percent(1 - FALSE_PLAN_CHANCE)} certainty, that at least "
            f"{percent(goal.confidence)} of campaigns will."
        )
    return [f"{means} can update every node {_goal_text(goal)}.", proof]


def plan_sentences(plan: PlanRecord) -> list[str]:
    variants = [trial.variant for trial in plan.details.trials]
    remarks = [*spared([plan.details.chosen.variant]), *failures(variants)]
    return [*plan_answer(plan), f"Stations: {listed(plan.stations, 30) or 'none'}", *remarks]


def _differs(plan: PlanRecord, key: str) -> bool:
    return len({trial.variant.settings[key] for trial in plan.details.trials}) > 1


def _goal_text(goal: Goal) -> str:
    cap_j = goal.max_node_energy_j
    cap = "" if cap_j is None else f", with no node spending over {joules(cap_j)}"
    return f"within {duration(goal.deadline_s)}{cap}"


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
    if variant.count(INCOMPLETE) and not variant.count(COMPLETE):
        cut_short = all(run.ending == "time_limit" for run in variant.runs)
        time = f"> {duration(min(variant.values('elapsed_s')))}" if cut_short else "unfinished"
        return [time, NOTHING, NOTHING]
    if variant.count(COMPLETE) < RUNS_FOR_AN_INTERVAL:
        return [amount(each, variant.estimates[each].mean) for each in MEASURES]
    return [interval(each, variant.estimates[each]) for each in MEASURES]


def _shortfall(plan: PlanRecord) -> str:
    variant = plan.details.chosen.variant
    if variant.updated_share is None:
        return "its runs failed"
    if not variant.count(COMPLETE):
        nodes, updated = variant.values("nodes")[0], max(variant.values("updated"))
        return f"it updated at most {updated:,} of {counted(int(nodes), 'node')}"
    time, worst = (amount(each, max(variant.values(each))) for each in (TIME, WORST_ENERGY))
    met = f"{plan.details.met(variant):,} of {counted(len(variant.runs), 'run')}"
    return f"it took up to {time} and {worst} at its worst node, and met the goal in {met}"
