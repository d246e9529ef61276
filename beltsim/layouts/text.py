"""A layout in words, for the terminal and notebooks."""

import math

from beltsim.layouts.record import LayoutRecord
from beltsim.output.quantities import quantity
from scenarios.text.phrases import counted

_KINDS = {
    "tunnels": "sensors along tunnels",
    "links": "sensors with listed links",
    "positions": "sensors at bare positions",
}


def layout_rows(result: LayoutRecord) -> list[tuple[str, str]]:
    within = "" if result.radius_m is None else f" within {quantity(result.radius_m, 'm')}"
    rows = [
        ("Layout", f"{result.name}: {'a live network' if result.roles else _KINDS[result.kind]}"),
        ("Nodes", f"{result.nodes:,}"),
        ("Links", f"{result.links:,}{within}; mean degree {result.mean_degree:.2f}"),
    ]
    if result.tunnel_length_m is not None:
        rows.append(("Length", quantity(result.tunnel_length_m, "m")))
    rows.append(("Pieces", f"{result.pieces:,}{_how_to_join(result)}"))
    return rows + [("" if k else "Notes", note) for k, note in enumerate(result.notes)]


def _how_to_join(result: LayoutRecord) -> str:
    if result.pieces == 1:
        return ""
    if result.roles:
        return "; campaigns leave out the devices that no link joins to a station"
    needs = f", so a campaign needs {counted(result.pieces, 'station')}"
    if result.kind == "positions" or result.pieces > result._network.layout.pieces:
        return f"{needs} or a larger radio.radius"
    gap_m = result.nearest_gap_m
    if gap_m is None:
        return f'{needs} or layout.keep = "largest"'
    cure = f' (layout.snap = "{math.ceil(gap_m + 1e-6)} m" closes it)' * (result.kind == "tunnels")
    return f'{needs} or layout.keep = "largest"; the nearest gap is {quantity(gap_m, "m")}{cure}'
