"""CSV files that open safely in a spreadsheet."""

import csv
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from scenarios.text.cells import restore_cell, safe_cell

__all__ = ["restore_cell", "safe_cell", "write_columns", "write_csv"]

_ROWS_AT_ONCE = 50_000


def write_csv(path: Path, header: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    """Stream rows to a UTF-8 file. Text cannot become a formula; None and NaN are left empty."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(safe_cell, header))
        writer.writerows(map(_cell, row) for row in rows)


def write_columns(path: Path, columns: Mapping[str, Any]) -> None:
    """The same for a table held as lists or arrays by heading."""
    write_csv(path, columns, zip(*map(_values, columns.values()), strict=True))


def _values(column: Any) -> Iterator[object]:
    for start in range(0, len(column), _ROWS_AT_ONCE):
        part = column[start : start + _ROWS_AT_ONCE]
        yield from part.tolist() if hasattr(part, "tolist") else part


def _cell(value: object) -> object:
    if isinstance(value, str):
        return safe_cell(value)
    return None if value != value else value  # only NaN differs from itself
