"""Path loss along a tunnel. The presets are illustrative: none comes from a survey."""

import math
from dataclasses import dataclass, replace

import numpy as np

from scenarios.settings.radio import PropagationSettings
from simulator.blueprint import Floats

_SPEED_OF_LIGHT_M_PER_S = 299_792_458
_FARTHEST_M = 1e7


@dataclass(frozen=True)
class Propagation:
    exponent: float
    attenuation_db_per_m: float
    corner_db: float
    shadowing_db: float
    asymmetry_db: float
    loss_at_1m_db: float = math.nan  # free space, once the frequency is known

    def loss_db(self, length_m: Floats, turns: Floats | float = 0.0) -> Floats:
        """The mean loss; `turns` is in right angles."""
        spreading_db = 10 * self.exponent * np.log10(np.maximum(length_m, 1.0))
        along_db = self.attenuation_db_per_m * length_m
        loss_db: Floats = self.loss_at_1m_db + spreading_db + along_db + self.corner_db * turns
        return loss_db

    def straight_loss_db(self, length_m: float) -> float:
        return float(self.loss_db(np.array(length_m)))

    def range_m(self, budget_db: float) -> float:
        """The length of straight tunnel that loses `budget_db`."""
        from scipy.optimize import brentq

        if self.straight_loss_db(_FARTHEST_M) <= budget_db:
            return _FARTHEST_M
        if self.straight_loss_db(0.0) >= budget_db:
            return 0.0
        return float(brentq(lambda m: self.straight_loss_db(m) - budget_db, 0, _FARTHEST_M))


PRESETS = {
    "tunnel": Propagation(1.8, 0.03, corner_db=15, shadowing_db=2.5, asymmetry_db=1),
    "mine": Propagation(2.2, 0.03, corner_db=20, shadowing_db=3, asymmetry_db=1),
    "open": Propagation(2.4, 0, corner_db=0, shadowing_db=4, asymmetry_db=1, loss_at_1m_db=55),
}


def propagation_for(settings: PropagationSettings, frequency_hz: float) -> Propagation:
    own = {name: value for name, value in settings if value is not None and name != "preset"}
    chosen = replace(PRESETS[settings.preset], **own)
    if math.isnan(chosen.loss_at_1m_db):
        free_space_db = 20 * math.log10(4 * math.pi * frequency_hz / _SPEED_OF_LIGHT_M_PER_S)
        return replace(chosen, loss_at_1m_db=free_space_db)
    return chosen
