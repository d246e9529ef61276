"""Find the links between bare positions that cross from one bore to another, through rock."""

import numpy as np

from scenarios.layouts.graphs import Floats, Indices, Mask, dots, norms, piece_labels

_NEIGHBOURS = 8
_STRAIGHT = np.cos(np.radians(15))
_LEAST_ROW = 6  # sensors; fewer fall into line by chance
_WIDEST_TUNNEL_M = 10.0  # rows that are nearer may hang on the two walls of one tunnel
_MOST_ROWS_ABREAST = 4  # more are a grid in the open


def across_bores(positions_m: Floats, ends: Indices) -> tuple[Mask, float]:
    """Which links join two rows of sensors that run side by side, and how far apart those are."""
    row, heading = _rows(positions_m)
    first, second = ends.T
    step = positions_m[second] - positions_m[first]
    aside_m = norms(np.cross(step, heading[first]))
    in_row = np.bincount(row)[row] >= _LEAST_ROW
    across = in_row[first] & in_row[second] & (row[first] != row[second])
    across &= (abs(dots(heading[first], heading[second])) > _STRAIGHT) & (
        aside_m > _WIDEST_TUNNEL_M
    )
    pairs = np.unique(np.sort(row[ends[across]], axis=1), axis=0)
    abreast = piece_labels(len(row), pairs)
    across &= np.bincount(abreast)[abreast[row[first]]] <= _MOST_ROWS_ABREAST
    return across, float(np.median(aside_m[across])) if across.any() else 0.0


def _rows(positions_m: Floats) -> tuple[Indices, Floats]:
    """Each sensor's row, and the row's direction there.

    A sensor is inside a row if two of its neighbours lie straight ahead and straight behind.
    """
    from scipy.spatial import KDTree

    count, every = len(positions_m), np.arange(len(positions_m))
    away_m, near = (each[:, 1:] for each in KDTree(positions_m).query(positions_m, _NEIGHBOURS + 1))
    ways = (positions_m[near] - positions_m[:, None]) / np.maximum(away_m, 1e-9)[:, :, None]
    straightest, picks = np.full(count, _STRAIGHT), np.full((count, 2), -1)
    heading = np.zeros((count, 3))
    for other in range(_NEIGHBOURS):
        for one in range(other):
            straight = -dots(ways[:, one], ways[:, other])
            is_better = straight > straightest + 0.002  # else the nearer pair stays
            straightest[is_better], heading[is_better] = straight[is_better], ways[is_better, one]
            picks[is_better] = near[is_better][:, (one, other)]
    inside = np.repeat(every[picks[:, 0] >= 0], 2)
    picked = picks[picks[:, 0] >= 0].ravel()
    is_tip = picks[picked, 0] < 0
    heading[picked[is_tip]] = heading[inside[is_tip]]
    agreed = is_tip | (picks[picked] == inside[:, None]).any(axis=1)
    return piece_labels(count, np.column_stack([inside, picked])[agreed]), heading
