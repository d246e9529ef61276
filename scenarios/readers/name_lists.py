"""A file that lists places or nodes, such as the candidates for a station."""

import csv
import io
from pathlib import Path

from scenarios.errors import InputError, squashed
from scenarios.layouts.naming import NO, YES
from scenarios.text.cells import restore_cell
from scenarios.text.decoding import read_text

SUFFIXES = (".csv", ".tsv", ".txt")
_HEADINGS = frozenset(
    word + ending
    for word in ("id", "name", "node", "place", "site", "location", "candidate", "station")
    for ending in ("", "s", "id", "name")
)


def read_names(path: Path) -> list[str]:
    """One name a line, or a table with a column of names and perhaps one of yes and no."""
    lines = [line for line in read_text(path).splitlines() if line.strip()[:1] not in ("", "#")]
    try:
        separator = max("\t;,", key=lines[0].count) if lines else ","
        cells = csv.reader(io.StringIO("\n".join(lines)), delimiter=separator)
        rows = [[cell.strip() for cell in row] for row in cells if "".join(row).strip()]
    except csv.Error as error:
        raise InputError(f"{path.name}: {error}. Write one name on each line.") from None
    width = max(map(len, rows), default=0)
    rows = [row + [""] * (width - len(row)) for row in rows]
    headed = [at for at in range(width) if squashed(rows[0][at]) in _HEADINGS]
    if headed:
        names = [row[headed[0]] for row in _ticked(rows, headed[0], path.name)]
    elif len(rows) == 1 or not any(cell for row in rows for cell in row[1:]):
        names = [cell for row in rows for cell in row]
    else:
        raise InputError(f'{path.name}: has several columns. Head the one of names "name".')
    if not any(names):
        raise InputError(f"{path.name}: names no place. Write one name on each line.")
    return [restore_cell(name) for name in names if name]


def _ticked(rows: list[list[str]], of_names: int, source: str) -> list[list[str]]:
    headings, *body = rows
    answers = [{row[at].casefold() for row in body} for at in range(len(headings))]
    deciding = [
        at
        for at, cells in enumerate(answers)
        if at != of_names and cells <= YES | NO and any(cell.isalpha() for cell in cells)
    ]
    if len(deciding) > 1:
        shown = " and ".join(f'"{headings[at]}"' for at in deciding[:2])
        raise InputError(f"{source}: both {shown} say yes or no. Keep one such column.")
    return [row for row in body if all(row[at].casefold() in YES for at in deciding)]
