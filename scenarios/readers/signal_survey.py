"""A walk test or a gateway's log: a table of received power, by distance or by pair of nodes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from scenarios.errors import InputError, gathered_warnings, warn
from scenarios.layouts.graphs import Floats
from scenarios.readers import delimited, workbook
from scenarios.readers.tables.headings import SIGNAL, SIGNALS, TX_POWER, SignalOptions
from scenarios.readers.tables.raw_layout import metres_in, refuse
from scenarios.readers.tables.sheet import NoHeadings, find_table, header_index
from scenarios.readers.tables.table import Table, is_missing
from scenarios.settings.layout import known_encoding
from scenarios.text.decoding import check_file, read_noted
from scenarios.text.phrases import counted

_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
_FARTHEST_M = 1e7


@dataclass(frozen=True, eq=False)
class SignalSurvey:
    source: str
    lines: Sequence[int]
    rssi_dbm: Floats
    length_m: Floats  # NaN where not stated
    tx_power_dbm: Floats  # likewise
    ends: tuple[list[str], list[str]] | None


def read_signal_survey(
    path: Path, notes: list[str], encoding: str | None = None, decimal: str | None = None
) -> SignalSurvey:
    if decimal not in (None, ".", ","):
        raise InputError(f'--decimal: the mark is "." or ",", not "{decimal}".')
    try:
        encoding = encoding and known_encoding(encoding)
    except InputError as error:
        raise InputError(f"--encoding: {error}.") from None
    options = SignalOptions.model_construct(encoding=encoding, decimal=decimal)
    table_notes: list[str] = []
    try:
        with gathered_warnings(silent=True) as warnings:
            survey = _read(path, options, table_notes)
    except InputError as error:
        raise InputError(_for_a_survey(str(error))) from None
    for warning in warnings:
        warn(_for_a_survey(warning))
    notes += map(_for_a_survey, table_notes)
    return survey


def _for_a_survey(message: str) -> str:
    """The table reader's advice names a layout's keys, where a survey has options."""
    message = message.replace(" (see layout.columns)", "")
    message = message.replace(", or give the right one's number in layout.columns", "")
    return re.sub(r"layout\.(encoding|decimal)(?: =)?", r"--\1", message)


def _read(path: Path, options: SignalOptions, notes: list[str]) -> SignalSurvey:
    check_file(path)
    try:
        table = _table(path, options, notes)
    except NoHeadings:
        table = None
    if table is None or not (table.has(SIGNAL, "length") or table.has(SIGNAL, "from", "to")):
        raise InputError(
            f"{path.name}: a survey needs columns headed distance and rssi, or from, to and rssi."
        )
    table = _heard(table, notes)
    rssi_dbm = table.numbers(SIGNAL)[0]
    refuse(table, SIGNAL, abs(rssi_dbm + 85) > 115, "is not a power in dBm, such as -72")
    length_m, sent_dbm = np.full((2, len(rssi_dbm)), np.nan)
    has_ends = table.has("from", "to")
    if table.has("length"):
        length, unit = table.numbers("length", may_be_empty=has_ends)
        length_m = length * metres_in(unit or "m", table, "length")
        wrong = (length_m < 0) | (length_m > _FARTHEST_M)
        refuse(table, "length", wrong, "is not a distance from the sender. Correct it")
    if table.has(TX_POWER):
        sent_dbm = table.numbers(TX_POWER, may_be_empty=True)[0]
        refuse(table, TX_POWER, abs(sent_dbm) > 60, "is not a power in dBm, such as 14")
    ends = (table.ids("from"), table.ids("to")) if has_ends else None
    return SignalSurvey(table.source, table.lines, rssi_dbm, length_m, sent_dbm, ends)


def _table(path: Path, options: SignalOptions, notes: list[str]) -> Table | None:
    if path.suffix.lower() not in _WORKBOOKS:
        text = delimited.without_markup(read_noted(path, options.encoding, notes))
        return delimited.parse_table(text, path.name, SIGNALS, options, notes)
    sheets = [sheet for sheet in workbook.sheets_of(path, options) if sheet.rows]
    headed = [sheet for sheet in sheets if header_index(sheet.rows, SIGNALS, options) is not None]
    tables = [find_table(sheet, SIGNALS, options, notes) for sheet in headed or sheets[:1]]
    tables = [table for table in tables if table.has(SIGNAL)]
    if len(tables) > 1:
        names = ", ".join(table.source for table in tables)
        raise InputError(f"{names}: each of these sheets holds a survey. Put them on one.")
    return replace(tables[0], decimal=options.decimal) if tables else None


def _heard(table: Table, notes: list[str]) -> Table:
    cells = table.cells(SIGNAL)  # a logging script often writes NaN for a lost frame
    heard = [k for k, cell in enumerate(cells) if not is_missing(cell) and cell.lower() != "nan"]
    if not heard:
        raise InputError(f"{table.source}: no row has an RSSI. Check that it was saved whole.")
    if unheard := len(table.rows) - len(heard):
        notes.append(
            f"Passed over {counted(unheard, 'row')} with no RSSI. If those frames were too weak "
            "to hear, the fit is too hopeful."
        )
    return table.only(heard)
