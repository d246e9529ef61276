"""Names on a map. Each gets the clearest free spot once the map's size is known, or is left out."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.text import Annotation
from matplotlib.transforms import Affine2D

from beltsim.output.figures import fonts, style
from beltsim.output.figures.cartography import Spot
from scenarios.layouts.graphs import Floats

STATION, NODE, PLACE, ROADWAY = range(4)  # the order in which they claim room

_CORNERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]) / 2
_COMPASS = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)])
_LONGEST_NAME = 28
_MARKER_PT = 9.0
_GAP_PT = 1.5
_OVERHANG_PT = 6.0  # beyond the panel
_LEADERS_PT = (9.0, 20.0, 34.0)  # a crowded node's name stands so far off, at the end of a line
_MOST_COVERED = 1  # by a roadway's name, of the nodes and of points along the tunnels
_HALO = withStroke(linewidth=2.5, foreground="white")
_NO_FONT = "Names are left out for want of a font"


@dataclass
class _Name:
    rank: int
    text: Annotation
    words: str
    stand_in: str | None  # if no font has its letters: what to write instead, or "" for nothing
    spots: Sequence[Spot]  # of a roadway


class Lettering(Artist):
    """Arranges the names just before they are drawn, and draws the lines to those set apart."""

    def __init__(self, axes: Axes, obstacles: Floats, dot_pt: float) -> None:
        super().__init__()
        self._panel = axes
        self._obstacles = obstacles  # better not covered
        self._markers: list[list[float]] = []  # never covered
        self._dot_pt = dot_pt
        self._names: list[_Name] = []
        self._numbers = count()
        self._leaders: list[Floats] = []
        self._arranged_for: object = None
        self._note = axes.text(1, 1, "", ha="right", va="top", transform=axes.transAxes)
        self._note.set(
            color=style.MUTED, fontsize=style.SMALL_PT - 1, in_layout=False, visible=False
        )
        self.set_zorder(0)
        self.set_in_layout(False)
        axes.add_artist(self)

    def add(
        self,
        name: str,
        at: Sequence[float],
        rank: int,
        spots: Sequence[Spot] = (),
        stand_in: str = "",
    ) -> None:
        """Add a name. `stand_in` is written in its place if no font has its letters."""
        looks: dict[str, Any] = {"color": style.INK, "fontsize": style.SMALL_PT}
        if rank in (ROADWAY, NODE):
            looks = {"color": style.INK if rank == NODE else style.MUTED}
            looks["fontsize"] = style.SMALL_PT - 1
        text = self._panel.annotate(
            style.plain(name, _LONGEST_NAME),
            (at[0], at[1]),
            xytext=(0, 0),
            textcoords="offset points",
            ha="center",
            va="center",
            rotation_mode="anchor",
            weight="bold" if rank == STATION else "normal",
            zorder=7,
            in_layout=False,
            gid=f"name-{next(self._numbers)}",
            **looks,
        )
        instead = None if fonts.find_letters(text) else stand_in
        self._names.append(_Name(rank, text, text.get_text(), instead, spots))

    def remove_place(self, name: str) -> None:
        """Take a place's name away, since a node there will bear it."""
        words = style.plain(name, _LONGEST_NAME)
        for each in [each for each in self._names if (each.rank, each.words) == (PLACE, words)][:1]:
            each.text.remove()
            self._names = [other for other in self._names if other is not each]

    def keep_clear(self, places: Floats) -> None:
        self._markers += places.tolist()

    def draw(self, renderer: RendererBase) -> None:
        # In a page the browser sets the text, with its own fonts, and gives it its halo.
        in_page = matplotlib.rcParams["svg.fonttype"] == "none" and not isinstance(
            renderer, RendererAgg
        )
        view = self._panel.transData.transform([(0, 0), (1, 1)]).tolist(), len(self._names), in_page
        if view != self._arranged_for and self._names:
            self._arranged_for = view
            self._arrange(renderer, in_page)
        in_points = Affine2D().scale(self._panel.figure.dpi / 72)
        for leader in self._leaders:
            Line2D(*leader.T, color=style.INK, linewidth=0.6, transform=in_points).draw(renderer)

    def _arrange(self, renderer: RendererBase, in_page: bool) -> None:
        pt = 72 / self._panel.figure.dpi
        obstacles = self._in_points(self._obstacles)
        frame = self._panel.bbox.get_points() * pt + [[-_OVERHANG_PT], [_OVERHANG_PT]]
        taken = [Path(each + _MARKER_PT * _CORNERS) for each in self._in_points(self._markers)]
        self._leaders, lacking = [], [each for each in self._names if each.stand_in is not None]
        numbered = "; # counts the stations in order" * any(
            "#" in (each.stand_in or "") for each in lacking
        )
        self._note.set(text=_NO_FONT + numbered, visible=bool(lacking) and not in_page)
        for name in sorted(self._names, key=lambda each: each.rank):
            words = name.words if in_page or name.stand_in is None else name.stand_in
            name.text.set(
                text=words, visible=True, rotation=0, path_effects=[_HALO] * (not in_page)
            )
            size = np.array(name.text.get_window_extent(renderer).size) * pt + _GAP_PT
            if in_page and name.stand_in is not None:  # measured by boxes, which are too narrow
                size[0] = max(
                    size[0], 0.52 * float(name.text.get_fontsize()) * fonts.columns(words)
                )
            (at,) = self._in_points([name.text.xy])
            spots = (
                self._beside(name, at, size, frame)
                if name.rank != ROADWAY
                else self._along(name, at, size)
            )
            name.text.set_visible(
                bool(words) and self._place(name, at, size, spots, obstacles, frame, taken)
            )

    def _place(
        self,
        name: _Name,
        at: Floats,
        size: Floats,
        choices: Iterator[tuple[float, list[Floats]]],
        obstacles: Floats,
        frame: Floats,
        taken: list[Path],
    ) -> bool:
        """Put the name on the clearest free spot of the first choice that has one."""
        margin = (size + self._dot_pt - 2 * _GAP_PT) / 2
        for number, (angle, offsets) in enumerate(choices):
            turn = np.array([(np.cos(angle), np.sin(angle)), (-np.sin(angle), np.cos(angle))])
            covered = [
                (abs((obstacles - at - each) @ turn.T) < margin).all(axis=1).sum()
                for each in offsets
            ]
            is_set_apart = number > 0 and name.rank != ROADWAY
            for spot in np.argsort(covered, kind="stable"):
                if name.rank == ROADWAY and covered[spot] > _MOST_COVERED:
                    break
                offset = offsets[spot]
                box = Path(at + offset + (size * _CORNERS) @ turn)
                leader = at + np.array([(0, 0), np.clip(0, offset - size / 2, offset + size / 2)])
                outside = Path(leader + np.outer((1, 0), _MARKER_PT * np.sign(offset) / 1.9))
                if _is_free(box, frame, taken) and (
                    not is_set_apart or _is_free(outside, frame, taken)
                ):
                    name.text.set(position=tuple(offset), rotation=math.degrees(angle))
                    taken += [box, outside] if is_set_apart else [box]
                    self._leaders += [leader] if is_set_apart else []
                    return True
        return False

    def _beside(
        self, name: _Name, at: Floats, size: Floats, frame: Floats
    ) -> Iterator[tuple[float, list[Floats]]]:
        """No slope, and the offsets for a point's name: next to it, then ever farther off."""
        reach = max(_MARKER_PT, self._dot_pt) / 2 + 0.5
        low, high = frame[:, 0] - at[0] + np.array([1, -1]) * (size[0] / 2 + _OVERHANG_PT)
        for leader_pt in (0, *_LEADERS_PT) if name.rank < PLACE else (0,):
            offsets = _COMPASS * (size / 2 + reach + leader_pt)
            offsets[:2, 0] = np.clip(0, low, high)  # at the map's edge, these slide inwards
            yield 0.0, list(offsets)

    def _along(self, name: _Name, at: Floats, size: Floats) -> Iterator[tuple[float, list[Floats]]]:
        """For each spot of a roadway: its slope, and the offsets that are nearer to no other."""
        aside_pt = (size[1] + self._dot_pt) / 2
        for spot in name.spots:
            middle, ahead = self._in_points([spot.at, np.add(spot.at, spot.along)])
            if (length := math.dist(middle, ahead)) < size[0] + self._dot_pt:
                continue
            east, north = (ahead - middle) / length
            sides = [
                side * aside_pt * np.array([-north, east])
                for side, room in zip((1, -1), spot.room, strict=True)
                if room * length / math.hypot(*spot.along) > 2.2 * aside_pt
            ]
            sides.sort(key=lambda side: (-round(side[1], 3), side[0]))  # above, or else on the left
            angle = math.pi / 2 if abs(east) < 1e-6 else math.atan(north / east)
            yield angle, [middle - at + side for side in sides]

    def _in_points(self, places: Any) -> Floats:
        pixels = self._panel.transData.transform(np.reshape(places, (-1, 2)))
        return np.asarray(pixels * 72 / self._panel.figure.dpi)


def _is_free(box: Path, frame: Floats, taken: list[Path]) -> bool:
    corners = np.asarray(box.vertices)
    is_inside = (corners >= frame[0]).all() and (corners <= frame[1]).all()
    return bool(is_inside) and not any(box.intersects_path(other) for other in taken)
