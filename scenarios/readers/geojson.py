"""GeoJSON, including the `crs` member that QGIS still writes, and one feature to a line."""

import json
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from scenarios.errors import InputError
from scenarios.layouts.coordinates import LARGEST_VALUE
from scenarios.layouts.raw_layout import Coordinates, RawLayout
from scenarios.limits import MAX_NESTING
from scenarios.readers.features import Features, Properties, stated_units
from scenarios.settings.layout import LayoutSettings
from scenarios.text.decoding import read_noted

_STRINGS = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"?')
_BETWEEN_DOCUMENTS = re.compile(r"[\s\x1e]*")


def read(path: Path, settings: LayoutSettings) -> RawLayout:
    features = Features(path.name, settings)
    documents = list(parse_json(read_noted(path, settings.encoding, features.notes), path.name))
    walk = _Walk(features)
    for number, feature in enumerate(_members(documents), 1):
        try:
            walk.feature(feature)
        except InputError as error:
            raise InputError(f"{path.name}: feature {number}: {error}.") from None
        except (TypeError, KeyError, AttributeError):
            raise InputError(
                f"{path.name}: feature {number}: is not a GeoJSON feature or geometry. "
                "If it is another kind of JSON, convert it to GeoJSON in a GIS."
            ) from None
    features.add_lines(
        np.array(walk.vertices).reshape(-1, 3), walk.line_sizes, walk.line_properties
    )
    return features.raw_layout(_units(documents[0] if documents else {}, settings, path.name))


def parse_json(text: str, source: str) -> Iterator[Any]:
    """Each JSON document in the text."""
    signs = np.frombuffer(_STRINGS.sub("", text).encode().translate(None, _NOT_BRACKETS), np.uint8)
    if np.where(signs & 2, 1, -1).cumsum().max(initial=0) > MAX_NESTING:  # [ and { have that bit
        raise InputError(f"{source}: is nested more than {MAX_NESTING} levels deep. Flatten it.")
    decoder, at = json.JSONDecoder(strict=False), 0
    while (gap := _BETWEEN_DOCUMENTS.match(text, at)) and gap.end() < len(text):
        try:
            document, at = decoder.raw_decode(text, gap.end())
        except json.JSONDecodeError as error:
            raise InputError(
                f"{source}: line {error.lineno}, column {error.colno}: is cut off or not valid "
                f"JSON ({error.msg}). Correct it, or export the file again."
            ) from None
        except ValueError:
            raise InputError(f"{source}: holds a number that is too long. Correct it.") from None
        yield document


_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))


def _members(documents: list[Any]) -> Iterator[Any]:
    for document in documents:
        members = document.get("features") if isinstance(document, dict) else document
        yield from members if isinstance(members, list) else [document]


def _units(document: Any, settings: LayoutSettings, source: str) -> Coordinates:
    member = document.get("crs") if isinstance(document, dict) else None
    if not member or settings.crs or settings.units:
        return stated_units(usually_degrees=True)
    details = member.get("properties") if isinstance(member, dict) else {"name": member}
    if isinstance(details, dict) and (name := details.get("name") or details.get("code")):
        return stated_units(crs=str(name))
    raise InputError(f'{source}: its "crs" names no coordinate system. Set layout.crs.')


class _Walk:
    def __init__(self, features: Features) -> None:
        self.features = features
        self.vertices: list[float] = []
        self.line_sizes: list[int] = []
        self.line_properties: list[Properties] = []

    def feature(self, feature: Any) -> None:
        properties = feature.get("properties") or {}
        if "id" in feature:
            properties = {"id": feature["id"], **properties}
        if self.features.wants(properties):
            self.geometry(feature.get("geometry", feature), {**properties})

    def geometry(self, geometry: Any, properties: Properties) -> None:
        kind = geometry["type"].strip().lower() if geometry else None
        if kind == "geometrycollection":
            for part in geometry["geometries"]:
                self.geometry(part, properties)
        elif kind in (None, "feature") or geometry["coordinates"] == []:
            self.features.pass_over("empty feature")
        elif kind in ("polygon", "multipolygon"):
            self.features.pass_over("polygon")
        elif kind in ("linestring", "point"):
            self.part(kind, geometry["coordinates"], properties)
        elif kind in ("multilinestring", "multipoint"):
            for part in geometry["coordinates"]:
                self.part(kind.removeprefix("multi"), part, properties)
        else:
            raise InputError(f'"{geometry["type"]}" is not a GeoJSON geometry. Correct it')

    def part(self, kind: str, coordinates: Any, properties: Properties) -> None:
        if kind == "point":
            self.features.add_point(position(coordinates), properties)
        elif len(coordinates) < 2:
            self.features.pass_over("one-point line")
        else:
            for written in coordinates:
                self.vertices += position(written)
            self.line_sizes.append(len(coordinates))
            self.line_properties.append(properties)


def position(written: Any) -> tuple[float, float, float]:
    """x, y and z from two or more numbers. z is NaN where there is none."""
    try:
        if isinstance(written, list) and bool not in map(type, written):
            x, y = float(written[0]), float(written[1])
            z = float(written[2]) if len(written) > 2 and written[2] is not None else None
            if abs(x) + abs(y) + abs(z or 0) < LARGEST_VALUE:
                return x, y, math.nan if z is None else z
    except (TypeError, ValueError, IndexError, OverflowError):
        pass
    raise InputError(f"{str(written)[:60]} is not a position. Give two or three finite numbers")
