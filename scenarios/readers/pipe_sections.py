"""The cross-sections that EPANET and SWMM models give their pipes."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from scenarios.layouts.graphs import Floats
from scenarios.readers.tables.sections import plausible
from scenarios.settings.layout import METRES_PER_UNIT
from scenarios.text.phrases import counted

Entries = Mapping[str, list[tuple[int, list[str]]]]

# SWMM's closed shapes: the width as a share of the height, or None where Geom2 gives it.
_CURVED = {
    "CIRCULAR": 1.0,
    "FORCE_MAIN": 1.0,
    "FILLED_CIRCULAR": 1.0,
    "EGG": 2 / 3,
    "HORSESHOE": 1.0,
    "GOTHIC": 0.84,
    "CATENARY": 0.9,
    "SEMIELLIPTICAL": 1.0,
    "BASKETHANDLE": 0.944,
    "SEMICIRCULAR": 1.64,
} | dict.fromkeys(("ARCH", "HORIZ_ELLIPSE", "VERT_ELLIPSE", "MODBASKETHANDLE"))
_BOXED = dict.fromkeys(("RECT_CLOSED", "RECT_TRIANGULAR", "RECT_ROUND"))
_UNKNOWN = (math.nan, math.nan, math.nan)


def pipe_sections(
    model: Entries, link_ids: Sequence[str], in_feet: bool, notes: list[str]
) -> Floats | None:
    """One row for each link. Pumps, valves and open channels have none."""
    diameter_m = METRES_PER_UNIT["in" if in_feet else "mm"]
    found: dict[str, tuple[float, ...]] = {
        words[0]: (_number(words, 4) * diameter_m,) * 2 + (1.0,)
        for _, words in model.get("PIPES", [])
    }
    conduits = {words[0].casefold(): words[0] for _, words in model.get("CONDUITS", [])}
    for _, words in model.get("XSECTIONS", []):
        if words[0].casefold() in conduits and len(words) > 2:
            unit_m = METRES_PER_UNIT["ft" if in_feet else "m"]
            found[conduits[words[0].casefold()]] = _conduit(words, unit_m)
    sections = np.array([found.get(name, _UNKNOWN) for name in link_ids])
    sections[np.isnan(plausible(sections[:, :2].min(axis=1), "section", notes))] = np.nan
    known = ~np.isnan(sections[:, 0])
    if not known.any():
        return None
    low_m, high_m = sections[known, 0].min(), sections[known, 0].max()
    widths = f"{low_m:.3g} m" + (f" to {high_m:.3g} m" if high_m > low_m else "")
    notes.append(f"Read the section of {counted(int(known.sum()), 'pipe')}: {widths} wide.")
    return sections


def _conduit(words: list[str], unit_m: float) -> tuple[float, ...]:
    shape, shapes = words[1].upper(), _CURVED | _BOXED
    if shape not in shapes:
        return _UNKNOWN
    height, share = _number(words, 2), shapes[shape]
    width = _number(words, 3) if share is None else share * height
    return width * unit_m, height * unit_m, float(shape in _CURVED)


def _number(words: list[str], index: int) -> float:
    try:
        return float(words[index])
    except (IndexError, ValueError):
        return math.nan
