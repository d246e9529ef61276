"""Centre lines as a graph of straight segments, and the stretches between its junctions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from scenarios.layouts.graphs import Floats, Indices, Mask, degrees, piece_labels, straight_lengths


@dataclass(frozen=True, eq=False)
class Tunnels:
    points_m: Floats | None  # (v, 3)
    ends: Indices  # (s, 2)
    length_m: Floats
    names: tuple[str, ...] = ()  # of the first vertices; the rest are bends
    sections: Floats | None = None  # (s, 3)
    line: Indices | None = None  # the drawn line or listed link that each is part of, or -1
    chainage_m: Floats | None = None  # (s, 2), at its ends; NaN where it has none

    @property
    def vertex_count(self) -> int:
        return len(self.names if self.points_m is None else self.points_m)

    @cached_property
    def degree(self) -> Indices:
        return degrees(self.vertex_count, self.ends)

    def segment_pieces(self) -> Indices:
        """For each segment, the number of its piece."""
        piece = piece_labels(self.vertex_count, self.ends)[self.ends[:, 0]]
        return np.unique(piece, return_inverse=True)[1]

    def only(self, segments: Mask | Indices) -> "Tunnels":
        sections = None if self.sections is None else self.sections[segments]
        ends, length_m = self.ends[segments], self.length_m[segments]
        line = None if self.line is None else self.line[segments]
        chainage_m = None if self.chainage_m is None else self.chainage_m[segments]
        return Tunnels(self.points_m, ends, length_m, self.names, sections, line, chainage_m)

    def roadway_names(self, of_lines: Sequence[str]) -> np.ndarray:
        """Each segment's roadway, given the names of the lines."""
        if self.line is None or not of_lines:
            return np.full(len(self.ends), "", object)
        return np.array([*of_lines, ""], object)[self.line]

    def line_ends(self) -> tuple[Indices, Indices]:
        """The ends of all lines: the line of each, and its place in `ends.ravel()`."""
        line = np.repeat(np.full(len(self.ends), -1) if self.line is None else self.line, 2)
        _, first, uses = np.unique(line << 32 | self.ends.ravel(), True, return_counts=True)
        return line[first[uses == 1]], first[uses == 1]


@dataclass(frozen=True, eq=False)
class Stretches:
    """All segments in walking order, one stretch after another."""

    segment: Indices
    walked: Indices  # (s, 2): the segment's ends in the direction of the walk
    stretch: Indices  # the stretch that each is part of
    first: Indices  # (k,) where each stretch begins in the arrays above
    last: Indices
    length_m: Floats  # (k,)
    along_m: Floats  # (s,) from the start of the stretch to the start of the segment

    @property
    def ends(self) -> Indices:
        return np.column_stack([self.walked[self.first, 0], self.walked[self.last, 1]])

    @property
    def origin_m(self) -> Floats:
        """The offset at which each stretch starts."""
        return np.cumsum(self.length_m) - self.length_m

    @property
    def offset_m(self) -> Floats:
        """The offset at which each segment starts."""
        return np.asarray(self.origin_m[self.stretch] + self.along_m)


def cut_at(tunnels: Tunnels, segment: Indices, share: Floats) -> tuple[Tunnels, Indices]:
    """Cut segments part of the way along, and give the vertex at each cut."""
    first, second = tunnels.ends[segment].T
    vertex = np.where(share < 0.5, first, second)
    inside = np.minimum(share, 1 - share) * tunnels.length_m[segment] > 1e-6
    vertex[inside] = tunnels.vertex_count + np.arange(inside.sum())

    every = np.arange(len(tunnels.ends))
    owner = np.concatenate([every, segment[inside], every])
    place = np.concatenate([np.zeros(len(every)), share[inside], np.ones(len(every))])
    order = np.lexsort((place, owner))
    path = np.concatenate([tunnels.ends[:, 0], vertex[inside], tunnels.ends[:, 1]])[order]
    part = np.flatnonzero(np.diff(owner[order]) == 0)[:, None] + (0, 1)
    ends, shares, whole = path[part], place[order][part], tunnels.only(owner[order][part[:, 0]])
    cut = replace(whole, ends=ends, length_m=whole.length_m * np.diff(shares).ravel())
    if (at_m := whole.chainage_m) is not None:
        cut = replace(cut, chainage_m=at_m[:, :1] + shares * np.diff(at_m))
    if tunnels.points_m is None:
        return replace(cut, names=tunnels.names + ("",) * int(inside.sum())), vertex
    start, stop = tunnels.points_m[first[inside]], tunnels.points_m[second[inside]]
    points_m = np.concatenate([tunnels.points_m, start + share[inside, None] * (stop - start)])
    is_drawing = not tunnels.names  # where links are listed, their lengths may be stated
    length_m = straight_lengths(points_m, ends) if is_drawing else cut.length_m
    return replace(cut, points_m=points_m, length_m=length_m), vertex


def trace(tunnels: Tunnels, also_stop_at: Indices | None = None) -> Stretches:
    """Follow the tunnels from junction or dead end to the next, and round each bare ring."""
    stops = tunnels.degree != 2
    if also_stop_at is not None:
        stops[also_stop_at] = True
    # Step 2s walks segment s forwards, and step 2s + 1 walks it backwards.
    tail = tunnels.ends.ravel()
    passing = np.flatnonzero(~stops[tail])
    one, other = passing[np.argsort(tail[passing], kind="stable")].reshape(-1, 2).T
    following = np.full(len(tail), -1)
    following[one ^ 1], following[other ^ 1] = other, one
    openings = np.concatenate([np.flatnonzero(stops[tail]), np.arange(0, len(tail), 2)])
    steps, first = _walk(openings.tolist(), following.tolist())

    last = np.append(first[1:], len(steps)) - 1
    stretch = np.repeat(np.arange(len(first)), last - first + 1)
    length_m = tunnels.length_m[steps >> 1]
    before_m = np.cumsum(length_m) - length_m
    return Stretches(
        segment=steps >> 1,
        walked=np.column_stack([tail[steps], tail[steps ^ 1]]),
        stretch=stretch,
        first=first,
        last=last,
        length_m=np.add.reduceat(length_m, first),
        along_m=before_m - before_m[first][stretch],
    )


def _walk(openings: list[int], following: list[int]) -> tuple[Indices, Indices]:
    steps: list[int] = []
    firsts = []
    walked = bytearray(len(following) // 2)
    for step in openings:
        if not walked[step >> 1]:
            firsts.append(len(steps))
        while step >= 0 and not walked[step >> 1]:
            walked[step >> 1] = True
            steps.append(step)
            step = following[step]
    return np.array(steps, np.intp), np.array(firsts, np.intp)
