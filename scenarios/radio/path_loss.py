"""What every model of path loss offers, and the log-distance model."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from scenarios.layouts import Layout, Pairs
from scenarios.layouts.graphs import Floats

NEAREST_M = 1.0  # no model holds closer than this
FARTHEST_M = 1e7


@dataclass(frozen=True)
class Propagation(ABC):
    """`turns` is in right angles. `sections` are those of `Pairs`, and default to the model's."""

    corner_db: float
    shadowing_db: float
    asymmetry_db: float

    @abstractmethod
    def loss_db(
        self, length_m: Floats, turns: Floats | float = 0.0, sections: Floats | None = None
    ) -> Floats:
        """The loss over each distance along the tunnels, without shadowing."""

    def mean_loss_db(self, length_m: Floats, sections: Floats | None = None) -> Floats:
        """The loss in a straight tunnel with its fades averaged out. It rises with distance."""
        return self.loss_db(length_m, 0.0, sections)

    def distances_m(self, farthest_m: float, section: Floats | None = None) -> Floats:
        """Rising distances, so close together that no fade lies between two of them."""
        return np.geomspace(NEAREST_M, max(farthest_m, NEAREST_M), 1000)

    def pairs_in_reach(self, layout: Layout, budget_db: float) -> tuple[Pairs, float]:
        """All pairs that may lose less than `budget_db`, and a length that none exceeds."""
        reach_m = self.range_m(budget_db)
        return layout.pairs_within(reach_m, turns=True), reach_m

    def cautions(self, layout: Layout | None = None) -> list[str]:
        """A sentence for each way in which the model is used outside its range."""
        return []

    def range_m(self, budget_db: float, section: Floats | None = None) -> float:
        """The length of straight tunnel that loses `budget_db`, fades aside."""
        from scipy.optimize import brentq

        def excess_db(length_m: float) -> float:
            return float(self.mean_loss_db(np.array(length_m), section)) - budget_db

        if excess_db(FARTHEST_M) <= 0:
            return FARTHEST_M
        if excess_db(0.0) >= 0:
            return 0.0
        return float(brentq(excess_db, 0, FARTHEST_M))


@dataclass(frozen=True)
class LogDistance(Propagation):
    exponent: float
    attenuation_db_per_m: float
    loss_at_1m_db: float

    def loss_db(
        self, length_m: Floats, turns: Floats | float = 0.0, sections: Floats | None = None
    ) -> Floats:
        spreading_db = 10 * self.exponent * np.log10(np.maximum(length_m, NEAREST_M))
        along_db = self.attenuation_db_per_m * length_m
        loss_db: Floats = self.loss_at_1m_db + spreading_db + along_db + self.corner_db * turns
        return loss_db
