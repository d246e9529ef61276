"""OpenStreetMap data, as XML or as the JSON that the Overpass API gives."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from scenarios.errors import InputError, warn
from scenarios.layouts.raw_layout import CentreLines, RawLayout
from scenarios.readers.features import Features, stated_units
from scenarios.readers.geojson import parse_json, position
from scenarios.readers.xml_tree import Element, parse_xml
from scenarios.settings.layout import DEGREES, LayoutSettings
from scenarios.text.decoding import decode, read_bytes
from scenarios.text.phrases import counted, listed

Item = dict[str, Any]  # a node, way or relation, as Overpass writes it in JSON
Tags = dict[str, str]
Place = tuple[float, float, float]

_LINEAR_KEYS = ("railway", "highway", "waterway", "man_made", "power", "barrier", "route")
_AREA_KEYS = ("building", "building:part", "landuse", "leisure", "amenity", "natural", "indoor")
_WITH_PLACES = 'End the Overpass query with "out geom;"'


def read(path: Path, settings: LayoutSettings) -> RawLayout:
    features = Features(path.name, settings)
    try:
        _add_all(_items(path, settings), features)
    except (TypeError, KeyError, AttributeError):
        raise InputError(f"{path.name}: is not OpenStreetMap data. Download it again.") from None
    raw = features.raw_layout(stated_units(DEGREES, basis="as the format prescribes"))
    return replace(raw, is_drawing=False) if isinstance(raw, CentreLines) else raw


def _items(path: Path, settings: LayoutSettings) -> list[Item]:
    data = read_bytes(path)
    if data[:1000].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{"):
        text = decode(data, path.name, settings.encoding)[0]
        documents = list(parse_json(text, path.name))
        items = [item for document in documents for item in document["elements"]]
        remark = documents[-1].get("remark", "")
    else:
        root = parse_xml(data, path.name, settings.encoding)
        items, remark = list(_from_xml(root)), root.text_of("remark")
    if "error" in remark:
        raise InputError(f"{path.name}: the query did not finish ({remark[:100]}). Run it again.")
    return items


def _from_xml(root: Element) -> Iterator[Item]:
    for element in root.children:
        stated = element.attributes
        is_deleted = stated.get("action") == "delete" or stated.get("visible") == "false"
        if "id" in stated and not is_deleted:
            tags = {tag.attributes["k"]: tag.attributes["v"] for tag in element.all("tag")}
            members = [member.attributes | _course(member) for member in element.all("member")]
            yield (
                stated | _course(element) | {"type": element.tag, "tags": tags, "members": members}
            )


def _course(way: Element) -> Item:
    steps = [step.attributes for step in way.all("nd")]
    return {"nodes": [step.get("ref") for step in steps], "geometry": steps}


def _add_all(items: list[Item], features: Features) -> None:
    found: dict[str, dict[str, Item]] = {"node": {}, "way": {}, "relation": {}}
    for item in items:
        if item["type"] not in (*found, "area", "count"):
            warn(f'{features.source}: items of the type "{item["type"][:40]}" are not read.')
        elif item["type"] in found:  # a query may give an item twice, once without its tags
            known = found[item["type"]].setdefault(str(item["id"]), {})
            known |= {key: value for key, value in item.items() if value not in ({}, [])}
    places = {name: _place(node, features.source) for name, node in found["node"].items()}
    inherited = _memberships(found)
    kinds: Counter[str] = Counter()
    broken = 0
    for name, way in found["way"].items():
        choices = [parent | way.get("tags", {}) for parent in inherited.get(name, [{}])]
        tags = next(filter(features.passes_filter, choices), choices[0])
        if _is_area(way, tags):
            features.pass_over("area")
        elif features.wants(tags, (_kind(tags),)):
            course = _places_along(way, places, features.source)
            broken += None in course or not course
            for is_known, group in groupby(course, lambda place: place is not None):
                if is_known and len(run := list(group)) > 1:
                    features.add_lines(np.array(run), [len(run)], [tags])
                    kinds[_kind(tags)] += 1
    if broken and not kinds:
        raise InputError(f"{features.source}: its ways have no coordinates. {_WITH_PLACES}.")
    if broken:
        warn(f"{features.source} lacks nodes of {counted(broken, 'way')}. {_WITH_PLACES}.")
    _warn_of_mixture(kinds, features)
    if not kinds or features.settings.links:
        for name, node in found["node"].items():
            tags, place = node.get("tags", {}), places[name]
            if place and (tags or not found["way"]) and features.wants(tags, (_kind(tags),)):
                features.add_point(place, tags | {"id": name})


def _memberships(found: dict[str, dict[str, Item]]) -> dict[str, list[Tags]]:
    """The tags that each way takes from its relations. Adds the ways that only they describe."""
    inherited: dict[str, list[Tags]] = {}
    for relation in found["relation"].values():
        tags = relation.get("tags", {})
        for member in relation.get("members", []):
            if member["type"] == "way":
                name = str(member["ref"])
                if member.get("geometry"):
                    found["way"].setdefault(name, {}).setdefault("geometry", member["geometry"])
                is_edge = member.get("role", "").startswith(("platform", "outer", "inner"))
                inherited.setdefault(name, []).append({"boundary": "yes"} if is_edge else tags)
    return inherited


def _place(item: Item | None, source: str) -> Place | None:
    try:
        return position([item["lon"], item["lat"]]) if item and "lat" in item else None
    except InputError as error:
        raise InputError(f"{source}: {error}.") from None


def _places_along(way: Item, places: dict[str, Place | None], source: str) -> list[Place | None]:
    own = [_place(step, source) for step in way.get("geometry", [])]
    return own if any(own) else [places.get(str(name)) for name in way.get("nodes", [])]


def _is_area(way: Item, tags: Tags) -> bool:
    if tags.get("area") == "yes" or "platform" in (
        tags.get("railway"),
        tags.get("public_transport"),
    ):
        return True
    steps = way.get("nodes") or way.get("geometry") or [None]
    if steps[0] == steps[-1] and (tags.get("railway") == "station" or tags.keys() & _AREA_KEYS):
        return True
    return "boundary" in tags and not tags.keys() & _LINEAR_KEYS


def _kind(tags: Tags) -> str:
    """A way's kind, such as "railway=subway", which serves as a layer."""
    return next((f"{key}={tags[key]}" for key in _LINEAR_KEYS if key in tags), "other")


def _warn_of_mixture(kinds: Counter[str], features: Features) -> None:
    if len(kinds) > 1 and not (features.settings.where or features.settings.layers):
        warn(
            f"{features.source} holds ways of several kinds, and all are read as tunnels: "
            f"{listed([kind for kind, _ in kinds.most_common()], 5)}. Choose with layout.layers, "
            'or with a filter such as layout.where = { tunnel = "yes" }.'
        )
