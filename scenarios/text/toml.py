"""Reads TOML as people type it. A line that TOML refuses is mended if it has one clear meaning."""

import json
import re
import tomllib
from typing import Any

from scenarios.errors import InputError
from scenarios.limits import MAX_NESTING

_PLACE = re.compile(r" \(at (?:line (\d+), column \d+|end of document)\)")
_ASSIGNMENT = re.compile(r"(\s*[\w.-]+\s*=\s*)(.*?)(\s+#[^\"']*)?\s*")
# In double quotes TOML would read the \t of data\tunnels.csv as a tab.
_WINDOWS_PATH = re.compile(
    r'^(\s*(?:\w+\.)?(?:file|links|previous)\s*=\s*)"((?:[^"\\\n\']|\\(?![\\"]|u[0-9a-f]{4}))*)"',
    re.MULTILINE | re.IGNORECASE,
)
_TYPOGRAPHY = str.maketrans("“”„‘’\u00a0\u202f\u3000−", '"""\'\'   -', "\u200b\ufeff")
_MOST_REPAIRS = 200
# The time and memory that tomllib needs grow with the square of a dotted key's length.
_DEEP_KEY = re.compile(
    rf"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){{{MAX_NESTING}}}"""
)


def refuse_deep_keys(text: str, source: str) -> None:
    if _DEEP_KEY.search(text):
        raise InputError(
            f"{source}: a key is nested deeper than the limit of {MAX_NESTING} levels."
        )


def parse_toml(text: str, source: str) -> dict[str, Any]:
    refuse_deep_keys(text.translate(_TYPOGRAPHY), source)
    lines = _WINDOWS_PATH.sub(r"\1'\2'", text).split("\n")
    for _ in range(_MOST_REPAIRS):
        try:
            return tomllib.loads("\n".join(lines))
        except RecursionError:
            raise InputError(f"{source}: brackets are nested too deeply.") from None
        except ValueError as error:
            place = _PLACE.search(str(error))
            number = (
                int(place[1]) if place and place[1] else len("\n".join(lines).rstrip().split("\n"))
            )
            line = lines[number - 1]
            lines[number - 1] = _mended(line)
            if lines[number - 1] == line:
                shown = text.split("\n")[number - 1].strip()[:80]
                raise InputError(
                    f"{source}: line {number}: {_PLACE.sub('', str(error))}: {shown!r}. Each key "
                    'stands once, as in radius = "100 m", under a heading such as [radio].'
                ) from None
    raise InputError(f"{source}: this is not a TOML file.")


def _mended(line: str) -> str:
    plain = line.translate(_TYPOGRAPHY)
    assignment = _ASSIGNMENT.fullmatch(plain)
    if plain != line or not assignment:
        return plain
    head, value = assignment[1], assignment[2]
    if value.lower() in ("true", "false"):
        return head + value.lower()
    if re.fullmatch(r"[\w.,+%/^\\: -]+", value):  # such as 100 m, deluge or 0,1
        return head + json.dumps(value, ensure_ascii=False)
    if re.fullmatch(r"\[[\w., -]+\]", value):  # such as [007, A1]
        return head + json.dumps([each.strip() for each in value[1:-1].split(",") if each.strip()])
    return line
