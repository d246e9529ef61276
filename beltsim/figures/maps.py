"""Maps of a layout: its tunnels, its nodes by value or by group, its stations and its scale."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import Colormap, Normalize, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar
from numpy.typing import ArrayLike

from beltsim.details import Floats, Integers, Mappable
from beltsim.figures import style

MOST_NODES_DRAWN = 20_000  # beyond this, the nodes alone trace the tunnels
_MOST_NAMES = 12
_MOST_VECTOR_NODES = 3000
_FLATTEST, _TALLEST = 0.16, 1.25  # a panel's height over its width
_MARGIN = 0.05
_FOOT = 0.05  # of the longer side, kept clear for the scale bar


def map_aspect(layout: Mappable) -> float:
    """The height over the width of a panel that suits this layout."""
    low, high = _bounds(layout.map_positions())
    width, height = high - low
    return float(np.clip(height / width, _FLATTEST, _TALLEST))


def new_map(layout: Mappable, title: str = "", width_in: float = 7.0) -> tuple[Figure, "Map"]:
    """A figure of one map, with its tunnels and scale drawn."""
    figure = style.new_figure(width_in, width_in * min(map_aspect(layout), 1.0) + 1.0)
    return figure, Map(figure.add_subplot(), layout, title)


def thinned(positions: Floats, most: int = MOST_NODES_DRAWN) -> Integers:
    """Up to `most` nodes that still show the whole layout: one from each cell of a fine grid."""
    if len(positions) <= most:
        return np.arange(len(positions))
    shares = (positions - positions.min(axis=0)) / (np.ptp(positions, axis=0).max() or 1.0)
    kept, cells = np.arange(len(positions)), 2048.0
    while len(kept) > most:
        column, row = (shares[kept] * cells).astype(np.int64).T
        kept = kept[np.unique(column * 4096 + row, return_index=True)[1]]
        cells /= math.sqrt(2)
    return np.sort(kept)


def joined_lines(layout: Mappable) -> Floats:
    """All tunnels as one polyline, with a row of NaN wherever the pen lifts."""
    lines = layout.map_lines()
    if not lines:
        return np.empty((0, 2))
    ends = np.cumsum([len(line) for line in lines])
    return np.insert(np.concatenate(lines).astype(float), ends, np.nan, axis=0)


def round_length(at_most_m: float) -> tuple[float, str]:
    """The longest of 1, 2, 5, 10, 20, ... metres that fits, and its label."""
    power = 10.0 ** math.floor(math.log10(at_most_m))
    length_m = max((step * power for step in (2, 5) if step * power <= at_most_m), default=power)
    return length_m, f"{length_m / 1000:,g} km" if length_m >= 1000 else f"{length_m:g} m"


class Map:
    """Draws the tunnels and the scale on `axes` at once. Nodes are given by their indices."""

    def __init__(self, axes: Axes, layout: Mappable, title: str = "") -> None:
        self.axes = axes
        self.positions = layout.map_positions()
        self.drawn = thinned(self.positions)
        few = len(self.positions) <= MOST_NODES_DRAWN
        lines = joined_lines(layout) if few else np.empty((0, 2))
        axes.plot(*lines.T, color=style.FAINT, linewidth=1.0, zorder=1, solid_capstyle="round")
        low, high = _bounds(np.concatenate([self.positions, lines]))
        axes.update_datalim([low, high])
        axes.margins(0)
        axes.set_aspect("equal", adjustable="datalim")
        axes.set_axis_off()
        style.set_title(axes, title)
        self._dot_pt = _dot_size_pt(lines, len(self.positions), float((high - low).max()))
        self._add_scale(layout.to_scale, float((high - low).max()))

    def nodes(self, colour: str = style.BLUE) -> PathCollection:
        return self._dots(self.drawn, color=colour)

    def by_value(
        self,
        values: ArrayLike,
        label: str,
        colours: Colormap = style.TIME_COLOURS,
        limits: tuple[float, float] | None = None,
    ) -> PathCollection:
        """Colour each node by its number, and add a colour bar. NaN is grey."""
        numbers = np.asarray(values, float)
        known = numbers[np.isfinite(numbers)]
        low, high = limits or (known.min(initial=0.0), known.max(initial=0.0))
        dots = self._dots(
            self.drawn,
            c=numbers[self.drawn],
            cmap=colours.with_extremes(bad=style.FAINT),
            norm=Normalize(low, high if high > low else low + 1),
            plotnonfinite=True,
        )
        whole = bool((known == known.round()).all())
        bar = self.axes.figure.colorbar(
            dots, ax=self.axes, location="bottom", shrink=0.7, aspect=36, pad=0.01
        )
        bar.set_ticks(MaxNLocator(5, steps=[1, 2, 5, 10], integer=whole))
        bar.set_label(label, color=style.INK, fontsize=style.TEXT_PT, parse_math=False)
        bar.ax.spines[:].set_visible(False)
        bar.ax.tick_params(color=style.FAINT, labelcolor=style.MUTED, labelsize=style.SMALL_PT)
        return dots

    def by_group(self, groups: ArrayLike) -> PathCollection:
        """Colour each node by its group, such as its station. A negative group is grey."""
        group = np.asarray(groups)
        rank = np.searchsorted(np.unique(group[group >= 0]), group[self.drawn])
        colours = to_rgba_array([*style.PALETTE, style.FAINT])
        chosen = np.where(group[self.drawn] < 0, -1, rank % len(style.PALETTE))
        return self._dots(self.drawn, c=colours[chosen])

    def stations(self, nodes: ArrayLike, names: Sequence[str] = ()) -> None:
        """Mark the stations, and name them if they are few."""
        places = self.positions[np.asarray(nodes, np.int64)]
        self.axes.scatter(
            *places[thinned(places, _MOST_VECTOR_NODES)].T,
            s=float(np.clip(3000 / max(len(places), 1), 10, 85)),
            marker="^",
            color=style.INK,
            edgecolors="white",
            linewidths=0.9 if len(places) < 100 else 0.3,
            zorder=5,
            label="Station",
        )
        if len(names) <= _MOST_NAMES:
            for place, name in zip(places, names, strict=False):
                self.axes.annotate(
                    style.plain(name, 16),
                    place,
                    xytext=(0, 8),
                    textcoords="offset points",
                    ha="center",
                    color=style.INK,
                    fontsize=style.SMALL_PT,
                    bbox={"boxstyle": "round,pad=0.15", "fc": "white", "ec": "none", "alpha": 0.8},
                    zorder=6,
                )

    def mark(
        self, nodes: ArrayLike, label: str, marker: str = "x", colour: str = style.RED
    ) -> None:
        """Point out some nodes. `style.add_legend` shows the label if there are any."""
        places = self.positions[np.asarray(nodes, np.int64)]
        if len(places):
            self.axes.plot(
                *places[thinned(places, _MOST_VECTOR_NODES)].T,
                linestyle="none",
                marker=marker,
                markersize=max(self._dot_pt + 1, 4),
                markerfacecolor="none",
                markeredgewidth=1.2,
                color=colour,
                zorder=4,
                label=label,
            )

    def _dots(self, nodes: Integers, **colouring: Any) -> PathCollection:
        x, y = self.positions[nodes].T
        many = len(nodes) > _MOST_VECTOR_NODES
        return self.axes.scatter(
            x, y, s=self._dot_pt**2, linewidths=0, zorder=2, rasterized=many, **colouring
        )

    def _add_scale(self, to_scale: bool, span_m: float) -> None:
        length_m, label = round_length(span_m / 6) if to_scale else (0.0, "Sketch, not to scale")
        bar = AnchoredSizeBar(
            self.axes.transData,
            length_m,
            label,
            "lower left",
            pad=0.1,
            sep=3,
            color=style.MUTED,
            frameon=False,
            label_top=True,
            fontproperties={"size": style.SMALL_PT},
        )
        self.axes.add_artist(bar)


def _bounds(points: Floats) -> tuple[Floats, Floats]:
    low, high = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
    span = float((high - low).max())
    margin = _MARGIN * span if span else 100.0
    return low - margin - (0.0, _FOOT * span), high + margin


def _dot_size_pt(lines: Floats, count: int, span: float) -> float:
    """About the gap between neighbours on a map of the usual size, so that dots just touch."""
    length = float(np.nansum(np.hypot(*np.diff(lines, axis=0).T)))
    gap = length / count / span if length else 0.4 / math.sqrt(count)
    return float(np.clip(400 * gap, 2.4, 8.0))
