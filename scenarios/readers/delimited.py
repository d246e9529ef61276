"""Text tables whose cells are parted by commas, semicolons, tabs, bars or spaces."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

from scenarios.errors import InputError
from scenarios.layouts.raw_layout import RawLayout
from scenarios.limits import MAX_INPUT_BYTES, MAX_LINKS, MAX_NODES
from scenarios.readers.tables.comments import with_plain_header, with_usual_signs
from scenarios.readers.tables.headings import Column
from scenarios.readers.tables.mixed import find_tables
from scenarios.readers.tables.raw_layout import raw_layout_of
from scenarios.readers.tables.sheet import (
    ROWS_TO_SEARCH,
    Sheet,
    find_table,
    header_index,
    role_of,
    under_first_row,
)
from scenarios.readers.tables.table import Row, Table
from scenarios.settings.layout import LayoutSettings
from scenarios.text.decoding import read_noted

_SEPARATORS = "\t;|, "
_SAMPLE_CHARACTERS = 200_000
_SPARE_LINES = 1000  # for titles and comments
_FENCE = re.compile(r"(?m)^ *```.*$")
_RULE = re.compile(r"(?m)^(?=.*[|+])(?=.*(?:--|==|:-|-:))[ \t|+:=-]+$")
_TWO_CELLS = re.compile(r"(?m)^[ |]*+[^|\n]++\| *+[^|\s]")  # unlike a title in a box
_TUPLE = re.compile(r"(?m)^ *[(\[]([-+\d., eE]+)[)\]][, ]*$")


def read(path: Path, settings: LayoutSettings) -> RawLayout:
    notes: list[str] = []
    path_role = role_of(path, settings)
    text = without_markup(read_noted(path, settings.encoding, notes))
    sheet, separator = _parted(text, path.name, path_role, settings)
    tables = find_tables(sheet, path_role, settings, notes)
    tables = [_with_decimal_mark(table, separator, settings) for table in tables]
    return raw_layout_of(tables, path_role, settings, notes)


def parse_table(
    text: str, source: str, path_role: str, settings: LayoutSettings, notes: list[str]
) -> Table:
    """Text that holds one table."""
    sheet, separator = _parted(text, source, path_role, settings)
    return _with_decimal_mark(find_table(sheet, path_role, settings, notes), separator, settings)


def parse_plain_table(text: str, source: str, headings: Mapping[str, str]) -> Table:
    """A table whose format prescribes a heading for each role."""
    settings = LayoutSettings()
    separator = max(_SEPARATORS[:-1], key=text.lstrip().partition("\n")[0].count)
    table = under_first_row(_sheet(text, separator, source, settings))
    for heading in headings.values():
        if heading not in table.headings:
            raise InputError(f'{source}: has no column "{heading}". Export it again.')
    roles = {role: Column(table.headings.index(heading)) for role, heading in headings.items()}
    return _with_decimal_mark(replace(table, roles=roles), separator, settings)


def sheets_by_separator(text: str, source: str) -> Iterator[Sheet]:
    """The text as each separator would part it, for a reader that knows its own headings."""
    for separator in _SEPARATORS:
        if separator in text:
            yield _sheet(text, separator, source, LayoutSettings())


def _parted(text: str, source: str, path_role: str, settings: LayoutSettings) -> tuple[Sheet, str]:
    if declared := re.match(r'(?i)"?sep=(.)"?[,;]*(?=\n)', text):  # Excel's hint
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda sign: _fitness(text, sign, path_role, settings))
    _check_size(text, separator, source, path_role, settings)
    return _sheet(text, separator, source, settings), separator


def _with_decimal_mark(table: Table, separator: str, settings: LayoutSettings) -> Table:
    return replace(table, decimal=settings.decimal, semicolons=separator == ";")


def _sheet(
    text: str, separator: str, source: str, settings: LayoutSettings, most_rows: int | None = None
) -> Sheet:
    text = with_usual_signs(text.expandtabs(1) if separator == " " else text, separator)
    stream = map(str.strip, io.StringIO(text)) if separator == " " else io.StringIO(text)
    reader = csv.reader(stream, delimiter=separator, skipinitialspace=True)
    rows: list[Row] = []
    lines = []
    usual_limit = csv.field_size_limit(MAX_INPUT_BYTES)  # a cell may hold a whole centre line
    try:
        for row in islice(reader, most_rows):
            if "".join(row).strip():
                rows.append(tuple(row))
                lines.append(reader.line_num)
    except (csv.Error, ValueError) as error:
        if most_rows is None:
            line = lines[-1] + 1 if lines else 1
            raise InputError(f"{source}: line {line}: {error}. Look for a stray quote.") from None
    finally:
        csv.field_size_limit(usual_limit)
    if most_rows is None and rows and text.count('"') % 2 and "\n" in rows[-1][-1]:
        line = lines[-2] + 1 if len(lines) > 1 else 1
        raise InputError(f"{source}: line {line}: a quote is opened and never closed. Close it.")
    kept, kept_lines = with_plain_header(rows, lines, separator, settings)
    comments = " ".join(chain(*rows[: len(rows) - len(kept)]))
    return Sheet(source, kept, kept_lines, separator == " ", comments)


def _fitness(
    text: str, separator: str, path_role: str, settings: LayoutSettings
) -> tuple[bool, bool, float]:
    """How well a separator explains the top of the file: by its header, then by even rows."""
    rows = _sheet(text[:_SAMPLE_CHARACTERS], separator, "", settings, 5 * ROWS_TO_SEARCH).rows
    widths = Counter(len(row) for row in rows if len(row) > 1)
    width, count = widths.most_common(1)[0] if widths else (1, 0)
    header = header_index(rows, path_role, settings)
    headings = () if header is None else rows[header]
    has_header = len(headings) >= max(min(width, 2), width - 1)
    if separator == " " and re.search("[,;|]", "".join(headings)):
        has_header = False
    # In "1 2,5 3,5" the commas are decimal marks.
    splits_numbers = separator == "," and any(re.search(r"\d +-?\d", row[0]) for row in rows[-3:])
    return has_header, count > 0 and not splits_numbers, round(count / max(len(rows), 1), 1)


def _check_size(
    text: str, separator: str, source: str, path_role: str, settings: LayoutSettings
) -> None:
    if text.count("\n") <= MAX_NODES + _SPARE_LINES:
        return
    top = text[: text.rfind("\n", 0, _SAMPLE_CHARACTERS) + 1]
    unfiltered = settings.model_copy(update={"where": {}})
    table = find_table(_sheet(top, separator, source, settings, 1000), path_role, unfiltered, [])
    most, things = (MAX_NODES, "nodes") if table.is_placed else (MAX_LINKS, "links")
    if text.count("\n") - text.count("\n\n") > most + _SPARE_LINES:
        raise InputError(f"{source}: lists more than {most:,} {things}, the limit. Split it.")


def without_markup(text: str) -> str:
    """What is not part of the table is blanked, so that line numbers stay true."""
    top = text[:100_000]
    if _FENCE.search(top):
        parts = _FENCE.split(text)
        if any(part.strip() for part in parts[1::2]):
            parts[::2] = ["\n" * prose.count("\n") for prose in parts[::2]]
        text = "".join(parts)
    if _RULE.search(top) and len(_TWO_CELLS.findall(top)) > 1:
        lines = _RULE.sub("", text).split("\n")
        text = "\n".join(line if "|" in line else "" for line in lines)
    return _TUPLE.sub(r"\1", text) if _TUPLE.search(top) else text
