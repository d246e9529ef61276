"""What the columns of a table without a header hold, judged from their cells."""

from collections.abc import Sequence

from scenarios.errors import InputError
from scenarios.readers.tables.signal_headings import SIGNAL, SIGNALS
from scenarios.readers.tables.table import Table, is_number, plain_ids


def guess_roles(table: Table, path_role: str) -> tuple[str, ...]:
    """The roles of the leading columns of a table that has no header."""
    width = len(table.headings)
    if path_role == SIGNALS:
        return {2: ("length", SIGNAL), 3: ("from", "to", SIGNAL)}.get(width, ())
    first, second = (plain_ids([row[k].strip() for row in table.rows]) for k in (0, 1))
    if path_role == "links" or (path_role == "both" and _are_link_ends(first, second)):
        if width == 2 or not is_number(_first_filled(table, 2)):
            return ("from", "to")
        is_gain = all(row[2].strip().startswith(("-", "−")) for row in table.rows)  # as in TOSSIM
        return ("from", "to", "rssi" if is_gain else "length")
    numeric = next((k for k in range(1, width) if not is_number(_first_filled(table, k))), width)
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


def _first_filled(table: Table, index: int) -> str:
    return next((row[index] for row in table.rows if row[index].strip()), "")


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
