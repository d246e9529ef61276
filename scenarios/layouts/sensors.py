"""Stand a sensor at each junction and dead end, and evenly along each stretch between them."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from scenarios.errors import InputError
from scenarios.layouts.gazetteer import Gazetteer, TunnelNames
from scenarios.layouts.graphs import Floats, Indices, spread
from scenarios.layouts.layout import Layout, numbered
from scenarios.layouts.reach import ROUNDING
from scenarios.layouts.sections import regrouped
from scenarios.layouts.shapes import NO_BENDS, Bends
from scenarios.layouts.tunnels import Stretches, Tunnels, trace
from scenarios.limits import MAX_NODES


def stand_sensors(
    tunnels: Tunnels,
    spacing_m: float,
    source: str,
    names: TunnelNames | None = None,
    at_places: bool = False,
) -> Layout:
    """The layout of sensors in the tunnels. With `at_places`, each named place has one too."""
    names = names or TunnelNames()
    stops = np.array(list(names.places.values()), np.intp) if at_places else None
    stretches = trace(tunnels, stops)
    parts = _part_counts(stretches, spacing_m, source)
    part_m = stretches.length_m / parts
    stretch, rank = spread(parts)

    # Each span but a stretch's first starts at a new vertex, numbered after the old ones.
    is_new = rank > 0
    start = np.where(
        is_new, tunnels.vertex_count + np.cumsum(is_new) - 1, stretches.ends[stretch, 0]
    )
    stop = np.where(rank == parts[stretch] - 1, stretches.ends[stretch, 1], np.roll(start, -1))
    vertices, span_ends = _in_order_of_appearance(np.column_stack([start, stop]))

    positions_m, bends = None, NO_BENDS
    if (points_m := tunnels.points_m) is not None:
        along_m = (rank * part_m[stretch])[is_new]
        added_m = _points_along(points_m, tunnels.length_m, stretches, stretch[is_new], along_m)
        positions_m = np.concatenate([points_m, added_m])[vertices]
        bends = _bends(points_m, stretches, parts)
    ids = _ids(names.places if at_places or tunnels.names else {}, vertices)
    length_m, sections = part_m[stretch], None
    if tunnels.sections is not None:
        walked, cuts_m = stretches.segment, np.append(0, np.cumsum(length_m))
        sections = regrouped(tunnels.sections[walked], tunnels.length_m[walked], cuts_m)
    origin_m = stretches.origin_m
    layout = Layout(
        "tunnels",
        source,
        ids,
        positions_m,
        span_ends,
        length_m,
        spacing_m,
        bends,
        span_sections=sections,
        span_offset_m=origin_m[stretch] + rank * length_m,
        gazetteer=Gazetteer.of(tunnels, names, stretches, vertices),
    )
    return replace(layout, marked=_marked(layout, tunnels, names, stretches))


def _marked(
    layout: Layout, tunnels: Tunnels, names: TunnelNames, stretches: Stretches
) -> dict[str, list[str]]:
    """By column: its marked places, and both ends of each marked line."""
    assert layout.gazetteer is not None
    known = layout.gazetteer.places
    marked = {
        column: [place for place in places if place in known]
        for column, places in names.marked.items()
    }
    if tunnels.line is None or not names.lines.marked:
        return marked
    in_order = replace(tunnels.only(stretches.segment), ends=stretches.walked)
    line, tips = in_order.line_ends()
    vertex, length_m = stretches.walked.ravel(), in_order.length_m
    offset_m = np.cumsum(length_m)[tips >> 1] - np.where(tips & 1, 0, length_m[tips >> 1])
    place_at, sensor_at = layout.gazetteer.place_at, layout.gazetteer.sensor_at

    def name_of(corner: int, at_m: float) -> str:
        if corner in place_at:
            return place_at[corner]
        sensor = sensor_at.get(corner)
        return layout.ids[layout.locations.sensor_near(at_m)[0] if sensor is None else sensor]

    for column, lines in names.lines.marked.items():
        chosen = np.isin(line, lines)
        found = map(name_of, vertex[tips[chosen]].tolist(), offset_m[chosen].tolist())
        marked[column] = list(dict.fromkeys([*marked.get(column, ()), *found]))
    return marked


def _part_counts(stretches: Stretches, spacing_m: float, source: str) -> Indices:
    with np.errstate(over="ignore"):
        parts = np.maximum(np.ceil(stretches.length_m / spacing_m * (1 - ROUNDING)), 1)
    sensors = (parts - 1).sum() + np.count_nonzero(np.bincount(stretches.ends.ravel()))
    if sensors > MAX_NODES:
        raise InputError(
            f"{source}: {stretches.length_m.sum():,.0f} m of tunnel at a spacing of "
            f"{spacing_m:g} m needs {sensors:,.0f} nodes, and the limit is {MAX_NODES:,}. "
            "Raise layout.spacing, or set layout.units if that length is wrong."
        )
    return np.asarray(parts, np.intp)


def _in_order_of_appearance(ends: Indices) -> tuple[Indices, Indices]:
    """The vertices in use, and `ends` as indices into them."""
    vertices = ends.ravel()[np.sort(np.unique(ends, return_index=True)[1])]
    index = np.empty(vertices.max() + 1, np.intp)
    index[vertices] = np.arange(len(vertices))
    return vertices, index[ends]


def _points_along(
    points_m: Floats, length_m: Floats, stretches: Stretches, stretch: Indices, along_m: Floats
) -> Floats:
    step = np.searchsorted(stretches.offset_m, stretches.origin_m[stretch] + along_m, "right") - 1
    step = np.clip(step, stretches.first[stretch], stretches.last[stretch])
    beyond_m = (along_m - stretches.along_m[step])[:, None]
    start, stop = points_m[stretches.walked[step].T]
    segment_m = np.maximum(length_m[stretches.segment[step]], 1e-12)[:, None]
    return np.asarray(start + (stop - start) * beyond_m / segment_m)


def _bends(points_m: Floats, stretches: Stretches, parts: Indices) -> Bends:
    step = np.delete(np.arange(len(stretches.segment)), stretches.first)
    stretch = stretches.stretch[step]
    share = stretches.along_m[step] / np.maximum(stretches.length_m[stretch], 1e-12)
    part = np.minimum((share * parts[stretch]).astype(np.intp), parts[stretch] - 1)
    return Bends(points_m[stretches.walked[step, 0]], (np.cumsum(parts) - parts)[stretch] + part)


def _ids(places: Mapping[str, int], vertices: Indices) -> tuple[str, ...]:
    """A sensor at a named place takes that name. The others are s1, s2, …"""
    if not places:
        return numbered(len(vertices))
    names = {vertex: name for name, vertex in reversed(list(places.items()))}
    free = (
        name for k in range(1, len(vertices) + len(places) + 1) if (name := f"s{k}") not in places
    )
    return tuple(names[v] if v in names else next(free) for v in vertices.tolist())
