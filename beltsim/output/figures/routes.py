"""Mules on a map: the route of each, and where it is."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist

from beltsim.output.figures import style
from beltsim.output.figures.maps import Map
from scenarios.layouts.drawing import Track

# No colour scale has these, so the nodes stay legible on a route.
ROUTE_COLOUR, MULE_COLOUR = "#f0d9f7", "#e96bf5"


def draw_routes(plan: Map, tracks: Sequence[Track]) -> None:
    """Call it before the nodes are drawn, as it takes the mules out of them."""
    plan.drawn = np.setdiff1d(plan.drawn, [track.node for track in tracks])
    for number, track in enumerate(tracks):
        label = None if number else "Mule's route"
        x, y = np.transpose(track.places)
        (line,) = plan.axes.plot(x, y, color=ROUTE_COLOUR, label=label, zorder=0.5)
        line.set(linewidth=2 * plan.dot_pt, solid_capstyle="butt")


def mark_mules(plan: Map, tracks: Sequence[Track], time_s: float) -> list[Artist]:
    if not tracks:
        return []
    x, y = np.transpose([track.place_at(time_s) for track in tracks])
    size = max(90.0, 2.2 * plan.dot_pt**2)
    mules = plan.axes.scatter(x, y, size, MULE_COLOUR, marker="^", edgecolors=style.INK, zorder=8)
    mules.set_label("Mule")
    return [mules]
