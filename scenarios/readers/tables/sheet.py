"""Find the table among a sheet's rows: past the title, with or without a header."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from scenarios.errors import InputError, suggestion
from scenarios.readers.features import same_value
from scenarios.readers.tables.headings import UNITS, Column, is_complete
from scenarios.readers.tables.table import Table, is_number, plain_ids, roles_of, with_numbered
from scenarios.settings.layout import LayoutSettings
from scenarios.text.phrases import counted

ROWS_TO_SEARCH = 60
Row = Sequence[str]


@dataclass(frozen=True)
class Sheet:
    """The rows that are not empty, and the line that each stands on."""

    source: str
    rows: Sequence[Row]
    lines: Sequence[int]


def role_of(path: Path, settings: LayoutSettings) -> str:
    """Whether a file is expected to hold "nodes", "links", or either or "both"."""
    if settings.links is None or settings.file == settings.links:
        return "both"
    return "links" if path == settings.links else "nodes"


def header_index(rows: Sequence[Row], path_role: str, settings: LayoutSettings) -> int | None:
    needs_only_ids = None
    for index, row in enumerate(rows[:ROWS_TO_SEARCH]):
        roles = roles_of(row, settings)
        if is_complete(roles) and not any(is_number(row[c.index]) for c in roles.values()):
            # "A,B" may as well be the first link of a table without a header.
            ends = [row[roles[end].index] for end in ("from", "to") if end in roles]
            if not _appear_below(ends, row, rows[index + 1 : index + 1000]):
                return index
        elif path_role == "nodes" and "id" in roles and needs_only_ids is None:
            needs_only_ids = None if is_number(row[roles["id"].index]) else index
    return needs_only_ids


def find_table(sheet: Sheet, path_role: str, settings: LayoutSettings, notes: list[str]) -> Table:
    header = header_index(sheet.rows, path_role, settings)
    if header is None:
        table = _without_header(sheet, path_role, settings)
        meaning = sorted(table.roles, key=lambda role: table.roles[role].index)
        notes.append(f"{sheet.source} has no header; its columns are read as {', '.join(meaning)}.")
    else:
        headings = [heading.strip() for heading in sheet.rows[header]]
        table = _body(sheet, header + 1, headings, sheet.rows[header])
        table = _with_units_row(replace(table, roles=roles_of(headings, settings)))
        _refuse_twin_columns(table, sheet.lines[header], settings)
    if table.rows and _is_total(table.rows[-1]):
        notes.append(f"Passed over the totals on line {table.lines[-1]}.")
        table = replace(table, rows=table.rows[:-1], lines=table.lines[:-1])
    if not table.rows and not (path_role == "links" and settings.file):
        raise InputError(
            f"{sheet.source}: has a header but no rows. Check that it was saved whole."
        )
    return table if path_role == "nodes" else filtered(table, settings, notes)


def filtered(table: Table, settings: LayoutSettings, notes: list[str]) -> Table:
    """Only the rows that pass layout.where."""
    if not settings.where:
        return table
    headings = [heading.casefold() for heading in table.headings]
    kept = list(range(len(table.rows)))
    for key, value in settings.where.items():
        if key.casefold() not in headings:
            hint = suggestion(key, headings)
            raise InputError(f'{table.source}: layout.where: there is no column "{key}". {hint}')
        column = headings.index(key.casefold())
        kept = [row for row in kept if same_value(table.rows[row][column], value)]
    if not kept:
        raise InputError(f"{table.source}: no row passes layout.where. Check its values.")
    notes.append(f"Passed over {counted(len(table.rows) - len(kept), 'filtered-out row')}.")
    return replace(table, rows=[table.rows[k] for k in kept], lines=[table.lines[k] for k in kept])


def _appear_below(names: Sequence[str], header: Row, below: Sequence[Row]) -> bool:
    letters = {name.strip() for name in names if len(name.strip()) <= 2}
    return any(row != header and letters & {cell.strip() for cell in row} for row in below)


def _is_total(row: Row) -> bool:
    label = next(cell for cell in row if cell.strip())
    return label.strip(" :").casefold() in ("total", "totals", "grand total", "sum", "summe")


def _is_comment(row: Row, width: int) -> bool:
    start = row[0].lstrip()
    return start.startswith(("#", "%", "//")) and (
        len(row) != width or start.rstrip("#%/")[1:2] in ("", " ") or not any(row[1:])
    )


def _body(sheet: Sheet, first: int, headings: Sequence[str], header: Row | None = None) -> Table:
    width = len(headings)
    rows: list[Row] = []
    lines = []
    for row, line in zip(sheet.rows[first:], sheet.lines[first:], strict=True):
        if row == header or _is_comment(row, width):
            continue
        if len(row) > width and "".join(row[width:]).strip():
            raise InputError(
                f"{sheet.source}: line {line}: has {len(row)} cells where {width} are expected. "
                "Put quotes round any cell that holds the separator."
            )
        if len(row) < width and line == sheet.lines[-1] and rows and _all_full(sheet, first, width):
            raise InputError(
                f"{sheet.source}: line {line}: has {len(row)} of {width} cells, so the file seems "
                "cut off. Complete or remove the line."
            )
        rows.append(row if len(row) >= width else [*row, *[""] * (width - len(row))])
        lines.append(line)
    return Table(sheet.source, headings, rows, lines, {})


def _all_full(sheet: Sheet, first: int, width: int) -> bool:
    return all(len(row) >= width for row in sheet.rows[first:-1])


def _with_units_row(table: Table) -> Table:
    """Take units from a row of them below the header, and drop a row of dashes."""
    written = [cell.strip("()[] ").casefold() for cell in table.rows[0]] if table.rows else []
    measured = [c.index for role, c in table.roles.items() if role not in ("id", "from", "to")]
    is_rule = not "".join(written).strip("-=")
    if not written or not (is_rule or any(written[index] in UNITS for index in measured)):
        return table
    roles = {
        role: Column(column.index, UNITS.get(written[column.index], column.unit))
        for role, column in table.roles.items()
    }
    return replace(table, rows=table.rows[1:], lines=table.lines[1:], roles=roles)


def _refuse_twin_columns(table: Table, line: int, settings: LayoutSettings) -> None:
    counts = Counter(heading.casefold() for heading in table.headings)
    named = settings.columns.model_dump(by_alias=True, exclude_none=True)
    for role, column in table.roles.items():
        heading = table.headings[column.index]
        if counts[heading.casefold()] > 1 and not named.get(role, "").isdecimal():
            raise InputError(
                f'{table.source}: line {line}: two columns are headed "{heading}". '
                "Rename one, or give the right one's number in layout.columns."
            )


def _without_header(sheet: Sheet, path_role: str, settings: LayoutSettings) -> Table:
    top = [row for row in sheet.rows[:ROWS_TO_SEARCH] if not _is_comment(row, len(row))]
    if not top:
        raise InputError(f"{sheet.source}: is empty. Check that it was saved whole.")
    width = Counter(map(_filled_width, reversed(top))).most_common(1)[0][0]
    first = sheet.rows.index(next(row for row in top if _filled_width(row) >= min(width, 2)))
    headings = [f"column {number}" for number in range(1, width + 1)]
    table = _body(sheet, first, headings)
    roles = with_numbered(headings, {}, settings)
    if width < 2 or not table.rows or _starts_with_headings(table.rows):
        raise InputError(
            f"{sheet.source}: line {sheet.lines[first]}: no usual headings (x and y, lon and lat, "
            f"or from and to) are among: {', '.join(sheet.rows[first][:12])[:200]}. Name the "
            'columns, as in layout.columns = { x = "East", y = "North" }.'
        )
    if not is_complete(roles):
        guessed = {role: Column(index) for index, role in enumerate(_guess(table, path_role))}
        roles = with_numbered(headings, guessed, settings)
    return replace(table, roles=roles)


def _filled_width(row: Row) -> int:
    return max(index for index, cell in enumerate(row, 1) if cell.strip())


def _starts_with_headings(rows: Sequence[Row]) -> bool:
    first, rest = rows[0], rows[1:]
    if any(map(is_number, first)) or not rest:
        return False
    if any(map(is_number, rest[0])):
        return True
    # All text: a link shares a node with another link, and headings do not.
    return not {cell.strip() for cell in first[:2]} & {c.strip() for row in rest for c in row[:2]}


def _guess(table: Table, path_role: str) -> tuple[str, ...]:
    """The roles of the leading columns of a table that has no header."""
    width = len(table.headings)
    first, second = (plain_ids([row[k].strip() for row in table.rows]) for k in (0, 1))
    if path_role == "links" or (path_role == "both" and _are_link_ends(first, second)):
        has_lengths = width > 2 and is_number(table.rows[0][2])
        return ("from", "to", "length") if has_lengths else ("from", "to")
    numeric = next((k for k in range(1, width) if not is_number(table.rows[0][k])), width)
    if numeric <= 2:
        return ("x", "y")
    if not _mostly_numbers(first) or _are_serial(first) or any(map(_is_padded, first)):
        return ("id", "x", "y", "z")[:numeric]
    places = {(row[1], row[2]) for row in table.rows}
    could_be_ids = all(map(str.isdecimal, first)) and len(set(first)) == len(first)
    if numeric == 3 and not (could_be_ids and len(places) == len(first)):
        return ("x", "y", "z")
    if numeric == 4 and could_be_ids:
        return ("id", "x", "y", "z")
    raise InputError(
        f"{table.source}: has no header, and its first column could hold ids or x. Add a header, "
        "or number the columns, as in layout.columns = { id = 1, x = 2, y = 3 }."
    )


def _mostly_numbers(cells: Sequence[str]) -> bool:
    top = cells[:1000]
    return 2 * sum(map(is_number, top)) > len(top)


def _is_padded(cell: str) -> bool:
    return len(cell) > 1 and cell.isdecimal() and cell.startswith("0")


def _are_serial(cells: Sequence[str]) -> bool:
    """Whole numbers with few gaps or repeats, as ids are and metres between sensors are not."""
    if not all(cell.isdecimal() and len(cell) < 20 for cell in cells):
        return False
    numbers = set(map(int, cells))
    return max(numbers) - min(numbers) < 2 * len(numbers) and 2 * len(numbers) > len(cells)


def _are_link_ends(first: Sequence[str], second: Sequence[str]) -> bool:
    if not _mostly_numbers(second):
        return True
    loops = sum(one == other for one, other in zip(first, second, strict=True))
    nodes = list({*first, *second})
    return _are_serial(nodes) and loops * 20 < len(first) and bool(set(first) & set(second))
