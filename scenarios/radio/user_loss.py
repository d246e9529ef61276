"""A user's path loss, `loss(distance_m)` in dB."""

import reprlib
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from scenarios.blame import PluginError, answer_and_line, blaming_user
from scenarios.layouts.graphs import Floats
from scenarios.radio.path_loss import FARTHEST_M, NEAREST_M, Propagation

_NO_SIGNAL_DB = 400.0  # stands for any greater loss, infinity included
_STEPS_OF_A_DOUBLING = 64


@dataclass(frozen=True)
class UserLoss(Propagation):
    """The function gets one plain number at a time, and corners are added to its answer."""

    function: Callable[[float], Any]

    def loss_db(
        self, length_m: Floats, turns: Floats | float = 0.0, sections: Floats | None = None
    ) -> Floats:
        lengths_m, which = np.unique(np.maximum(length_m, NEAREST_M), return_inverse=True)
        known_m = lengths_m[~np.isnan(lengths_m)].tolist()
        with blaming_user(self.function):
            answers = [self.function(each_m) for each_m in known_m]
        straight_db = np.full(len(lengths_m), np.nan)
        straight_db[: len(answers)] = list(map(self._checked_db, answers, known_m))
        loss_db: Floats = straight_db[which.reshape(np.shape(length_m))] + self.corner_db * turns
        return loss_db

    def range_m(self, budget_db: float, section: Floats | None = None) -> float:
        """Searched outwards, since the function may have fades, and may not hold very far off."""
        from scipy.optimize import brentq

        last_m, start_m = None, NEAREST_M
        while start_m < FARTHEST_M:
            lengths_m = np.geomspace(start_m, 2 * start_m, _STEPS_OF_A_DOUBLING + 1)
            within = np.flatnonzero(self.loss_db(lengths_m[:-1]) <= budget_db)
            if not len(within):
                break
            last_m, start_m = lengths_m[within[-1] : within[-1] + 2], 2 * start_m
        else:
            return FARTHEST_M
        if last_m is None:
            return 0.0
        return float(brentq(lambda at_m: float(self.loss_db(np.array(at_m))) - budget_db, *last_m))

    def _checked_db(self, answer: Any, length_m: float) -> float:
        if isinstance(answer, np.ndarray | np.generic) and answer.size == 1:
            answer = answer.item()
        is_number = isinstance(answer, Real) and not isinstance(answer, bool)
        if is_number and answer >= 0:
            return float(min(answer, _NO_SIGNAL_DB))
        _, line = answer_and_line(self.function, length_m)
        raise PluginError(
            f"{line}: it returned {reprlib.repr(answer)} for {length_m:g} m. A path loss is a "
            "number of dB from 0 up."
        )
