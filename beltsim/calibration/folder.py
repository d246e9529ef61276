"""A calibration's folder, and reading it back."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple, fields
from pathlib import Path
from typing import Any

from beltsim.calibration.record import SCHEMA, CalibrationRecord, NodeTime
from beltsim.calibration.text import answer, remarks
from beltsim.execution.journal import JOURNAL_FILE, RUNS_FILE
from beltsim.output.documents import read_document, write_document, write_scenario
from beltsim.output.folder import REPORT_FILE, FolderKind
from beltsim.output.tables import write_csv
from beltsim.studies.folder import STUDY_FILE
from scenarios.loading import RESULT_FILE

CALIBRATION_FILE, SCENARIO_FILE = "calibration.json", "calibrated.toml"
_NODES_FILE, _PICTURE_FILE = "nodes.csv", "times.png"
FOLDER = FolderKind(
    CALIBRATION_FILE,
    files=(SCENARIO_FILE, _NODES_FILE, RUNS_FILE, _PICTURE_FILE, REPORT_FILE),
    refuses=(JOURNAL_FILE, CALIBRATION_FILE, STUDY_FILE, RESULT_FILE, "validation.json"),
)


def write_calibration(
    record: CalibrationRecord, folder: Path, runs: Sequence[Mapping[str, Any]] = ()
) -> None:
    from beltsim.calibration.figures import agreement_chart  # Matplotlib is slow to import
    from beltsim.calibration.page import calibration_page

    write_document(folder / CALIBRATION_FILE, record.to_dict())
    remark = [f"{record.name}, calibrated on {record.log}.", answer(record), *remarks(record)]
    write_scenario(folder / SCENARIO_FILE, record.scenario, " ".join(remark))
    header = (each.name for each in fields(NodeTime))
    write_csv(folder / _NODES_FILE, header, map(astuple, record.nodes))
    if runs:
        write_csv(folder / RUNS_FILE, runs[0], (row.values() for row in runs))
    agreement_chart(record).savefig(folder / _PICTURE_FILE)
    calibration_page(record).write(folder)


def read_calibration(folder: Path) -> CalibrationRecord:
    return read_document(folder / CALIBRATION_FILE, CalibrationRecord, SCHEMA)
