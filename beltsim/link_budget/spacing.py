"""The longest hop that stays within a loss, whatever fade lies on the way."""

import math

import numpy as np
from scipy.optimize import brentq

from scenarios.layouts.graphs import Floats
from scenarios.radio.path_loss import Propagation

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
