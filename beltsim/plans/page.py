"""The report of a plan."""

from beltsim.execution.runs import COMPLETE
from beltsim.output.html.blocks import Badge, Chart, Section, Table, Tile, provenance
from beltsim.output.html.page import Page
from beltsim.output.quantities import duration, joules
from beltsim.plans.figures import station_map, trade_off
from beltsim.plans.record import (
    CONFIRMED,
    MISSED,
    NOT_CONFIRMED,
    RULED_OUT,
    RUNS_FOR_AN_INTERVAL,
    PlanRecord,
)
from beltsim.plans.text import plan_answer, plan_table, radius_text
from beltsim.studies import text
from beltsim.studies.folder import PLAN_FILE
from beltsim.studies.variants import ENERGY, TIME, WORST_ENERGY
from scenarios.text.phrases import listed

_MOST_ROWS = 300
_MOST_STATIONS = 500
_IS_GOOD = {CONFIRMED: True, NOT_CONFIRMED: False, MISSED: False, RULED_OUT: False}


def plan_page(plan: PlanRecord) -> Page:
    answer, *explanation = plan_answer(plan)
    failures = text.failures(trial.variant for trial in plan.details.trials)
    caption = (
        f"Means, with 95 % confidence intervals from {RUNS_FOR_AN_INTERVAL} runs up. A candidate "
        "is dropped at its first miss, so some rest on one run."
    )
    stations = f"Stations: {listed(plan.stations, _MOST_STATIONS)}"
    return Page(
        kind="Plan",
        title=plan.name,
        answer=answer,
        explanation=[*explanation, *text.spared([plan.details.chosen.variant]), *failures],
        warnings=plan.warnings,
        verdict=Badge("Feasible" if plan.feasible else "Not feasible", plan.feasible),
        tiles=_tiles(plan),
        sections=[
            Section("Time against stations", [Chart(trade_off(plan, TIME), caption)], half=True),
            Section("The stations", [Chart(station_map(plan), stations)], half=True),
            Section("Energy against stations", [Chart(trade_off(plan, ENERGY))], half=True),
            Section("The worst node", [Chart(trade_off(plan, WORST_ENERGY))], half=True),
            _candidates(plan),
            provenance(plan.scenario, plan.seed, plan.version, f"beltsim run {PLAN_FILE}"),
        ],
    )


def _tiles(plan: PlanRecord) -> list[Tile]:
    chosen, goal = plan.details.chosen, plan.details.goal
    variant = chosen.confirmation if plan.feasible else chosen.variant
    radius = "" if plan.radius_m is None else f", radius {radius_text(chosen)}"
    tiles = [Tile("Stations", f"{len(plan.stations):,}", plan.protocol + radius)]
    cap_j = goal.max_node_energy_j
    notes = {
        TIME: f"on average; the deadline is {duration(goal.deadline_s)}",
        ENERGY: "on average",
        WORST_ENERGY: "on average" + ("" if cap_j is None else f"; the cap is {joules(cap_j)}"),
    }
    if variant.count(COMPLETE):
        tiles += [
            Tile(text.TITLES[measure], text.amount(measure, variant.estimates[measure].mean), note)
            for measure, note in notes.items()
        ]
    return tiles


def _candidates(plan: PlanRecord) -> Section:
    details = plan.details
    header, *cells = plan_table(plan, _MOST_ROWS)
    rows: list[list[str | Badge]] = [
        [
            *row[:-1],
            "yes" if trial.variant.number in details.frontier else "",
            Badge(trial.verdict, _IS_GOOD.get(trial.verdict)),
        ]
        for row, trial in zip(cells, details.trials, strict=False)
    ]
    caption = (
        "A row counts the search's runs too, where the figures at the top count only fresh seeds. "
        "Unbeaten: no other candidate is as good in stations, time and energy at once. Ruled out: "
        "a bound shows that it must miss. Sampled: run only to show what more stations bring."
    )
    marked = [place for place, trial in enumerate(details.trials) if trial is details.chosen]
    header = [*header[:-1], "Unbeaten", header[-1]]
    return Section("Every candidate", [Table(header, rows, caption, marked)])
