"""Path loss in a rectangular tunnel by rays: the sender's images in the walls, with Fresnel's
coefficients. It shares no code and no formula with the sum over modes."""

import numpy as np

REFLECTIONS = 60


def image_loss_db(length_m, size_m, antenna_m, permittivity, conductivity, frequency_hz, vertical):
    wavelength_m = 299_792_458 / frequency_hz
    wall = permittivity - 60j * conductivity * wavelength_m
    bounces = np.arange(-REFLECTIONS, REFLECTIONS + 1)
    across_m, up_m = np.meshgrid(
        *(
            bounces * side + np.where(bounces % 2, side - place, place) - place
            for side, place in zip(size_m, antenna_m, strict=True)
        ),
        indexing="ij",
    )
    ray_m = np.sqrt(length_m**2 + across_m**2 + up_m**2)

    def fresnel(offset_m, field_meets_wall):
        cosine = abs(offset_m) / ray_m
        inside = np.sqrt(wall - 1 + cosine**2) / (wall if field_meets_wall else 1)
        return (cosine - inside) / (cosine + inside)

    left = fresnel(across_m, not vertical) ** abs(bounces)[:, None]
    left *= fresnel(up_m, vertical) ** abs(bounces)
    field = (left * np.exp(-2j * np.pi * ray_m / wavelength_m) / ray_m).sum()
    return -20 * np.log10(wavelength_m / (4 * np.pi) * abs(field))
