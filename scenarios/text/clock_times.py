"""Times of day and daily or weekly spans as people type them, such as "Mon-Fri 1am-4:30am"."""

import re
import unicodedata

from scenarios.errors import InputError
from simulator.kernel.clock import SECOND
from simulator.kernel.timetable import DAY_NS, WEEK_NS, ClockTime, Span

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_GROUPS = {"weekday": "mon-fri", "weekend": "sat-sun", "daily": "", "every day": ""}
_LONGEST = 200
_TIME = re.compile(r"(\d{1,2})(?:[:.h]?(\d\d)(?::(\d\d))?)? ?(?:([ap])\.?m\.?|h|hrs)?")
_DAYS_THEN_TIME = re.compile(r"(\D*)(.*)")
_DASH = re.compile(r" ?(?:[-‐‑‒–—−~]+|\b(?:to|until|till)\b) ?")
_TIME_EXAMPLE = 'Write it like "04:30", "4:30am" or "Sat 22:00"'
_SPAN_EXAMPLE = 'Write it like "01:00-04:30", "Mon-Fri 1am-4:30am" or "Sat 22:00-Sun 06:00"'


def read_clock_time(written: str) -> ClockTime:
    """A time of day, perhaps after a day of the week. A day alone means its first minute."""
    days, time = _days_and_time(_plain(written))
    if not (days or time):
        raise InputError(f'"{written}" is not a time. {_TIME_EXAMPLE}')
    since_ns = _time_of_day_ns(time, written) if time else 0
    if not days:
        return ClockTime(since_ns % DAY_NS)
    return ClockTime((_day(days, written) * DAY_NS + since_ns) % WEEK_NS, WEEK_NS)


def read_spans(written: str) -> list[Span]:
    """One span for each day that it names, or a daily one. It may run past midnight."""
    days, times = _days_and_time(_plain(written))
    if days and not times:
        return [Span(ClockTime(day * DAY_NS, WEEK_NS), DAY_NS) for day in _days(days, written)]
    first, dash, rest = times.partition("-")
    last_day, last = _days_and_time(rest)
    if not (first and dash and last) or "-" in rest or (last_day and not days):
        raise InputError(f'"{written}" is not a span from one time to another. {_SPAN_EXAMPLE}')
    from_ns, until_ns = _time_of_day_ns(first, written), _time_of_day_ns(last, written)
    if re.search("[ap]", last) and re.fullmatch(r"([1-9]|1[0-2])([:.]\d\d)?", first):
        from_ns = until_ns - ((until_ns - from_ns) % (DAY_NS // 2) or DAY_NS // 2)  # as in "1-4pm"
        from_ns %= DAY_NS
    if last_day:
        from_ns += _day(days, written) * DAY_NS
        until_ns += _day(last_day, written) * DAY_NS
    if from_ns == until_ns:
        raise InputError(f'"{written}" ends when it begins. For a whole day, write "00:00-24:00"')
    period_ns = WEEK_NS if last_day else DAY_NS
    length_ns = (until_ns - from_ns) % period_ns or period_ns
    if last_day or not days:
        return [Span(ClockTime(from_ns % period_ns, period_ns), length_ns)]
    starts_ns = [(day * DAY_NS + from_ns) % WEEK_NS for day in _days(days, written)]
    return [Span(ClockTime(start_ns, WEEK_NS), length_ns) for start_ns in starts_ns]


def listed_spans(text: str) -> list[str]:
    """The spans in a text. A comma parts them only after a time, unlike that of "Sat, Sun"."""
    spans = re.split(r"(?i);|(?:(?<=[\dm.])|(?<=night)|(?<=noon)) *,", text)
    return [span.strip() for span in spans if span.strip()]


def _plain(written: str) -> str:
    if len(written) > _LONGEST:
        raise InputError(f'"{written[:40]}…" is too long for a time. {_TIME_EXAMPLE}')
    text = " ".join(unicodedata.normalize("NFKC", written).casefold().split())
    text = re.sub(r"\b(12 ?)?midnight", "12am", re.sub(r"\b(12 ?)?(noon|midday)", "12pm", text))
    for group, days in _GROUPS.items():
        text = re.sub(rf"\b{group}s?\b", days, text)
    return _DASH.sub("-", re.sub(r"\bfrom ", "", text)).strip()


def _days_and_time(text: str) -> tuple[str, str]:
    match = _DAYS_THEN_TIME.fullmatch(text)
    assert match is not None
    return match[1].strip(" ,:."), match[2].strip()


def _day(word: str, written: str) -> int:
    stem = word.strip(" .").removesuffix("s")
    for number, name in enumerate(_DAYS):
        if len(stem) > 1 and name.startswith(stem):
            return number
    raise InputError(f'in "{written}", "{word}" is not a day of the week, such as Mon or Saturday')


def _days(text: str, written: str) -> list[int]:
    days: list[int] = []
    for part in re.findall(r"[^ ,/&+]+", text.replace(" and ", ",")) or [text]:
        ends = [_day(word, written) for word in part.split("-", 1)]
        days += [(ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1)]
    return days


def _time_of_day_ns(text: str, written: str) -> int:
    """Since midnight, up to 24:00."""
    match = _TIME.fullmatch(text)
    if match is None:
        raise InputError(f'"{written}" has no clear time of day. {_TIME_EXAMPLE}')
    hour, minute, second = (int(part or 0) for part in match.group(1, 2, 3))
    if minute > 59 or second > 59:
        raise InputError(f'in "{written}", the minutes and seconds must be from 00 to 59')
    if match[4]:
        if hour > 12 or (hour == 0 and match[4] == "p"):
            raise InputError(f'in "{written}", an hour with am or pm must be from 1 to 12')
        hour = hour % 12 + 12 * (match[4] == "p")
    since_ns = (3600 * hour + 60 * minute + second) * SECOND
    if since_ns > DAY_NS:
        raise InputError(
            f'in "{written}", {text} is past the end of the day, which has 24 hours. '
            f"For the next morning, write {hour % 24:02}:{minute:02}"
        )
    return since_ns
