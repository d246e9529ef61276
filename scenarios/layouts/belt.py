"""Branched roadways with loops, of an exact node count and mean degree.

Junctions stand on a grid. A random spanning tree that favours long straight runs joins them, and
further grid edges close as many loops as the mean degree asks for. The rows and columns are then
moved apart until the roadways hold most of the nodes, and blind headings take the rest.
Lengths here are in spacings.
"""

import math
from dataclasses import dataclass

import numpy as np

from scenarios.errors import InputError
from scenarios.layouts.graphs import Floats, Indices, Mask, in_spanning_forest
from scenarios.layouts.tunnels import Tunnels

_TYPICAL_ROADWAY = 9  # spacings between junctions, where the mean degree leaves room
_SHARE_IN_HEADINGS = 0.2
_EAST, _NORTH, _DIAGONAL = range(3)


@dataclass(frozen=True, eq=False)
class _Grid:
    column: Indices
    row: Indices
    ends: Indices
    direction: Indices

    @classmethod
    def of(cls, junctions: int, diagonals: bool = False) -> "_Grid":
        width = math.ceil(math.sqrt(junctions))
        index = np.arange(junctions)
        row, column = np.divmod(index, width)
        moves = [(index[column < width - 1], 1), (index, width), (index[column > 0], width - 1)]
        edges = [np.column_stack([at, at + move]) for at, move in moves[: 3 if diagonals else 2]]
        edges = [ends[ends[:, 1] < junctions] for ends in edges]
        direction = np.repeat(np.arange(len(edges)), [len(ends) for ends in edges])
        return cls(column, row, np.concatenate(edges), direction)

    @property
    def most_loops(self) -> int:
        return len(self.ends) - len(self.row) + 1

    @property
    def gap_crossed(self) -> Indices:
        """For each edge, a number for the gap between columns or rows that it crosses."""
        start = self.ends[:, 0]
        return np.where(self.direction == _EAST, 2 * self.column[start], 2 * self.row[start] + 1)


def belt_tunnels(nodes: int, mean_degree: float, random: np.random.Generator) -> Tunnels:
    loops = max(0, round(mean_degree * nodes / 2) - (nodes - 1))
    grid = _grid_for(nodes, loops)
    driven = _roadways(grid, loops, random)
    gaps = _gaps(grid, driven, nodes - len(grid.row), random)
    x, y = (np.append(0, np.cumsum(gaps[axis::2])) for axis in (_EAST, _NORTH))
    points = np.column_stack([x[grid.column], y[grid.row], np.zeros(len(grid.row))])
    length = gaps[grid.gap_crossed]

    spare = nodes - len(points) - int((length[driven] - 1).sum())
    root, heading = _headings(grid, driven, length, spare, random)
    tips = len(points) + np.arange(len(root))
    points = np.concatenate([points, points[root] + heading])
    if _DIAGONAL in grid.direction:  # lean the grid over until diagonals are one spacing long
        points = points @ np.array([[1, 0, 0], [0.5, math.sqrt(0.75), 0], [0, 0, 1]])
    ends = np.concatenate([grid.ends[driven], np.column_stack([root, tips])])
    return Tunnels(points, ends, np.concatenate([length[driven], abs(heading).sum(axis=1)]))


def _grid_for(nodes: int, loops: int) -> _Grid:
    room_for_loops = math.ceil(math.sqrt(2 * loops) + 1) ** 2
    junctions = min(nodes, max(nodes // _TYPICAL_ROADWAY - loops, room_for_loops, 4))
    for diagonals in (False, True):
        grid = _Grid.of(junctions, diagonals)
        if grid.most_loops >= loops:
            return grid
    most = math.floor(200 * len(grid.ends) / nodes) / 100
    raise InputError(
        f"[layout] mean_degree: a belt of {nodes:,} nodes can have a mean degree of {most:g} "
        "at most. Lower it, or raise layout.nodes."
    )


def _roadways(grid: _Grid, loops: int, random: np.random.Generator) -> Mask:
    start = grid.ends[:, 0]
    line = np.where(grid.direction == _EAST, 2 * grid.row[start], 2 * grid.column[start] + 1)
    reluctance = random.random(line.max() + 1)[line] + 0.5 * random.random(len(line))
    driven = in_spanning_forest(len(grid.row), grid.ends, reluctance)
    driven[random.choice(np.flatnonzero(~driven), loops, replace=False)] = True
    return driven


def _gaps(grid: _Grid, driven: Mask, spare: int, random: np.random.Generator) -> Indices:
    """Uneven gaps between columns (even entries) and rows (odd), as wide as the nodes allow."""
    roadways = np.bincount(grid.gap_crossed[driven], minlength=2 * grid.column.max() + 2)
    wish = random.uniform(0.4, 1.6, len(roadways))
    budget = spare * (1 - _SHARE_IN_HEADINGS * (1 - driven.mean()) * 2)
    low, high = 0.0, 3.0 * spare
    for _ in range(40):
        scale = (low + high) / 2
        low, high = (scale, high) if np.floor(wish * scale) @ roadways <= budget else (low, scale)
    return np.asarray(1 + np.floor(wish * low), np.intp)


def _headings(
    grid: _Grid, driven: Mask, length: Indices, spare: int, random: np.random.Generator
) -> tuple[Indices, Floats]:
    """Blind roadways that hold `spare` nodes: the junction each leaves, and its (x, y, z) run."""
    unused = random.permutation(np.flatnonzero(~driven & (length > 1)))
    wanted = random.integers(length[unused] // 2, length[unused])
    inner = np.diff(np.minimum(np.cumsum(wanted), spare), prepend=0)
    backwards = random.integers(2, size=len(unused))
    inner_runs = np.eye(3)[grid.direction[unused]] * (inner * (1 - 2 * backwards))[:, None]

    west = np.flatnonzero(grid.column == 0)
    outer = random.multinomial(spare - inner.sum(), random.dirichlet(np.ones(len(west))))
    root = np.concatenate([grid.ends[unused, backwards], west])
    runs = np.concatenate([inner_runs, np.outer(-outer, np.eye(3)[_EAST])])
    return root[runs.any(axis=1)], runs[runs.any(axis=1)]
