"""Writing a study's folder, and reading it back. A plan's folder is one of these too."""

import csv
import json
import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import fields, replace
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import TypeAdapter

from beltsim.execution.journal import JOURNAL_FILE, RUNS_FILE, read_journal
from beltsim.execution.runs import RUN_COLUMNS, Row, Run
from beltsim.output.documents import read_document, reading_tables, write_document
from beltsim.output.folder import REPORT_FILE, FolderKind, replacing
from beltsim.output.tables import write_csv
from beltsim.studies.analysis import PLACEMENT, Analysis
from beltsim.studies.record import COMPARE, PLAN, SCHEMA, SWEEP, GridRecord, StudyRecord
from beltsim.studies.variants import LAYOUT, MEASURES, Variant
from scenarios.errors import InputError
from scenarios.loading import RESULT_FILE
from scenarios.text.cells import restore_cell

if TYPE_CHECKING:
    from matplotlib.figure import Figure

STUDY_FILE = "study.json"
SUMMARY_FILE = "summary.csv"
DIFFERENCES_FILE = "differences.csv"
BY_LAYOUT_FILE = "by_layout.csv"
BEST_FILE = "best.csv"
PARETO_FILE = "pareto.png"
PLAN_FILE = "plan.toml"
MAP_FILE = "map.npz"
PICTURE_FILE = "overview.png"
# A study never replaces another: only its own journal lets it write to a folder again.
FOLDER = FolderKind(
    STUDY_FILE,
    files=(
        *(RUNS_FILE, SUMMARY_FILE, PICTURE_FILE, REPORT_FILE),
        *(DIFFERENCES_FILE, BY_LAYOUT_FILE, BEST_FILE, PARETO_FILE, PLAN_FILE, MAP_FILE),
    ),
    refuses=(JOURNAL_FILE, STUDY_FILE, RESULT_FILE, "validation.json", "lifetime.json"),
)
_NOT_SETTINGS = ("variant", "phase")
_FIGURE_SUFFIXES = (".pdf", ".svg", ".png")

_Place = tuple[int, str]  # a variant's number, and its layout in a comparison over several


def folder_of(kind: str, variants: Sequence[Variant] = ()) -> FolderKind:
    """`FOLDER`, less the files that this study has no use for. The variants need no runs."""
    found = Analysis(variants, kind == COMPARE, stopped_by_precision=False)
    is_used = {
        DIFFERENCES_FILE: kind == COMPARE,
        BY_LAYOUT_FILE: bool(found.layouts),
        **dict.fromkeys((BEST_FILE, PARETO_FILE), kind == SWEEP and bool(found.traded)),
        **dict.fromkeys((PLAN_FILE, MAP_FILE), kind == PLAN),
    }
    return replace(FOLDER, files=[name for name in FOLDER.files if is_used.get(name, True)])


def write_grid(study: GridRecord, folder: Path) -> None:
    if not study.variants:
        raise InputError(f"{study.name}: the study has no run to save.")
    write_tables(study, folder)
    _write_pictures(study, folder)


def write_tables(study: StudyRecord, folder: Path) -> None:
    saved = study._without_rows()
    write_document(folder / STUDY_FILE, saved)
    _write_rows(folder / RUNS_FILE, study._rows())
    for file in (SUMMARY_FILE, DIFFERENCES_FILE, BY_LAYOUT_FILE, BEST_FILE):
        if rows := saved.get(Path(file).stem):
            _write_rows(folder / file, rows)


def figure_path(file: str | os.PathLike[str]) -> Path:
    path = Path(file).expanduser()
    if path.suffix.lower() not in _FIGURE_SUFFIXES:
        raise InputError(f"{file}: a figure's name must end in .pdf, .svg or .png.")
    return path


def saved_figure(figure: "Figure", file: str | os.PathLike[str] | None) -> "Figure":
    """The figure, written to `file` if there is one."""
    import matplotlib

    if file is not None:
        fonts: Any = {"pdf.fonttype": 42}  # journals refuse Type 3
        with replacing(figure_path(file)) as path, matplotlib.rc_context(fonts):
            figure.savefig(path)
    return figure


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
        variants=read_variants(folder, saved.get("by_layout") or saved["summary"], saved["varied"]),
        finished=saved.get("finished", True),
    )


def read_unfinished(folder: Path) -> GridRecord:
    """The runs that a stopped study or plan had saved. Version 0.1 saved nothing but runs."""
    entries, heading = read_journal(folder)
    labels: dict[_Place, Row] = {}
    runs: defaultdict[_Place, dict[int, Run]] = defaultdict(dict)
    with reading_tables(folder):
        for settings, run in entries:
            place = _place(settings)
            labels[place] = {key: settings[key] for key in settings if key not in _NOT_SETTINGS}
            runs[place][run.replication] = run
    variants = [
        Variant(place[0], labels[place], [run for _, run in sorted(runs[place].items())])
        for place in sorted(runs, key=lambda place: place[0])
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


def _place(row: Mapping[str, Any]) -> _Place:
    return int(row["variant"]), restore_cell(str(row.get(LAYOUT, ""))) if PLACEMENT in row else ""


def _kind_with(columns: Row) -> str:
    return PLAN if "phase" in columns else COMPARE if PLACEMENT in columns else SWEEP


def common_fields(saved: Mapping[str, Any]) -> dict[str, Any]:
    return {field.name: saved[field.name] for field in fields(StudyRecord) if field.name in saved}


def read_variants(folder: Path, summary: list[Row], keys: Iterable[str]) -> list[Variant]:
    reader = TypeAdapter(Run)
    runs: defaultdict[_Place, list[Run]] = defaultdict(list)
    with (folder / RUNS_FILE).open(encoding="utf-8-sig", newline="") as file:
        for row in csv.DictReader(file, restval=""):
            cells = {name: restore_cell(row.get(name, "")) or None for name in RUN_COLUMNS}
            runs[_place(row)].append(reader.validate_python(cells))
    if any(len(runs[_place(row)]) != row["runs"] for row in summary):
        raise ValueError("runs are missing")
    return [
        Variant(
            row["variant"], {key: row[key] for key in keys}, runs[_place(row)], {}, _below_zero(row)
        )
        for row in summary
    ]


def _below_zero(row: Row) -> Row:
    """The intervals that version 0.2 did not stop at zero. They read back as they were saved."""
    return {key: row[key] for key in (f"{each}_low" for each in MEASURES) if (row[key] or 0) < 0}


def _write_pictures(study: GridRecord, folder: Path) -> None:
    from beltsim.studies.figures import study_figure  # Matplotlib is slow to import
    from beltsim.studies.page import study_page
    from beltsim.studies.trade_offs import pareto_figure

    study_figure(study, study.analysis.time).savefig(folder / PICTURE_FILE)
    if study.kind == SWEEP and study.analysis.trade_offs:
        pareto_figure(study.analysis).savefig(folder / PARETO_FILE)
    study_page(study).write(folder)


def _write_rows(path: Path, rows: Iterable[Row]) -> None:
    rest = iter(rows)
    first = next(rest)
    write_csv(path, first, (map(_cell, row.values()) for row in chain([first], rest)))


def _cell(value: Any) -> Any:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list) else value
