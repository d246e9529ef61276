"""A table whose columns have roles, and the ids and numbers in its cells."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from scenarios.errors import InputError, suggestion
from scenarios.layouts.coordinates import LARGEST_VALUE
from scenarios.layouts.graphs import Floats
from scenarios.readers.tables.headings import (
    REGISTER_ROLES,
    UNITS,
    Column,
    SignalOptions,
    name_and_unit,
    recognise,
    recognise_signals,
    with_chainage_roles,
)
from scenarios.settings.layout import METRES_PER_UNIT, LayoutSettings
from scenarios.text.cells import plain_name, restore_cell

Row = Sequence[str]

NODE_ROLES = ("id", "x", "y", "z", "lon", "lat")

_MISSING = frozenset(("", "-", "na", "n/a", "null", "none"))
_NOT_IDS = frozenset(
    ("-", "n/a", "N/A", "NULL", "NaN", "nan", "#N/A", "#REF!", "#DIV/0!", "#VALUE!")
)
_WHOLE_AS_FLOAT = re.compile(r"(\d{1,15}[.,]0+|\d([.,]\d+)?[eE]\+\d\d)?")
_WITH_UNIT = re.compile(r"([+-]?[\d.,]+(?:e[+-]?\d+)?)([a-z%°]*)")
_SPACERS = re.compile(r"[\s'’]")
_GROUPED = {
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_ANGLE = re.compile(
    r"([NSEW-]?) *({0})(?:[°º] *(?:({0})['′’] *(?:({0})(?:[\"″”]|'')?)?)?)? *([NSEW]?)".format(
        r"\d{1,3}(?:\.\d+)?"
    )
)
_OTHER = {".": ",", ",": "."}
_TEXT_ROLES = ("id", "from", "to", "wkt", *REGISTER_ROLES[:2])


@dataclass(frozen=True)
class Table:
    source: str
    headings: Sequence[str]
    rows: Sequence[Row]  # as wide as the headings
    lines: Sequence[int]
    roles: Mapping[str, Column]
    decimal: str | None = None  # the mark, where it is certain
    semicolons: bool = False  # they hint at a decimal comma, so 1.234 may be a thousand and more

    @classmethod
    def of_roles(
        cls, source: str, roles: Sequence[str], rows: Sequence[Row], lines: Sequence[int]
    ) -> "Table":
        """Rows that a program wrote, with a cell for each role."""
        columns = {role: Column(index) for index, role in enumerate(roles)}
        return cls(source, roles, rows, lines, columns, ".")

    def has(self, *roles: str) -> bool:
        return all(role in self.roles for role in roles)

    @property
    def is_placed(self) -> bool:
        return self.has("x", "y") or self.has("lon", "lat")

    def only(self, rows: Sequence[int]) -> "Table":
        return replace(self, rows=[self.rows[k] for k in rows], lines=[self.lines[k] for k in rows])

    def cells(self, role: str) -> list[str]:
        index = self.roles[role].index
        return [row[index].strip() for row in self.rows]

    def under(self, heading: str) -> list[str]:
        """The cells of a column that has no role. They are empty if there is no such column."""
        if heading not in self.headings:
            return [""] * len(self.rows)
        index = self.headings.index(heading)
        return [row[index].strip() for row in self.rows]

    def fault(self, row: int, role: str, problem: str) -> InputError:
        heading = self.headings[self.roles[role].index]
        return InputError(f"{self.source}: line {self.lines[row]}, {heading or role}: {problem}.")

    def ids(self, role: str, may_be_empty: bool = False) -> list[str]:
        cells = self.cells(role)
        if not may_be_empty and "" in cells:
            raise self.fault(cells.index(""), role, "the id is empty. Fill it in or remove the row")
        if not may_be_empty and (blanks := _NOT_IDS.intersection(cells)):
            row = min(map(cells.index, blanks))
            raise self.fault(row, role, f'"{cells[row]}" is not an id. Correct or remove the row')
        return plain_ids(cells)

    def numbers(self, role: str, may_be_empty: bool = False) -> tuple[Floats, str | None]:
        """The column's values, with NaN for empty cells, and its unit if one is written."""
        values, unit = self._as_written(role, may_be_empty)
        if (index := self.roles[role].units_index) is not None:
            for row in np.flatnonzero(~np.isnan(values)).tolist():
                own = unit_in(self.rows[row][index])
                if own not in METRES_PER_UNIT:
                    raise self.fault(row, role, f'its unit "{own}" is not one of m, km or ft')
                values[row] *= METRES_PER_UNIT[own]
        return values, unit

    def _as_written(self, role: str, may_be_empty: bool) -> tuple[Floats, str | None]:
        cells, unit = self.cells(role), self.roles[role].unit
        if self.decimal == "." or (self.decimal is None and not self.semicolons):
            values = _plain_numbers(cells)
            if values is not None:
                return values, unit
        values = np.full(len(cells), np.nan)
        for row, cell in enumerate(cells):
            if not is_missing(cell):
                values[row], written = self._number(cell, row, role)
                if written and unit not in (None, written):
                    raise self.fault(row, role, f'"{cell}" is not in {unit}. Use one unit')
                unit = written or unit
            elif not may_be_empty:
                raise self.fault(row, role, "the number is missing. Fill it in or remove the row")
        return values, unit

    def _number(self, cell: str, row: int, role: str) -> tuple[float, str | None]:
        if role.startswith(("lon", "lat")) and (degrees := _angle(cell, role)) is not None:
            return degrees, None
        match = _WITH_UNIT.fullmatch(_squeezed(cell))
        if match and (not match[2] or match[2] in UNITS):
            digits, mark = match[1], self._decimal_mark
            if mark is None and _EITHER.fullmatch(digits) and (self.semicolons or "," in digits):
                whole, decimal = re.sub("[.,]", "", digits), digits.replace(",", ".")
                cure = 'Set layout.decimal to the decimal mark, "." or ","'
                raise self.fault(row, role, f'"{cell}" could be {whole} or {decimal}. {cure}')
            value = _value(digits, mark or ".")
            if abs(value) < LARGEST_VALUE:
                return value, UNITS.get(match[2])
        example = f"1234{self._decimal_mark or '.'}5"
        raise self.fault(
            row, role, f'"{cell[:40]}" is not a usable number. Write it like {example}'
        )

    @cached_property
    def _decimal_mark(self) -> str | None:
        """The mark shown by the first number that can be read in only one way."""
        if self.decimal:
            return self.decimal
        columns = [column.index for role, column in self.roles.items() if role not in _TEXT_ROLES]
        for row in self.rows:
            for index in columns:
                match = _WITH_UNIT.fullmatch(_squeezed(row[index]))
                if match and not _EITHER.fullmatch(match[1]):
                    marks = re.findall("[.,]", match[1])
                    if marks:
                        return str(marks[-1] if marks.count(marks[-1]) == 1 else _OTHER[marks[-1]])
        return None


