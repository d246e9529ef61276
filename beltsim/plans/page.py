"""The report of a plan."""

from dataclasses import replace

from beltsim.output.html.blocks import (
    Badge,
    Block,
    Bullets,
    Chart,
    Section,
    Table,
    Text,
    Tile,
    provenance,
)
from beltsim.output.html.page import Page
from beltsim.output.quantities import duration, joules, percent, quantity
from beltsim.plans.assumptions import assumed, unchecked
from beltsim.plans.doubt_text import EFFECTS_NOTE, effects_table
from beltsim.plans.figures import station_map, tornado, trade_off
from beltsim.plans.record import (
    CONFIRMED,
    MISSED,
    NOT_CONFIRMED,
    RULED_OUT,
    PlanRecord,
)
from beltsim.plans.text import (
    SHEET_NOTE,
    battery_loss,
    deadline_text,
    plan_answer,
    plan_remarks,
    plan_table,
    setbacks_table,
)
from beltsim.studies.folder import PLAN_FILE, STUDY_FILE
from beltsim.studies.variants import TIME, WORST_ENERGY
from scenarios.text.phrases import with_where

_MOST_RELAYS = 10
_MOST_ROWS = 300
_MOST_STATIONS = 500
_MOST_IN_HALF = 12  # more stations need the page's whole width for their names
_IS_GOOD = {CONFIRMED: True, NOT_CONFIRMED: False, MISSED: False, RULED_OUT: False}
_VERDICTS = {
    True: Badge("Confirmed", True),
    None: Badge("Not confirmed", False),
    False: Badge("Not feasible", False),
}
_LATER = Badge("Needs a later deadline", False)
_STILL_MET = {True: Badge("met", True), False: Badge("missed", False), None: Badge("not known")}


def plan_page(plan: PlanRecord) -> Page:
    answer, *explanation = plan_answer(plan)
    limits = [
        Bullets(assumed(plan)),
        Bullets(unchecked(plan), "Not checked against hardware"),
    ]
    setbacks = _setbacks(plan)
    return Page(
        kind="Plan",
        title=plan.name,
        answer=answer,
        explanation=[*explanation, *plan_remarks(plan)],
        warnings=plan.warnings,
        verdict=_VERDICTS[plan.feasible] if plan.promised_deadline_s is None else _LATER,
        tiles=_tiles(plan),
        sections=[
            replace(_sites(plan), tall=bool(setbacks)),
            Section("What was assumed", limits, half=True),
            *setbacks,
            *_sensitivity(plan),
            *_run_sheet(plan),
            *_trade_offs(plan),
            *_relays(plan),
            _candidates(plan),
            provenance(plan.scenario, plan.seed, plan.version, f"beltsim run {PLAN_FILE}"),
        ],
    )


def _sensitivity(plan: PlanRecord) -> list[Section]:
    if not (table := effects_table(plan)):
        return []
    blocks: list[Block] = [Table(table[0], table[1:], EFFECTS_NOTE), Chart(tornado(plan))]
    return [Section("What to measure first", blocks)]


def _run_sheet(plan: PlanRecord) -> list[Section]:
    rows = [
        (f"{line.window}, {line.at}".strip(", "), line.action, line.check)
        for line in plan.details.run_sheet
    ]
    table = Table(("When", "What", "Check"), rows, SHEET_NOTE)
    return [Section("Run sheet", [table])] if rows else []


def _trade_offs(plan: PlanRecord) -> list[Section]:
    if len(plan.details.trials) < 2:
        return []
    caption = "A line joins the medians. The search stops a run at twice the deadline."
    return [
        Section("Time against stations", [Chart(trade_off(plan, TIME), caption)], half=True),
        Section("The worst node's energy", [Chart(trade_off(plan, WORST_ENERGY))], half=True),
    ]


def _tiles(plan: PlanRecord) -> list[Tile]:
    details, variant = plan.details, plan.details.evidence
    kept = f"{len(details.existing):,} already there" if details.existing else "on mains power"
    tiles = [Tile("Base stations", f"{len(plan.stations):,}", kept)]
    if details.usual_time_s is not None:
        deadline = f"of {deadline_text(details.goal)} allowed"
        tiles.append(Tile("The usual update", duration(details.usual_time_s), deadline))
    met = f"{details.met(variant):,} of {len(variant.runs):,}"
    tiles.append(Tile("Met the goal", met, "simulated updates"))
    if details.promised_s is not None:
        often = f"for {percent(details.goal.confidence)} of updates"
        tiles.append(Tile("Can be promised", duration(details.promised_s), often))
    if (worst := plan.worst_battery) is not None:
        share, days = battery_loss(worst)
        tile = Tile("Worst battery loses", share, f"{days} of service; {joules(worst['energy_j'])}")
        if (extra_j := worst["extra_energy_j"]) is not None:
            total = f"of {joules(worst['energy_j'])} in all"
            tile = Tile("Extra for the worst battery", quantity(extra_j, "J"), total)
        tiles.append(tile)
    return tiles


def _sites(plan: PlanRecord) -> Section:
    details = plan.details
    header, shown = ["Station", "Where", "Node"], plan.stations[:_MOST_STATIONS]
    is_advised = plan.feasible is not False or details.promised_s is not None
    new = "Install" if is_advised else "New"
    rows = [
        ["Keep" if name in details.existing else new, details.where.get(name) or name, name]
        for name in shown
    ]
    if all(where == name for _, where, name in rows):
        header, rows = header[:2], [row[:2] for row in rows]
    caption = "A base station is a node on mains power that holds the new firmware from the start."
    if left_out := len(plan.stations) - len(rows):
        caption += f" {PLAN_FILE} lists {left_out:,} more."
    heading = "What to install where" if is_advised else "The nearest choice"
    table = Table(header, rows, caption) if rows else Text("No fixed station is needed.")
    return Section(heading, [Chart(station_map(plan)), table], half=len(rows) <= _MOST_IN_HALF)


def _setbacks(plan: PlanRecord) -> list[Section]:
    if plan.feasible is False or not (cases := setbacks_table(plan)[:_MOST_ROWS]):
        return []
    rows: list[list[str | Badge]] = [[case, then, _STILL_MET[met]] for case, then, met in cases]
    caption = (
        "A failed station is dead from the start, and passes nothing on. A time after a failure "
        "is from one run, and so is a guide and not a promise."
    )
    table = Table(["If", "Then", "Goal"], rows, caption if plan.details.losses else "")
    return [Section("With one station fewer, or one that fails", [table], half=True)]


def _relays(plan: PlanRecord) -> list[Section]:
    relays, where = plan.details.critical_relays, plan.details.where
    if plan.feasible is False or not relays:
        return []
    rows = [
        [with_where(node, where.get(node)), f"{relays[node]:,}"]
        for node in [*relays][:_MOST_RELAYS]
    ]
    caption = "No other way joins these nodes to a station."
    if left_out := len(relays) - len(rows):
        caption += f" {STUDY_FILE} lists {left_out:,} more relays."
    table = Table(["Relay", "Nodes cut off"], rows, caption)
    return [Section("Relays whose loss cuts others off", [table])]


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
        "Times and energies are medians, as in the charts. "
        "A row counts the search's runs too, where the figures at the top count only fresh seeds. "
        "Unbeaten: no other candidate is as good in stations, time and energy at once. Ruled out: "
        "a bound shows that it must miss. Sampled: run only for comparison."
    )
    marked = [place for place, trial in enumerate(details.trials) if trial is details.chosen]
    header = [*header[:-1], "Unbeaten", header[-1]]
    return Section("Every candidate", [Table(header, rows, caption, marked)])
