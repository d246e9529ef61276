"""CSV files that open safely in a spreadsheet."""

import csv
from collections.abc import Iterable
from pathlib import Path

from scenarios.cells import restore_cell, safe_cell

__all__ = ["restore_cell", "safe_cell", "write_csv"]


def write_csv(path: Path, header: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    """Stream rows to a UTF-8 file. Text cannot become a formula; None and NaN are left empty."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(safe_cell, header))
        writer.writerows(map(_cell, row) for row in rows)


def _cell(value: object) -> object:
    if isinstance(value, str):
        return safe_cell(value)
    return None if value != value else value  # only NaN differs from itself
