"""Warn of drawn lines that are probably not the centre lines of tunnels."""

import numpy as np

from scenarios.errors import warn
from scenarios.layouts.graphs import Floats, Indices, norms
from scenarios.layouts.tunnels import Tunnels, trace
from scenarios.text.phrases import counted

_WIDEST_ROADWAY_M = 12.0
_FAN = 3  # dead ends of one segment each, from one vertex
_LONGEST_SPLAY_M = 30.0


def warn_of_splays(tunnels: Tunnels, cure: str | None, source: str) -> None:
    """Warn of fans of short dead ends. `cure` is the setting that leaves out marked ones."""
    if cure:
        warn(f"{source} holds splays or surface shots, which are read as tunnels. Set {cure}.")
        return
    is_tip = tunnels.degree[tunnels.ends] == 1
    is_spur = (is_tip.sum(axis=1) == 1) & (tunnels.length_m < _LONGEST_SPLAY_M)
    fans = np.bincount(tunnels.ends[is_spur][~is_tip[is_spur]])
    count = int(fans[fans >= _FAN].sum())
    if count >= 3 * _FAN and 4 * count > len(tunnels.ends):
        warn(
            f"{source}: {count:,} short dead ends fan out like a survey's splays, and are read as "
            "tunnels. Leave them out with layout.layers or layout.where, or export the legs alone."
        )


def warn_of_outlines(points_m: Floats, line: Indices, tunnels: Tunnels, source: str) -> None:
    """Warn of closed rings, as walls and pillars are. One wide ring is a ring tunnel."""
    count = _outlines(points_m, line, 3) or _outlines(
        *_bare_rings(tunnels), 2, tunnels.length_m.sum()
    )
    if count:
        warn(
            f"{source} is mostly {counted(count, 'closed outline')}, not centre lines, so sensors "
            "stand along the walls. Choose the centre lines with layout.layers, or draw them."
        )


def _outlines(points_m: Floats, line: Indices, fewest: int, total_m: float | None = None) -> int:
    """The number of closed lines, if they make most of the length and are many or narrow."""
    if not len(line):
        return 0
    firsts = np.flatnonzero(np.diff(line, prepend=-1))
    lasts = np.append(firsts[1:], len(line)) - 1
    within = np.diff(line) == 0
    starts, stops = (points_m[:-1] - points_m[0])[within], (points_m[1:] - points_m[0])[within]
    owner = np.cumsum(~within)[within]
    length_m = np.bincount(owner, norms(stops - starts), len(firsts))
    closed = (norms(points_m[firsts] - points_m[lasts]) < 1e-6) & (length_m > 0)
    if 2 * length_m[closed].sum() <= (total_m or length_m.sum()):
        return 0
    swept = np.cross(starts, stops)
    twice_area = norms(np.column_stack([np.bincount(owner, a, len(firsts)) for a in swept.T]))
    width_m = twice_area[closed].sum() / length_m[closed].sum()
    is_narrow = 0.5 < width_m < min(_WIDEST_ROADWAY_M, length_m[closed].sum() / 20)
    return int(closed.sum()) if closed.sum() >= fewest or is_narrow else 0


def _bare_rings(tunnels: Tunnels) -> tuple[Floats, Indices]:
    """The points of rings that no other tunnel meets, and the ring that each is on."""
    assert tunnels.points_m is not None
    piece = tunnels.segment_pieces()
    branches = np.bincount(piece, (tunnels.degree[tunnels.ends] != 2).any(axis=1))
    if branches.all():
        return np.empty((0, 3)), np.empty(0, np.intp)
    rings = trace(tunnels.only(branches[piece] == 0))
    return tunnels.points_m[rings.walked.ravel()], np.repeat(rings.stretch, 2)
