"""Centre lines as a graph of straight segments, and the stretches between its junctions."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from scenarios.layouts.graphs import Floats, Indices, Mask, degrees, piece_labels


@dataclass(frozen=True, eq=False)
class Tunnels:
    points_m: Floats | None  # (v, 3)
    ends: Indices  # (s, 2)
    length_m: Floats
    names: tuple[str, ...] = ()  # of the first vertices; the rest are bends
    sections: Floats | None = None  # (s, 3)
    line: Indices | None = None  # the drawn line or listed link that each is part of, or -1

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
        return replace(self, ends=ends, length_m=length_m, sections=sections, line=line)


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
        """The chainage at which each stretch starts."""
        return np.cumsum(self.length_m) - self.length_m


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
