"""Whether a KML file's altitudes are heights, which its altitude modes decide."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from scenarios.errors import warn
from scenarios.readers.features import Properties

_SAME_HEIGHT_M = 1.0


@dataclass(frozen=True)
class Geometry:
    points: Sequence[tuple[float, float, float]]
    mode: str  # in lower case, or "" where none is stated
    properties: Properties


def has_true_heights(geometries: Sequence[Geometry], source: str, notes: list[str]) -> bool:
    raised = [each for each in geometries if any(z and not math.isnan(z) for *_, z in each.points)]
    if not raised:
        return True
    modes = {each.mode for each in geometries}
    if all(each.mode.startswith("clamp") for each in raised):
        notes.append("Altitudes are not used, since the file clamps them to the ground.")
        return False
    if modes == {"absolute"}:
        return True
    if len(modes) == 1 and "" not in modes:
        notes.append("Altitudes count from the ground, which is taken as level.")
        return True
    # No mode means clamping too, but a GIS leaves the mode out even where it writes true heights.
    if _ends_miss(geometries):
        warn(
            f"{source}: lines meet on the map but not in height, and not all have an absolute "
            "altitude mode, so altitudes are not used. Set that mode on all lines to use them."
        )
        return False
    if modes - {"", "absolute"}:
        warn(f"{source} mixes altitude modes, and all are read as absolute (see layout.heights).")
    else:
        notes.append("Altitudes without a mode are read as absolute (see layout.heights).")
    return True


def _ends_miss(geometries: Sequence[Geometry]) -> bool:
    """Whether two lines end at one place at different heights, with no shaft between them."""
    heights: dict[tuple[float, float], list[float]] = {}
    shafts = set()
    for points in (each.points for each in geometries if len(each.points) > 1):
        for end, neighbour in ((points[0], points[1]), (points[-1], points[-2])):
            heights.setdefault(end[:2], []).append(0 if math.isnan(end[2]) else end[2])
            if end[:2] == neighbour[:2] and end[2] != neighbour[2]:
                shafts.add(end[:2])
    return any(max(z) - min(z) > _SAME_HEIGHT_M for at, z in heights.items() if at not in shafts)
