"""Columns of chainages: those of a register of sensors, and those at the ends of roadways."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from scenarios.errors import squashed, warn
from scenarios.layouts.chainages import FEET, TOLERANCE_M, Written, chainage_in_words
from scenarios.layouts.graphs import Floats
from scenarios.layouts.raw_layout import Links
from scenarios.readers.tables.headings import CHAINAGES, Column
from scenarios.readers.tables.table import Table, is_missing
from scenarios.settings.layout import METRES_PER_UNIT, LayoutSettings

_UNIT_KEY = "layout.chainage_units"


def chainages_of(
    table: Table, roles: Sequence[str], settings: LayoutSettings, notes: list[str]
) -> tuple[Floats, str]:
    """The columns' chainages in metres, NaN where a cell is empty, and the unit to show them in."""
    cells = [
        [_written(table, role, *each) for each in enumerate(table.cells(role))] for role in roles
    ]
    filled = [each for column in cells for each in column if each]
    headed = [table.roles[role].unit for role in roles]
    if wrong := next((each for each in headed if each and each not in METRES_PER_UNIT), None):
        raise table.fault(0, roles[headed.index(wrong)], f'"{wrong}" is not a unit of length')
    unit = settings.chainage_units or next(filter(None, headed), settings.length_units)
    stated = {each.unit for each in filled if each.unit} or {"m"}
    groups = {each.group for each in filled if each.whole}
    if unit is None and groups == {100} and not any(each.unit for each in filled):
        unit = "ft"
        warn(
            f"{table.source}: chainages such as 124+00 are read as stations of 100 feet. Say so "
            f'with {_UNIT_KEY} = "ft", or set "m" if they are stations of 100 m.'
        )
    plain = [[each.number if each and not each.whole else "" for each in one] for one in cells]
    numbers = replace(
        table,
        headings=[table.headings[table.roles[role].index] for role in roles],
        rows=list(zip(*plain, strict=True)),
        roles={role: Column(index) for index, role in enumerate(roles)},
    )
    chainage_m = np.full((len(table.rows), len(roles)), np.nan)
    group = next((each.group for each in filled if each.whole), 0)
    for index, role in enumerate(roles):
        own = settings.chainage_units or headed[index] or unit
        for row, number in enumerate(numbers.numbers(role, may_be_empty=True)[0].tolist()):
            if (written := cells[index][row]) is None:
                continue
            if written.whole and written.group != group:
                problem = "has more or fewer digits after its + than those above. Write all alike"
                raise table.fault(row, role, f'"{table.cells(role)[row]}" {problem}')
            is_bare = own is None and not written.unit and not (written.whole and "km" in stated)
            if is_bare and (stated & {*FEET, "mi"} or ("km" in stated and 0 < number < 1000)):
                problem = f"has no unit, unlike others. Add it, or set {_UNIT_KEY}"
                raise table.fault(row, role, f'"{table.cells(role)[row]}" {problem}')
            chainage_m[row, index] = written.metres(own or "m", number)
    if unit is None and filled and not any(each.unit or each.whole for each in filled):
        _refuse_kilometres(table, roles[0], chainage_m)
        notes.append(f"Chainages: metres, assumed (see {_UNIT_KEY}).")
    return chainage_m, next((each for each in (unit, *stated) if each in FEET), None) or "m"


def _written(table: Table, role: str, row: int, cell: str) -> Written | None:
    if is_missing(cell) and role != "chainage":
        return None
    if (written := Written.of(cell)) is None:
        problem = f'"{cell[:40]}" is not a chainage' if cell else "the chainage is missing"
        raise table.fault(row, role, f"{problem}. Write it like 12400, 12+400 or 12.4 km")
    return written


def _refuse_kilometres(table: Table, role: str, values: Floats) -> None:
    """Refuse bare numbers that, as metres, would put everything within a few paces."""
    known = np.unique(values[~np.isnan(values)])
    is_close = len(known) > 1 and np.median(np.diff(known)) < 2 + 3 * (values.shape[1] - 1)
    if is_close and (known % 1).any():
        row = int(np.argmax(np.nan_to_num(values[:, 0]) % 1 > 0))
        problem = f'"{table.cells(role)[row]}" could be in kilometres or in metres'
        raise table.fault(row, role, f'{problem}. Set {_UNIT_KEY} to "km" or "m"')


def with_chainage_ends(
    table: Table, roadways: Sequence[str], settings: LayoutSettings, notes: list[str]
) -> tuple[Table, Floats, str]:
    """A table of roadways in which an end without a name is named for its chainage."""
    chainage_m, unit = chainages_of(table, CHAINAGES, settings, notes)
    if (is_half := np.isnan(chainage_m).sum(axis=1) == 1).any():
        row = int(is_half.argmax())
        role = CHAINAGES[int(np.isnan(chainage_m[row, 1]))]
        raise table.fault(row, role, "the chainage is missing. Give both, or neither")
    rows, roles, width = [list(row) for row in table.rows], dict(table.roles), len(table.headings)
    for side, role in enumerate(("from", "to")):
        names = table.cells(role) if table.has(role) else [""] * len(rows)
        roles[role] = Column(width + side)
        for row, (name, at_m) in enumerate(zip(names, chainage_m[:, side].tolist(), strict=True)):
            if not name and not np.isnan(at_m):
                name = chainage_in_words(roadways[row] if roadways else "", at_m, unit)
            rows[row].append(name)
    table = replace(table, headings=[*table.headings, "From", "To"], rows=rows, roles=roles)
    return table, chainage_m, unit


def with_chainages(links: Links, chainage_m: Floats, unit: str, metres: float) -> Links:
    """The links with their chainages, which give any missing lengths. These are in `metres`."""
    between_m = abs(np.diff(chainage_m).ravel())
    length = links.length * metres
    if (misfit := abs(length - between_m) > 0.02 * between_m + TOLERANCE_M).any():
        row = int(misfit.argmax())
        warn(
            f"{links.source}: line {links.lines[row]}: the length is {length[row]:,.6g} m, but the "
            f"chainages are {between_m[row]:,.6g} m apart. The length is used."
        )
    length = np.where(np.isnan(length), between_m, length) / metres
    kept = _without_overlaps(links, chainage_m)
    return replace(links, length=length, chainage_m=kept, chainage_unit=unit)


def _without_overlaps(links: Links, chainage_m: Floats) -> Floats:
    """The chainages but for those of a roadway on which one could mean two places."""
    names, rows, kept = links.naming.names, defaultdict(list), chainage_m.copy()
    for row in np.flatnonzero(~np.isnan(chainage_m[:, 0])).tolist():
        rows[squashed(names[row]) if names else ""].append(row)
    for own in rows.values():
        # A row that only repeats another is no overlap.
        ends = {
            (*sorted(chainage_m[k]), *sorted((links.first[k], links.second[k]))): k for k in own
        }
        order = [ends[key] for key in sorted(ends)]
        low_m, high_m = np.sort(chainage_m[order]).T
        if (overlaps := low_m[1:] < high_m[:-1] - TOLERANCE_M).any():
            one, other = sorted(order[int(overlaps.argmax()) :][:2])
            warn(
                f"{links.source}: the chainages on lines {links.lines[one]} and "
                f"{links.lines[other]} overlap, so that roadway's serve only as lengths. Give each "
                "bore or branch a name of its own, in a column headed Tunnel."
            )
            kept[own] = np.nan
    return kept
