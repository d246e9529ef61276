"""Text that names a point, a junction or a dead end. Any other text could mean anything."""

import re
from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from scenarios.layouts.graphs import Floats, degrees
from scenarios.readers.dxf.blocks import Figure
from scenarios.readers.dxf.curves import plane_axes
from scenarios.readers.dxf.records import Record, unescaped

KINDS = ("TEXT", "MTEXT")

_REACH = 2  # text heights
_CLEAR_BY = 2  # the next nearest must be this many times as far
_LONGEST_NAME = 60
_TEXT, _EARLIER_TEXT, _HEIGHT, _JUSTIFIED = 1, 3, 40, (72, 73)
_FORMATTING = re.compile(r"\\[ACFHQTWcfp][^;\\]*;|\\[KLOklo]|%%[OUou]|[{}]")
_MEASUREMENT = re.compile(r"(?i)((r\.?l|el|elev|ch|[hlrxyz])\b)?[\W\d]*(k?m|mm|ft)?\W*|.*(=|%%).*")


def named_places(labels: Sequence[Record], figure: Figure) -> list[tuple[list[float], str]]:
    """Each place that has one label beside it, if that label is beside no other place."""
    labels = [label for label in labels if _name(label)]
    places = _places(figure) if labels else np.empty((0, 3))
    if not len(places):
        return []
    gaps, nearest = KDTree(places[:, :2]).query([_anchor(label)[:2] for label in labels], k=2)
    is_beside = gaps[:, 0] <= [_REACH * label.number(_HEIGHT) for label in labels]
    is_alone = np.bincount(nearest[is_beside, 0], minlength=len(places))[nearest[:, 0]] == 1
    is_clear = gaps[:, 1] > _CLEAR_BY * gaps[:, 0]
    return [
        (places[nearest[k, 0]].tolist(), _name(labels[k]))
        for k in np.flatnonzero(is_beside & is_alone & is_clear).tolist()
    ]


def _name(label: Record) -> str:
    written = "".join(text for code, text in label.groups if code in (_EARLIER_TEXT, _TEXT))
    plain = _FORMATTING.sub("", re.sub(r"\\[P~]", " ", unescaped(written[:1000])))
    name = " ".join(plain.split())
    return "" if len(name) > _LONGEST_NAME or _MEASUREMENT.fullmatch(name) else name


def _anchor(label: Record) -> Floats:
    if label.kind == "MTEXT":
        return np.array(label.point())
    is_justified = 11 in label.values and any(map(label.number, _JUSTIFIED))
    return np.asarray(label.point(11 if is_justified else 10) @ plane_axes(label))


def _places(figure: Figure) -> Floats:
    """Lone points, and the vertices where other than two segments meet."""
    vertices, vertex = np.unique(figure.points.round(6), axis=0, return_inverse=True)
    vertex, line = vertex.ravel(), np.repeat(np.arange(len(figure.sizes)), figure.sizes)
    segments = np.column_stack([vertex[:-1], vertex[1:]])
    is_place = degrees(len(vertices), segments[(np.diff(line) == 0) & (np.diff(vertex) != 0)]) != 2
    is_place[vertex[figure.sizes[line] == 1]] = True
    return np.asarray(vertices[is_place])
