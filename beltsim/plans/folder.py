"""A plan's folder: a study's, with the plan as a scenario and the map of its stations."""

from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from beltsim.output.documents import write_scenario
from beltsim.output.manifest import is_document
from beltsim.plans.goal import Goal
from beltsim.plans.record import (
    ORDER,
    SETTINGS,
    Cure,
    DefaultRadio,
    KeyEffect,
    PlanDetails,
    PlanRecord,
    SheetLine,
    StationLoss,
    Trial,
)
from beltsim.plans.text import plan_answer
from beltsim.studies.folder import (
    MAP_FILE,
    PICTURE_FILE,
    PLAN_FILE,
    STUDY_FILE,
    common_fields,
    read_variants,
    reading_study,
    write_tables,
)
from beltsim.studies.variants import TIME
from scenarios.layouts.drawing import Drawing
from scenarios.radio.in_use import RadioInUse
from scenarios.settings.battery import Supply


def write_plan(plan: PlanRecord, folder: Path) -> None:
    write_tables(plan, folder)
    write_scenario(folder / PLAN_FILE, plan.scenario, " ".join(plan_answer(plan)))
    np.savez_compressed(folder / MAP_FILE, **vars(plan.details.drawing), nodes=plan.details.nodes)
    _write_pictures(plan, folder)


def read_plan(folder: Path, saved: Mapping[str, Any]) -> PlanRecord:
    summary = saved["summary"]
    keys = (*SETTINGS, ORDER) if saved.get(ORDER) else SETTINGS
    trials = [
        Trial(variant, *(row[field.name] for field in fields(Trial)[1:]))
        for variant, row in zip(read_variants(folder, summary, keys), summary, strict=True)
    ]
    goal = Goal(**{field.name: saved[field.name] for field in fields(Goal) if field.name in saved})
    with np.load(folder / MAP_FILE, allow_pickle=False) as arrays:
        drawing = Drawing.read(arrays)
        nodes = arrays["nodes"]
    chosen = {trial.variant.number: trial for trial in trials}[saved["variant"]]
    details = PlanDetails(
        goal,
        trials,
        chosen,
        saved["max_stations"],
        drawing,
        nodes,
        provisional=saved["feasible"] is None,
        stopped=not saved.get("finished", True),
        existing=saved.get("existing", ()),
        losses=[StationLoss(**loss) for loss in saved.get("station_losses", ())],
        where=saved.get("where", {}),
        promised_s=saved.get("promised_deadline_s"),
        cure=Cure(**saved["cure"]) if saved.get("cure") else None,
        killed=saved.get("killed", ()),
        critical_relays={each["id"]: each["cut_off"] for each in saved.get("critical_relays", ())},
        radio=RadioInUse(**saved["radio"]) if saved.get("radio") else None,
        supply=Supply(**saved["supply"]) if saved.get("supply") else None,
        run_sheet=[SheetLine(**line) for line in saved.get("run_sheet", ())],
        sensitivity=[KeyEffect(**each) for each in saved.get("sensitivity", ())],
        worst_cases=saved.get("worst_cases", ()),
        default_radio=DefaultRadio(**radio) if (radio := saved.get("default_radio")) else None,
        worst_extra_j=(saved.get("worst_battery") or {}).get("extra_energy_j"),
    )
    return PlanRecord(**common_fields(saved), details=details)


def holds_tested_plan(folder: Path | None) -> bool:
    if folder is None or not is_document(folder / STUDY_FILE):
        return False
    with reading_study(folder) as saved:
        return bool(saved.get("feasible") or saved.get("promised_deadline_s"))


def _write_pictures(plan: PlanRecord, folder: Path) -> None:
    from beltsim.plans.figures import trade_off  # Matplotlib is slow to import
    from beltsim.plans.page import plan_page

    trade_off(plan, TIME).savefig(folder / PICTURE_FILE)
    plan_page(plan).write(folder)
