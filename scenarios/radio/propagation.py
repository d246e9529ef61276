"""The path loss that a scenario asks for. The presets are illustrative: none comes from a survey.

`propagation_for(...).loss_db(length_m, turns)` gives the loss at a distance under any model.
"""

import math
from dataclasses import replace

import numpy as np

from scenarios.layouts import Layout
from scenarios.layouts.sections import typical_section
from scenarios.radio.path_loss import LogDistance, Propagation
from scenarios.radio.user_loss import UserLoss
from scenarios.radio.waveguide import SPEED_OF_LIGHT_M_PER_S, Waveguide
from scenarios.settings.propagation import (
    DEFAULT_HEIGHT_M,
    DEFAULT_WALL,
    DEFAULT_WIDTH_M,
    RECTANGULAR,
    WALLS,
    WAVEGUIDE,
    PropagationSettings,
)

_VACUUM_F_PER_M = 8.8541878e-12
_FREE_SPACE = math.nan  # known once the frequency is

PRESETS = {
    name: LogDistance(corner_db, shadowing_db, 1, exponent, attenuation_db_per_m, loss_at_1m_db)
    for name, exponent, loss_at_1m_db, attenuation_db_per_m, corner_db, shadowing_db in (
        ("tunnel", 1.8, _FREE_SPACE, 0.03, 15, 2.5),
        ("mine", 2.2, _FREE_SPACE, 0.03, 20, 3),
        ("open", 2.4, 55, 0, 0, 4),
    )
}


def propagation_for(
    settings: PropagationSettings, frequency_hz: float, layout: Layout | None = None
) -> Propagation:
    """Given a `layout`, a waveguide whose section is not set takes the layout's typical one."""
    plain = log_distance_for(settings, frequency_hz)
    if settings.has_plugin:
        return UserLoss(plain.corner_db, plain.shadowing_db, plain.asymmetry_db, settings.plugin())
    if settings.model != WAVEGUIDE:
        return plain
    return Waveguide(
        plain.corner_db,
        plain.shadowing_db,
        plain.asymmetry_db,
        wavelength_m=SPEED_OF_LIGHT_M_PER_S / frequency_hz,
        permittivity=_permittivity(settings, frequency_hz),
        is_vertical=settings.polarisation != "horizontal",
        section=_section(settings, layout),
        uses_layout=settings.layout_sections is not False,
        wall_distance_m=settings.wall_distance_m,
        antenna_height_m=settings.antenna_height_m,
        roughness_m=settings.roughness_m or 0.0,
        tilt_rad=math.radians(settings.tilt_degrees or 0.0),
    )


def log_distance_for(settings: PropagationSettings, frequency_hz: float) -> LogDistance:
    preset = PRESETS[settings.preset]
    own = {name: value for name, value in settings if value is not None and name in vars(preset)}
    chosen = replace(preset, **own)
    if math.isnan(chosen.loss_at_1m_db):
        free_space_db = 20 * math.log10(4 * math.pi * frequency_hz / SPEED_OF_LIGHT_M_PER_S)
        return replace(chosen, loss_at_1m_db=free_space_db)
    return chosen


def _permittivity(settings: PropagationSettings, frequency_hz: float) -> complex:
    relative, conductivity_s_per_m = WALLS[settings.wall or DEFAULT_WALL](frequency_hz / 1e9)
    if settings.conductivity_s_per_m is not None:
        conductivity_s_per_m = settings.conductivity_s_per_m
    lossy = conductivity_s_per_m / (2 * math.pi * frequency_hz * _VACUUM_F_PER_M)
    return complex(settings.permittivity or relative, -lossy)


def _section(settings: PropagationSettings, layout: Layout | None) -> tuple[float, float, float]:
    usual = np.array([DEFAULT_WIDTH_M, DEFAULT_HEIGHT_M, 0.0])
    if layout and layout.span_sections is not None and settings.layout_sections is not False:
        typical = typical_section(layout.span_sections, layout.span_length_m)
        usual = np.where(np.isnan(typical), usual, typical)
    width_m, height_m = settings.sides_m
    shape = settings.chosen_shape
    curved = usual[2] if shape is None else shape != RECTANGULAR
    return float(width_m or usual[0]), float(height_m or usual[1]), float(curved)
