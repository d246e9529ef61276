"""A file that lists places or nodes, such as the candidates for a station."""

import csv
import io
import re
from pathlib import Path

from scenarios.errors import InputError, squashed
from scenarios.layouts.raw_layout import NO, YES
from scenarios.settings.base import listed_names
from scenarios.text.cells import restore_cell
from scenarios.text.decoding import read_text

SUFFIXES = (".csv", ".tsv", ".txt")
_NOT_DATA = re.compile(r"\s*(#|```|sep=.\s*$|$)")
_MOST_TITLES = 5
_HEADINGS = frozenset(
    word + ending
    for word in ("id", "name", "node", "place", "site", "location", "candidate", "station")
    for ending in ("", "s", "id", "name")
)


def read_names(path: Path) -> list[str]:
    """One name a line, or a table with a column of names and perhaps one of yes and no."""
    lines = [line for line in read_text(path).splitlines() if not _NOT_DATA.match(line)]
    if any(len(listed_names(line)) == 1 < len(line.split(",")) for line in lines):
        lines = [
            ",".join(map(_quoted, listed_names(line))) if _is_plain(line) else line
            for line in lines
        ]
    try:
        separator = max("\t;,", key=lambda sign: (sum(sign in line for line in lines), sign != ","))
        separator = separator if any(separator in line for line in lines) else ","
        cells = csv.reader(io.StringIO("\n".join(lines)), delimiter=separator)
        rows = [[cell.strip() for cell in row] for row in cells if "".join(row).strip()]
    except csv.Error as error:
        raise InputError(f"{path.name}: {error}. Write one name on each line.") from None
    width = max(map(len, rows), default=0)
    rows = [row + [""] * (width - len(row)) for row in rows]
    # Titles may stand above a table, but in a bare list "Station" further down is a place.
    top = rows[: _MOST_TITLES + 1 if width > 1 else 1]
    headed = [
        (n, at)
        for n, row in enumerate(top)
        for at in range(width)
        if squashed(row[at]) in _HEADINGS
    ]
    if headed:
        first, column = headed[0]
        names = [row[column] for row in _marked(rows[first:], column, path.name)]
    elif len(rows) == 1 or not any(cell for row in rows for cell in row[1:]):
        names = [cell for row in rows for cell in row]
    else:
        raise InputError(f'{path.name}: has several columns. Head the one of names "name".')
    if not any(names):
        raise InputError(f"{path.name}: names no place. Write one name on each line.")
    return [restore_cell(name) for name in names if name]


def _is_plain(line: str) -> bool:
    return not re.search('[;\t"]', line)


def _quoted(name: str) -> str:
    return f'"{name}"'


def _marked(rows: list[list[str]], of_names: int, source: str) -> list[list[str]]:
    headings, *body = rows
    deciding = [
        at
        for at in range(len(headings))
        if at != of_names and _says_yes_or_no([row[at].casefold() for row in body if row[at]])
    ]
    if len(deciding) > 1:
        shown = " and ".join(f'"{headings[at]}"' for at in deciding[:2])
        raise InputError(f"{source}: both {shown} say yes or no. Keep one such column.")
    return [row for row in body if all(row[at].casefold() in YES for at in deciding)]


def _says_yes_or_no(cells: list[str]) -> bool:
    """Mostly, and in words: a column of 0 and 1 may count something."""
    answers = [cell for cell in cells if cell in YES or cell in NO]
    return 2 * len(answers) > len(cells) and any(cell.isalpha() or cell in "✓✔" for cell in answers)