def roles_of(headings: Sequence[str], settings: LayoutSettings) -> dict[str, Column]:
    """The columns named in layout.columns that are present, then those with usual headings."""
    if isinstance(settings, SignalOptions):
        return recognise_signals(headings)
    named = settings.columns.named()
    plain = [heading.strip().casefold() for heading in headings]
    chosen = {}
    for role, name in named.items():
        if name and name.casefold() in plain and not name.isdecimal():
            index = plain.index(name.casefold())
            chosen[role] = Column(index, name_and_unit(headings[index])[1])
    return with_numbered(
        headings, with_chainage_roles(headings, recognise(headings)), settings, chosen
    )


def with_numbered(
    headings: Sequence[str],
    usual: Mapping[str, Column],
    settings: LayoutSettings,
    chosen: Mapping[str, Column] | None = None,
) -> dict[str, Column]:
    """Let the user's choices, by heading or by number, displace the `usual` roles."""
    named = settings.columns.named()
    roles = dict(chosen or {})
    for role, name in named.items():
        if name.isdecimal() and len(name) < 6 and 1 <= int(name) <= len(headings):
            roles[role] = Column(int(name) - 1, name_and_unit(headings[int(name) - 1])[1])
    taken = {column.index for column in roles.values()}
    displaced = {role for role, name in named.items() if not name}
    if "x" in roles:
        displaced |= {"lon", "lat"}
    return {
        role: column
        for role, column in usual.items()
        if column.index not in taken and role not in displaced
    } | roles


