"""KML and KMZ, as Google Earth and QGIS save them. Network links are never followed."""

import re
from pathlib import Path

import numpy as np

from scenarios.errors import InputError
from scenarios.layouts.survey import Survey
from scenarios.readers.archive import members, opened_zip
from scenarios.readers.features import Features, said
from scenarios.readers.geojson import position
from scenarios.readers.xml_tree import Element, parse_xml
from scenarios.settings.layout import DEGREES, LayoutSettings
from scenarios.text.decoding import read_bytes

_PASSED_OVER = {
    "Polygon": "polygon",
    "Model": "model",
    "NetworkLink": "network link",
    "GroundOverlay": "overlay",
}


def read(path: Path, settings: LayoutSettings) -> Survey:
    documents = [read_bytes(path)]
    if documents[0].startswith(b"PK"):
        with opened_zip(documents[0], path.name) as archive:
            documents = [archive.read(name) for name in members(archive, ".kml")]
    features = Features(path.name, settings)
    for document in documents:
        _visit(parse_xml(document, path.name, settings.encoding), (), features)
    return features.survey(said(DEGREES, basis="as the format prescribes"))


def _visit(container: Element, folders: tuple[str, ...], features: Features) -> None:
    if container.tag == "Placemark":
        properties = _properties(container)
        if features.wants(properties, folders):
            _add(container, properties, features)
    elif container.tag in _PASSED_OVER:
        features.pass_over(_PASSED_OVER[container.tag])
    else:
        if container.tag == "Folder" and container.text_of("name"):
            folders = (*folders, container.text_of("name"))
        for child in container.children:
            _visit(child, folders, features)


def _properties(placemark: Element) -> dict[str, object]:
    properties: dict[str, object] = {"name": placemark.text_of("name")}
    for data in (*placemark.below("Data"), *placemark.below("SimpleData")):
        properties[data.attributes.get("name", "")] = data.text_of("value") or data.text
    return properties


def _add(parent: Element, properties: dict[str, object], features: Features) -> None:
    for geometry in parent.children:
        if geometry.tag in ("MultiGeometry", "MultiTrack"):
            _add(geometry, properties, features)
        elif geometry.tag in _PASSED_OVER:
            features.pass_over(_PASSED_OVER[geometry.tag])
        elif geometry.tag == "Point":
            for point in _points(geometry, features.source):
                features.add_point(point, properties)
        elif geometry.tag in ("LineString", "LinearRing", "Track"):
            points = _points(geometry, features.source)
            features.add_lines(np.array(points).reshape(-1, 3), [len(points)])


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
