"""Where a map writes the names of places and roadways."""

from dataclasses import dataclass

import numpy as np

from scenarios.layouts.gazetteer import SAME_PLACE_M
from scenarios.layouts.graphs import Floats, dots, least_per_key, norms
from scenarios.layouts.locations import Locations
from scenarios.layouts.shapes import Shapes

_MOST_PLACES = 80  # more than these are numbers, such as a pipe model's, and would hide the map
_MOST_ROADWAYS = 60
_WIDEST_ARC = np.radians(50)  # of a curve under one name
_COURSE_POINTS = 13
_STRAIGHT = np.cos(np.radians(20))


@dataclass(frozen=True)
class Label:
    text: str
    at: list[float]  # on the map
    along: list[float] | None = None  # of a roadway: its longest straight, from end to end
    node: int | None = None  # of a place: the sensor that stands there
    course: list[list[float]] | None = None  # of a roadway: points evenly along that straight


def labels_of(found: Locations, shapes: Shapes) -> list[Label]:
    """Places first, then roadways from the longest down."""
    return [*_places(found, shapes), *_roadways(found, shapes)]


def _places(found: Locations, shapes: Shapes) -> list[Label]:
    gazetteer = found.gazetteer
    if not 0 < len(gazetteer.place_at) <= _MOST_PLACES:
        return []
    labels, marks, longest_m = [], shapes.marks(), found.span_length_m.max()
    for corner, name in reversed(gazetteer.place_at.items()):
        sensor, off_m = found.sensor_for(corner)
        # At a junction, the offset may lead on into another stretch.
        spans = found.spans_at(gazetteer.corner_offset_m[corner]) if off_m >= SAME_PLACE_M else []
        if spans and gazetteer.courses is None:
            mark = spans[0][0] + spans[0][1] / max(found.span_length_m[spans[0][0]], 1e-9) / 2
        elif len(own := np.argwhere(found.span_ends == sensor)) and off_m <= longest_m:
            mark = own[0, 0] + own[0, 1] / 2  # of a register: its spans may not pass the place
        else:
            continue
        at = [float(np.interp(mark, marks, axis)) for axis in shapes.points.T]
        labels.append(Label(name, at, node=sensor if off_m < SAME_PLACE_M else None))
    return labels


def _roadways(found: Locations, shapes: Shapes) -> list[Label]:
    legs, names = found.gazetteer.legs, found.gazetteer.roadways
    if not names:
        return []
    starts, stops, span = shapes.segments()
    marks = shapes.marks()
    share = (marks[1:] + marks[:-1])[np.diff(shapes.span) == 0] - 2 * span
    middle_m = found.in_tunnels(found.span_offset_m[span] + share * found.span_length_m[span])
    roadway = legs.roadway[np.searchsorted(legs.start_m, middle_m, "right") - 1]
    kept = (roadway >= 0) & (norms(stops - starts) > 1e-9) & ~np.isnan(middle_m)
    if not kept.any():
        return []
    starts, stops, roadway = starts[kept], stops[kept], roadway[kept]
    begins = np.append(True, ~_goes_on(starts, stops) | (np.diff(roadway) != 0))
    heading = np.unwrap(np.arctan2(*(stops - starts).T[::-1]))
    turned = heading - heading[begins][np.cumsum(begins) - 1]
    begins[1:] |= np.diff(np.round(turned / _WIDEST_ARC)) != 0
    first = np.flatnonzero(begins)
    last = np.append(first[1:], len(starts)) - 1
    drawn = np.append(0, np.cumsum(norms(stops - starts)))
    length = norms(stops[last] - starts[first])
    longest = least_per_key(roadway[first], -length)
    labels = []
    for run in longest[np.argsort(-length[longest], kind="stable")][:_MOST_ROADWAYS].tolist():
        one, other = first[run], last[run] + 1
        course = np.vstack([starts[one:other], stops[other - 1]])
        evenly = np.linspace(drawn[one], drawn[other], _COURSE_POINTS)
        points = np.column_stack([np.interp(evenly, drawn[one : other + 1], x) for x in course.T])
        at, along = points[_COURSE_POINTS // 2].tolist(), (course[-1] - course[0]).tolist()
        labels.append(Label(names[roadway[one]], at, along, course=points.tolist()))
    return labels


def _goes_on(starts: Floats, stops: Floats) -> np.ndarray:
    """Whether each segment but the first continues the one before it, nearly straight."""
    heading = (stops - starts) / norms(stops - starts)[:, None]
    joined = norms(starts[1:] - stops[:-1]) < 1e-6
    return np.asarray(joined & (dots(heading[1:], heading[:-1]) > _STRAIGHT))
