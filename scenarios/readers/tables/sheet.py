"""Find the table among a sheet's rows: past the title, with or without a header."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

from scenarios.errors import InputError, suggestion, warn
from scenarios.readers.features import same_value
from scenarios.readers.tables.comments import is_comment, joined_words, role_of_heading
from scenarios.readers.tables.guessing import guess_roles, refuse_matrix
from scenarios.readers.tables.headings import Column, is_complete
from scenarios.readers.tables.long_headings import paired_roles, with_long_headings
from scenarios.readers.tables.table import Row, Table, is_number, roles_of, with_numbered
from scenarios.readers.tables.units import warn_of_unit_in_title, with_units_columns, with_units_row
from scenarios.settings.layout import LayoutSettings
from scenarios.text.phrases import counted, listed

ROWS_TO_SEARCH = 60
_MOST_KINDS = 8
_DATE_OR_TIME = re.compile(
    r"\d{4}([-/]\d\d?){2}(?!\d)|(\d\d?[-/.]){2}(19|20)\d\d\b|\d\d?(:\d\d){1,2}$"
)


class NoHeadings(InputError):
    """The first row names the columns, but in words that are not known."""


@dataclass(frozen=True)
class Sheet:
    """The rows that are not empty, and the line that each stands on."""

    source: str
    rows: Sequence[Row]
    lines: Sequence[int]
    spaced: bool = False  # whether spaces part its cells, so that a heading may be in pieces
    comments: str = ""  # those above the first row, which are not among the rows

    def part(self, rows: slice) -> "Sheet":
        return replace(self, rows=self.rows[rows], lines=self.lines[rows])


def role_of(path: Path, settings: LayoutSettings) -> str:
    """Whether a file is expected to hold "nodes", "links", or either or "both"."""
    if settings.links is None or settings.file == settings.links:
        return "both"
    return "links" if path == settings.links else "nodes"


def header_index(rows: Sequence[Row], path_role: str, settings: LayoutSettings) -> int | None:
    """The first row of usual headings, or else of longer ones, or else of ids alone."""
    longer = only_ids = None
    for index, row in enumerate(rows[:ROWS_TO_SEARCH]):
        roles, below = roles_of(row, settings), rows[index + 1 : index + 1000]
        has_numbers = any(map(is_number, row))
        if is_complete(roles) and not any(is_number(row[c.index]) for c in roles.values()):
            # "A,B" may as well be a link.
            ends = [row[roles[end].index].strip() for end in ("from", "to") if end in roles]
            letters = [end for end in ends if len(end) <= 2]
            is_link = [end.casefold() for end in ends] == ["a", "b"] and (
                has_numbers or longer is not None
            )
            if not is_link and not _appear_below(letters, row, below):
                return index
        elif longer is None and not has_numbers and not is_comment(row, 0):
            names = [row[column.index] for column in paired_roles(row, roles, settings).values()]
            longer = index if names and not _appear_below(names, row, below) else None
        if path_role == "nodes" and "id" in roles and only_ids is None:
            only_ids = None if is_number(row[roles["id"].index]) else index
    return only_ids if longer is None else longer


def find_table(sheet: Sheet, path_role: str, settings: LayoutSettings, notes: list[str]) -> Table:
    whole = sheet
    sheet, margin = _without_margin(sheet)
    settings = _counted_from(margin, settings)
    header = header_index(sheet.rows, path_role, settings)
    if header is None:
        table = _without_header(_without_counts(sheet, notes), margin, path_role, settings)
        meaning = sorted(table.roles, key=lambda role: table.roles[role].index)
        notes.append(f"{sheet.source} has no header; its columns are read as {', '.join(meaning)}.")
        if not settings.where:
            _warn_of_mixed_rows(table)
    else:
        headings = _headings(sheet, header)
        table = _body(sheet, header + 1, headings, sheet.rows[header])
        table = replace(table, roles=roles_of(headings, settings))
        table = with_units_columns(with_units_row(with_long_headings(table, settings, notes)))
        table = _without_periods(table, settings)
        _refuse_repeated_headings(table, sheet.lines[header], settings)
    if table.rows and _is_total(table.rows[-1]):
        notes.append(f"Passed over the totals on line {table.lines[-1]}.")
        table = table.only(range(len(table.rows) - 1))
    if not table.rows and not (path_role == "links" and settings.file):
        raise InputError(
            f"{sheet.source}: has a header but no rows. Check that it was saved whole."
        )
    above = whole.rows[: bisect_left(whole.lines, sheet.lines[header or 0])]
    warn_of_unit_in_title(" ".join([whole.comments, *chain(*above)]), table, settings)
    return table if path_role == "nodes" else filtered(table, settings, notes)


def under_first_row(sheet: Sheet) -> Table:
    """The table whose header is the sheet's first row. Its columns have no roles yet."""
    header = sheet.rows[0] if sheet.rows else ()
    return _body(sheet, 1, [heading.strip().lower() for heading in header], header)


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
    return table.only(kept)


