"""The report of a calibration."""

from beltsim.calibration import text
from beltsim.calibration.figures import agreement_chart
from beltsim.calibration.record import CalibrationRecord
from beltsim.output.html.blocks import Badge, Chart, Section, Table, Tile, provenance
from beltsim.output.html.page import Page
from beltsim.output.quantities import NOTHING, percent

_MOST_TO_INSPECT = 50


def calibration_page(record: CalibrationRecord) -> Page:
    header, *rows = text.settings_table(record)
    caption = "calibrated.toml has the fitted values and their intervals, for run and plan."
    marks = "Each mark is a node. A prediction is the median of several runs."
    sections = [
        Section("Settings", [Table(header, rows, caption)]),
        Section("Predicted against logged times", [Chart(agreement_chart(record), marks)]),
    ]
    if record.unexplained:
        header, *rows = text.inspection_table(record, _MOST_TO_INSPECT)
        caption = "No setting explains these. nodes.csv has every node of the log."
        sections.append(Section("Nodes to inspect", [Table(header, rows, caption)]))
    errors = (("after", record.held_out_error), ("before", record.held_out_error_before))
    tiles = [
        Tile(f"Error {when}", NOTHING if error is None else percent(error), "median, held out")
        for when, error in errors
    ]
    return Page(
        kind="Calibration",
        title=record.name,
        answer=text.answer(record),
        explanation=text.remarks(record),
        verdict=Badge("Explained" if record.explained else "Not explained", record.explained),
        tiles=[
            *tiles,
            Tile("Nodes in the log", f"{len(record.nodes):,}", record.log),
            Tile("To inspect", f"{len(record.unexplained):,}"),
        ],
        warnings=record.warnings,
        sections=[*sections, provenance(record.scenario, record.seed, record.version)],
    )
