"""A DXF file as records of group codes and values, by section."""

import re
from collections.abc import Iterator
from pathlib import Path

from scenarios.errors import InputError
from scenarios.layouts.coordinates import LARGEST_VALUE
from scenarios.text.decoding import decode, read_bytes

NAME, LAYER, PAPER_SPACE, FLAGS, _COMMENT = 2, 8, 67, 70, 999
_PARTS = ("VERTEX", "ATTRIB", "SEQEND")  # they belong to the entity before them
_CODE = re.compile(r"-?\d{1,4}")
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?")
_CODE_PAGE = re.compile(rb"\$DWGCODEPAGE\s+3\s+ANSI_(125[0-8]|932|936|949|950)\s")
_START_OF_EXTRAS = (101, 1001)  # an embedded object, and other programs' data


class Record:
    """The groups from one code 0 to the next."""

    __slots__ = ("groups", "kind", "line", "parts", "source", "values")

    def __init__(self, groups: list[tuple[int, str]], source: str, line: int) -> None:
        self.kind, self.groups, self.source, self.line = groups[0][1], groups, source, line
        self.values = dict(groups)
        self.parts: list[Record] = []

    def number(self, code: int, default: float = 0.0) -> float:
        return self.checked(self.values[code]) if code in self.values else default

    def numbers(self, code: int) -> list[float]:
        return [self.checked(value) for found, value in self.groups if found == code]

    def point(self, code: int = 10) -> tuple[float, float, float]:
        return self.number(code), self.number(code + 10), self.number(code + 20)

    def has_flag(self, bits: int) -> bool:
        return bool(int(self.number(FLAGS)) & bits)

    def checked(self, value: str) -> float:
        plain = value.replace(",", ".")
        if not _NUMBER.fullmatch(plain) or abs(number := float(plain)) > LARGEST_VALUE:
            raise self.fault(f'holds "{value[:40]}" where a number belongs')
        return number

    def fault(self, problem: str) -> InputError:
        return InputError(
            f"{self.source}: line {self.line}: the {self.kind[:20]} {problem}. Export it again."
        )


def read_sections(path: Path, encoding: str | None) -> dict[str, list[Record]]:
    """Each section starts with the SECTION record, which in the header holds the variables."""
    sections: dict[str, list[Record]] = {}
    records: list[Record] = []
    for record in _records(_text(path, encoding), path.name):
        if record.kind == "SECTION":
            records = sections.setdefault(dict(record.groups[:2]).get(NAME, "").upper(), [])
        if record.kind in _PARTS and records:
            records[-1].parts.append(record)
        elif record.kind != "ENDSEC":
            records.append(record)
    return sections


def _text(path: Path, encoding: str | None) -> str:
    data = read_bytes(path)
    if data.startswith((b"AutoCAD Binary DXF", b"AC10")):
        raise InputError(f"{path.name}: is a binary drawing. Save it as ASCII DXF.")
    text, guess = decode(data, path.name, encoding)
    declared = _CODE_PAGE.search(data) if guess else None
    return decode(data, path.name, f"cp{declared[1].decode()}")[0] if declared else text


def _records(text: str, source: str) -> Iterator[Record]:
    lines = text.strip().split("\n")
    groups: list[tuple[int, str]] = []
    start, in_extras = 0, False
    for at in range(0, len(lines) - 1, 2):
        if not _CODE.fullmatch(lines[at].strip()):
            raise InputError(f"{source}: line {at + 1}: is not a DXF group code. Export it again.")
        code, value = int(lines[at]), lines[at + 1].strip()
        if code == 0:
            yield from [Record(groups, source, start + 1)] if groups else []
            groups, value, start, in_extras = [], value.upper(), at, False
            if value == "EOF":
                return
        elif 10 <= code <= 59 and not _NUMBER.fullmatch(value.replace(",", ".")):
            raise InputError(
                f'{source}: line {at + 2}: "{value[:40]}" is not a number. Export it again.'
            )
        in_extras |= code in _START_OF_EXTRAS
        if code != _COMMENT and not in_extras:
            groups.append((code, value))
    raise InputError(f"{source}: line {len(lines)}: is cut off before EOF. Export it again.")


def unescaped(text: str) -> str:
    return re.sub(r"\\U\+([0-9A-Ca-cEeFf][0-9A-Fa-f]{3})", lambda m: chr(int(m[1], 16)), text)
