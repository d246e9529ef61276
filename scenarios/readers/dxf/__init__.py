"""DXF drawings: the lines and points of model space."""

import re
from itertools import pairwise
from pathlib import Path

import numpy as np

from scenarios.errors import InputError
from scenarios.layouts.survey import Coordinates, Survey
from scenarios.readers.dxf.blocks import Blocks
from scenarios.readers.dxf.curves import is_curve
from scenarios.readers.dxf.records import LAYER, PAPER_SPACE, Record, read_sections
from scenarios.readers.features import Features, said
from scenarios.settings.layout import LayoutSettings

_INSUNITS = {
    "1": "in",
    "2": "ft",
    "3": "mi",
    "4": "mm",
    "5": "cm",
    "6": "m",
    "7": "km",
    "10": "yd",
    "21": "us-ft",
}
_NAMES = {
    "TEXT": "label",
    "MTEXT": "label",
    "INSERT": "block insert",
    "HATCH": "hatch pattern",
    "POLYLINE": "surface",
}


def read(path: Path, settings: LayoutSettings) -> Survey:
    sections = read_sections(path, settings.encoding)
    features = Features(path.name, settings)
    entities = _chosen(sections.get("ENTITIES", [])[1:], features)
    figure = Blocks(sections.get("BLOCKS", []), path.name).figure(entities)
    is_point = np.repeat(figure.sizes == 1, figure.sizes)
    features.add_lines(figure.points[~is_point], figure.sizes[figure.sizes > 1].tolist())
    for point in figure.points[is_point].tolist():
        features.add_point(point, {})
    header = sections["HEADER"][0].groups if "HEADER" in sections else []
    return features.survey(_units(header, settings, path.name))


def _chosen(entities: list[Record], features: Features) -> list[Record]:
    in_model = [entity for entity in entities if entity.values.get(PAPER_SPACE) != "1"]
    features.pass_over("paper-space object", len(entities) - len(in_model))
    # Blocks are mostly symbols: read them only from a named layer, or if there is nothing else.
    with_blocks = features.settings.layers or not any(map(is_curve, in_model))
    others = ("POINT", "INSERT") if with_blocks else ("POINT",)
    chosen = []
    for entity in in_model:
        if not is_curve(entity) and entity.kind not in others:
            features.pass_over(_NAMES.get(entity.kind, entity.kind.lower()))
        elif features.wants({}, (_unescaped(entity.values.get(LAYER, "0")),)):
            chosen.append(entity)
    return chosen


def _unescaped(name: str) -> str:
    return re.sub(r"\\U\+([0-9A-Ca-cEeFf][0-9A-Fa-f]{3})", lambda m: chr(int(m[1], 16)), name)


def _units(header: list[tuple[int, str]], settings: LayoutSettings, source: str) -> Coordinates:
    variables = {name: value for (_, name), (_, value) in pairwise(header)}
    declared = variables.get("$INSUNITS", "0")
    if declared == "0" or settings.units:
        return said()
    if declared not in _INSUNITS:
        raise InputError(f"{source}: $INSUNITS {declared} is not supported. Set layout.units.")
    return said(_INSUNITS[declared], basis="as $INSUNITS says")
