"""What each battery holds, from a table of its own, an earlier result or a column of the layout."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from scenarios.errors import InputError, gathered_warnings, squashed, suggestion
from scenarios.layouts.listed_links import node_ids
from scenarios.layouts.raw_layout import Graph
from scenarios.readers import delimited, read_site, workbook
from scenarios.readers.tables.headings import Column
from scenarios.readers.tables.sheet import Sheet, find_table, header_index
from scenarios.readers.tables.table import Table, is_missing
from scenarios.settings.battery import read_charge
from scenarios.settings.layout import LayoutSettings
from scenarios.text.decoding import check_file, read_noted
from scenarios.text.phrases import listed

_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
SUFFIXES = (".csv", ".tsv", ".txt", ".md", *_WORKBOOKS)
_OF_A_RESULT = "battery_left_j"
_OF_CHARGE = re.compile(r"(?i)batt|charge|(?<![a-z])soc(?![a-z])|remaining|residual|left|电量")
_UNIT_IN_HEADING = re.compile(
    r"(?i)(?:[\s_(\[/]+(?:in\s+)?(m?v|volts?|(?:[mk][ _]?)?j|(?:m[ _]?)?[aw]h|percent|pct)"
    r"|[\s_(\[]*(%))[)\]]?\s*$"
)
_UNIT_IN_CELL = re.compile(r"(?i)\s*(%|[a-zµμ]{1,7})$")
_SPELT = {"percent": "%", "pct": "%"}
_NO_HEADINGS = 'needs a column of ids headed "id", and one of charges, such as "charge (mAh)"'


def read_charges(path: Path) -> dict[str, str]:
    """By node, each with its unit. An empty cell, such as a station's, is left out."""
    check_file(path)
    try:
        with gathered_warnings(silent=True):  # they are about layouts
            table = _table(path)
        if not table.has("id"):
            raise InputError(f"{path.name}: {_NO_HEADINGS}.")
        return _charges(table, _charge_column(table))
    except InputError as error:
        raise InputError(_for_charges(str(error), path.name)) from None


def charges_of_layout(settings: LayoutSettings, name: str) -> dict[str, str]:
    """From the column or attribute `name`, after which a unit may follow, as in "battery (%)"."""
    ids, columns = _layout_columns(settings)
    by_key = {squashed(_without_unit(heading)): heading for heading in columns}
    by_key |= {squashed(heading): heading for heading in columns}
    heading = by_key.get(squashed(name), by_key.get(squashed(_without_unit(name))))
    if heading is None:
        hint = suggestion(name, columns) if columns else 'A charge is written like "80 %".'
        raise InputError(f'there is no file "{name}", nor such a column of the layout. {hint}')
    rows = list(zip(ids, columns[heading], strict=True))
    headings = ["id", heading if _unit_of(heading) else name]
    table = Table("", headings, rows, range(len(rows)), {"id": Column(0)}, settings.decimal)
    try:
        return _charges(table, 1)
    except InputError as error:  # the lines of the file are no longer known
        at_node = re.sub(r"^: line (\d+)", lambda at: f'node "{ids[int(at[1])]}"', str(error))
        raise InputError(at_node.removeprefix(": ")) from None


def charge_columns(columns: Mapping[str, Sequence[str]]) -> tuple[str, ...]:
    """The headings that speak of a battery, over numbers that are not volts."""
    return tuple(
        heading
        for heading, cells in columns.items()
        if re.search("(?i)batt|charge", heading)
        and "discharge" not in heading.casefold()
        and not _is_voltage(heading)
        and next((cell for cell in cells if cell.strip()), "").strip()[:1].isdecimal()
    )


def _layout_columns(settings: LayoutSettings) -> tuple[Sequence[str], Mapping[str, Sequence[str]]]:
    if settings.is_generated:
        return (), {}
    with gathered_warnings(silent=True):  # they were given when it was first read
        raw, register, _ = read_site(settings)
    if register is not None:
        return register.ids, register.naming.columns
    if not isinstance(raw, Graph) or raw.nodes is None:
        return (), {}
    return node_ids(raw.nodes, raw.links, settings, []), raw.nodes.naming.columns


