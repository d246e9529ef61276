"""KML and KMZ, as Google Earth and QGIS save them. Network links are never followed."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from scenarios.errors import InputError, warn
from scenarios.layouts.raw_layout import RawLayout
from scenarios.readers.features import Features, Properties, stated_units
from scenarios.readers.geojson import position
from scenarios.readers.xml_tree import Element, parse_xml
from scenarios.settings.layout import DEGREES, LayoutSettings
from scenarios.text.decoding import members, opened_zip, read_bytes

_PASSED_OVER = {
    "Polygon": "polygon",
    "Model": "model",
    "NetworkLink": "network link",
    "GroundOverlay": "overlay",
}
_SAME_HEIGHT_M = 1.0


@dataclass(frozen=True)
class Geometry:
    points: Sequence[tuple[float, float, float]]
    mode: str  # in lower case, or "" where none is stated
    properties: Properties


def read(path: Path, settings: LayoutSettings) -> RawLayout:
    documents = [read_bytes(path)]
    if documents[0].startswith(b"PK"):
        with opened_zip(documents[0], path.name) as archive:
            documents = [archive.read(name) for name in members(archive, ".kml")]
    features = Features(path.name, settings)
    found: dict[str, list[Geometry]] = {"lines": [], "points": []}
    for document in documents:
        _visit(parse_xml(document, path.name, settings.encoding), (), features, found)
    used = found["points"] if settings.links or not found["lines"] else found["lines"]
    is_flat = settings.heights and not has_true_heights(used, path.name, features.notes)
    scale = (1, 1, np.nan if is_flat else 1)
    for line in found["lines"]:
        features.add_lines(
            np.reshape(line.points, (-1, 3)) * scale, [len(line.points)], [line.properties]
        )
    for placemark in found["points"]:
        for point in placemark.points:
            features.add_point(np.multiply(point, scale).tolist(), placemark.properties)
    return features.raw_layout(stated_units(DEGREES, basis="as the format prescribes"))


def _visit(
    container: Element,
    folders: tuple[str, ...],
    features: Features,
    found: dict[str, list[Geometry]],
) -> None:
    if container.tag == "Placemark":
        properties = _properties(container)
        if features.wants(properties, folders):
            for element, mode in _geometries(container, "", features):
                geometry = Geometry(_points(element, features.source), mode, properties)
                found["points" if element.tag == "Point" else "lines"].append(geometry)
    elif container.tag in _PASSED_OVER:
        features.pass_over(_PASSED_OVER[container.tag])
    else:
        if container.tag == "Folder" and container.text_of("name"):
            folders = (*folders, container.text_of("name"))
        for child in container.children:
            _visit(child, folders, features, found)


def _properties(placemark: Element) -> dict[str, object]:
    properties: dict[str, object] = {"name": placemark.text_of("name")}
    for data in (*placemark.below("Data"), *placemark.below("SimpleData")):
        properties[data.attributes.get("name", "")] = data.text_of("value") or data.text
    return properties


def _geometries(
    parent: Element, inherited: str, features: Features
) -> Iterator[tuple[Element, str]]:
    """Points and lines, each with its altitude mode."""
    inherited = parent.text_of("altitudeMode").lower() or inherited
    for element in parent.children:
        if element.tag in ("MultiGeometry", "MultiTrack"):
            yield from _geometries(element, inherited, features)
        elif element.tag in _PASSED_OVER:
            features.pass_over(_PASSED_OVER[element.tag])
        elif element.tag in ("Point", "LineString", "LinearRing", "Track"):
            draped = "clamptoground" if element.text_of("tessellate") in ("1", "true") else ""
            yield element, element.text_of("altitudeMode").lower() or inherited or draped


def _points(geometry: Element, source: str) -> list[tuple[float, float, float]]:
    tuples = [",".join(place.text.split()) for place in geometry.all("coord")]
    tuples += (
        re.sub(r",\s+", ",", " ".join(geometry.text_of("coordinates").split()))
        .replace(" ,", ",")
        .split()
    )
    try:
        if crowded := next((written for written in tuples if written.count(",") > 2), None):
            raise InputError(f"{crowded[:60]} is not a position. Put a space between positions")
        return [position(written.rstrip(",").split(",")) for written in tuples]
    except InputError as error:
        raise InputError(f"{source}: line {geometry.line}: {error}.") from None


def has_true_heights(geometries: Sequence[Geometry], source: str, notes: list[str]) -> bool:
    raised = [each for each in geometries if any(z and not math.isnan(z) for *_, z in each.points)]
    if not raised:
        return True
    modes = {each.mode for each in geometries}
    if all(each.mode.startswith("clamp") for each in raised):
        notes.append("Altitudes are not used, since the file clamps them to the ground.")
        return False
    if modes == {"absolute"}:
        return True
    if len(modes) == 1 and "" not in modes:
        notes.append("Altitudes count from the ground, which is taken as level.")
        return True
    # No mode means clamping too, but a GIS leaves the mode out even where it writes true heights.
    if _ends_miss(geometries):
        warn(
            f"{source}: lines meet on the map but not in height, and not all have an absolute "
            "altitude mode, so altitudes are not used. Set that mode on all lines to use them."
        )
        return False
    if modes - {"", "absolute"}:
        warn(f"{source} mixes altitude modes, and all are read as absolute (see layout.heights).")
    else:
        notes.append("Altitudes without a mode are read as absolute (see layout.heights).")
    return True


def _ends_miss(geometries: Sequence[Geometry]) -> bool:
    """Whether two lines end at one place at different heights, with no shaft between them."""
    heights: dict[tuple[float, float], list[float]] = {}
    shafts = set()
    for points in (each.points for each in geometries if len(each.points) > 1):
        for end, neighbour in ((points[0], points[1]), (points[-1], points[-2])):
            heights.setdefault(end[:2], []).append(0 if math.isnan(end[2]) else end[2])
            if end[:2] == neighbour[:2] and end[2] != neighbour[2]:
                shafts.add(end[:2])
    return any(max(z) - min(z) > _SAME_HEIGHT_M for at, z in heights.items() if at not in shafts)
