"""Turn drawn lines into connected tunnels: shared vertices, near misses and crossings."""

import numpy as np

from scenarios.errors import InputError
from scenarios.layouts.graphs import (
    Floats,
    Indices,
    in_spanning_forest,
    least_per_key,
    nearest_on_segments,
    norms,
    pair_keys,
    piece_labels,
    straight_lengths,
)
from scenarios.layouts.tunnels import Stretches, Tunnels, cut_at, trace
from scenarios.limits import MAX_LINKS

SAME_LEVEL_M = 3.0  # lines that cross within a roadway's height of each other meet
_DECIMALS = 6  # points are the same if they agree to the micrometre
_DETOUR = 3  # a way round that is under this many snap distances makes a join needless
_MOST_CANDIDATES = MAX_LINKS // 5
_QUERIES_AT_ONCE = 500


def weld(points_m: Floats, ends: Indices, line: Indices | None = None) -> tuple[Tunnels, int]:
    """Tunnels that meet where points coincide, and the number of repeated segments dropped."""
    rounded = points_m.round(_DECIMALS)
    order = np.lexsort(rounded.T)
    is_first = np.append(True, np.diff(rounded[order], axis=0).any(axis=1))
    vertex = np.empty(len(order), np.intp)
    vertex[order] = np.cumsum(is_first) - 1
    points_m, ends = points_m[order[is_first]], vertex[ends]
    proper = np.flatnonzero(ends[:, 0] != ends[:, 1])
    kept = proper[np.sort(np.unique(pair_keys(ends[proper]), return_index=True)[1])]
    distinct, line = ends[kept], None if line is None else line[kept]
    tunnels = Tunnels(points_m, distinct, straight_lengths(points_m, distinct), line=line)
    return tunnels, len(proper) - len(kept)


def join_crossings(tunnels: Tunnels, source: str) -> tuple[Tunnels, int]:
    """Put a junction wherever two segments cross at the same level, and count them."""
    import shapely

    starts, stops = _segments(tunnels)
    lines = shapely.linestrings(np.stack([starts, stops], axis=1))
    one, other = _meeting_boxes(lines, lines, f"{source}: too many lines cross. Choose layers")
    one, other = one[one < other], other[one < other]
    run = stops - starts
    offset, turn = starts[other] - starts[one], _cross(run[one], run[other])
    with np.errstate(divide="ignore", invalid="ignore"):
        share = np.array([_cross(offset, run[other]), _cross(offset, run[one])]) / turn
        heights = starts[[one, other], 2] + share * run[[one, other], 2]
        meet = (abs(share - 0.5) <= 0.5 + 1e-9).all(axis=0)
        meet &= abs(heights[0] - heights[1]) <= SAME_LEVEL_M
    meet &= (tunnels.ends[one, :, None] != tunnels.ends[other, None, :]).all(axis=(1, 2))
    one, other, share = one[meet], other[meet], share[:, meet]

    split, vertex = cut_at(tunnels, np.concatenate([one, other]), share.ravel())
    points_m = split.points_m
    assert points_m is not None
    same = piece_labels(len(points_m), vertex.reshape(2, -1).T)
    leader = np.unique(same, return_index=True)[1][same]
    return weld(points_m, leader[split.ends], split.line)[0], len(one)


def join_near_misses(tunnels: Tunnels, snap_m: float, source: str) -> tuple[Tunnels, int]:
    """Extend each dead end to the lines within `snap_m` of it, and count the joins."""
    dead_end, segment, share = _landings(tunnels, snap_m, source)
    if not len(dead_end):
        return tunnels, 0
    split, landing = cut_at(tunnels, segment, share)
    points_m = split.points_m
    assert points_m is not None
    joins = np.column_stack([dead_end, landing])

    # Three ends that nearly meet need two joins, not a triangle: close no tiny loops.
    stretches = trace(split, also_stop_at=landing)
    short = stretches.ends[stretches.length_m <= _DETOUR * snap_m]
    weights = np.concatenate([np.full(len(short), -1.0), straight_lengths(points_m, joins)])
    needed = in_spanning_forest(len(points_m), np.concatenate([short, joins]), weights)
    joins = joins[needed[len(short) :]]
    if not len(joins):
        return tunnels, 0
    line = split.line
    if line is not None:  # a join continues the line whose dead end it extends
        ending = np.full(len(points_m), -1)
        ending[split.ends.ravel()] = np.repeat(line, 2)
        line = np.append(line, ending[joins[:, 0]])
    return weld(points_m, np.concatenate([split.ends, joins]), line)[0], len(joins)


