"""Small layout files, and the layouts that they make."""

import json
import zipfile

from scenarios.image.payload import load_image
from scenarios.settings.image import ImageSettings
from scenarios.settings.layout import LayoutSettings
from scenarios.site.layout import build_layout


def build(file=None, **keys):
    return build_layout(LayoutSettings.model_validate({"file": file, **keys}), seed=1)


def image_sent(file):
    return load_image(ImageSettings.model_validate({"file": file}))


def save(folder, name, content):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def geojson(*lines, **members):
    features = [
        {"type": "Feature", "properties": {}, "geometry": {"type": "LineString", "coordinates": c}}
        for c in lines
    ]
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


def drawn(folder, *lines, **keys):
    """The layout of lines given in metres."""
    return build(save(folder, "drawn.geojson", geojson(*lines)), units="m", **keys)


def link_lengths(layout):
    """{(id, id): metres} for the spans of a layout."""
    return {
        tuple(sorted(layout.ids[node] for node in ends)): length_m
        for ends, length_m in zip(layout.span_ends, layout.span_length_m.tolist(), strict=True)
    }
