"""The sum over the modes that two facing walls guide.

A mode of a rectangular tunnel is the product of one across its width and one across its height.
For rays that graze the walls, their losses and phases add. The sum over all M × N modes is then
the product of two sums, of M and of N terms.
"""

import math
from dataclasses import dataclass

import numpy as np

from scenarios.layouts.graphs import Floats

_NEGLIGIBLE_NP = 9.0  # a mode that has lost this much more than the lowest is left out
_TERMS_AT_ONCE = 100_000


@dataclass(frozen=True)
class Walls:
    """Two facing walls. Each array holds one value for all links, or one for each."""

    apart_m: Floats
    antenna: Floats  # its distance from one wall, as a share of `apart_m`
    surface: complex  # a ray at the grazing angle θ is reflected by −exp(−2 · surface · θ)
    wavelength_m: float

    @property
    def leak(self) -> float:
        return self.surface.real

    @property
    def lowest_np_per_m(self) -> Floats:
        """Mode m fades m² times as fast."""
        return self.leak * self.wavelength_m**2 / (2 * self.apart_m**3)

    def power(self, length_m: Floats) -> tuple[Floats, Floats]:
        """The power of the modes' sum, and its mean over fades, less the lowest mode's decay."""
        decay_np = self.lowest_np_per_m * length_m
        guided = np.maximum(np.floor(2 * self.apart_m / self.wavelength_m), 1)
        counts = np.minimum(guided, np.sqrt(1 + _NEGLIGIBLE_NP / decay_np))
        # Links that need about as many modes are summed together.
        size = np.ceil(2 * np.log2(np.floor(counts))).astype(np.int8)
        summed, mean = np.empty((2, len(length_m)))
        for each in np.flatnonzero(np.bincount(size)):
            alike = np.flatnonzero(size == each)
            order = np.arange(1, int(counts[alike].max()) + 1)
            for links in np.array_split(alike, len(alike) * len(order) // _TERMS_AT_ONCE + 1):
                terms = self._terms(links, order, length_m[links, None], decay_np[links, None])
                terms[order > counts[links, None]] = 0
                summed[links] = abs(terms.sum(axis=1)) ** 2
                mean[links] = (terms.real**2 + terms.imag**2).sum(axis=1)
        return summed, mean

    def _terms(
        self, links: np.ndarray, order: np.ndarray, length_m: Floats, decay_np: Floats
    ) -> np.ndarray:
        apart_m, antenna = (
            values if len(values) == 1 else values[links, None]
            for values in (self.apart_m, self.antenna)
        )
        sine = np.minimum(order * self.wavelength_m / (2 * apart_m), 1)  # of the grazing angle
        # The field does not quite vanish at a lossy wall, which matters to an antenna beside it.
        into_wall = np.tanh(self.leak * sine) * (1 - 2 * antenna)
        shape = np.sin(math.pi * order * antenna - 1j * into_wall)
        # For the same reason the walls seem a little further apart, which shifts the fades.
        seeming = 1 - 1j * self.surface * self.wavelength_m / (math.pi * apart_m)
        cosine = np.sqrt(1 - sine**2 * np.clip((seeming**-2).real, 0, 1))
        lead_rad_per_m = 2 * math.pi / self.wavelength_m * (1 - cosine)
        exponent = 1j * lead_rad_per_m * length_m - (order**2 - 1) * decay_np
        return np.asarray(shape**2 * np.exp(exponent))
