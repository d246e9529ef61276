"""A tunnel or pipe as a lossy waveguide. It is physics-based: no measurement has checked it.

The modes' losses are those of Emslie, Lagace and Strong (1975), with the constants of ITU-R P.2040
for curved sections. They are summed as by Sun and Akyildiz (2010), for isotropic antennas.
"""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from scenarios.layouts import Layout, Pairs
from scenarios.layouts.graphs import Floats
from scenarios.layouts.reach import CornerLimit
from scenarios.radio.path_loss import NEAREST_M, Propagation

SPEED_OF_LIGHT_M_PER_S = 299_792_458
DEEPEST_FADE_DB = 20.0  # assumed: what real walls scatter fills any deeper null

_DB_PER_NP = 20 / math.log(10)
_CURVED_LOSS = 5.09 / 4.343  # of a round or arched section over a rectangular one
_FREQUENCIES_HZ = (0.2e9, 12e9)
_FEWEST_WAVELENGTHS = 2.5  # across; NIOSH's tunnel still agreed with the formulas at 2.8
_STEPS_PER_BEAT = 40
_MOST_TERMS = 8_000_000  # distances × modes. Only a cavern at several GHz would need more
_NEGLIGIBLE_NP = 9.0  # a mode that has lost this much more than the lowest is left out
_TERMS_AT_ONCE = 100_000
_TURNS = np.array([0, 0.25, 0.5, 1, 1.5, 2, 3, 4, 6])


@dataclass(frozen=True)
class Walls:
    """Two facing walls and their modes. Each array holds one value for all links, or one for each.

    A mode of a rectangular tunnel is the product of one across its width and one across its height.
    For rays that graze the walls, their losses and phases add. The sum over all M × N modes is then
    the product of two sums, of M and of N terms.
    """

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


