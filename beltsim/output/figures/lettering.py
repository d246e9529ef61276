"""Names on a map. Each gets the clearest free spot once the map's size is known, or is left out."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.text import Annotation

from beltsim.output.figures import cartography, style
from scenarios.layouts.graphs import Floats

STATION_AT_A_PLACE, PLACE, ROADWAY, STATION = range(4)  # the order in which they claim room

_CORNERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]) / 2
_LONGEST_NAME = 28
_MARKER_PT = 9.0
_GAP_PT = 1.5
_OVERHANG_PT = 6.0  # beyond the panel


@dataclass
class _Name:
    rank: int
    text: Annotation
    along: list[float] | None


class Lettering(Artist):
    """Draws nothing itself. It arranges the names just before they are drawn."""

    def __init__(self, axes: Axes, obstacles: Floats, dot_pt: float) -> None:
        super().__init__()
        self._panel = axes
        self._obstacles = obstacles  # better not covered
        self._markers: list[list[float]] = []  # never covered
        self._dot_pt = dot_pt
        self._names: list[_Name] = []
        self._arranged_for: object = None
        self.set_zorder(0)
        self.set_in_layout(False)
        axes.add_artist(self)

    def add(self, name: str, at: list[float], rank: int, along: list[float] | None = None) -> None:
        looks: dict[str, Any] = {"color": style.INK, "fontsize": style.SMALL_PT}
        if rank == ROADWAY:
            looks = {"color": style.MUTED, "fontsize": style.SMALL_PT - 1}
        text = self._panel.annotate(
            style.plain(name, _LONGEST_NAME),
            (at[0], at[1]),
            xytext=(0, 0),
            textcoords="offset points",
            ha="center",
            va="center",
            rotation_mode="anchor",
            weight="bold" if rank == STATION else "normal",
            path_effects=[withStroke(linewidth=2.5, foreground="white")],
            zorder=7,
            in_layout=False,
            **looks,
        )
        self._names.append(_Name(rank, text, along))

    def promote(self, number: int) -> None:
        """The name that was added as this number is also a station's."""
        self._names[number].rank = STATION_AT_A_PLACE
        self._names[number].text.set_fontweight("bold")

    def keep_clear(self, places: Floats) -> None:
        self._markers += places.tolist()

    def draw(self, renderer: RendererBase) -> None:
        pt = 72 / self._panel.figure.dpi
        view = self._panel.transData.transform([(0, 0), (1, 1)]).tolist(), len(self._names)
        if view == self._arranged_for or not self._names:
            return
        self._arranged_for = view
        obstacles = self._in_points(self._obstacles)
        frame = self._panel.bbox.get_points() * pt + [[-_OVERHANG_PT], [_OVERHANG_PT]]
        taken = [Path(each + _MARKER_PT * _CORNERS) for each in self._in_points(self._markers)]
        for name in sorted(self._names, key=lambda each: each.rank):
            name.text.set(visible=True, rotation=0)
            size = np.array(name.text.get_window_extent(renderer).size) * pt + _GAP_PT
            (at,) = self._in_points([name.text.xy])
            angle, offsets = self._spots(name, size)
            if name.along is None:  # at the map's edge, a name above or below slides inwards
                low, high = frame[:, 0] - at[0] + np.array([1, -1]) * (size[0] / 2 + _OVERHANG_PT)
                for offset in offsets[:2]:
                    offset[0] = np.clip(0, low, high)
            turn = np.array([(np.cos(angle), np.sin(angle)), (-np.sin(angle), np.cos(angle))])
            boxes = [Path(at + offset + (size * _CORNERS) @ turn) for offset in offsets]
            margin = (size + self._dot_pt - 2 * _GAP_PT) / 2
            covered = [
                (abs((obstacles - at - each) @ turn.T) < margin).all(axis=1).sum()
                for each in offsets
            ]
            by_clearness = np.argsort(covered, kind="stable").tolist()
            free = (spot for spot in by_clearness if _is_free(boxes[spot], frame, taken))
            if (spot := next(free, None)) is None:
                name.text.set_visible(False)
                continue
            name.text.set(position=tuple(offsets[spot]), rotation=math.degrees(angle))
            taken.append(boxes[spot])

    def _spots(self, name: _Name, size: Floats) -> tuple[float, list[Floats]]:
        """The name's slope, and the offsets that its middle may have."""
        if name.along is None:
            reach = max(_MARKER_PT, self._dot_pt) / 2 + 0.5
            return 0.0, list(cartography.COMPASS * (size / 2 + reach))
        start, stop = self._in_points([(0, 0), name.along])
        run = (stop - start) * (1 if stop[0] - start[0] > -1e-6 else -1)
        run = np.abs(run) if abs(run[0]) < 1e-6 else run
        length = math.hypot(*run)
        if size[0] > length - self._dot_pt:
            return 0.0, []
        aside = np.array([-run[1], run[0]]) / length * (size[1] + self._dot_pt) / 2
        slack = run / length * (length - self._dot_pt - size[0]) / 2
        slides = [share * slack for share in (0, -0.4, 0.4, -0.8, 0.8)]
        return math.atan2(run[1], run[0]), [
            each + side for each in slides for side in (aside, -aside)
        ]

    def _in_points(self, places: Any) -> Floats:
        pixels = self._panel.transData.transform(np.reshape(places, (-1, 2)))
        return np.asarray(pixels * 72 / self._panel.figure.dpi)


def _is_free(box: Path, frame: Floats, taken: list[Path]) -> bool:
    corners = np.asarray(box.vertices)
    is_inside = (corners >= frame[0]).all() and (corners <= frame[1]).all()
    return bool(is_inside) and not any(box.intersects_path(other) for other in taken)
