"""The wave as a GIF."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from beltsim.campaigns.figures import campaign_maps, moments
from beltsim.campaigns.record import CampaignRecord
from beltsim.output.figures import maps, style
from beltsim.output.quantities import duration

_FRAMES = 72
_FRAME_MS, _LAST_FRAME_MS = 100, 2000
_DPI = 110
_NEAR_WHITE = 248


def write_gif(result: CampaignRecord, path: Path) -> None:
    frames = _frames(result)
    # The first frame's colour bar and key hold every colour. One palette also stops flicker.
    first = next(frames).quantize()
    # Pillow matches colours coarsely, and would paint the paper in a near white.
    first.putpalette([255 if level > _NEAR_WHITE else level for level in first.getpalette() or ()])
    rest = [frame.quantize(palette=first, dither=Image.Dither.NONE) for frame in frames]
    lasting_ms = [_FRAME_MS] * len(rest) + [_LAST_FRAME_MS]
    first.save(path, "GIF", save_all=True, append_images=rest, duration=lasting_ms, loop=0)


def _frames(result: CampaignRecord) -> Iterator[Image.Image]:
    details = result.details
    figure, plan = maps.new_map(details.layout, "The wave")
    figure.set_dpi(_DPI)
    maps.draw_routes(plan, details.tracks)
    dots = campaign_maps.paint_progress(plan, details, 0.0)
    campaign_maps.draw_stations(plan, details)
    for change, trouble in moments.TROUBLES.items():
        if change in details.incident_changes:
            plan.add_key(trouble.name, trouble.marker, trouble.colour)
    keyed = maps.mark_mules(plan, details.tracks, 0.0)
    style.add_legend(figure, columns=5)
    for mark in keyed:
        mark.remove()

    # All but the map is laid out and drawn once.
    canvas = FigureCanvasAgg(figure)
    plan.axes.set_animated(True)
    canvas.draw()
    background = canvas.copy_from_bbox(figure.bbox)

    spells = moments.spells(details)
    times_s = np.linspace(moments.session_s(result) or 0, moments.horizon_s(details), _FRAMES)
    times_s[-1] = moments.end_s(details)
    for now_s, updated in zip(times_s, details.updated_by(times_s), strict=True):
        dots.set_array(100 * moments.held_at(details, now_s)[plan.drawn])
        caption = f"{updated:,} of {result.nodes:,} nodes updated after {duration(now_s)}"
        style.set_title(plan.axes, caption)
        marks = campaign_maps.mark_troubles(plan, spells, now_s)
        mules = maps.mark_mules(plan, details.tracks, now_s)
        canvas.restore_region(background)
        figure.draw_artist(plan.axes)
        yield Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        for mark in [*marks, *mules]:
            mark.remove()
