"""Distances between separate pieces of a layout."""

from collections.abc import Iterator

import numpy as np

from scenarios.layouts.graphs import (
    Floats,
    Indices,
    Mask,
    least_per_key,
    nearest_on_segments,
    piece_labels,
)

_NEIGHBOURS = 6


def between_points(points: Floats, piece: Indices) -> float:
    """The least distance between points of different pieces."""
    return float(_nearest_strangers(points, piece, np.inf)[1].min())


def to_segments(
    points: Floats, point_piece: Indices, starts: Floats, stops: Floats, segment_piece: Indices
) -> float | None:
    """The least distance from a point to the segment of another piece that is nearest in plan."""
    import shapely

    lines = shapely.linestrings(np.stack([starts, stops], axis=1))
    tips, least_m = shapely.points(points), np.inf
    for side in _halvings(np.concatenate([point_piece, segment_piece])):
        asking, others = np.flatnonzero(side[: len(points)]), np.flatnonzero(~side[len(points) :])
        if len(asking) and len(others):
            within_m = least_m * (1 - 1e-9) if 0 < least_m < np.inf else None
            tip, line = shapely.STRtree(lines[others]).query_nearest(tips[asking], within_m)
            tip, line = asking[tip], others[line]
            _, gap_m = nearest_on_segments(points[tip], starts[line], stops[line])
            least_m = gap_m.min(initial=least_m)
    return float(least_m) if np.isfinite(least_m) else None


def connecting_radius_m(points: Floats) -> float:
    """The longest edge of the Euclidean minimum spanning tree.

    No radius will do that is below any piece's distance to its nearest neighbour. So raise the
    radius to the greatest of those, merge what it links, and repeat (after Borůvka).
    """
    from scipy.spatial import KDTree

    points = np.unique(points, axis=0)
    count = len(points)
    if count < 2:
        return 0.0
    ranks = range(2, min(_NEIGHBOURS + 1, count) + 1)
    near_m, near = KDTree(points).query(points, list(ranks))
    ends = np.column_stack([np.repeat(np.arange(count), len(ranks)), near.ravel()])
    length_m, radius_m = near_m.ravel(), near_m[:, 0].max()
    while (piece := piece_labels(count, ends[length_m <= radius_m])).any():
        horizon_m = 8 * radius_m  # keeps searches from deep inside a piece short
        stranger, gap_m = _nearest_strangers(points, piece, horizon_m)
        closest = least_per_key(piece, gap_m)
        radius_m = max(radius_m, min(gap_m[closest].max(), horizon_m))
        ends = np.concatenate([ends, np.column_stack([closest, stranger[closest]])])
        length_m = np.concatenate([length_m, gap_m[closest]])
    return float(radius_m)


def _nearest_strangers(points: Floats, piece: Indices, horizon_m: float) -> tuple[Indices, Floats]:
    """For each point, the nearest one of another piece, and how far it is."""
    from scipy.spatial import KDTree

    stranger, gap_m = np.zeros(len(points), np.intp), np.full(len(points), np.inf)
    for side in _halvings(piece):
        asking, others = np.flatnonzero(side), np.flatnonzero(~side)
        tree = KDTree(points[others], balanced_tree=False)
        found_m, found = tree.query(points[asking], distance_upper_bound=horizon_m)
        nearer = found_m < gap_m[asking]
        stranger[asking[nearer]], gap_m[asking[nearer]] = others[found[nearer]], found_m[nearer]
    return stranger, gap_m


def _halvings(piece: Indices) -> Iterator[Mask]:
    """A few ways to take sides, such that any two pieces are opposed both ways round."""
    for bit in range(int(piece.max()).bit_length()):
        side = (piece >> bit & 1).astype(bool)
        yield side
        yield ~side
