"""The times and channels in a table of links, which make it a trace."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from scenarios.errors import InputError
from scenarios.layouts.graphs import Indices
from scenarios.layouts.link_trace import ANY_CHANNEL, LinkTrace
from scenarios.layouts.raw_layout import Links
from scenarios.readers.tables.headings import Column, words_and_unit
from scenarios.readers.tables.table import Table, is_missing
from scenarios.settings.layout import LayoutSettings
from scenarios.text.clock_times import read_clock_time
from scenarios.units import DURATION
from simulator.kernel.clock import MICROSECOND, MILLISECOND, SECOND
from simulator.kernel.timetable import DAY_NS, WEEK_NS

REPLAY_HINT = "layout.replay = true plays them over time"

_USUAL = {
    "time": ("datetime", "timestamp", "time", "timeofday", "elapsed", "elapsedtime", "t", "date"),
    "channel": ("channel", "chan", "ch"),
}
_LONGEST_NS = 36500 * DAY_NS
_MONDAY = datetime(2001, 1, 1)
_NUMBER = re.compile(r"\d+([.,]\d*)?(e[+-]?\d+)?", re.IGNORECASE)
_DATED = re.compile(r"(\d{1,4})([-/.])(\d\d?)\2(\d{1,4})(?:[ T,]+(.*))?")
_CLOCK = re.compile(r"(?i).*(:|\d ?[ap]\.?m|noon|midnight)|[a-z]")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NAMED_MONTH = re.compile(
    rf"(?i)(?:(\d\d?)[-. ]+)?({'|'.join(_MONTHS)})[a-z]*[-., ]+(?:(\d\d?),? )?(\d{{4}})"
)
_SPREADSHEET_DAY = re.compile(r"[3-6]\d{4}([.,]\d+)?")  # from 1982 to 2091
_SPREADSHEET_DAY_0 = datetime(1899, 12, 30)
_UNIX_S = (1e9, 1e10)  # from 2001 on


def with_trace(links: Links, table: Table, settings: LayoutSettings, notes: list[str]) -> Links:
    """The table's links, with their times if these are to be played."""
    table = with_time_roles(table, settings)
    if not table.has("time") or (links.loss is None and links.rssi_dbm is None):
        return links
    if settings.replay:
        return replace(links, trace=timed(rows_of(links, table), table))
    if len(set(table.cells("time"))) > 1:
        notes.append(f"The links' qualities are means over all rows ({REPLAY_HINT}).")
    return links


def with_time_roles(table: Table, settings: LayoutSettings) -> Table:
    """The roles `time` and `channel`, and `date` where that has a column of its own."""
    roles, named = dict(table.roles), settings.columns.named()
    free: dict[str, int] = {}
    for index, heading in enumerate(table.headings):
        if all(column.index != index for column in roles.values()):
            free.setdefault(name_and_time_unit(heading)[0], index)
    for role, names in _USUAL.items():
        found = [free.pop(name) for name in [name for name in names if name in free][:1]]
        if found and role not in named:
            roles[role] = Column(found[0])
    if "date" in free:
        roles["date"] = Column(free["date"])
    return replace(table, roles=roles)


def rows_of(links: Links, table: Table) -> LinkTrace:
    """Each measured direction of each row. In place of its time it has its row, until `timed`."""
    numbers: dict[str, int] = {}
    pairs = zip(links.first, links.second, strict=True)
    ends = np.array([[numbers.setdefault(name, len(numbers)) for name in pair] for pair in pairs])
    unknown = np.full(ends.shape, np.nan)
    loss, rssi_dbm = (unknown if each is None else each for each in (links.loss, links.rssi_dbm))
    row, way = np.nonzero(~(np.isnan(loss) & np.isnan(rssi_dbm)))
    ends = np.column_stack([ends[row, way], ends[row, 1 - way]])
    measured = _channels(table)[row], loss[row, way], rssi_dbm[row, way]
    lines = np.array(table.lines)[row]
    return LinkTrace(table.source, tuple(numbers), lines, ends, row.astype(np.int64), *measured)


def timed(rows: LinkTrace, table: Table) -> LinkTrace:
    cells = with_plain_dates(table, "time")
    if table.has("date") and not _DATED.fullmatch(cells[0]):
        dates = with_plain_dates(table, "date")
        cells = [f"{date} {time}".strip() for date, time in zip(dates, cells, strict=True)]
    texts = [text for text in dict.fromkeys(cells) if not is_missing(text)]
    if not texts:
        raise table.fault(0, "time", "no row has a time. Fill them in")
    reader, by_text = TimeReader(table, texts), {}
    for text in texts:
        try:
            by_text[text] = reader.read_ns(text)
        except InputError as error:
            raise table.fault(cells.index(text), "time", str(error)) from None
    first_ns = min(by_text.values()) if reader.is_dated else 0
    if by_text[last := max(by_text, key=by_text.__getitem__)] - first_ns > _LONGEST_NS:
        problem = f'"{last}" is over 100 years after the start. Correct one of the two'
        raise table.fault(cells.index(last), "time", problem)
    times_ns = np.array([by_text.get(cell, first_ns) - first_ns for cell in cells], np.int64)
    trace = replace(rows, times_ns=times_ns[rows.times_ns], is_daily=reader.is_daily)
    if reader.is_dated or reader.is_daily:
        return replace(trace, clock_ns=(first_ns + reader.zone_ns) % WEEK_NS)
    return trace


