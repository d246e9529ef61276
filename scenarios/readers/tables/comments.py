"""Comments in text tables, and headers that stand in one or are spaced unlike their rows."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import takewhile

from scenarios.readers.tables.headings import is_complete, name_and_unit, role_named
from scenarios.readers.tables.long_headings import paired_roles
from scenarios.readers.tables.table import Row, is_number, roles_of
from scenarios.settings.layout import LayoutSettings

_SIGN = re.compile(r"^\s*[#%/]+\s*")
_RARE_SIGN = r"(?:!+|\*+|--|'|\$|/\*|(?i:rem))"
_ROWS_TO_SAMPLE = 60
_CANDIDATES = 20  # the comments nearest to the first row


def with_usual_signs(text: str, separator: str) -> str:
    """The text with # for each rarer comment sign. These may also begin an id, so take care."""
    if separator != ";" and ";" in text:
        text = re.sub(r"(?m)^ *;+", "# ", text)
    rest = "" if separator == " " else rf"[^{re.escape(separator)}\n]*$"
    return re.sub(rf"(?m)\n *{_RARE_SIGN}(?=\s{rest})", "\n#", "\n" + text)[1:]


def is_comment(row: Row, width: int) -> bool:
    start = row[0].lstrip()
    return start.startswith(("#", "%", "//")) and (
        len(row) != width or start.lstrip("#%/")[:1] in ("", " ") or not any(row[1:])
    )


def with_plain_header(
    rows: list[Row], lines: list[int], separator: str, settings: LayoutSettings
) -> tuple[list[Row], list[int]]:
    """The rows without the comments at its top, but for one that names the columns."""
    first = next((k for k, row in enumerate(rows) if not _is_preamble(row)), None)
    if first is None:
        return rows, lines
    sample = [row for row in rows[first : first + _ROWS_TO_SAMPLE] if not _is_preamble(row)]
    width = Counter(map(len, reversed(sample))).most_common(1)[0][0]
    top = len(list(takewhile(lambda row: len(row) < 2 or is_comment(row, width), rows)))
    kept = [k for k in range(top) if not is_comment(rows[k], width)]
    if top < len(rows) and not _is_header(rows[top], settings, by_name=True):
        for k in reversed(range(max(top - _CANDIDATES, 0), top)):
            if k not in kept and (found := _headings(rows[k], sample, width, separator, settings)):
                return [found, *rows[top:]], [lines[k], *lines[top:]]
    if len(kept) == top:
        return rows, lines
    return [rows[k] for k in kept] + rows[top:], [lines[k] for k in kept] + lines[top:]


def joined_words(words: Row, width: int) -> Row:
    """Headings from words that spaces part, with "Node ID" and "X (m)" each as one."""
    headings: list[str] = []
    spare = len(words) - width
    for word in words:
        if headings and spare > 0 and _continues(headings[-1], word):
            headings[-1] += f" {word}"
            spare -= 1
        else:
            headings.append(word)
    return tuple(headings)


def role_of_heading(heading: str) -> str | None:
    return role_named(name_and_unit(heading)[0])


def _continues(heading: str, word: str) -> bool:
    role = role_of_heading(heading)
    return (
        word.startswith(("(", "["))
        or role_of_heading(f"{heading} {word}") is not None
        or (role is not None and role == role_of_heading(word))
    )


def _is_preamble(row: Row) -> bool:
    return len(row) < 2 or row[0].lstrip().startswith(("#", "%", "//"))


def _is_header(row: Row, settings: LayoutSettings, by_name: bool = False) -> bool:
    """Whether a row is a header. With `by_name`, columns chosen by number do not count."""
    if by_name and not any(map(role_of_heading, row)):
        named = {name.casefold() for name in settings.columns.named().values()}
        if named.isdisjoint(cell.strip().casefold() for cell in row):
            return False
    roles = roles_of(row, settings)
    roles |= paired_roles(row, roles, settings)
    return is_complete(roles) and not any(is_number(row[c.index]) for c in roles.values())


def _headings(
    comment: Row, below: Sequence[Row], width: int, separator: str, settings: LayoutSettings
) -> Row | None:
    """A comment is the header if it has a heading for each column, or only usual headings."""
    after_sign = _SIGN.sub("", comment[0])
    cells: Row = (after_sign, *comment[1:]) if after_sign else tuple(comment[1:])
    widths = (width, max(map(len, below)))
    readings = list(_readings(cells, separator, width))
    first_cells = [row[0] for row in below]
    if not after_sign and (separator != " " or len(set(first_cells)) == len(first_cells)):
        readings.append(comment)  # "#" may head the column of ids
    for headings in readings:
        if len(headings) in widths and _is_header(headings, settings):
            return headings
    if separator != " ":
        cells = cells if after_sign or len(comment) > max(widths) else comment
        is_named = len(cells) > 1 and (_is_header(cells, settings) or role_of_heading(cells[0]))
        return cells if is_named and not any(map(is_number, cells)) else None
    return cells if len(cells) > 1 and all(map(role_of_heading, cells[:width])) else None


def _readings(cells: Row, separator: str, width: int) -> Iterator[Row]:
    """Ways to part a comment into headings, since its author need not have used the separator."""
    text = separator.join(cells)
    for part in dict.fromkeys((re.split("[:=]", text)[-1].strip(), text)):
        yield tuple(cell.strip() for cell in re.split(r"[,;|\t]", part))
        yield joined_words(part.split(), width)
    yield cells
