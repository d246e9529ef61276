"""The longest hop that stays within a loss, and the fewest relays that mend a longer link."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from scenarios.layouts.graphs import Floats, norms
from scenarios.layouts.shapes import right_angles
from scenarios.radio.path_loss import Propagation

_MOST_RELAYS = 1000  # on one link; beyond that, relays are no cure
_HIGHEST_PEAK_DB = 20.0  # modes in phase never add up to this much above their mean


class WorstLoss:
    """For each distance up to `farthest_m`, the greatest loss at it or at any shorter one."""

    def __init__(self, propagation: Propagation, farthest_m: float, section: Floats | None) -> None:
        self.lengths_m = propagation.distances_m(farthest_m, section)
        self.loss_db = np.maximum.accumulate(propagation.loss_db(self.lengths_m, 0.0, section))

    def longest_m(self, allowed_db: float, extra_db_per_m: float = 0.0) -> float:
        loss_db = self.loss_db + extra_db_per_m * self.lengths_m
        return float(np.interp(allowed_db, loss_db, self.lengths_m, left=0.0))


def max_spacing_m(
    propagation: Propagation, allowed_db: float, section: Floats | None = None
) -> float:
    """Rounded down to a centimetre."""
    farthest_m = propagation.range_m(allowed_db + _HIGHEST_PEAK_DB, section)
    worst = WorstLoss(propagation, farthest_m, section)
    first = int(np.searchsorted(worst.loss_db, allowed_db, "right"))
    if first in (0, len(worst.lengths_m)):
        return farthest_m if first else 0.0

    def excess_db(length_m: float) -> float:
        return float(propagation.loss_db(np.array(length_m), 0.0, section)) - allowed_db

    spacing_m = float(brentq(excess_db, *worst.lengths_m[first - 1 : first + 1]))
    return math.floor(100 * spacing_m) / 100


@dataclass(frozen=True, eq=False)
class Course:
    """The way that a link takes. Its length may be stated, and so differ from that drawn."""

    length_m: float
    points: Floats  # on the map
    along_m: Floats  # to each point
    turns: Floats  # at each point but the ends, in right angles

    @classmethod
    def through(cls, points: Floats, length_m: float) -> "Course":
        """The course through points that have three coordinates."""
        steps = np.diff(points, axis=0)
        drawn = np.append(0, np.cumsum(norms(steps) + 1e-12))
        turns = right_angles(steps[:-1], steps[1:]) if len(steps) > 1 else np.empty(0)
        return cls(length_m, points[:, :2], drawn / drawn[-1] * length_m, turns)

    def places(self, along_m: list[float]) -> Floats:
        return np.column_stack([np.interp(along_m, self.along_m, axis) for axis in self.points.T])


def relays_along(
    course: Course, worst: WorstLoss, allowed_db: float, corner_db: float, extra_db_per_m: float
) -> list[float] | None:
    """The relays' distances from the link's first end, or None where no relays would do.

    A relay on a corner sees both ways. Part of a good hop is a good hop too, so going as far as
    possible each time needs the fewest.
    """
    straight_m = worst.longest_m(allowed_db, extra_db_per_m)
    if straight_m * _MOST_RELAYS < course.length_m or not straight_m:
        return None
    corners_m = course.along_m[1:-1]

    def hops(shrink: float) -> list[float]:
        stops_m, at_m = [], 0.0
        while at_m < course.length_m * (1 - 1e-9):
            end_m, spent_db = at_m + shrink * straight_m, 0.0
            ahead = corners_m > at_m
            for corner_m, turn in zip(corners_m[ahead], course.turns[ahead], strict=True):
                if corner_m >= end_m:
                    break
                spent_db += corner_db * turn
                reach_m = worst.longest_m(allowed_db - spent_db, extra_db_per_m)
                end_m = max(corner_m, at_m + shrink * reach_m)
            stops_m.append(at_m := float(end_m))
        return stops_m[:-1]

    if not len(corners_m):
        count = max(2, math.ceil(course.length_m / straight_m * (1 - 1e-9)))
        return [course.length_m * each / count for each in range(1, count)]
    # The same number of relays, with the slack shared out between the hops.
    stops_m, low, high = hops(1.0), 0.0, 1.0
    for _ in range(8):
        middle = (low + high) / 2
        if len(trial := hops(middle)) == len(stops_m):
            stops_m, high = trial, middle
        else:
            low = middle
    return stops_m