def check_named_columns(tables: Sequence[Table], path_role: str, settings: LayoutSettings) -> None:
    """Refuse a name in layout.columns that belongs to this file but is not in it."""
    headings = [heading.lower() for table in tables for heading in table.headings]
    for role, name in settings.columns.named().items():
        of_nodes = role in NODE_ROLES or role in REGISTER_ROLES
        is_here = path_role == "both" or of_nodes == (path_role == "nodes")
        if name and is_here and not any(table.has(role) for table in tables):
            raise InputError(
                f'{tables[0].source}: layout.columns.{role}: there is no column "{name}". '
                f"{suggestion(name, headings)}"
            )


def plain_ids(cells: list[str]) -> list[str]:
    """Ids without what saving did to them: escapes, odd letters and spaces, or 7.0 for 7."""
    if all(map(_WHOLE_AS_FLOAT.fullmatch, cells)):
        return [cell and f"{float(cell.replace(',', '.')):.15g}" for cell in cells]
    text = "".join(cells)
    if "'" not in text and text.isascii():
        return cells
    return [restore_cell(plain_name(cell)) for cell in cells]


def unit_in(cell: str) -> str:
    """The short name of the unit that a cell names, or else the cell."""
    return UNITS.get(cell.strip("()[]. ").casefold(), cell.strip())


def is_missing(cell: str) -> bool:
    return cell.casefold() in _MISSING


def is_number(cell: str) -> bool:
    match = _WITH_UNIT.fullmatch(_squeezed(cell))
    return bool(match and (not match[2] or match[2] in UNITS))


def _squeezed(cell: str) -> str:
    plain = unicodedata.normalize("NFKC", cell).casefold().replace("−", "-")
    # A space or apostrophe may group thousands or precede a unit, but not join two numbers.
    return plain if re.search(r"\d[\s'’]+(?!\d{3}(?!\d))\d", plain) else _SPACERS.sub("", plain)


def _angle(cell: str, role: str) -> float | None:
    """Degrees written with a hemisphere or with minutes, as in 52°31'12" N."""
    match = _ANGLE.fullmatch(cell.upper().replace(",", ".").replace("−", "-")[:60])
    if not match:
        return None
    side, parts = match[1] + match[5], [float(part) for part in match.group(2, 3, 4) if part]
    sides = ("", "-", "N", "S") if role.startswith("lat") else ("", "-", "E", "W")
    if side not in sides or any(part >= 60 for part in parts[1:]):
        return None
    if len(parts) == 1 and not side.isalpha():
        return None  # a plain number, whose decimal mark needs care
    size = sum(part / 60**rank for rank, part in enumerate(parts))
    return -size if side in ("-", "S", "W") else size


def _plain_numbers(cells: list[str]) -> Floats | None:
    try:
        values = np.fromiter(map(float, cells), float, len(cells))
    except ValueError:
        return None
    return values if (abs(values) < LARGEST_VALUE).all() else None


def _value(digits: str, mark: str) -> float:
    grouping = _OTHER[mark]
    if grouping in digits and not _GROUPED[grouping].fullmatch(digits):
        return math.nan
    try:
        return float(digits.replace(grouping, "").replace(mark, "."))
    except ValueError:
        return math.nan
