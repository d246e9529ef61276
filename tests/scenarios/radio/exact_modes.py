"""Path loss far along a rectangular tunnel, by modes that are solved with Fresnel's coefficients.

The model takes rays to graze the walls, and wall images fail once the loss is very high. This
does neither, so it can judge between them.
"""

import numpy as np

STEEPEST_SINE = 0.4  # steeper modes have died out in the far zone


def _modes(side_m, place_m, wall, wavenumber, field_meets_wall):
    """Each mode's wavenumber across the tunnel, and the square of its field at the antenna."""
    order = np.arange(1, max(1, int(STEEPEST_SINE * wavenumber * side_m / np.pi)) + 1)
    across = order * np.pi / side_m + 0j
    for _ in range(50):  # until a wave that has met both walls is in step with itself
        inside = np.sqrt(wavenumber**2 * (wall - 1) + across**2) / (wall if field_meets_wall else 1)
        across = (order * np.pi + 2j * np.arctanh(across / inside)) / side_m
    parity = -((-1) ** order)
    field = 1 + parity * np.cos(across * (2 * place_m - side_m))
    return across, field / (2 + 2 * parity * np.sinc(across * side_m / np.pi))


def mode_loss_db(length_m, size_m, antenna_m, permittivity, conductivity, frequency_hz, vertical):
    wavelength_m = 299_792_458 / frequency_hz
    wall, wavenumber = permittivity - 60j * conductivity * wavelength_m, 2 * np.pi / wavelength_m
    (sideways, side_field), (upward, up_field) = (
        _modes(side_m, place_m, wall, wavenumber, meets)
        for side_m, place_m, meets in zip(size_m, antenna_m, (not vertical, vertical), strict=True)
    )
    along = np.sqrt(wavenumber**2 - sideways[:, None] ** 2 - upward**2)
    field = (np.outer(side_field, up_field) * np.exp(-1j * along * length_m) / along).sum()
    return -20 * np.log10(2 * wavelength_m * abs(field) / np.prod(size_m))