def _table(path: Path) -> Table:
    settings = LayoutSettings()
    if path.suffix.lower() not in _WORKBOOKS:
        text = delimited.without_markup(read_noted(path, None, []))
        return delimited.parse_table(text, path.name, "nodes", settings, [])

    def has_ids(sheet: Sheet) -> bool:
        return header_index(sheet.rows, "nodes", settings) is not None

    sheets = filter(has_ids, workbook.sheets_of(path, settings))
    tables = [find_table(sheet, "nodes", settings, []) for sheet in sheets]
    tables = [each for each in tables if any(map(_OF_CHARGE.search, each.headings))] or tables
    if len(tables) != 1:
        problem = "has charges on several sheets. Keep one" if tables else _NO_HEADINGS
        raise InputError(f"{path.name}: {problem}.")
    return tables[0]


def _charge_column(table: Table) -> int:
    taken = table.roles["id"].index
    others = {at: name for at, name in enumerate(table.headings) if at != taken and name}
    for fits in (
        lambda name: name == _OF_A_RESULT,
        lambda name: _OF_CHARGE.search(name) and _unit_of(name) and not _is_voltage(name),
        lambda name: _OF_CHARGE.search(name) and not _is_voltage(name),
        lambda name: len(others) == 1,
    ):
        found = [at for at, name in others.items() if fits(name)]
        if len(found) > 1:
            found = [at for at in found if re.search(r"\d", "".join(row[at] for row in table.rows))]
        if len(found) > 1:
            names = listed([f'"{others[at]}"' for at in found])
            raise InputError(f"{table.source}: {names} could each be the charge. Keep one.")
        if found:
            return found[0]
    raise InputError(f"{table.source}: {_NO_HEADINGS}.")


def _charges(table: Table, index: int) -> dict[str, str]:
    heading = table.headings[index]
    cells = [unicodedata.normalize("NFKC", row[index]).strip() for row in table.rows]
    stated = [at for at, cell in enumerate(cells) if not is_missing(cell) and cell.lower() != "nan"]
    table, cells = table.only(stated), [cells[at] for at in stated]
    ids = table.ids("id")
    units = [found[1] if (found := _UNIT_IN_CELL.search(cell)) else "" for cell in cells]
    # The digits alone, so that the table decides what their commas and points mean.
    digits = [
        cell.removesuffix(unit).strip() or cell for cell, unit in zip(cells, units, strict=True)
    ]
    table = replace(
        table, headings=[heading], rows=[(each,) for each in digits], roles={"charge": Column(0)}
    )
    charges: dict[str, str] = {}
    for row, (node, value) in enumerate(zip(ids, table.numbers("charge")[0].tolist(), strict=True)):
        unit = units[row] or _unit_of(heading)
        if node in charges:
            raise table.fault(row, "charge", f'"{node}" is listed twice. Keep its latest charge')
        if _is_voltage(f" {unit}") or _is_voltage(heading):
            raise table.fault(row, "charge", "a voltage does not say what is left. Give mAh or %")
        if not unit and value > 1:
            cure = f'Name it, as in "{heading} (%)", "{heading} (mAh)" or "{heading} (J)"'
            raise table.fault(row, "charge", f"{cells[row]} has no unit. {cure}")
        charges[node] = f"{value!r} {_SPELT.get(unit.lower(), unit)}".strip()
        try:
            read_charge(charges[node])
        except InputError as error:
            raise table.fault(row, "charge", str(error)) from None
    if not charges:
        raise InputError(f'{table.source}: the column "{heading}" is empty. Fill it in.')
    return charges


def _unit_of(heading: str) -> str:
    found = _UNIT_IN_HEADING.search(unicodedata.normalize("NFKC", heading))
    return re.sub("[ _]", "", found[1] or found[2]) if found else ""


def _without_unit(heading: str) -> str:
    return _UNIT_IN_HEADING.sub("", heading)


def _is_voltage(heading: str) -> bool:
    return _unit_of(heading).lower() in ("v", "mv") or "volt" in heading.casefold()


def _for_charges(message: str, source: str) -> str:
    """The table reader's advice names a layout's keys, which do nothing for this file."""
    message = re.sub(r"Set layout\.decimal.*", "Write it without a separator.", message)
    message = re.sub(r"\S* ?layout\.encoding.*", "Save it as UTF-8.", message)
    return f"{source}: {_NO_HEADINGS}." if "layout." in message.removeprefix(source) else message
