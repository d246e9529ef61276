"""EPANET and SWMM models. Pipes keep their stated lengths, and the map gives their course."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from scenarios.errors import InputError, warn
from scenarios.layouts.coordinates import looks_like_degrees
from scenarios.layouts.graphs import Floats
from scenarios.layouts.listed_links import drawn_lengths_m, link_ends
from scenarios.layouts.raw_layout import Coordinates, Graph, Naming, Nodes, RawLayout
from scenarios.layouts.shapes import NO_BENDS, Bends
from scenarios.readers.tables.raw_layout import coordinates_of, links_of, nodes_of
from scenarios.readers.tables.sections import plausible
from scenarios.readers.tables.table import Table
from scenarios.settings.layout import DEGREES, METRES_PER_UNIT, LayoutSettings
from scenarios.text.decoding import read_noted
from scenarios.text.phrases import counted

_NODE_SECTIONS = ("JUNCTIONS", "RESERVOIRS", "TANKS", "OUTFALLS", "DIVIDERS", "STORAGE")
_PIPE_SECTIONS = ("PIPES", "CONDUITS")
_FITTING_SECTIONS = ("PUMPS", "VALVES", "ORIFICES", "WEIRS", "OUTLETS")
_LENGTH_UNIT_OF_FLOW = dict.fromkeys(("CFS", "GPM", "MGD", "IMGD", "AFD"), "ft") | dict.fromkeys(
    ("LPS", "LPM", "MLD", "CMH", "CMD", "CMS", "SI"), "m"
)
_LONGEST_DEGREE_M = 111_700
_TOKEN = re.compile(r'"([^"]*)"|(\S+)')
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


@dataclass(frozen=True)
class _Model:
    source: str
    sections: Mapping[str, list[tuple[int, list[str]]]]  # line numbers and words

    def table(self, sections: tuple[str, ...], *roles: str) -> Table:
        found = [entry for name in sections for entry in self.sections.get(name, [])]
        rows = [(words + [""] * len(roles))[: len(roles)] for _, words in found]
        return Table.of_roles(self.source, roles, rows, [line for line, _ in found])


def read(path: Path, settings: LayoutSettings) -> RawLayout:
    notes: list[str] = []
    model = _parse(read_noted(path, settings.encoding, notes), path.name)
    pipes = model.table(_PIPE_SECTIONS, "id", "from", "to", "length")
    if not pipes.rows:
        raise InputError(f"{path.name}: has no [PIPES] or [CONDUITS]. Is it EPANET or SWMM input?")
    pipes.numbers("length")  # every pipe must state one
    fittings = model.table(_FITTING_SECTIONS, "id", "from", "to")
    rows = [*pipes.rows, *([*row, ""] for row in fittings.rows)]
    every = replace(pipes, rows=rows, lines=[*pipes.lines, *fittings.lines])
    unit = settings.length_units or _length_unit(model, notes)
    if "PIPES" in model.sections and "END" not in model.sections:
        warn(f"{path.name} has no [END], so it may be cut off.")
    sections = pipe_sections(model.sections, every.cells("id"), unit in ("ft", "us-ft"), notes)
    links = replace(links_of(every, notes), length_unit=unit, sections=sections)
    links = replace(
        links, naming=Naming([f"Pipe {name}" for name in pipes.cells("id")] + fittings.cells("id"))
    )

    ids = nodes_of(model.table(_NODE_SECTIONS, "id")).ids or ()
    parts = {"node": len(ids), "pipe": len(pipes.rows), "other link": len(fittings.rows)}
    notes.insert(0, f"The model has {', '.join(counted(n, part) for part, n in parts.items())}.")
    places = _places(model, list(ids), notes)
    if places is None:
        links = replace(links, length=np.nan_to_num(links.length))
        return Graph(Nodes(ids, None), links, tuple(notes), is_pipework=True)
    links = replace(links, bends=_bends(model, nodes_of(every).ids or ()))
    drawn = drawn_lengths_m(np.nan_to_num(places), link_ends(links, ids, []), links.bends)
    coordinates = _scaled(places, drawn, links.length * METRES_PER_UNIT[unit])
    if isinstance(coordinates.unit, float):  # on a schematic, a pump's drawn length means nothing
        links = replace(links, length=np.nan_to_num(links.length))
    return Graph(Nodes(ids, coordinates), links, tuple(notes), is_pipework=True)


def _parse(text: str, source: str) -> _Model:
    sections: dict[str, list[tuple[int, list[str]]]] = {}
    entries: list[tuple[int, list[str]]] = []
    for number, line in enumerate(text.split("\n"), 1):
        words = [quoted or bare for quoted, bare in _TOKEN.findall(line.partition(";")[0])]
        if words and words[0].startswith("["):
            entries = sections.setdefault(words[0].strip("[]").upper(), [])
            if "END" in sections:
                break
        elif words:
            entries.append((number, words))
    return _Model(source, sections)


def _length_unit(model: _Model, notes: list[str]) -> str:
    for line, words in model.sections.get("OPTIONS", []):
        if words[0].upper() in ("UNITS", "FLOW_UNITS") and len(words) > 1:
            if words[1].upper() not in _LENGTH_UNIT_OF_FLOW:
                raise InputError(
                    f'{model.source}: line {line}: "{words[1]}" is not a flow unit. '
                    "Correct it, or set layout.length_units."
                )
            notes.append(f"Flows are in {words[1].upper()}, which settles the unit of length.")
            return _LENGTH_UNIT_OF_FLOW[words[1].upper()]
    if "PIPES" in model.sections and "END" not in model.sections:
        raise InputError(
            f"{model.source}: has no flow units and no [END], so it seems cut off. "
            'Save it again, or set layout.length_units = "m" or "ft".'
        )
    warn(
        f"{model.source} names no flow units, so lengths are in feet, as in EPANET and SWMM. "
        "Set layout.length_units to confirm or change that."
    )
    return "ft"


def _places(model: _Model, ids: list[str], notes: list[str]) -> Floats | None:
    table = model.table(("COORDINATES",), "id", "x", "y")
    row_of = {name: row for row, name in enumerate(table.ids("id"))}
    coordinates = coordinates_of(table)
    if missing := sum(name not in row_of for name in ids):
        notes.append(f"With no coordinates for {counted(missing, 'node')}, the map is a sketch.")
    if missing or not ids or coordinates is None:
        return None
    return coordinates.values[[row_of[name] for name in ids]]


def _bends(model: _Model, link_ids: Sequence[str]) -> Bends:
    table = model.table(("VERTICES",), "id", "x", "y")
    coordinates = coordinates_of(table)
    if not table.rows or coordinates is None:
        return NO_BENDS
    index = {name: link for link, name in enumerate(link_ids)}
    link = np.array([index.get(name, -1) for name in table.ids("id")])
    order = np.argsort(link, kind="stable")[(link < 0).sum() :]
    return Bends(np.nan_to_num(coordinates.values[order]), link[order])


def _scaled(places: Floats, drawn: Floats, stated_m: Floats) -> Coordinates:
    """The map's unit, from how long the pipes are drawn: models seldom state it truly."""
    both = (drawn > 1e-9) & (stated_m > 0)
    scale_m = float(np.median(stated_m[both] / drawn[both])) if both.any() else 1.0
    basis = "judged from the pipes' lengths"
    if looks_like_degrees(places) and 0.3 < scale_m / _LONGEST_DEGREE_M < 1.5:
        return Coordinates(places, DEGREES, basis=basis)
    for unit in ("m", "ft"):
        if abs(scale_m / METRES_PER_UNIT[unit] - 1) < 0.1:
            return Coordinates(places, unit, basis=basis)
    return Coordinates(places, scale_m, basis=basis)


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
