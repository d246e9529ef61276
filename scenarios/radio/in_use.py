"""How far the links reach and at what power, which `radio.radius` alone does not say."""

from dataclasses import dataclass

import numpy as np

from scenarios.radio.links import Coverage
from scenarios.radio.power_levels import Transmitters
from scenarios.settings.radio import RadioSettings


@dataclass(frozen=True)
class RadioInUse:
    reach_m: float | None  # the radius, or where power decides, the longest link that is planned on
    least_power_dbm: float | None  # None for a model that has no levels
    most_power_dbm: float | None


def radio_in_use(radio: RadioSettings, source: str, coverage: Coverage) -> RadioInUse:
    network = coverage.network
    reach_m = network.radius_m
    if radio.uses_power and reach_m is not None and np.isfinite(network.link_length_m).any():
        reach_m = float(np.nanmax(network.link_length_m))
    if not (radio.is_chip or radio.uses_power):
        return RadioInUse(reach_m, None, None)
    transmitters = Transmitters(radio, source)
    levels_dbm = transmitters.levels_dbm(network.send_radius_m, coverage.send_loss_db)
    return RadioInUse(reach_m, float(levels_dbm.min()), float(levels_dbm.max()))