def with_plain_dates(table: Table, role: str) -> list[str]:
    """The cells, with ISO dates for months in words, and for a spreadsheet's numbered days."""
    holds_dates = "date" in table.headings[table.roles[role].index].casefold()

    def plain(cell: str) -> str:
        if holds_dates and _SPREADSHEET_DAY.fullmatch(cell):
            seconds = round(float(cell.replace(",", ".")) * DAY_NS / SECOND)
            cell = str(_SPREADSHEET_DAY_0 + timedelta(seconds=seconds))
        elif (date := _NAMED_MONTH.match(cell)) and (day := date[1] or date[3]):
            cell = f"{date[4]}-{_MONTHS.index(date[2].lower()) + 1}-{day}{cell[date.end() :]}"
        return cell.removesuffix(" 00:00:00") if role == "date" else cell

    cells = table.cells(role)
    plain_cells = {cell: plain(cell) for cell in set(cells)}
    return [plain_cells[cell] for cell in cells]


class TimeReader:
    """Reads a column whose first cell shows its kind: dates, times of day, or durations."""

    def __init__(self, table: Table, texts: Sequence[str]) -> None:
        self._unit = name_and_time_unit(table.headings[table.roles["time"].index])[1]
        self._texts = texts
        first = texts[0]
        self._is_unix = bool(_NUMBER.fullmatch(first)) and _unix_unit_ns(first) is not None
        self.is_dated = self._is_unix or bool(_DATED.fullmatch(first))
        self.is_daily = not self.is_dated and bool(_CLOCK.match(first))
        self.zone_ns = 0  # ahead of UTC, in the first row
        self._day_first: bool | None = None

    def read_ns(self, text: str) -> int:
        if self._is_unix:
            if not _NUMBER.fullmatch(text) or (unit_ns := _unix_unit_ns(text)) is None:
                raise InputError(f'"{text}" is not a Unix time, as the first row has. Correct it')
            since_1970_ns = round(float(text.replace(",", ".")) * unit_ns)
            return since_1970_ns + _ns(datetime(1970, 1, 1) - _MONDAY)
        if self.is_dated:
            return self._dated_ns(text)
        if self.is_daily:
            time = read_clock_time(text)
            if time.period_ns != DAY_NS:
                raise InputError(f'"{text}" names a day. Give a date, or the time of day alone')
            return time.since_ns
        is_bare = self._unit and _NUMBER.fullmatch(text)
        try:
            time_ns = int(DURATION.parse(f"{text} {self._unit}" if is_bare else text))
        except InputError as error:
            cure = ', or head the column "time (s)"' if _NUMBER.fullmatch(text) else ""
            raise InputError(f"{error}{cure}") from None
        if time_ns < 0:
            raise InputError(f'"{text}" is negative. Times count from 0')
        return time_ns

    def _dated_ns(self, text: str) -> int:
        try:
            moment = datetime.fromisoformat(text.removesuffix(" UTC"))
        except ValueError:
            moment = self._as_people_write(text)
        zone_ns = _ns(moment.utcoffset() or timedelta())
        if text == self._texts[0]:
            self.zone_ns = zone_ns
        return _ns(moment.replace(tzinfo=None) - _MONDAY) - zone_ns

    def _as_people_write(self, text: str) -> datetime:
        unclear = InputError(f'"{text[:40]}" is not a date. Write it like 2024-03-31 22:00:00')
        match = _DATED.fullmatch(text)
        if match is None or 4 not in (len(match[1]), len(match[4])):
            raise unclear
        year, month, day = map(int, match.group(1, 3, 4))
        if len(match[1]) < 4:
            year, day = day, year
            if match[2] != "." and not self._is_day_first(text):
                month, day = day, month
        try:
            midnight = datetime(year, month, day)
        except ValueError:
            raise unclear from None
        time = re.sub(r"(?<=:\d\d:\d\d)[.,]0+", "", match[5] or "0:00")
        return midnight + timedelta(seconds=read_clock_time(time).since_ns // SECOND)

    def _is_day_first(self, text: str) -> bool:
        if self._day_first is None:
            dates = filter(None, map(_DATED.fullmatch, self._texts))
            orders = {
                int(date[1]) > 12
                for date in dates
                if len(date[1]) < 4 and max(int(date[1]), int(date[3])) > 12
            }
            if len(orders) != 1:
                raise InputError(
                    f'in "{text}", the day or the month could come first. Write it like 2024-03-31'
                )
            self._day_first = orders.pop()
        return self._day_first


def _unix_unit_ns(number: str) -> int | None:
    seconds = float(number.replace(",", "."))
    if _UNIX_S[0] <= seconds < _UNIX_S[1]:
        return SECOND
    return MILLISECOND if _UNIX_S[0] <= seconds / 1000 < _UNIX_S[1] else None


def _ns(span: timedelta) -> int:
    return span // timedelta(microseconds=1) * MICROSECOND


def name_and_time_unit(heading: str) -> tuple[str, str | None]:
    words, remark = words_and_unit(heading)
    if len(words) > 1 and words[-1] in DURATION.units:
        return "".join(words[:-1]).removesuffix("in"), words[-1]
    return "".join(words), remark if remark in DURATION.units else None


def _channels(table: Table) -> Indices:
    if not table.has("channel"):
        return np.full(len(table.rows), ANY_CHANNEL)
    cells, numbers = table.cells("channel"), {}
    for cell in dict.fromkeys(cells):
        if whole := re.fullmatch(r"(\d{1,6})([.,]0+)?", cell):
            numbers[cell] = int(whole[1])
        elif not (is_missing(cell) or cell.casefold() in ("nan", "all")):
            cure = 'Correct it, or set layout.columns.channel = ""'
            raise table.fault(cells.index(cell), "channel", f'"{cell}" is not a channel. {cure}')
    return np.array([numbers.get(cell, ANY_CHANNEL) for cell in cells])
