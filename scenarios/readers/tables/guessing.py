"""What the columns of a table without a header hold, judged from their cells."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scenarios.errors import InputError, warn
from scenarios.layouts.graphs import pair_keys, piece_labels
from scenarios.readers.tables.headings import SIGNAL, SIGNALS
from scenarios.readers.tables.table import Row, Table, is_number, plain_ids

_ARROWS = ("-", "--", "->", "<->", "=>", "→")
_OF_LINKS = ("from", "to", "length")
_SHARE = re.compile(r"[01](\.\d*)?|\.\d+|\d(\.\d+)?[eE]-\d+")
_SMALLEST_MATRIX = 4
_TOO_MANY_FOR_CHANCE = 10  # rows


def guess_roles(table: Table, path_role: str) -> tuple[str, ...]:
    """The roles of the leading columns of a table that has no header, with "" for none."""
    width = len(table.headings)
    if path_role == SIGNALS:
        return {2: ("length", SIGNAL), 3: ("from", "to", SIGNAL)}.get(width, ())
    if path_role != "nodes" and width > 2 and all(row[1].strip() in _ARROWS for row in table.rows):
        return ("from", "", "to", *_third_role(table, 3))
    if path_role != "nodes" and width == 3 and _lists_deliveries(table):
        warn(
            f"{table.source} has no header, and its third column is read as the share of frames "
            "delivered, which is a guess. Add a header, such as from, to and pdr, or loss."
        )
        return ("from", "to", "pdr")
    if path_role == "links" or (path_role == "both" and _lists_links(table)):
        return ("from", "to", *_third_role(table, 2))
    return _roles_of_nodes(table)


def refuse_matrix(rows: Sequence[Row], source: str) -> None:
    """Refuse a matrix, with or without labels, since its columns would pass for coordinates."""
    width = len(rows[-1])
    for size in {width, width - 1} & {len(rows), len(rows) - 1}:
        square = [tuple(cell.strip() for cell in row[-size:]) for row in rows[-size:]]
        if size >= _SMALLEST_MATRIX and square == list(zip(*square, strict=False)):
            raise InputError(
                f"{source}: is a matrix, with a row and a column for each node. List its links "
                "instead, one on each row, under the headings from, to and length."
            )


def _third_role(table: Table, index: int) -> tuple[str, ...]:
    if index >= len(table.headings) or not is_number(_first_filled(table, index)):
        return ()
    negative = sum(row[index].strip().startswith(("-", "−")) for row in table.rows)
    return ("rssi",) if 2 * negative > len(table.rows) else ("length",)  # gains, as in TOSSIM


def _lists_deliveries(table: Table) -> bool:
    """Shares that differ between the two directions of a pair, as no length does.

    Heights on a grid would too, but not be all 0 or all 1 where x equals y.
    """
    shares: dict[tuple[str, ...], float] = {}
    for row in table.rows:
        cell = row[2].strip().replace(",", ".")
        if cell and not (_SHARE.fullmatch(cell) and float(cell) <= 1):
            return False
        if cell:
            shares[row[0].strip(), row[1].strip()] = float(cell)
    to_itself = {share for (one, other), share in shares.items() if one == other}
    differ = any(shares.get(ends[::-1], share) != share for ends, share in shares.items())
    are_ids = not any("." in end for ends in shares for end in ends)
    return differ and are_ids and to_itself in (set(), {0}, {1}) and len({*shares.values()}) > 2


def _lists_links(table: Table) -> bool:
    """Whole numbers may be ids or coordinates. Warns where the choice is not plain."""
    first, second, width = _column(table, 0), _column(table, 1), len(table.headings)
    if not _mostly_numbers(second):
        if width > 3 and len(first) > 1 and set(first).isdisjoint(second):
            raise _unclear(table, "its first two columns could be a link's ends or a node's labels")
        return True
    is_numbered = width > 2 and len(set(first)) == len(first) and _are_serial(first)
    if is_numbered and width > 3:
        later = _as_ends(second, _column(table, 2))
        if later and later.are_plain and len(first) > 2:  # each link has a number before its ends
            _warn_of_guess(table, ("", *_OF_LINKS))
            return False
    ends = _as_ends(first, second)
    if ends is None:
        return False
    if ends.are_mutual and _third_role(table, 2) == ("rssi",) and (ends.serial or not ends.loops):
        return True
    is_shared = not set(first).isdisjoint(second)
    if not (ends.serial and is_shared) or ends.loops * 20 >= len(first):
        if (ends.serial or is_shared) and ends.are_joined and not ends.loops and len(first) > 2:
            _warn_of_guess(table, _OF_LINKS)
        return False
    if len(first) >= _TOO_MANY_FOR_CHANCE and is_numbered and not ends.are_plain:
        _warn_of_guess(table, _OF_LINKS)
        return False
    is_in_doubt = len(first) >= _TOO_MANY_FOR_CHANCE or not ends.are_joined
    is_regular = ends.are_mutual or ends.have_one_direction
    if is_numbered and not (is_regular and ends.are_joined):  # ids are sorted too
        _warn_of_guess(table, ("id", "x", "y", "z"))
    elif is_in_doubt and not (is_regular or ends.are_sorted):
        _warn_of_guess(table, ("x", "y", "z"))
    return True


@dataclass(frozen=True)
class _Ends:
    """What two columns would make, if they held the ends of links."""

    serial: bool
    loops: int
    are_joined: bool  # in one piece
    are_mutual: bool  # most are listed in both directions
    have_one_direction: bool  # the same end is the lower in most
    are_sorted: bool  # by one end

    @property
    def are_plain(self) -> bool:
        return self.serial and self.are_joined and not self.loops


def _as_ends(first: Sequence[str], second: Sequence[str]) -> _Ends | None:
    if not _are_whole(first) or not _are_whole(second):
        return None
    nodes, ends = np.unique(np.array([first, second], np.uint64).T, return_inverse=True)
    ends = ends.reshape(-1, 2)
    rises = np.sign(ends[:, 1] - ends[:, 0])
    keys = pair_keys(ends)
    mutual = np.isin(keys[rises > 0], keys[rises < 0]).sum()
    return _Ends(
        serial=int(nodes[-1] - nodes[0]) < 2 * len(nodes),
        loops=int((rises == 0).sum()),
        are_joined=not piece_labels(len(nodes), ends).any(),
        are_mutual=bool(4 * mutual > np.count_nonzero(rises)),
        have_one_direction=bool(abs(rises.mean()) > 0.6),
        are_sorted=bool((np.diff(ends, axis=0) >= 0).all(axis=0).any()),
    )


def _warn_of_guess(table: Table, other_roles: Sequence[str]) -> None:
    taken, other = ("links", "positions") if "x" in other_roles else ("positions", "links")
    numbered = enumerate(other_roles[: len(table.headings)], 1)
    columns = ", ".join(f"{role} = {number}" for number, role in numbered if role)
    warn(
        f"{table.source} has no header, and is read as {taken}, which is a guess. Add a header, "
        f"or if it lists {other}, set layout.columns = {{ {columns} }} or the like."
    )


def _unclear(table: Table, reason: str) -> InputError:
    return InputError(
        f"{table.source}: has no header, and {reason}. Add a header, or number the columns, as "
        "in layout.columns = { id = 1, x = 2, y = 3 }."
    )


def _roles_of_nodes(table: Table) -> tuple[str, ...]:
    first, width = _column(table, 0), len(table.headings)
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
    raise _unclear(table, "its first column could hold ids or x")


def _column(table: Table, index: int) -> list[str]:
    return plain_ids([row[index].strip() for row in table.rows])


def _first_filled(table: Table, index: int) -> str:
    return next((row[index] for row in table.rows if row[index].strip()), "")


def _mostly_numbers(cells: Sequence[str]) -> bool:
    top = cells[:1000]
    return 2 * sum(map(is_number, top)) > len(top)


def _is_padded(cell: str) -> bool:
    return len(cell) > 1 and cell.isdecimal() and cell.startswith("0")


def _are_serial(cells: Sequence[str]) -> bool:
    """Whole numbers with few gaps or repeats, as ids are and metres between sensors are not."""
    if not _are_whole(cells):
        return False
    numbers = set(map(int, cells))
    return max(numbers) - min(numbers) < 2 * len(numbers) and 2 * len(numbers) > len(cells)


def _are_whole(cells: Sequence[str]) -> bool:
    return all(cell.isdecimal() and len(cell) < 20 for cell in cells)
