"""A table of nodes with their finishing times, their starts and ends, or their durations."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import replace

from scenarios.errors import InputError, warn
from scenarios.readers.tables.headings import Column
from scenarios.readers.tables.sheet import ROWS_TO_SEARCH, Sheet, under_first_row
from scenarios.readers.tables.table import Table, is_missing
from scenarios.readers.tables.times import TimeReader, name_and_time_unit, with_plain_dates
from scenarios.readers.update_logs.entries import Entry, UpdateLog
from scenarios.units import DURATION
from simulator.kernel.clock import SECOND

_DAY_S = 86_400
_LONGEST_S = 3650 * _DAY_S
_WHEN = "(time|at|date|datetime|timestamp|after|on)?"
# Of several headings for one role, the earlier pattern wins.
_HEADINGS = {
    "id": (
        "(node|device|sensor|mote)?id|(node|device|sensor|mote|friendly)(name)?",
        "name|ieee(addr|address)?|eui(64)?|(mac|nwk)?address|节点|设备",
    ),
    "start": (f"(update|download)?(start|started|begin|began|begun){_WHEN}|开始(时间)?",),
    "end": (
        f"(update|download)?(end|ended|finish|finished|finishing|completion|completed|done){_WHEN}",
        f"updated{_WHEN}|(完成|结束)(时间)?",
        "time|t|timestamp|datetime|seconds|minutes|elapsed(time)?",
    ),
    "duration": ("(update|download)?duration|took|(time)?taken|downloadtime|耗时",),
    "date": ("date|day",),
    "status": ("status|result|state|outcome|updated|success|finished|completed|done",),
}
_UNFINISHED = re.compile(
    r"(?i)fail.*|error.*|abort.*|time[d ]*out|never|no|false|nan|inf|dnf|pending|missed|stalled"
    r"|in progress|incomplete|unfinished|(did )?not .*|offline|[–—?]"
)
_FINISHED = re.compile(r"(?i)yes|true|ok|done|success.*|complete.*|finished|updated")
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d{1,2})?")
_GROUPED = re.compile(r"\d[\d.,'\s]*")
_SPREADSHEET_DAY = re.compile(r"[3-6]\d{4}[.,]\d{5,}")
_HOURS = re.compile(r"(\d{1,4}):([0-5]\d):([0-5]\d(?:[.,]\d+)?)")
_PART = re.compile(r"\d+(?:[.,]\d+)? ?[a-zA-Z]+")
_SPANS, _DAILY, _DATED = "a length of time", "a time of day", "a date and time"


def read(sheets: Iterable[Sheet], source: str, start: str | None) -> UpdateLog:
    table = _find(sheets, source)
    ids = table.ids("id")
    columns = {role: _times(table, role) for role in ("start", "end", "duration")}
    if table.has("start", "end"):
        columns["duration"] = _SPANS, [None] * len(ids)
    (start_kind, starts), (kind, ends), (_, durations) = columns.values()
    if any(each is not None for each in starts):
        if start_kind != kind and table.has("end"):
            raise InputError(
                f"{source}: a start is {start_kind}, but an end is {kind}. Write them alike."
            )
        kind = start_kind
    began_s = None if start is None else _given_start(start, kind, table)
    if kind == _DAILY:
        starts, ends = _past_midnight(starts, ends, began_s)
    if (
        kind != _SPANS
        and began_s is None
        and not table.has("duration")
        and not any(each is not None for each in starts)
    ):
        raise InputError(
            f"{source}: it has clock times, but not when the update began. Add a column "
            '"start", or give --start, such as --start 01:00.'
        )
    statuses = table.cells("status") if table.has("status") else [""] * len(ids)
    entries: dict[str, Entry] = {}
    for row, node in enumerate(ids):
        start_s, end_s, took_s = starts[row], ends[row], durations[row]
        if took_s is not None:
            start_s = (start_s or 0.0) if end_s is None else end_s - took_s
            end_s = start_s + took_s
        if _UNFINISHED.fullmatch(statuses[row]):
            end_s = None
        first_s = began_s if start_s is None else start_s
        if end_s is not None and first_s is not None and end_s < first_s:
            problem = f'the time runs backwards: "{node}" ends before it starts. Correct it'
            raise table.fault(row, "end" if table.has("end") else "duration", problem)
        if node in entries and entries[node].finished and end_s is not None:
            raise table.fault(row, "id", f'"{node}" finishes twice. Keep the rows of one update')
        if node not in entries or end_s is not None:  # a failed attempt may have a row too
            entries[node] = Entry(node, start_s, end_s, end_s is not None)
    if began_s is None and kind == _SPANS and table.has("end"):
        began_s = 0.0
    return UpdateLog.of(source, list(entries.values()), began_s, table.has("duration"))


def _find(sheets: Iterable[Sheet], source: str) -> Table:
    for sheet in sheets:
        for index, row in enumerate(sheet.rows[:ROWS_TO_SEARCH]):
            roles = _roles(row, sheet.rows[index + 1 : index + ROWS_TO_SEARCH])
            if "id" in roles and ("end" in roles or "duration" in roles):
                return replace(under_first_row(sheet.part(slice(index, None))), roles=roles)
    raise InputError(
        f'{source}: this is no log of an update. Give a table with the columns "node" and '
        '"time (s)", or "node", "start" and "end"; or the log of Zigbee2MQTT or ZHA.'
    )


def _roles(headings: Sequence[str], below: Sequence[Sequence[str]]) -> dict[str, Column]:
    free = {index: name_and_time_unit(each.strip())[0] for index, each in enumerate(headings)}
    roles: dict[str, Column] = {}

    def holds_words(index: int) -> bool:
        return any(_FINISHED.fullmatch(row[index].strip()) for row in below if len(row) > index)

    for role, patterns in _HEADINGS.items():
        fitting = (at for each in patterns for at, name in free.items() if re.fullmatch(each, name))
        index = next((at for at in fitting if role != "end" or not holds_words(at)), None)
        if index is not None:
            roles[role] = Column(index)
            del free[index]
    return roles


def _times(table: Table, role: str) -> tuple[str, list[float | None]]:
    """What kind of times the column has, and each in seconds."""
    if not table.has(role):
        return _SPANS, [None] * len(table.rows)
    index = table.roles[role].index
    clocks = [cell for each in ("start", "end") if table.has(each) for cell in table.cells(each)]
    is_bare = role != "duration" and name_and_time_unit(table.headings[index])[1] is None
    if is_bare and table.has("start") and any(map(_SPREADSHEET_DAY.fullmatch, clocks)):
        headings = [*table.headings]
        headings[index] += " date"  # so that its numbered days are taken for dates
        table = replace(table, headings=headings)
    cells = [unicodedata.normalize("NFKC", cell) for cell in with_plain_dates(table, role)]
    cells = ["" if is_missing(cell) or _UNFINISHED.fullmatch(cell) else cell for cell in cells]
    if table.has("date") and role != "duration" and not table.has("start", "end"):
        dates = with_plain_dates(table, "date")
        cells = [
            f"{date} {cell}".strip() if _HOURS.fullmatch(f"{cell}:00"[:8]) else cell
            for date, cell in zip(dates, cells, strict=True)
        ]
    if not any(cells):
        return _SPANS, [None] * len(cells)
    cells = _plain_numbers(table, role, cells)
    column = _Column(table, role, [cell for cell in cells if cell])
    times: list[float | None] = []
    for row, cell in enumerate(cells):
        try:
            times.append(column.seconds(cell) if cell else None)
        except InputError as error:
            raise table.fault(row, role, str(error)) from None
    return column.kind, times


def _plain_numbers(table: Table, role: str, cells: list[str]) -> list[str]:
    """Without the separators of thousands, which the whole column tells from a decimal mark."""
    if not all(_GROUPED.fullmatch(cell) and cell.count(".") < 2 for cell in cells if cell):
        return cells
    heading = table.headings[table.roles[role].index]
    alone = replace(table, headings=[heading], rows=[(c,) for c in cells], roles={role: Column(0)})
    if all(_NUMBER.fullmatch(cell) and "," not in cell for cell in cells if cell):
        return cells
    try:
        values = alone.numbers(role, may_be_empty=True)[0].tolist()
    except InputError as error:  # whose advice names a key of layouts
        raise InputError(re.sub(r"Set layout\..*", "Write it with a point.", str(error))) from None
    return [cell and repr(value) for cell, value in zip(cells, values, strict=True)]


class _Column:
    """Reads times of the kind that the column's first cell shows."""

    def __init__(self, table: Table, role: str, texts: Sequence[str]) -> None:
        heading = table.headings[table.roles[role].index]
        name, unit = name_and_time_unit(heading)
        self._unit = unit or (name if name in DURATION.units else None)
        self._unitless = f'{table.source}: "{heading}" names no unit, so it is read as seconds.'
        self._reader = TimeReader(replace(table, roles={"time": table.roles[role]}), texts)
        counts_up = role == "duration" or name.startswith("elapsed")
        self.kind = _DATED if self._reader.is_dated else _SPANS
        if self._reader.is_daily and not counts_up:
            self.kind = _DAILY

    def seconds(self, text: str) -> float:
        if self.kind != _DATED and (found := _HOURS.fullmatch(text)):
            return 3600 * int(found[1]) + 60 * int(found[2]) + float(found[3].replace(",", "."))
        if self.kind != _SPANS:
            return self._reader.read_ns(text) / SECOND
        if _NUMBER.fullmatch(text):
            if self._unit is None:
                warn(self._unitless)
            time_ns = float(text.replace(",", ".")) * DURATION.units[self._unit or "s"]
        else:
            parts = _PART.findall(text[:60])  # as in "3 min 20 s"
            is_sum = len(parts) > 1 and not _PART.sub("", text).strip()
            time_ns = sum(map(DURATION.parse, parts if is_sum else [text]))
        if time_ns < 0:
            raise InputError(f'"{text}" is negative, so the time runs backwards. Correct it')
        if time_ns > _LONGEST_S * SECOND:
            raise InputError(f'"{text[:40]}" is over ten years. Correct it')
        return time_ns / SECOND


def _given_start(start: str, kind: str, table: Table) -> float:
    heading = replace(table, headings=["start"], roles={"start": Column(0)})
    try:
        column = _Column(heading, "start", [start.strip()])
        if column.kind != kind:
            raise InputError(f'"{start}" is not {kind}, as {table.source} has')
        return column.seconds(start.strip())
    except InputError as error:
        raise InputError(f"--start: {error}.") from None


def _past_midnight(
    starts: Sequence[float | None], ends: Sequence[float | None], began_s: float | None
) -> tuple[list[float | None], list[float | None]]:
    """Times of day on one line. The update lies outside the longest part of the day with none."""
    times = sorted(each for each in (*starts, *ends, began_s) if each is not None)
    gaps = [(time_s - times[at - 1]) % _DAY_S for at, time_s in enumerate(times)]
    first_s = times[gaps.index(max(gaps))]
    early_days = began_s is not None and began_s < first_s

    def unwrapped(time_s: float | None) -> float | None:
        return None if time_s is None else time_s + _DAY_S * ((time_s < first_s) - early_days)

    return [*map(unwrapped, starts)], [*map(unwrapped, ends)]
