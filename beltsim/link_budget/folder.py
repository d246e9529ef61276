"""The folder of `beltsim coverage`."""

from dataclasses import fields
from pathlib import Path
from typing import get_type_hints

import numpy as np
from pydantic import TypeAdapter

from beltsim.link_budget.record import SCHEMA, CoverageRecord, Plotted
from beltsim.output.documents import read_document, reading_tables, write_document, write_scenario
from beltsim.output.folder import REPORT_FILE, FolderKind
from beltsim.output.tables import write_columns, write_csv
from scenarios.layouts.drawing import Drawing

FITTED_FILE = "fitted.toml"
SURVEY_FILES = (FITTED_FILE, "survey.png")
_ARRAYS_FILE = "coverage.npz"
_TABLES = ("path_loss.csv", "weak_links.csv", "relays.csv")
_LINK_COLUMNS = (
    "from",
    "to",
    "length_m",
    "turns",
    "loss_db",
    "margin_db",
    "measured",
    "relays",
    "from_where",
    "to_where",
)
FOLDER = FolderKind(
    "coverage.json",
    files=(*_TABLES, *SURVEY_FILES, _ARRAYS_FILE, "path_loss.png", "weak_links.png", REPORT_FILE),
    refuses=("result.json", "study.json", "journal.jsonl", "validation.json"),
)


def write_coverage(result: CoverageRecord, folder: Path) -> None:
    plotted, weak = result._plotted, result.weak_links
    write_document(folder / FOLDER.marker, result.to_dict())
    np.savez_compressed(folder / _ARRAYS_FILE, **vars(result._drawing), **vars(plotted))
    curve = {"distance_m": plotted.curve_m, "loss_db": plotted.curve_db, "mean_db": plotted.mean_db}
    write_columns(folder / "path_loss.csv", {key: each.round(3) for key, each in curve.items()})
    write_csv(folder / "weak_links.csv", _LINK_COLUMNS, (map(w.get, _LINK_COLUMNS) for w in weak))
    relays = ((link["from"], link["to"], at_m) for link in weak for at_m in link["relays_at_m"])
    write_csv(folder / "relays.csv", ("from", "to", "along_m"), relays)
    if result.fit:
        remark = (
            f"{result.name}, with its path loss fitted to {result.fit.readings:,} readings. The "
            "channel is sinr, which takes each link's power from the path loss."
        )
        write_scenario(folder / FITTED_FILE, result.scenario, remark)
    _write_pictures(result, folder)


def read_coverage(folder: Path) -> CoverageRecord:
    saved = read_document(folder / FOLDER.marker, dict, SCHEMA)
    with reading_tables(folder), np.load(folder / _ARRAYS_FILE, allow_pickle=False) as arrays:
        shapes = get_type_hints(CoverageRecord)
        public = (key for key in shapes if not key.startswith("_"))
        checked = {key: TypeAdapter(shapes[key]).validate_python(saved[key]) for key in public}
        plotted = Plotted(*(arrays[each.name] for each in fields(Plotted)))
        return CoverageRecord(**checked, _drawing=Drawing.read(arrays), _plotted=plotted)


def _write_pictures(result: CoverageRecord, folder: Path) -> None:
    from beltsim.link_budget import figures  # Matplotlib is slow to import
    from beltsim.link_budget.page import coverage_page

    figures.loss_chart(result).savefig(folder / "path_loss.png")
    figures.weak_map(result).savefig(folder / "weak_links.png")
    if result.fit:
        figures.fit_chart(result, result.fit).savefig(folder / "survey.png")
    coverage_page(result).write(folder)
