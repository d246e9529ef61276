"""KML and KMZ, as Google Earth and QGIS save them. Network links are never followed."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from scenarios.errors import InputError
from scenarios.layouts.raw_layout import RawLayout
from scenarios.readers.features import Features, stated_units
from scenarios.readers.geojson import position
from scenarios.readers.kml_heights import Geometry, has_true_heights
from scenarios.readers.xml_tree import Element, parse_xml
from scenarios.settings.layout import DEGREES, LayoutSettings
from scenarios.text.archive import members, opened_zip
from scenarios.text.decoding import read_bytes

_PASSED_OVER = {
    "Polygon": "polygon",
    "Model": "model",
    "NetworkLink": "network link",
    "GroundOverlay": "overlay",
}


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
