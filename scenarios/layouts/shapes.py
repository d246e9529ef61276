"""The shape of each span between two sensors, and how much it turns."""

from dataclasses import dataclass

import numpy as np

from scenarios.layouts.graphs import (
    Floats,
    Indices,
    Mask,
    dots,
    least_per_key,
    nearest_on_segments,
    norms,
)

# A centre line that strays less than half a roadway's width leaves the line of sight open.
WIGGLE_M = 2.0


@dataclass(frozen=True, eq=False)
class Bends:
    """Points that edges pass through, in order along each edge."""

    points: Floats
    edge: Indices  # ascending

    def fitted(self, positions: Floats, ends: Indices) -> "Bends":
        """Turned round where they were drawn against their edge's direction."""
        first = np.searchsorted(self.edge, self.edge)
        last = np.searchsorted(self.edge, self.edge, "right") - 1
        start, stop = positions[ends[self.edge].T]
        head, tail = self.points[first], self.points[last]
        as_drawn_m = norms(head - start) + norms(tail - stop)
        backwards = norms(tail - start) + norms(head - stop) < as_drawn_m / 2
        index = np.arange(len(self.edge))
        return Bends(self.points[np.where(backwards, first + last - index, index)], self.edge)


NO_BENDS = Bends(np.empty((0, 3)), np.empty(0, np.intp))


@dataclass(frozen=True, eq=False)
class Shapes:
    """A polyline for each span, ends included, laid end to end."""

    points: Floats
    span: Indices

    @classmethod
    def of(cls, positions: Floats, ends: Indices, bends: Bends) -> "Shapes":
        spans = np.arange(len(ends))
        span = np.concatenate([spans, bends.edge, spans])
        order = np.argsort(span, kind="stable")
        between = bends.points[:, : positions.shape[1]]
        points = np.concatenate([positions[ends[:, 0]], between, positions[ends[:, 1]]])
        return cls(points[order], span[order])

    def segments(self) -> tuple[Floats, Floats, Indices]:
        """The start, stop and span of each straight segment."""
        within = np.flatnonzero(self.span[1:] == self.span[:-1])
        return self.points[within], self.points[within + 1], self.span[within]

    def marks(self) -> Floats:
        """A rising number for each point: its span, plus half its share of the way along it."""
        drawn = np.append(0, np.cumsum(norms(np.diff(self.points, axis=0)) + 1e-9))
        first = drawn[np.searchsorted(self.span, self.span)]
        last = drawn[np.searchsorted(self.span, self.span, "right") - 1]
        return np.asarray(self.span + (drawn - first) / np.maximum(last - first, 1e-9) / 2)

    def lines(self, ends: Indices) -> list[Floats]:
        """The same polylines, joined wherever one span starts at the end of the last."""
        if not len(ends):
            return []
        firsts = np.flatnonzero(np.diff(self.span)) + 1
        follows = ends[1:, 0] == ends[:-1, 1]
        points = np.delete(self.points, firsts[follows], axis=0)
        return np.split(points, (firsts - np.cumsum(follows))[~follows])

    def straightened(self) -> "Shapes":
        """The shapes without a surveyor's wiggle: Douglas–Peucker in 3D, on all spans at once."""
        kept: Mask = (np.diff(self.span, prepend=-1) != 0) | (np.diff(self.span, append=-1) != 0)
        undecided = np.flatnonzero(~kept)
        while len(undecided):
            corners = np.flatnonzero(kept)
            chord = np.searchsorted(corners, undecided)
            _, stray_m = nearest_on_segments(
                self.points[undecided], self.points[corners[chord - 1]], self.points[corners[chord]]
            )
            farthest = least_per_key(chord, -stray_m)
            farthest = farthest[stray_m[farthest] > WIGGLE_M]
            kept[undecided[farthest]] = True
            undecided = undecided[np.isin(chord, chord[farthest]) & ~kept[undecided]]
        return Shapes(self.points[kept], self.span[kept])


@dataclass(frozen=True, eq=False)
class Turning:
    """What is needed to add up the changes of direction along a path."""

    within_span: Floats  # (m,) in right angles
    leaving: Floats  # (m, 2, 3): the direction in which a span leaves each of its ends

    @classmethod
    def of(cls, shapes: Shapes, span_count: int) -> "Turning":
        starts, stops, span = shapes.straightened().segments()
        heading = stops - starts
        bend = np.flatnonzero(span[1:] == span[:-1])
        turns = right_angles(heading[bend], heading[bend + 1])
        spans = np.arange(span_count)
        first, last = np.searchsorted(span, spans), np.searchsorted(span, spans, "right") - 1
        within_span = np.bincount(span[bend], turns, span_count).astype(float)
        return cls(within_span, np.stack([heading[first], -heading[last]], axis=1))


def right_angles(before: Floats, after: Floats) -> Floats:
    """The angle between directions, in right angles. Zero where either has no length."""
    angle = np.arctan2(norms(np.cross(before, after)), dots(before, after) + 0.0)
    return np.asarray(angle / (np.pi / 2))