def _without_margin(sheet: Sheet) -> tuple[Sheet, int]:
    """The sheet less the empty columns on its left, and their number. A title may stand there."""
    top = sheet.rows[:ROWS_TO_SEARCH]
    wide = (k for k, row in enumerate(top) if sum(bool(cell.strip()) for cell in row) > 1)
    first, margin = next(wide, 0), len(top[0]) + max(map(len, top)) if top else 0
    for row in sheet.rows[first:]:
        margin = next((k for k, cell in enumerate(row[:margin]) if cell.strip()), margin)
        if not margin:
            return sheet, 0
    rows = [row[margin:] for row in sheet.rows[first:]]
    return replace(sheet, rows=rows, lines=sheet.lines[first:]), margin


def _counted_from(margin: int, settings: LayoutSettings) -> LayoutSettings:
    """Column numbers count the margin, unless one of them would then name an empty column."""
    numbers = {
        role: int(name)
        for role, name in settings.columns
        if name and name.isdecimal() and len(name) < 6
    }
    if not margin or min(numbers.values(), default=0) <= margin:
        return settings
    shifted = {role: str(number - margin) for role, number in numbers.items()}
    return settings.model_copy(update={"columns": settings.columns.model_copy(update=shifted)})


def _headings(sheet: Sheet, header: int) -> Row:
    headings: Row = [heading.strip() for heading in sheet.rows[header]]
    below = [row for row in sheet.rows[header + 1 :] if sheet.spaced and not is_comment(row, 0)]
    width = max(map(len, below), default=len(headings))
    if len(headings) <= width:
        return headings
    headings = joined_words(headings, width)
    known = [role_of_heading(heading) is not None for heading in headings]
    if len(headings) > width and known != sorted(known, reverse=True):
        raise InputError(
            f"{sheet.source}: line {sheet.lines[header]}: has {len(headings)} words above "
            f"{width} columns. Write each heading as one word, or part the columns with commas."
        )
    return headings


def _without_periods(table: Table, settings: LayoutSettings) -> Table:
    """Beside coordinates, "Start" and "End" may say when a sensor was in use."""
    ends = [role for role in ("from", "to") if table.has(role)]
    if not table.is_placed or "to" in settings.columns.named():
        return table
    if not any(_DATE_OR_TIME.match(cell) for role in ends for cell in table.cells(role)[:100]):
        return table
    return replace(table, roles={r: column for r, column in table.roles.items() if r not in ends})


def _without_counts(sheet: Sheet, notes: list[str]) -> Sheet:
    """Lists of links often open with their numbers of nodes and of links."""
    top = [cell.strip() for cell in sheet.rows[0] if cell.strip()] if sheet.rows else []
    rest = sheet.rows[1:]
    if len(rest) < 3 or not all(map(str.isdecimal, top)) or str(len(rest)) not in top[:3]:
        return sheet
    if len(top) < _filled_width(rest[0]):
        notes.append(f"Passed over the counts on line {sheet.lines[0]}.")
    elif str(len(rest)) in top[1:] and top[0] == str(len({c.strip() for r in rest for c in r[:2]})):
        warn(
            f"{sheet.source}: line {sheet.lines[0]} is taken for the numbers of nodes and links. "
            "If it is a link, add a header."
        )
    else:
        return sheet
    return sheet.part(slice(1, None))