def _landings(tunnels: Tunnels, snap_m: float, source: str) -> tuple[Indices, Indices, Floats]:
    """For each dead end and each stretch near it: the segment to join, and how far along."""
    import shapely

    assert tunnels.points_m is not None
    starts, stops = _segments(tunnels)
    dead_ends = np.flatnonzero(tunnels.degree == 1)
    x, y, _ = tunnels.points_m[dead_ends].T
    near, segment = _meeting_boxes(
        shapely.box(x - snap_m, y - snap_m, x + snap_m, y + snap_m),
        shapely.linestrings(np.stack([starts, stops], axis=1)),
        f"{source}: too many lines lie within {snap_m:g} m of each other. Lower layout.snap",
    )
    dead_end = dead_ends[near]
    tips = tunnels.points_m[dead_end]
    share, gap_m = nearest_on_segments(tips, starts[segment], stops[segment])
    stretch, way_m = _way_along(trace(tunnels), tunnels, dead_end, segment, share)
    valid = np.flatnonzero((gap_m <= snap_m + 1e-9) & (way_m > _DETOUR * snap_m))
    best = valid[least_per_key(dead_end[valid] << 32 | stretch[valid], gap_m[valid])]
    dead_end, segment, share, tips = dead_end[best], segment[best], share[best], tips[best]

    for side in (0, 1):  # rather meet an end or junction in reach than leave a stub beside it
        vertex = tunnels.ends[segment, side]
        in_reach = norms(tunnels.points_m[vertex] - tips) <= snap_m
        share[in_reach & (tunnels.degree[vertex] != 2) & (abs(share - side) <= 0.5)] = side
    return dead_end, segment, share


def _way_along(
    stretches: Stretches, tunnels: Tunnels, dead_end: Indices, segment: Indices, share: Floats
) -> tuple[Indices, Floats]:
    """Each segment's stretch, and the way there from the dead end if that is its own stretch."""
    step = np.argsort(stretches.segment)[segment]
    stretch = stretches.stretch[step]
    forwards = stretches.walked[step, 0] == tunnels.ends[segment, 0]
    into_m = np.where(forwards, share, 1 - share) * tunnels.length_m[segment]
    along_m = stretches.along_m[step] + into_m
    at_start, at_stop = (stretches.ends[stretch] == dead_end[:, None]).T
    ways_m = [along_m, stretches.length_m[stretch] - along_m]
    return stretch, np.select([at_start, at_stop], ways_m, np.inf)


def _meeting_boxes(asking: np.ndarray, lines: np.ndarray, refusal: str) -> tuple[Indices, Indices]:
    """Pairs of shapes whose bounding boxes meet."""
    import shapely

    tree = shapely.STRtree(lines)
    found, count = [np.empty((2, 0), np.intp)], 0
    for first in range(0, len(asking), _QUERIES_AT_ONCE):
        found.append(tree.query(asking[first : first + _QUERIES_AT_ONCE]) + np.c_[[first, 0]])
        count += found[-1].shape[1]
        if count > _MOST_CANDIDATES + 10 * len(asking):
            raise InputError(f"{refusal}.")
    one, other = np.concatenate(found, axis=1)
    return one, other


def _segments(tunnels: Tunnels) -> tuple[Floats, Floats]:
    assert tunnels.points_m is not None
    return tunnels.points_m[tunnels.ends[:, 0]], tunnels.points_m[tunnels.ends[:, 1]]


def _cross(first: Floats, second: Floats) -> Floats:
    return first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]
