"""Writing a study's folder, and reading it back. A plan's folder is one of these too."""

import csv
import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields, replace
from itertools import chain
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from beltsim.execution.journal import JOURNAL_FILE, RUNS_FILE, read_journal
from beltsim.execution.runs import RUN_COLUMNS, Row, Run
from beltsim.output.documents import read_document, reading_tables, write_document
from beltsim.output.folder import REPORT_FILE, FolderKind
from beltsim.output.tables import write_csv
from beltsim.studies.record import COMPARE, PLAN, SCHEMA, SWEEP, GridRecord, StudyRecord
from beltsim.studies.variants import TIME, Variant
from scenarios.errors import InputError
from scenarios.loading import RESULT_FILE
from scenarios.text.cells import restore_cell

STUDY_FILE = "study.json"
SUMMARY_FILE = "summary.csv"
DIFFERENCES_FILE = "differences.csv"
PLAN_FILE = "plan.toml"
MAP_FILE = "map.npz"
PICTURE_FILE = "overview.png"
# A study never replaces another: only its own journal lets it write to a folder again.
FOLDER = FolderKind(
    STUDY_FILE,
    files=(
        *(RUNS_FILE, SUMMARY_FILE, PICTURE_FILE, REPORT_FILE),
        *(DIFFERENCES_FILE, PLAN_FILE, MAP_FILE),
    ),
    refuses=(JOURNAL_FILE, STUDY_FILE, RESULT_FILE, "validation.json"),
)
_NOT_SETTINGS = ("variant", "phase")
_ONLY_OF = {DIFFERENCES_FILE: COMPARE, PLAN_FILE: PLAN, MAP_FILE: PLAN}


def folder_of(kind: str) -> FolderKind:
    """`FOLDER`, less the files of other kinds of study."""
    return replace(
        FOLDER, files=[name for name in FOLDER.files if _ONLY_OF.get(name, kind) == kind]
    )


def write_grid(study: GridRecord, folder: Path) -> None:
    if not study.variants:
        raise InputError(f"{study.name}: the study has no run to save.")
    write_tables(study, folder)
    _write_pictures(study, folder)


def write_tables(study: StudyRecord, folder: Path) -> None:
    saved = study._without_rows()
    write_document(folder / STUDY_FILE, saved)
    _write_rows(folder / RUNS_FILE, study._rows())
    _write_rows(folder / SUMMARY_FILE, saved["summary"])
    if saved.get("differences"):
        _write_rows(folder / DIFFERENCES_FILE, saved["differences"])


@contextmanager
def reading_study(folder: Path) -> Iterator[Mapping[str, Any]]:
    """Yields what `study.json` holds. Whatever then fails to read is blamed on the files."""
    saved = read_document(folder / STUDY_FILE, dict, SCHEMA)
    with reading_tables(folder):
        yield saved


def read_grid(folder: Path, saved: Mapping[str, Any]) -> GridRecord:
    return GridRecord(
        **common_fields(saved),
        replications=saved["replications"],
        precision=saved["precision"],
        variants=read_variants(folder, saved["summary"], saved["varied"]),
        finished=saved.get("finished", True),
    )


def read_unfinished(folder: Path) -> GridRecord:
    """The runs that a stopped study or plan had saved. Version 0.1 saved nothing but runs."""
    entries, heading = read_journal(folder)
    labels: dict[int, Row] = {}
    runs: defaultdict[int, dict[int, Run]] = defaultdict(dict)
    with reading_tables(folder):
        for settings, run in entries:
            number = settings["variant"]
            labels[number] = {key: settings[key] for key in settings if key not in _NOT_SETTINGS}
            runs[number][run.replication] = run
    variants = [
        Variant(number, labels[number], [run for _, run in sorted(runs[number].items())])
        for number in sorted(runs)
    ]
    seeds = (run.seed for _, run in entries if run.seed is not None)
    guessed: dict[str, Any] = {
        "kind": _kind_with(entries[0][0] if entries else {}),
        "version": "0.1.0" if entries else "",
        "name": folder.resolve().name,
        "seed": next(seeds, 1),
        "scenario": {},
    }
    return GridRecord(
        **common_fields(guessed | heading),
        replications=max((len(variant.runs) for variant in variants), default=0),
        precision=None,
        variants=variants,
        finished=False,
    )


def _kind_with(columns: Row) -> str:
    return PLAN if "phase" in columns else COMPARE if "placement" in columns else SWEEP


def common_fields(saved: Mapping[str, Any]) -> dict[str, Any]:
    return {field.name: saved[field.name] for field in fields(StudyRecord) if field.name in saved}


def read_variants(folder: Path, summary: list[Row], keys: Iterable[str]) -> list[Variant]:
    reader = TypeAdapter(Run)
    runs: defaultdict[int, list[Run]] = defaultdict(list)
    with (folder / RUNS_FILE).open(encoding="utf-8-sig", newline="") as file:
        for row in csv.DictReader(file, restval=""):
            cells = {name: restore_cell(row.get(name, "")) or None for name in RUN_COLUMNS}
            runs[int(row["variant"])].append(reader.validate_python(cells))
    if any(len(runs[row["variant"]]) != row["runs"] for row in summary):
        raise ValueError("runs are missing")
    return [
        Variant(row["variant"], {key: row[key] for key in keys}, runs[row["variant"]])
        for row in summary
    ]


def _write_pictures(study: GridRecord, folder: Path) -> None:
    from beltsim.studies.figures import study_figure  # Matplotlib is slow to import
    from beltsim.studies.page import study_page

    study_figure(study, TIME).savefig(folder / PICTURE_FILE)
    study_page(study).write(folder)


def _write_rows(path: Path, rows: Iterable[Row]) -> None:
    rest = iter(rows)
    first = next(rest)
    write_csv(path, first, (map(_cell, row.values()) for row in chain([first], rest)))


def _cell(value: Any) -> Any:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list) else value
