"""Roles inside longer headings, such as "stop_lat" or "Roadway length (m)".

They only fill roles that no usual heading has taken, and only where one column fits.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from scenarios.readers.tables.headings import (
    LENGTH_WORDS,
    UNITS,
    Column,
    is_complete,
    words_and_unit,
)
from scenarios.readers.tables.table import Table, is_missing, is_number
from scenarios.settings.layout import LayoutSettings

_WORDS = {
    role: frozenset(words.split())
    for role, words in {
        "x": "x easting eastings rechtswert",
        "y": "y northing northings hochwert",
        "z": "z elevation elev altitude alt rl",
        "lon": "lon lng long longitude",
        "lat": "lat latitude",
        "from": "from source src start upstream origin",
        "to": "to target dst dest destination end downstream",
        "length": "length len distance dist lange laenge longueur",
        "rssi": "rssi",
        "pdr": "pdr prr",
        "id": "id",
    }.items()
}
_PAIRS = (("lon", "lat"), ("x", "y"), ("from", "to"))
_SPELT_OUT = frozenset(("easting", "northing", "longitude", "latitude", "lon", "lat"))
# Beside one of these, a role's word names some other quantity.
_OTHER_QUANTITY = frozenset(
    "time date year day speed velocity vel acc accel acceleration gyro mag error err std stdev sd "  # noqa: SIM905
    "sigma var variance accuracy min max offset delta size scale pixel px angle packet frame queue "
    "payload path total cumulative wave per unit units uom threshold".split()
)
_NOT_A_NODE = frozenset(("depth", "chainage", "height", "level", "invert", "km", "pressure"))
_PLACE_WORDS = frozenset(("location", "loc", "position", "pos", "coord", "coordinate", "value"))
_ROWS_TO_CHECK = 1000


@dataclass(frozen=True)
class _Fit:
    column: Column
    word: str
    other_words: tuple[str, ...]


def paired_roles(
    headings: Sequence[str], roles: Mapping[str, Column], settings: LayoutSettings
) -> dict[str, Column]:
    """The two columns that would make the table a layout: its coordinates, or its links' ends."""
    named = settings.columns.named()
    for pair in _PAIRS:
        if named.keys() & set(pair):
            continue
        others = {role: column for role, column in roles.items() if role not in pair}
        first, second = (_fits(headings, role, others) for role in pair)
        if len(first) == len(second) == 1 and _belong_together(first[0], second[0]):
            return {pair[0]: first[0].column, pair[1]: second[0].column}
    return {}


def with_long_headings(table: Table, settings: LayoutSettings, notes: list[str]) -> Table:
    found = {} if is_complete(table.roles) else paired_roles(table.headings, table.roles, settings)
    roles = {**table.roles, **found}
    wanted = ["z"] if "x" in roles or "lon" in roles else []
    if "from" in roles and "to" in roles:
        wanted = ["length", "rssi", *([] if "loss" in roles else ["pdr"])]
    elif found and wanted:
        wanted.append("id")
    named = settings.columns.named()
    for role in wanted:
        if role not in roles and role not in named:
            columns = _candidates(table, role, roles)
            if len(columns) == 1:
                found[role] = roles[role] = columns[0]
    if found:
        read = ", ".join(f'"{table.headings[c.index]}" as {role}' for role, c in found.items())
        notes.append(f"Read {read} (see layout.columns).")
    return replace(table, roles=roles)


def _fits(headings: Sequence[str], role: str, taken: Mapping[str, Column]) -> list[_Fit]:
    used = {column.index for column in taken.values()}
    foreign = _OTHER_QUANTITY.union(*(_WORDS[other] for other in _WORDS.keys() - {role, "id"}))
    if role in ("from", "to"):
        foreign |= _NOT_A_NODE
    fits = []
    for index, heading in enumerate(headings):
        words, unit = words_and_unit(heading)
        word = next((word for word in words if word in _WORDS[role]), None)
        if word and index not in used and foreign.isdisjoint(words):
            other_words = tuple(other for other in words if other not in _WORDS[role])
            if not (unit and role in ("from", "to")):
                fits.append(_Fit(Column(index, unit), word, other_words))
    return fits


def _belong_together(first: _Fit, second: _Fit) -> bool:
    return first.other_words == second.other_words or {first.word, second.word} <= _SPELT_OUT


def _candidates(table: Table, role: str, roles: Mapping[str, Column]) -> list[Column]:
    fits = _fits(table.headings, role, roles)
    if role in ("z", "id"):
        axis = "lon" if "lon" in roles else "x"
        across = _fits([table.headings[roles[axis].index]], axis, {})
        if alike := [f for f in fits if across and f.other_words == across[0].other_words]:
            fits = alike
        else:  # a bare letter or "id" may belong to anything, such as "zone_id"
            fits = [f for f in fits if len(f.word) > 2 or _PLACE_WORDS.issuperset(f.other_words)]
    columns = [fit.column for fit in fits]
    if role == "id":
        return [column for column in columns if _holds_ids(table, column)]
    if role == "length" and not columns:
        columns = _headed_by_a_unit(table.headings, roles)
    return [column for column in columns if _holds_numbers(table, column)]


def _headed_by_a_unit(headings: Sequence[str], roles: Mapping[str, Column]) -> list[Column]:
    """The columns headed by a bare unit, such as "Metres". "In" is more often a direction."""
    used = {column.index for column in roles.values()}
    words = enumerate(heading.strip("()[] ").casefold() for heading in headings)
    return [Column(k, UNITS[word]) for k, word in words if word in LENGTH_WORDS and k not in used]


def _holds_ids(table: Table, column: Column) -> bool:
    cells = {row[column.index].strip() for row in table.rows}
    return "" not in cells and len(cells) == len(table.rows)


def _holds_numbers(table: Table, column: Column) -> bool:
    cells = [row[column.index].strip() for row in table.rows[:_ROWS_TO_CHECK]]
    filled = [cell for cell in cells if not is_missing(cell)]
    return 2 * sum(map(is_number, filled)) >= len(filled) > 0
