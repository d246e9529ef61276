"""The fewest relays that mend one link, and where they stand."""

import math
from dataclasses import dataclass

import numpy as np

from beltsim.link_budget.spacing import WorstLoss
from scenarios.layouts.graphs import Floats, norms
from scenarios.layouts.shapes import right_angles

_MOST_RELAYS = 1000  # on one link; beyond that, relays are no cure


@dataclass(frozen=True, eq=False)
class Course:
    """The way that a link takes. Its length may be stated, and so differ from that drawn."""

    length_m: float
    points: Floats  # on the map
    along_m: Floats  # to each point
    turns: Floats  # at each point but the ends, in right angles

    @classmethod
    def through(cls, points: Floats, length_m: float) -> "Course":
        """`points` have three coordinates."""
        steps = np.diff(points, axis=0)
        drawn = np.append(0, np.cumsum(norms(steps) + 1e-12))
        turns = right_angles(steps[:-1], steps[1:]) if len(steps) > 1 else np.empty(0)
        return cls(length_m, points[:, :2], drawn / drawn[-1] * length_m, turns)

    def places(self, along_m: list[float]) -> Floats:
        return np.column_stack([np.interp(along_m, self.along_m, axis) for axis in self.points.T])


def relays_along(
    course: Course, worst: WorstLoss, allowed_db: float, corner_db: float, extra_db_per_m: float
) -> list[float] | None:
    """Their distances from the link's first end, or None where no relays would do.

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
