"""The cross-section of each link, from columns of width and height, or of diameter."""

from dataclasses import replace

import numpy as np

from scenarios.errors import InputError, warn
from scenarios.layouts.graphs import Floats
from scenarios.readers.tables.headings import Column, words_and_unit
from scenarios.readers.tables.table import Table
from scenarios.settings.layout import METRES_PER_UNIT, LayoutSettings
from scenarios.settings.propagation import SIDES_M
from scenarios.text.phrases import counted

_USUAL = {
    "width": ("width", "breite", "largeur", "ancho"),
    "height": ("height", "hohe", "hoehe", "hauteur", "alto"),
    "diameter": ("diameter", "diam", "dia", "durchmesser", "diametre", "diametro"),
}
_OF_WHAT = ("", "tunnel", "roadway", "drift", "airway", "pipe", "section", "inner", "internal")
_WIDEST_PIPE_M = 25  # larger diameters with no unit are millimetres


def sections_of(table: Table, settings: LayoutSettings, notes: list[str]) -> Floats | None:
    """Rows as `scenarios.layouts.sections` describes them, or None if there is no such column."""
    sizes = {role: _size_m(table, role, settings, notes) for role in _USUAL}
    if all(np.isnan(each).all() for each in sizes.values()):
        return None
    is_round = ~np.isnan(sizes["diameter"])
    sides_m = [np.where(is_round, sizes["diameter"], sizes[role]) for role in ("width", "height")]
    has_sides = ~np.isnan(sides_m).all(axis=0) & is_round.any()
    return np.column_stack([*sides_m, np.where(has_sides, is_round, np.nan)])


def plausible(sizes_m: Floats, role: str, notes: list[str]) -> Floats:
    """Models often hold a zero or a huge figure for what nobody measured."""
    wrong = (sizes_m < SIDES_M[0]) | (sizes_m > SIDES_M[1])
    if wrong.any():
        notes.append(f"Passed over the impossible {role} of {counted(int(wrong.sum()), 'link')}.")
    return np.where(wrong, np.nan, sizes_m)


def _size_m(table: Table, role: str, settings: LayoutSettings, notes: list[str]) -> Floats:
    unknown, named = np.full(len(table.rows), np.nan), getattr(settings.columns, role)
    column = table.roles.get(role) if named is not None else _usual_column(table, role)
    if column is None:
        return unknown
    table = replace(table, roles={**table.roles, role: column})
    try:
        values, unit = table.numbers(role, may_be_empty=True)
        if unit is not None and unit not in METRES_PER_UNIT:
            raise table.fault(0, role, f'"{unit}" is not a unit of length. Use m, mm, ft or in')
    except InputError as error:
        if named:
            raise
        warn(f"{error} The column is not used.")  # only the waveguide model would need it
        return unknown
    if np.isnan(values).all():
        return unknown
    basis = "" if unit else ", assumed (put the unit in the heading)"
    unit = unit or _assumed_unit(table, role, values, settings)
    notes.append(f'Read "{table.headings[column.index]}" as the {role} in {unit}{basis}.')
    return plausible(values * METRES_PER_UNIT[unit], role, notes)


def _usual_column(table: Table, role: str) -> Column | None:
    names = {thing + word for thing in _OF_WHAT for word in _USUAL[role]}
    for index, heading in enumerate(table.headings):
        words, unit = words_and_unit(heading)
        if "".join(words) in names:
            return Column(index, unit)
    return None


def _assumed_unit(table: Table, role: str, values: Floats, settings: LayoutSettings) -> str:
    stated = table.roles["length"].unit if table.has("length") else None
    if (settings.length_units or stated or settings.units) in ("ft", "us-ft"):
        return "in" if role == "diameter" else "ft"
    return "mm" if role == "diameter" and np.nanmedian(values) > _WIDEST_PIPE_M else "m"
