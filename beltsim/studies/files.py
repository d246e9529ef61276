"""Writing a study's folder, and reading it back."""

import csv
import json
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import fields
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from beltsim.details import Drawing
from beltsim.files.documents import read_document, write_document
from beltsim.files.tables import restore_cell, write_csv
from beltsim.studies import names
from beltsim.studies.findings import Findings
from beltsim.studies.planning.goal import Goal
from beltsim.studies.planning.result import PLAN, SETTINGS, Plan, PlanDetails, Trial
from beltsim.studies.planning.scenario_file import plan_text
from beltsim.studies.runs import RUN_COLUMNS, Row, Run
from beltsim.studies.study import Study
from beltsim.studies.variants import Variant
from scenarios.errors import InputError

_DAMAGE = (OSError, ValueError, LookupError, TypeError, EOFError, csv.Error, zipfile.BadZipFile)


def write_study(study: Findings, folder: Path) -> None:
    from beltsim.pages.studies import page_of

    saved = study._without_rows()
    write_document(folder / names.STUDY_FILE, saved)
    _write_rows(folder / names.RUNS_FILE, study._rows())
    _write_rows(folder / names.SUMMARY_FILE, saved["summary"])
    if saved.get("differences"):
        _write_rows(folder / names.DIFFERENCES_FILE, saved["differences"])
    if isinstance(study, Plan):
        (folder / names.PLAN_FILE).write_text(plan_text(study), encoding="utf-8")
        details = study.details
        np.savez_compressed(folder / names.MAP_FILE, **vars(details.drawing), nodes=details.nodes)
    study.plot().savefig(folder / names.PICTURE_FILE)
    page_of(study).write(folder)


def read_study(folder: Path) -> Study | Plan:
    path = folder / names.STUDY_FILE
    if not path.is_file():
        raise InputError(f"{folder}: the study is unfinished. Repeat its command, and it goes on.")
    try:
        saved = read_document(path, dict, names.SCHEMA)
        common = {field.name: saved[field.name] for field in fields(Findings)}
        if saved["kind"] == PLAN:
            return Plan(**common, details=_plan_details(folder, saved))
        variants = _variants(folder, saved["summary"], saved["varied"])
        return Study(
            **common,
            replications=saved["replications"],
            precision=saved["precision"],
            variants=variants,
        )
    except InputError:
        raise
    except (*_DAMAGE, RecursionError):
        raise InputError(
            f"{folder}: the study's files are damaged. Repeat its command to write them again."
        ) from None


def _write_rows(path: Path, rows: Iterable[Row]) -> None:
    rest = iter(rows)
    first = next(rest)
    write_csv(path, first, (map(_cell, row.values()) for row in chain([first], rest)))


def _cell(value: Any) -> Any:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list) else value


def _variants(folder: Path, summary: list[Row], keys: Iterable[str]) -> list[Variant]:
    reader = TypeAdapter(Run)
    runs: defaultdict[int, list[Run]] = defaultdict(list)
    with (folder / names.RUNS_FILE).open(encoding="utf-8-sig", newline="") as file:
        for row in csv.DictReader(file, restval=""):
            cells = {name: restore_cell(row[name]) or None for name in RUN_COLUMNS}
            runs[int(row["variant"])].append(reader.validate_python(cells))
    if not summary or any(len(runs[row["variant"]]) != row["runs"] for row in summary):
        raise ValueError("runs are missing")
    return [
        Variant(row["variant"], {key: row[key] for key in keys}, runs[row["variant"]])
        for row in summary
    ]


def _plan_details(folder: Path, saved: Mapping[str, Any]) -> PlanDetails:
    summary = saved["summary"]
    trials = [
        Trial(variant, *(row[field.name] for field in fields(Trial)[1:]))
        for variant, row in zip(_variants(folder, summary, SETTINGS), summary, strict=True)
    ]
    goal = Goal(*(saved[field.name] for field in fields(Goal)))
    with np.load(folder / names.MAP_FILE, allow_pickle=False) as arrays:
        drawing = Drawing.read(arrays)
        nodes = arrays["nodes"]
    chosen = next(trial for trial in trials if trial.variant.number == saved["variant"])
    return PlanDetails(goal, trials, chosen, saved["max_stations"], drawing, nodes)
