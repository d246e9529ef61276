"""DXF drawings: the lines and points of model space."""

from collections import defaultdict
from itertools import pairwise
from pathlib import Path

import numpy as np

from scenarios.errors import InputError
from scenarios.layouts.raw_layout import Coordinates, RawLayout
from scenarios.readers.dxf import labels
from scenarios.readers.dxf.blocks import Blocks
from scenarios.readers.dxf.curves import is_curve
from scenarios.readers.dxf.records import LAYER, PAPER_SPACE, Record, read_sections, unescaped
from scenarios.readers.features import Features, stated_units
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
_NAMES = {"INSERT": "block insert", "HATCH": "hatch pattern", "POLYLINE": "surface"}


def read(path: Path, settings: LayoutSettings) -> RawLayout:
    sections = read_sections(path, settings.encoding)
    features = Features(path.name, settings)
    entities = sections.get("ENTITIES", [])[1:]
    in_model = [entity for entity in entities if entity.values.get(PAPER_SPACE) != "1"]
    features.pass_over("paper-space object", len(entities) - len(in_model))
    blocks, drawn = Blocks(sections.get("BLOCKS", []), path.name), _chosen(in_model, features)
    figure = blocks.figure(drawn)
    is_point = np.repeat(figure.sizes == 1, figure.sizes)
    roadways = defaultdict(list)  # chainages need their names, which the layers give
    for entity in drawn if settings.adds_chainages else ():
        roadways[_layer(entity)[0]].append(entity)
    parts = {name: blocks.figure(each) for name, each in roadways.items()}
    for name, part in (parts if len(parts) > 1 else {"": figure}).items():
        sizes = part.sizes[part.sizes > 1].tolist()
        vertices = part.points[np.repeat(part.sizes > 1, part.sizes)]
        features.add_lines(vertices, sizes, [{"name": name} if name else {}] * len(sizes))
    for point in figure.points[is_point].tolist():
        features.add_point(point, {})
    texts = [entity for entity in in_model if entity.kind in labels.KINDS]
    chosen = [text for text in texts if features.has_layer(_layer(text))]
    are_sensors = is_point.all() or settings.links  # their ids are their numbers
    places = [] if are_sensors else labels.named_places(chosen, figure)
    for place, name in places:
        features.add_point(place, {"name": name})
    features.pass_over("label", len(texts) - len(places))
    header = sections["HEADER"][0].groups if "HEADER" in sections else []
    return features.raw_layout(_units(header, settings, path.name))


def _chosen(in_model: list[Record], features: Features) -> list[Record]:
    # Blocks are mostly symbols: read them only from a named layer, or if there is nothing else.
    with_blocks = features.settings.layers or not any(map(is_curve, in_model))
    others = ("POINT", "INSERT") if with_blocks else ("POINT",)
    chosen = []
    for entity in in_model:
        if is_curve(entity) or entity.kind in others:
            chosen += [entity] * features.wants({}, _layer(entity))
        elif entity.kind not in labels.KINDS:
            features.pass_over(_NAMES.get(entity.kind, entity.kind.lower()))
    return chosen


def _layer(entity: Record) -> tuple[str]:
    return (unescaped(entity.values.get(LAYER, "0")),)


def _units(header: list[tuple[int, str]], settings: LayoutSettings, source: str) -> Coordinates:
    variables = {name: value for (_, name), (_, value) in pairwise(header)}
    declared = variables.get("$INSUNITS", "0")
    if declared == "0" or settings.units:
        return stated_units()
    if declared not in _INSUNITS:
        raise InputError(f"{source}: $INSUNITS {declared} is not supported. Set layout.units.")
    return stated_units(_INSUNITS[declared], basis="as $INSUNITS says")
