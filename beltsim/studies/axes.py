"""The values that a study gives to a setting, as users write them."""

import json
import math
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from beltsim.execution.runs import Label
from scenarios import units
from scenarios.errors import InputError
from scenarios.limits import MAX_RUNS
from scenarios.overrides import TypedKey, parse_value
from scenarios.plugins import named_apart_from

_RANGE = re.compile(r"(\d{1,18})\s*\.\.\s*(\d{1,18})")
_NUMBER = re.compile(r"-?(?:0|[1-9]\d{0,17})(\.\d+)?([eE][-+]?\d{1,2})?")
_PIECE = re.compile(r""""(?:[^"\\]|\\.)*"|'[^']*'|.""", re.DOTALL)
_KEYS_OF_IDS = ("at", "between", "candidates", "existing", "layers")
_DIMENSIONS = [each for each in vars(units).values() if isinstance(each, units.Dimension)]
_SUFFIXES = {
    units.DURATION.name: ("s", units.DURATION.units["s"]),
    units.SIZE.name: ("bytes", 1),
    units.FREQUENCY.name: ("hz", 1),
    units.SHARE.name: ("share", 1),
    units.DRIFT.name: ("share", 1),
}


@dataclass(frozen=True)
class Axis:
    """One column of a study, and the scenario key that it sets."""

    name: str
    key: str
    values: Sequence[Any]
    instead: Mapping[Label, Mapping[str, Any]] = field(default_factory=dict)  # for special values
    option: str = ""  # what to blame for a wrong value
    shows: Mapping[Label, Mapping[str, Label]] = field(default_factory=dict)  # in other columns

    def label(self, index: int) -> Label:
        """The value's cell. An axis with no key holds names, which stay text."""
        return label_of(self.key, self.values[index]) if self.key else str(self.values[index])

    def changes(self, index: int) -> Mapping[str, Any]:
        return self.instead.get(self.label(index), {self._key(index): self.values[index]})

    def _key(self, index: int) -> str:
        if not self.option:
            return self.key
        return TypedKey.of(self.key, f"{self.option} {self.key}={self.label(index)}")


@dataclass(frozen=True)
class Quantity:
    """The values of a varied key as numbers."""

    values: Mapping[Label, float]  # in SI units
    column: str  # where the tables have them, such as "radio.radius_m"
    unit: str = ""  # the one in which the largest was written
    worth: float = 1.0  # of that unit


def read_as_quantity(key: str, labels: Iterable[Label]) -> Quantity | None:
    """None unless they are all numbers, or all quantities of one kind."""
    distinct = list(dict.fromkeys(labels))
    if key.split(".")[-1] in ("seed", *_KEYS_OF_IDS) or (
        key.startswith("faults.") and "node" in key
    ):
        return None
    if all(isinstance(label, int | float) for label in distinct):
        return Quantity({label: float(label or 0) for label in distinct}, key)
    for dimension in _DIMENSIONS:
        with suppress(InputError):
            inner = {label: dimension.parse(label) for label in distinct}
            written = max(
                (each for each in distinct if isinstance(each, str)), key=inner.__getitem__
            )
            unit = re.sub(r"^[-+\d.,]+([eE][-+]?\d+)?\s*", "", written)
            suffix, base = _base_unit(dimension)
            values = {label: value / base for label, value in inner.items()}
            return Quantity(values, f"{key}_{suffix}", unit, dimension.parse(f"1 {unit}") / base)
    return None


def _base_unit(dimension: units.Dimension) -> tuple[str, float]:
    """The end of a column's name, and that unit's worth in the dimension's own."""
    if dimension.name in _SUFFIXES:
        return _SUFFIXES[dimension.name]
    unit = next(name for name, worth in dimension.units.items() if worth == 1)
    return re.sub(r"\W", "", unit.lower().replace("/", "_per_")).strip("_"), 1


def parse_vary(assignments: Iterable[str]) -> dict[str, str]:
    """The values by key, from texts such as "radio.loss=0,0.1"."""
    vary: dict[str, str] = {}
    for assignment in assignments:
        key, equals, values = assignment.partition("=")
        if not equals or not key.strip():
            raise InputError(f'--vary {assignment}: write KEY=A,B,C, such as "radio.loss=0,0.1".')
        if key in vary:
            raise InputError(f"--vary {key} is given twice. List all its values in one.")
        vary[key] = values
    return vary


