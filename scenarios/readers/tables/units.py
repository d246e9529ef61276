"""Units that stand apart from the headings: in a row below them, or in a column of their own."""

import re
from dataclasses import replace

from scenarios.errors import warn
from scenarios.readers.tables.headings import (
    LENGTH_WORDS,
    LENGTHS,
    UNITS,
    Column,
    role_named,
    words_and_unit,
)
from scenarios.readers.tables.table import Table, is_number, unit_in
from scenarios.settings.layout import DEGREES, METRES_PER_UNIT, LayoutSettings

_UNIT_WORDS = frozenset(("unit", "units", "uom", "einheit", "unite", "unidad"))
_FILLERS = frozenset(("of", "measure", "measurement"))
_PLACE = ("xy", "xyz", "coord", "coords", "coordinate", "coordinates", "position", "map")
# As in "All lengths in feet", "Units: km" or "Roadways (ft)", but not "A 5 km drift".
_STATED = re.compile(r"(?:\bin (?:us )?(?:survey )?|\bunits?\W+(?:are )?|[(\[])([a-z]+)\b")


def with_units_row(table: Table) -> Table:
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
    return replace(table.only(range(1, len(table.rows))), roles=roles)


def with_units_columns(table: Table) -> Table:
    """Give a unit to the lengths or coordinates whose headings have none."""
    roles = dict(table.roles)
    for index, heading in enumerate(table.headings):
        words = words_and_unit(heading)[0]
        if _UNIT_WORDS.isdisjoint(words) or not table.rows:
            continue
        units = {unit_in(row[index]) for row in table.rows if row[index].strip()}
        subject = "".join(word for word in words if word not in _UNIT_WORDS | _FILLERS)
        bare = [role for role in LENGTHS if role in roles and roles[role].unit is None]
        governed = _named_by(subject, bare) if subject else _beside(table, index, bare)
        if units.isdisjoint((*METRES_PER_UNIT, DEGREES)):
            if governed == ["length"] and len(units) == 1 and min(units).isalpha():
                warn(
                    f'{table.source}: "{min(units)}" is not a known unit. Set layout.length_units.'
                )
            continue  # the unit of a reading, or a part of the site
        if bare and not subject and not governed and units != {"m"}:
            warn(
                f'{table.source}: "{heading}" is not used, since it could be the unit of another '
                'column. Put the unit in the heading, as in "Length (ft)".'
            )
        for role in governed:
            if len(units) > 1:
                roles[role] = Column(roles[role].index, "m", units_index=index)
            elif units != {DEGREES} or role[0] in "xy":
                roles[role] = Column(roles[role].index, min(units))
    return replace(table, roles=roles)


def warn_of_unit_in_title(title: str, table: Table, settings: LayoutSettings) -> None:
    """Warn of a unit in a title. It is not taken, since a sentence may speak of anything."""
    role, key = ("length", "length_units") if table.has("length") else ("x", "units")
    role = "x1" if role == "x" and table.has("x1") else role
    if not table.has(role) or settings.units or settings.crs or getattr(settings, key):
        return
    stated = [UNITS[word] for word in _STATED.findall(title.casefold()) if word in LENGTH_WORDS]
    if stated and "m" not in stated and table.roles[role].unit is None:
        warn(
            f"{table.source}: the text above the table speaks of {stated[0]}, but its numbers are "
            f'read as metres. If that is wrong, set layout.{key} = "{stated[0]}".'
        )


def _named_by(subject: str, roles: list[str]) -> list[str]:
    if subject in _PLACE:
        return [role for role in roles if role != "length"]
    return [role for role in roles if role == role_named(subject)]


def _beside(table: Table, index: int, roles: list[str]) -> list[str]:
    """A bare "Unit" belongs to the nearest numbers on its left, or else on its right."""
    role_at = {column.index: role for role, column in table.roles.items()}
    for nearest in (*range(index - 1, -1, -1), *range(index + 1, len(table.headings))):
        role = role_at.get(nearest)
        if role in roles:
            return [role] if role == "length" else [each for each in roles if each != "length"]
        has_own_unit = words_and_unit(table.headings[nearest])[1] is not None
        if role is None and not has_own_unit and is_number(table.rows[0][nearest]):
            break
    return []
