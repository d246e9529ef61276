"""Tie the named points of a drawing to its tunnels."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from scenarios.layouts.gazetteer import SAME_PLACE_M, TunnelNames
from scenarios.layouts.graphs import Floats, Indices, least_per_key, nearest_on_segments
from scenarios.layouts.projection import Projection
from scenarios.layouts.raw_layout import CentreLines
from scenarios.layouts.tunnels import Tunnels, cut_at
from scenarios.text.phrases import counted, listed

FARTHEST_M = 50.0  # from a centre line; a point beyond this is not in the tunnels
_RIVALS = 16  # segments that are compared in three dimensions


def with_landmarks(
    tunnels: Tunnels, lines: CentreLines, projection: Projection, notes: list[str]
) -> tuple[Tunnels, TunnelNames]:
    """The tunnels with a vertex for each named point near them."""
    names = _distinct(lines.point_naming.names)
    if lines.points is None or not names or not len(tunnels.ends):
        return tunnels, TunnelNames(lines=lines.naming)
    points_m = projection.to_metres(lines.points)
    on_map = np.flatnonzero(np.isfinite(points_m).all(axis=1))
    has_height = ~np.isnan(lines.points[on_map, 2])
    segment, share, gap_m = _nearest(tunnels, points_m[on_map], has_height)
    near = gap_m <= FARTHEST_M
    segment, share = segment[near], share[near]
    length_m = tunnels.length_m[segment]
    at_vertex = np.minimum(share, 1 - share) * length_m < SAME_PLACE_M
    cuts = np.column_stack([segment, np.where(at_vertex, share.round(), share)])
    cuts, cut_of = np.unique(cuts, axis=0, return_inverse=True)
    tunnels, vertex = cut_at(tunnels, cuts[:, 0].astype(np.intp), cuts[:, 1])
    found = zip(on_map[near].tolist(), vertex[cut_of.ravel()].tolist(), strict=True)
    places = {names[point]: at for point, at in found}
    if places:
        notes.append(f"Found {counted(len(places), 'named place')} along the tunnels.")
    if far := [name for name in names if name not in places]:
        notes.append(f"More than {FARTHEST_M:g} m from any tunnel, so passed over: {listed(far)}.")
    marked = {
        column: [names[point] for point in points]
        for column, points in lines.point_naming.marked.items()
    }
    return tunnels, TunnelNames(places, lines.naming, marked)


def _distinct(names: Sequence[str]) -> list[str]:
    """Names made unique: the second "Refuge" is "Refuge (2)"."""
    seen: Counter[str] = Counter()
    distinct = []
    for name in names:
        seen[name] += 1
        distinct.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return distinct


def _nearest(
    tunnels: Tunnels, points_m: Floats, has_height: np.ndarray
) -> tuple[Indices, Floats, Floats]:
    """For each point: its segment, the share of the way along it, and the gap on the plan."""
    import shapely
    from scipy.spatial import KDTree

    assert tunnels.points_m is not None
    starts, stops = tunnels.points_m[tunnels.ends.T]
    tree = shapely.STRtree(shapely.linestrings(np.stack([starts, stops], axis=1)))
    point, segment = tree.query_nearest(shapely.points(points_m))
    rivals = min(_RIVALS, len(starts))
    point = np.append(point, np.repeat(np.arange(len(points_m)), rivals))
    segment = np.append(segment, KDTree((starts + stops) / 2).query(points_m, rivals)[1])
    axes = np.where(has_height[point, None], 1.0, (1.0, 1.0, 0.0))
    ends = starts[segment], stops[segment]
    share, gap_m = nearest_on_segments(points_m[point] * axes, ends[0] * axes, ends[1] * axes)
    best = least_per_key(point, gap_m)
    foot_m = ends[0][best] + share[best, None] * (ends[1] - ends[0])[best]
    return segment[best], share[best], np.hypot(*(foot_m - points_m)[:, :2].T)
