"""[uncertain]: the range within which a key is known, as `"radio.loss" = [0.05, 0.2]`."""

import re
from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator

from scenarios.errors import InputError
from scenarios.settings.base import KeyedError

SECTION = "uncertain"
MOST_KEYS = 20

_NOT_MEASURED = ("format", "seed", "goal", "time_limit", "stall_limit", "placement", SECTION)
_RANGE = re.compile(r"(.{1,100}?)(?:\.\.|…)(.{1,100})")
_NUMBER = re.compile(r"[-+−]?[\d.,]+(?:[eE][-+]?\d+)?")


def by_dotted_key(table: Mapping[str, Any]) -> dict[str, Any]:
    """TOML makes inner tables of a dotted key that has no quotes."""
    flat: dict[str, Any] = {}
    for key, value in _entries(table):
        if key in flat:
            raise KeyedError(key, "it is given twice")
        flat[key] = value
    return flat


def _entries(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from _entries(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def ends_of(written: object) -> tuple[Any, Any]:
    """From [low, high], or from a text such as "80..120 ms"."""
    if isinstance(written, str) and (found := _RANGE.fullmatch(written)):
        low, high = found[1].strip(), found[2].strip()
        if _NUMBER.fullmatch(low) and (number := _NUMBER.match(high)):
            low += high[number.end() :]  # one unit serves both
        return low, high
    match written:
        case [str() | int() | float() as first, str() | int() | float() as second]:
            return first, second
    raise InputError('write its two ends, as in [0.05, 0.2] or "80..120 ms"')


def _intervals(table: object) -> object:
    """Only their form. Whether the ends suit their keys is checked on loading."""
    if not isinstance(table, Mapping):
        return table
    flat = by_dotted_key(table)
    if len(flat) > MOST_KEYS:
        raise InputError(f"at most {MOST_KEYS} keys can have a range")
    for key, written in flat.items():
        try:
            if key.partition(".")[0] in _NOT_MEASURED:
                raise InputError("this is no property of the network, so it has no range")
            flat[key] = ends_of(written)
        except InputError as error:
            raise KeyedError(key, str(error)) from None
    return flat or None


Intervals = Annotated[dict[str, tuple[Any, Any]] | None, BeforeValidator(_intervals)]