def parse_variants(texts: Iterable[str]) -> dict[str, dict[str, Any]]:
    """The changes by name, from texts such as "big: protocol.payload=90B, radio.loss=0.1"."""
    variants: dict[str, dict[str, Any]] = {}
    for text in texts:
        name, _, assignments = (each.strip() for each in text.partition(":"))
        items = list(_split(assignments))
        if not name or "=" in name or not all(item.find("=") > 0 for item in items):
            raise InputError(
                f'--variant {text}: write NAME: KEY=VALUE, KEY=VALUE, such as "big: '
                'protocol.payload=90B". A name alone stands for the scenario as it is.'
            )
        if name in variants:
            raise InputError(f"--variant {name} is given twice. Give each its own name.")
        variants[name] = {
            TypedKey.of(key, f"--variant {name}: {key}={value}"): parse_value(value)
            for key, _, value in (item.partition("=") for item in items)
        }
    return variants


def read_values(option: str, key: str, given: Any) -> list[Any]:
    """A list of values, from a collection, a single value, or text such as "a,b" and "1..8"."""
    if isinstance(given, str):
        given = (value for item in _split(given) for value in _expand(option, item))
    elif isinstance(given, Mapping) or not isinstance(given, Iterable):
        given = [given]
    values: dict[Label, Any] = {}
    for value in given:
        plain = value.tolist() if hasattr(value, "tolist") else value  # NumPy's numbers
        if callable(plain) and not isinstance(plain, type):
            plain = named_apart_from(values, plain)
        label = label_of(key, plain)
        if label in values:
            raise InputError(f"{option}: {label} is listed twice.")
        if len(values) >= MAX_RUNS:
            raise too_many_runs(f"{option} alone has more values than that")
        values[label] = plain
    if not values:
        raise InputError(f"{option}: list at least one value, with commas between them.")
    return list(values.values())


def too_many_runs(detail: str) -> InputError:
    return InputError(f"A study may have at most {MAX_RUNS:,} runs, and {detail}. Ask for fewer.")


def _split(text: str) -> Iterator[str]:
    """The items between the commas that are outside brackets and quotes."""
    depth, item = 0, ""
    for piece in [*_PIECE.findall(text), None]:
        if piece is None or (piece == "," and depth <= 0):
            if item.strip():
                yield item.strip()
            item = ""
        else:
            depth += (piece in ("[", "{")) - (piece in ("]", "}"))
            item += piece


def _expand(option: str, item: str) -> Sequence[Any]:
    span = _RANGE.fullmatch(item)
    if span is None:
        return [parse_value(item)]
    values = range(int(span[1]), int(span[2]) + 1)
    if not values:
        raise InputError(f"{option}: write {item} with the smaller number first.")
    if len(values) > MAX_RUNS:
        raise too_many_runs(f"{item} has {len(values):,} values")
    return values


def label_of(key: str, value: Any) -> Label:
    """A value's cell: numbers as numbers, and the rest as `--set` takes it."""
    if isinstance(value, type):
        return f"{value.__module__}:{value.__name__}"
    if isinstance(value, str | os.PathLike):
        text = str(value).strip()
        names_nodes = key.split(".")[-1] in _KEYS_OF_IDS or key.startswith("faults.")
        is_number = _NUMBER.fullmatch(text) and not (names_nodes and _reads_otherwise(text))
        return json.loads(text) if is_number else text
    if value is None or (type(value) in (int, float) and math.isfinite(value)):
        return value  # type: ignore[no-any-return]
    return _as_toml(value)


def _reads_otherwise(number: str) -> bool:
    """The node "1.10" is not the node "1.1"."""
    return str(json.loads(number)) != number


def _as_toml(value: Any) -> str:
    if isinstance(value, Mapping):
        pairs = (f"{_as_toml(str(key))} = {_as_toml(item)}" for key, item in value.items())
        return f"{{{', '.join(pairs)}}}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_as_toml, value))}]"
    return json.dumps(value, ensure_ascii=False, default=str)
