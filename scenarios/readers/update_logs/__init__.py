"""The log of a past update: a table of nodes and times, or a coordinator's own log."""

from pathlib import Path

from scenarios.errors import InputError, gathered_warnings
from scenarios.limits import MAX_NODES
from scenarios.readers import delimited, workbook
from scenarios.readers.update_logs import coordinators, table
from scenarios.readers.update_logs.entries import UpdateLog
from scenarios.settings.layout import LayoutSettings
from scenarios.text.decoding import check_file, read_text

_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")


def read_update_log(path: Path, start: str | None = None) -> UpdateLog:
    """`start` is the clock time at which the update began, for a table that does not say."""
    check_file(path)
    try:
        return _read(path, start)
    except InputError as error:  # the shared readers' advice names a layout's keys
        advice = str(error).partition("layout.encoding")
        if advice[1]:
            raise InputError(f"{path.name}: its encoding is unclear. Save it as UTF-8.") from None
        raise


def _read(path: Path, start: str | None) -> UpdateLog:
    if path.suffix.lower() in _WORKBOOKS:
        with gathered_warnings(silent=True):  # they are about layouts
            sheets = workbook.sheets_of(path, LayoutSettings())
        return table.read(sheets, path.name, start)
    text = read_text(path)
    if entries := coordinators.entries_in(text, path.name):
        if start is not None:
            raise InputError(f"--start does nothing with {path.name}, which has its own starts.")
        return UpdateLog.of(path.name, entries, times_each=True)
    if text.count("\n") > 2 * MAX_NODES:
        raise InputError(
            f"{path.name}: it tells of no update, and is too long for a table of {MAX_NODES:,} "
            "nodes, which is the limit."
        )
    sheets_of_text = delimited.sheets_by_separator(delimited.without_markup(text), path.name)
    return table.read(sheets_of_text, path.name, start)
