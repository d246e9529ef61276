"""The wave as a GIF."""

from pathlib import Path

import numpy as np
from matplotlib.animation import PillowWriter

from beltsim.figures import campaign_maps, maps, moments, style
from beltsim.result import Result
from beltsim.wording import duration

_FRAMES, _FRAMES_PER_S = 48, 8
_FRAMES_HELD_AT_THE_END = 10
_DPI = 100


def write_gif(result: Result, path: Path) -> None:
    details = result.details
    spells, end_s = moments.spells(details), moments.end_s(details)
    figure, plan = maps.new_map(details.layout, "The wave")
    dots = campaign_maps.paint_progress(plan, details, 0.0)
    campaign_maps.draw_stations(plan, details)
    for change, trouble in moments.TROUBLES.items():
        if change in details.incident_changes:
            plan.add_key(trouble.name, trouble.marker, trouble.colour)
    style.add_legend(figure, columns=5)
    figure.draw_without_rendering()
    figure.set_layout_engine("none")  # or the map would shake as its title changes

    times_s = np.append(np.linspace(0, moments.horizon_s(details), _FRAMES)[:-1], end_s)
    writer = PillowWriter(_FRAMES_PER_S)
    with writer.saving(figure, path, _DPI):
        for now_s, updated in zip(times_s, details.updated_by(times_s), strict=True):
            dots.set_array(100 * moments.held_at(details, now_s)[plan.drawn])
            caption = f"{updated:,} of {result.nodes:,} nodes updated after {duration(now_s)}"
            style.set_title(plan.axes, caption)
            marks = campaign_maps.mark_troubles(plan, spells, now_s)
            for _ in range(_FRAMES_HELD_AT_THE_END if now_s == end_s > 0 else 1):
                writer.grab_frame()
            for mark in marks:
                mark.remove()
