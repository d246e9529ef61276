"""Surpac string files: a title, an axis, then rows of string, northing, easting and level."""

import re
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np

from scenarios.errors import InputError, warn
from scenarios.layouts.raw_layout import RawLayout
from scenarios.readers.features import Features, stated_units
from scenarios.readers.geojson import position
from scenarios.settings.layout import LayoutSettings
from scenarios.text.decoding import read_bytes, read_noted

_NUMBER = re.compile(r"\d{1,9}")
_LINES_OF_TITLE = 5


class _Point(NamedTuple):
    string: int  # 0 ends a line
    place: tuple[float, float, float]
    descriptions: list[str]


def read(path: Path, settings: LayoutSettings) -> RawLayout:
    if re.match(rb"[^\0]{8,}\0\0", read_bytes(path)[:4000]):
        raise InputError(f"{path.name}: is a binary string file. Save it from Surpac as text.")
    features = Features(path.name, settings)
    points = _points(read_noted(path, settings.encoding, features.notes), path.name)
    for string, group in groupby(points, lambda point: point.string):
        line = list(group)
        properties = {f"d{k}": text for k, text in enumerate(line[0].descriptions, 1)}
        if string and features.wants({"string": string, **properties}, (str(string),)):
            if len(line) == 1:
                features.add_point(line[0].place, {"name": properties.get("d1"), **properties})
            else:
                features.add_lines(
                    np.array([point.place for point in line]), [len(line)], [properties]
                )
    return features.raw_layout(stated_units())


def _points(text: str, source: str) -> Iterator[_Point]:
    last = None
    for number, line in enumerate(text.split("\n"), 1):
        cells = [cell.strip() for cell in line.split(",")]
        if not any(cells):
            continue
        if last and [cell.upper() for cell in cells if cell] in (["END"], ["0", "END"]):
            return
        if (point := _point(cells)) is None:
            if last is None and number <= _LINES_OF_TITLE:
                continue
            raise InputError(
                f"{source}: line {number}: is not a string number, a northing, an easting and a "
                "level, with commas between. Save the file again from Surpac."
            )
        if point.string == 0 and "END" in map(str.upper, point.descriptions):
            return
        yield (last := point)
    if last is None or last.string:
        raise InputError(f"{source}: is cut off, or not a Surpac string file. Save it again.")
    warn(f"{source} has no END row, so it may be cut off.")


def _point(cells: list[str]) -> _Point | None:
    if cells[0] == "0" and not any(cells[1:]):
        return _Point(0, (0, 0, 0), [])
    if len(cells) < 4 or not _NUMBER.fullmatch(cells[0]):
        return None
    try:
        return _Point(int(cells[0]), position([cells[2], cells[1], cells[3]]), cells[4:])
    except InputError:
        return None
