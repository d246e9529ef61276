"""Sheets that hold rows of more than one kind, parted into a table for each kind."""

from dataclasses import replace

from scenarios.errors import InputError
from scenarios.readers.tables.comments import is_comment
from scenarios.readers.tables.headings import Column, is_complete, recognise, role_named
from scenarios.readers.tables.sheet import ROWS_TO_SEARCH, Sheet, find_table, header_index
from scenarios.readers.tables.table import NODE_ROLES, Row, Table, is_number
from scenarios.settings.layout import Columns, LayoutSettings
from scenarios.text.phrases import counted

# The word that opens a row. TOSSIM writes "gain from to dB" and "noise node mean variance".
_KINDS = {"gain": "gain", "noise": "noise"} | {
    word: kind
    for kind, words in (("nodes", "node vertex mote sensor"), ("links", "link edge arc"))
    for word in words.split()
}


def find_tables(
    sheet: Sheet, path_role: str, settings: LayoutSettings, notes: list[str]
) -> list[Table]:
    if tables := _by_keyword(sheet, settings, notes):
        return tables
    parts = _stacked(sheet, path_role, settings)
    tables = [find_table(part, path_role, settings, notes) for part in parts]
    return [part for table in tables for part in _by_empty_ends(table)]


def _by_keyword(sheet: Sheet, settings: LayoutSettings, notes: list[str]) -> list[Table]:
    words = (_keyword(row) for row in sheet.rows[:ROWS_TO_SEARCH])
    first = next((k for k, word in enumerate(words) if word in _KINDS), None)
    if first is None:
        return []
    kinds: dict[str, list[tuple[Row, int]]] = {}
    above = zip(sheet.rows[:first], sheet.lines, strict=False)
    strays = [
        line for row, line in above if sum(map(is_number, row)) > 2 and not is_comment(row, 0)
    ]
    for row, line in zip(sheet.rows[first:], sheet.lines[first:], strict=True):
        start = next(k for k, cell in enumerate(row, 1) if cell.strip())
        if (kind := _KINDS.get(_keyword(row))) and "".join(row[start:]).strip():
            kinds.setdefault(kind, []).append((row[start:], line))
        elif not is_comment(row, 0):
            strays.append(line)
    plain = settings.model_copy(update={"columns": Columns(), "where": {}})
    is_headed = header_index(sheet.rows[:first], "both", plain) is not None
    is_tossim = "gain" in kinds and len(strays) < len(kinds["gain"])
    if not is_tossim and (is_headed or strays or not {"nodes", "links"} <= kinds.keys()):
        return []
    if strays:
        raise InputError(
            f"{sheet.source}: line {strays[0]}: is not a gain or noise row, unlike the rest. "
            "Correct it, or put # before it."
        )
    if noise := kinds.pop("noise", None):
        notes.append(f"Passed over {counted(len(noise), 'noise row')}.")
    tables = []
    for kind, found in kinds.items():
        part = Sheet(sheet.source, [row for row, _ in found], [line for _, line in found])
        is_gain = kind == "gain"
        tables.append(_gains(part, notes) if is_gain else find_table(part, kind, plain, notes))
    return tables


def _keyword(row: Row) -> str:
    return next((cell.strip().casefold() for cell in row if cell.strip()), "")


def _gains(sheet: Sheet, notes: list[str]) -> Table:
    for row, line in zip(sheet.rows, sheet.lines, strict=True):
        rest = [cell for cell in row[3:] if cell.strip()]
        is_whole = len(row) > 2 and row[2].strip() and all(map(_is_node_number, row[:2]))
        if not is_whole or (rest and not is_comment(rest, 0)):
            raise InputError(
                f"{sheet.source}: line {line}: a gain row holds two node numbers and a gain in dB. "
                "Correct it."
            )
    notes.append("Each TOSSIM gain is read as the received power from a sender at 0 dBm.")
    roles = {"from": Column(0), "to": Column(1), "rssi": Column(2)}
    return Table(sheet.source, ("from", "to", "gain"), sheet.rows, sheet.lines, roles)


def _is_node_number(cell: str) -> bool:
    return cell.isdecimal() or is_number(cell)


def _stacked(sheet: Sheet, path_role: str, settings: LayoutSettings) -> list[Sheet]:
    """A table of nodes and a table of links, one below the other, each with its header."""
    header = header_index(sheet.rows, path_role, settings)
    if header is None:
        return [sheet]
    of_links = "from" in recognise(sheet.rows[header])
    opening = ("id", "x", "lon", "lat") if of_links else ("from",)
    for k in range(header + 2, len(sheet.rows)):
        row = sheet.rows[k]
        if len(row[0]) > 1 and role_named(row[0].casefold().replace(" ", "")) in opening:
            roles = recognise(row)
            if (
                is_complete(roles)
                and ("from" in roles) != of_links
                and not any(map(is_number, row))
            ):
                end = k - (sum(map(bool, sheet.rows[k - 1])) == 1)  # its title
                return [sheet.part(slice(end)), sheet.part(slice(k, None))]
    return [sheet]


def _by_empty_ends(table: Table) -> list[Table]:
    """Nodes and links under one header: a node's row leaves both ends empty."""
    if not table.has("id", "from", "to") or not table.is_placed:
        return [table]
    is_link = [any(ends) for ends in zip(table.cells("from"), table.cells("to"), strict=True)]
    if all(is_link) or not any(is_link) or len(table.headings[table.roles["from"].index]) <= 2:
        return [table]
    return [
        replace(
            table.only([row for row, kind in enumerate(is_link) if kind == links]),
            roles={r: column for r, column in table.roles.items() if (r in NODE_ROLES) != links},
        )
        for links in (False, True)
    ]
