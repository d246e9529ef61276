"""Tables for the terminal, for pandas, and as CSV files that open safely in a spreadsheet."""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from beltsim.output.terminal import as_shown
from scenarios.errors import InputError
from scenarios.text.cells import safe_cell
from scenarios.text.phrases import printable

if TYPE_CHECKING:
    from pandas import DataFrame


_ROWS_AT_ONCE = 50_000
_NEEDS_QUOTES = re.compile(r'[",\r\n]')


def write_csv(path: Path, header: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    """Stream rows to a UTF-8 file. Text cannot become a formula; None and NaN are left empty."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(safe_cell, header))
        writer.writerows(map(_cell, row) for row in rows)


def write_columns(path: Path, columns: Mapping[str, Any]) -> None:
    """The same for a table held as lists or arrays by heading."""
    write_csv(path, columns, zip(*map(_values, columns.values()), strict=True))


def aligned(rows: Sequence[Sequence[str]]) -> str:
    """Rows of text as left-aligned columns."""
    cells = [[as_shown(printable(cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


def csv_cell(text: str) -> str:
    """Text as `write_csv` writes it, for a trace whose rows are too many to pass through that."""
    text = safe_cell(text)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


@lru_cache(maxsize=256)  # the rows of a trace share their times and their airtimes
def exact_seconds(time_ns: int) -> str:
    digits = str(time_ns).zfill(10)
    return f"{digits[:-9]}.{digits[-9:]}"


@lru_cache(maxsize=256)
def joules_cell(energy_j: float) -> str:
    """Precise enough for millions of them to add up."""
    return f"{energy_j:.12g}"


def data_frame(table: Any) -> "DataFrame":
    return pandas_module().DataFrame(table)


def pandas_module() -> Any:
    try:
        import pandas
    except ImportError:
        raise InputError("to_pandas needs pandas: pip install pandas") from None
    return pandas


def _values(column: Any) -> Iterator[object]:
    for start in range(0, len(column), _ROWS_AT_ONCE):
        part = column[start : start + _ROWS_AT_ONCE]
        yield from part.tolist() if hasattr(part, "tolist") else part


def _cell(value: object) -> object:
    if isinstance(value, str):
        return safe_cell(value)
    return None if value != value else value  # only NaN differs from itself