def _appear_below(names: Sequence[str], header: Row, below: Sequence[Row]) -> bool:
    wanted = {name.strip() for name in names}
    return bool(wanted) and any(
        row != header and wanted & {cell.strip() for cell in row} for row in below
    )


def _is_total(row: Row) -> bool:
    label = next(cell for cell in row if cell.strip())
    return label.strip(" :").casefold() in ("total", "totals", "grand total", "sum", "summe")


def _body(sheet: Sheet, first: int, headings: Sequence[str], header: Row | None = None) -> Table:
    width = len(headings)
    rows: list[Row] = []
    lines = []
    for row, line in zip(sheet.rows[first:], sheet.lines[first:], strict=True):
        if row == header or is_comment(row, width):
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


def _refuse_repeated_headings(table: Table, line: int, settings: LayoutSettings) -> None:
    counts = Counter(heading.casefold() for heading in table.headings)
    named = settings.columns.named()
    for role, column in table.roles.items():
        heading = table.headings[column.index]
        if counts[heading.casefold()] > 1 and not named.get(role, "").isdecimal():
            raise InputError(
                f'{table.source}: line {line}: two columns are headed "{heading}". '
                "Rename one, or give the right one's number in layout.columns."
            )


def _without_header(sheet: Sheet, margin: int, path_role: str, settings: LayoutSettings) -> Table:
    top = [row for row in sheet.rows[:ROWS_TO_SEARCH] if not is_comment(row, len(row))]
    if not top:
        raise InputError(f"{sheet.source}: is empty. Check that it was saved whole.")
    refuse_matrix(sheet.rows, sheet.source)
    usual_width = Counter(map(_filled_width, reversed(top))).most_common(1)[0][0]
    first = sheet.rows.index(next(row for row in top if _filled_width(row) >= min(usual_width, 2)))
    if usual_width < 2 or _starts_with_headings(top[top.index(sheet.rows[first]) :]):
        raise NoHeadings(
            f"{sheet.source}: line {sheet.lines[first]}: no usual headings (x and y, lon and lat, "
            f"or from and to) are among: {', '.join(sheet.rows[first][:12])[:200]}. Name the "
            'columns, as in layout.columns = { x = "Ost", y = "Nord" }. Degrees go by lon and '
            "lat, and the ends of links by from and to."
        )
    sheet, width = _with_sparse_columns(sheet, first, usual_width)
    headings = [f"column {margin + number}" for number in range(1, width + 1)]
    table = _body(sheet, first, headings)
    if not table.rows:
        raise InputError(f"{sheet.source}: holds only comments. Check that it was saved whole.")
    roles = with_numbered(headings, {}, settings)
    if not is_complete(roles):
        guessed = {role: Column(k) for k, role in enumerate(guess_roles(table, path_role)) if role}
        roles = with_numbered(headings, guessed, settings)
    return replace(table, roles=roles)


def _warn_of_mixed_rows(table: Table) -> None:
    """A few words in an unused first column usually say what kind each row is."""
    if any(column.index == 0 for column in table.roles.values()):
        return
    kinds = Counter(row[0].strip() for row in table.rows)
    if 1 < len(kinds) < min(len(table.rows), _MOST_KINDS) and all(map(str.isalpha, kinds)):
        warn(
            f"{table.source}: rows start with {listed(list(kinds))}, and all are read alike. If "
            f'they differ in kind, set layout.where = {{ "{table.headings[0]}" = '
            f'"{kinds.most_common(1)[0][0]}" }} or the like.'
        )


def _with_sparse_columns(sheet: Sheet, first: int, width: int) -> tuple[Sheet, int]:
    """Allow for last columns that most rows leave empty, and for a remark after the numbers."""
    rows = sheet.rows[first:]
    long = [row for row in rows if len(row) > width and not is_comment(row, len(row))]
    if not any("".join(row[width:]).strip() for row in long):
        return sheet, width
    if len({len(row) for row in rows if not is_comment(row, len(row))}) == 1:
        return sheet, max(map(_filled_width, long))
    rows = [
        row[:width]
        if len(row) > width and is_number(row[width - 1]) and not is_number(row[width])
        else row
        for row in rows
    ]
    return replace(sheet, rows=[*sheet.rows[:first], *rows]), width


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