@dataclass(frozen=True)
class Waveguide(Propagation):
    wavelength_m: float
    permittivity: complex
    is_vertical: bool
    section: tuple[float, float, float]  # as a row of `scenarios.layouts.sections`
    uses_layout: bool  # whether the layout's own sections count
    wall_distance_m: float | None  # None for the middle
    antenna_height_m: float | None
    roughness_m: float
    tilt_rad: float

    def loss_db(
        self, length_m: Floats, turns: Floats | float = 0.0, sections: Floats | None = None
    ) -> Floats:
        return self._losses_db(length_m, sections)[0] + self.corner_db * turns

    def mean_loss_db(self, length_m: Floats, sections: Floats | None = None) -> Floats:
        return self._losses_db(length_m, sections)[1]

    def slope_db_per_m(self, sections: Floats | None = None) -> Floats:
        """How fast the lowest mode fades, which is all that is left far from the sender."""
        rows = self._rows(sections)
        walls_np = sum(walls.lowest_np_per_m for walls in self._walls(rows))
        rough = self.wavelength_m * self.roughness_m**2 * (rows[:, :2] ** -4).sum(axis=1)
        tilted = self.tilt_rad**2 / self.wavelength_m
        return np.asarray(_DB_PER_NP * (walls_np + math.pi**2 / 2 * (rough + tilted)))

    def distances_m(self, farthest_m: float, section: Floats | None = None) -> Floats:
        # The modes that are left at a distance beat over a fixed share of that distance.
        walls = self._walls(self._rows(section))
        beat = min(2 * each.leak * self.wavelength_m / each.apart_m[0] for each in walls)
        farthest_m = max(farthest_m, NEAREST_M)
        count = math.log(farthest_m / NEAREST_M) * _STEPS_PER_BEAT / beat
        modes = sum(2 * each.apart_m[0] / self.wavelength_m + 1 for each in walls)
        return np.geomspace(NEAREST_M, farthest_m, int(max(min(count, _MOST_TERMS / modes), 1000)))

    def pairs_in_reach(self, layout: Layout, budget_db: float) -> tuple[Pairs, float]:
        """A wide tunnel carries for kilometres, so the search must stop where corners end that."""
        rows = self._rows(layout.span_sections)
        if len(rows) > 1:
            rows = np.unique(rows, axis=0)
        lengths_m = np.geomspace(NEAREST_M, 1e7, 600)
        least_db = np.min([self.mean_loss_db(lengths_m, each) for each in _range_of(rows)], axis=0)
        reach_m = np.interp(budget_db - self.corner_db * _TURNS, least_db, lengths_m)
        limit = CornerLimit(_TURNS, reach_m)
        pairs = layout.pairs_within(float(reach_m[0]), turns=True, limit=limit, like=self.section)
        return pairs, float(reach_m[0])

    def cautions(self, layout: Layout | None = None) -> list[str]:
        rows = self._rows(None if layout is None else layout.span_sections)
        frequency_hz = SPEED_OF_LIGHT_M_PER_S / self.wavelength_m
        sentences = []

        def where(chosen: np.ndarray) -> str:
            if len(rows) == 1:
                return "the section"
            return f"the section of {chosen.sum():,} of {len(rows):,} stretches"

        if not _FREQUENCIES_HZ[0] <= frequency_hz <= _FREQUENCIES_HZ[1]:
            sentences.append(
                f"The waveguide formulas hold from 200 MHz to 12 GHz, not at "
                f"{frequency_hz / 1e6:,.0f} MHz."
            )
        least_m = _FEWEST_WAVELENGTHS * self.wavelength_m
        narrow = rows[:, :2].min(axis=1) < least_m
        if narrow.any():
            sentences.append(
                f"The waveguide formulas need {_FEWEST_WAVELENGTHS:g} wavelengths "
                f"({least_m:.2f} m) from wall to wall, and {where(narrow)} has less "
                f"(down to {rows[:, :2].min():.2f} m). The loss there is high, but its "
                "figure is unreliable."
            )
        steep = np.any(
            [each.leak * self.wavelength_m > 2 * each.apart_m for each in self._walls(rows)], axis=0
        )
        if (steep & ~narrow).any():
            sentences.append(
                f"The waveguide formulas do not hold for such a wall in {where(steep & ~narrow)}. "
                "They are for rock and concrete, and overstate the loss in metal."
            )
        for key, place_m, sides_m in (
            ("wall_distance", self.wall_distance_m, rows[:, 0]),
            ("antenna_height", self.antenna_height_m, rows[:, 1]),
        ):
            if place_m is not None and (outside := sides_m <= place_m).any():
                sentences.append(
                    f"The {key} of {place_m:g} m does not fit in {where(outside)}, so the "
                    "antennas there are taken to be in the middle."
                )
        return sentences

    def _rows(self, sections: Floats | None) -> Floats:
        """One row for all links, or one for each."""
        if sections is None or not self.uses_layout or not len(sections):
            return np.array([self.section])
        return np.atleast_2d(np.where(np.isnan(sections), self.section, sections))

    def _walls(self, rows: Floats) -> tuple[Walls, Walls]:
        """The side walls, and the floor and roof, of the rectangle that loses as much."""
        root = cmath.sqrt(self.permittivity - 1)
        across, along = self.permittivity / root, 1 / root  # the field, to the wall
        surfaces = (along, across) if self.is_vertical else (across, along)
        shrink = (1 + (_CURVED_LOSS - 1) * rows[:, 2]) ** (-1 / 3)
        places_m = self.wall_distance_m, self.antenna_height_m
        sides, roof = (
            Walls(side_m * shrink, _share(place_m, side_m), surface, self.wavelength_m)
            for side_m, place_m, surface in zip(rows[:, :2].T, places_m, surfaces, strict=True)
        )
        return sides, roof

    def _losses_db(self, length_m: Floats, sections: Floats | None) -> tuple[Floats, Floats]:
        """With the fades, and without."""
        rows = self._rows(sections)
        lengths_m, which = np.maximum(np.ravel(length_m), NEAREST_M), slice(None)
        if len(rows) == 1:  # evenly spaced sensors repeat a few distances
            lengths_m, which = np.unique(lengths_m.round(4), return_inverse=True)  # type: ignore[assignment]
        sides, roof = self._walls(rows)
        summed, mean = np.multiply(sides.power(lengths_m), roof.power(lengths_m))
        summed = np.maximum(summed, mean * 10 ** (-DEEPEST_FADE_DB / 10))
        coupling = math.pi * sides.apart_m * roof.apart_m / self.wavelength_m**2
        lowest_db = 20 * np.log10(coupling) + self.slope_db_per_m(rows) * lengths_m
        both_db = np.maximum(lowest_db - 10 * np.log10([summed, mean]), 0)
        faded_db, mean_db = both_db[:, which].reshape(2, *np.shape(length_m))
        return faded_db, mean_db


def _share(place_m: float | None, side_m: Floats) -> Floats:
    if place_m is None:
        return np.full(len(side_m), 0.5)
    return np.where(place_m < side_m, place_m / side_m, 0.5)


def _range_of(rows: Floats, most: int = 12) -> Floats:
    """Sections from the smallest to the largest. Small ones win near by, large ones far off."""
    ranks = np.linspace(0, len(rows) - 1, min(most, len(rows))).round().astype(int)
    return np.asarray(rows[np.argsort(-(rows[:, :2] ** -3).sum(axis=1))[ranks]])
