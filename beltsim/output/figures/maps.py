"""Maps of a layout: its tunnels, its nodes by value or by group, its stations, mules and scale."""

import math
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import Colormap, Normalize, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar  # type: ignore[import-untyped]
from numpy.typing import ArrayLike

from beltsim.output.figures import cartography, lettering, style
from scenarios.layouts.drawing import Mappable, Track
from scenarios.layouts.graphs import Floats

Ends = Literal["neither", "min", "max", "both"]  # of a colour bar, where values lie beyond it

_MOST_VECTOR_NODES = 3000
_FLATTEST, _TALLEST = 0.16, 1.25  # a panel's height over its width
_MARGIN = 0.02
_FOOT = 0.045  # of the longer side, kept clear for the scale bar
_BAR_IN = 0.11  # the thickness of a colour bar
# No colour scale has these, so the nodes stay legible on a route.
ROUTE_COLOUR, MULE_COLOUR = "#f0d9f7", "#e96bf5"


def map_aspect(layout: Mappable) -> float:
    """The height over the width of a panel that suits this layout."""
    low, high = _bounds(layout.map_positions())
    width, height = high - low
    return float(np.clip(height / width, _FLATTEST, _TALLEST))


def new_map(layout: Mappable, title: str = "", width_in: float = 7.0) -> tuple[Figure, "Map"]:
    """A figure of one map, with its tunnels and scale drawn."""
    figure = style.new_figure(width_in, width_in * min(map_aspect(layout), 1.0) + 1.2)
    return figure, Map(figure.add_subplot(), layout, title)


class Map:
    """Draws the tunnels and the scale on `axes` at once. Nodes are given by their indices."""

    def __init__(self, axes: Axes, layout: Mappable, title: str = "") -> None:
        self.axes = axes
        self.positions = layout.map_positions()
        self.drawn = cartography.thinned(self.positions)
        trace = cartography.tunnel_trace(layout)
        low, high = _bounds(np.concatenate([self.positions, trace]))
        self.dot_pt = self._dot_size_pt(high - low)
        width_pt = min(1.2, self.dot_pt / 3)
        axes.plot(*trace.T, color=style.FAINT, linewidth=width_pt, zorder=1)
        axes.update_datalim([low, high])
        axes.margins(0)
        axes.set_aspect("equal", adjustable="datalim")
        axes.set_axis_off()
        style.set_title(axes, title)
        self._add_scale(layout.to_scale, float((high - low).max()))
        obstacles = cartography.dotted(self.positions[self.drawn], trace)
        self._lettering = lettering.Lettering(axes, obstacles, self.dot_pt)
        self._layout, labels = layout, layout.map_labels()
        self._place_at = {label.node: label for label in labels}
        for label in labels:
            rank = lettering.PLACE if label.along is None else lettering.ROADWAY
            spots = cartography.spots_of(label, trace) if label.along else ()
            self._lettering.add(label.text, label.at, rank, spots)
        if unmarked := [each.at for each in labels if each.along is None and each.node is None]:
            axes.plot(*np.transpose(unmarked), "+", color=style.INK, markersize=5, zorder=3)
        if len(self.drawn) < len(self.positions):
            note = f"Showing {len(self.drawn):,} of {len(self.positions):,} nodes"
            font = {"color": style.MUTED, "size": style.SMALL_PT}
            axes.text(1, 0, note, font, ha="right", va="bottom", transform=axes.transAxes)

    def nodes(self, colour: str = style.BLUE) -> PathCollection:
        return self._dots(color=colour)

    def by_value(
        self,
        values: ArrayLike,
        label: str,
        colours: Colormap = style.TIME_COLOURS,
        limits: tuple[float, float] | None = None,
        ends: Ends = "neither",
    ) -> PathCollection:
        """Colour each node by its number, and add a colour bar. NaN is grey."""
        numbers = np.asarray(values, float)
        known = numbers[np.isfinite(numbers)]
        low, high = limits or (known.min(initial=0.0), known.max(initial=0.0))
        dots = self._dots(
            c=numbers[self.drawn],
            cmap=colours.with_extremes(bad=style.WAITING),
            norm=Normalize(low, high if high > low else low + 1),
            plotnonfinite=True,
        )
        self._add_colour_bar(dots, label, bool((known == known.round()).all()), ends)
        return dots

    def by_group(self, groups: ArrayLike) -> PathCollection:
        """Colour each node by its group, such as its station. A negative group is grey."""
        group = np.asarray(groups, np.int64)
        numbers = cartography.group_colours(self.positions, group, len(style.PALETTE))
        return self._dots(c=to_rgba_array([*style.PALETTE, style.WAITING])[numbers[self.drawn]])

    def stations(self, nodes: ArrayLike, names: Sequence[str] = ()) -> None:
        """Mark the stations, and name them unless they are very many."""
        places = self.positions[np.asarray(nodes, np.int64)]
        if not len(places):
            return
        x, y = places[cartography.thinned(places, _MOST_VECTOR_NODES)].T
        self.axes.scatter(
            x,
            y,
            s=max(min(320 / math.sqrt(len(places) or 1), 95), 2.2 * self.dot_pt**2),
            marker="^",
            color=style.INK,
            edgecolors="white",
            linewidths=0.9 if len(places) < 50 else 0.4,
            zorder=5,
            label="Station",
        )
        if len(places) <= cartography.MOST_NAMES:
            self._lettering.keep_clear(places)
            self.name(np.asarray(nodes).tolist(), names, lettering.STATION)

    def name(self, nodes: Sequence[int], ids: Sequence[str], rank: int = lettering.NODE) -> None:
        """Write the nodes' ids, but for a station the name of its place, if that is its `where`."""
        for number, (node, name) in enumerate(zip(nodes, ids, strict=False), start=1):
            place = self._place_at.get(node)
            shown, where = name, self._layout.where[node] if rank == lettering.STATION else ""
            if place and place.text in (name, where, f"…{name[-5:]}"):
                self._lettering.remove_place(shown := place.text)
            stand_in = name if name.isascii() else f"#{number}" * (rank == lettering.STATION)
            self._lettering.add(shown, self.positions[node].tolist(), rank, stand_in=stand_in)

    def mark(
        self,
        nodes: ArrayLike,
        label: str,
        marker: str = "x",
        colour: str = style.RED,
        layer: int = 6,
    ) -> list[Line2D]:
        """Point out some nodes. `style.add_legend` shows the label if there are any."""
        places = self.positions[np.asarray(nodes, np.int64)]
        if not len(places):
            return []
        shown = places[cartography.thinned(places, _MOST_VECTOR_NODES)]
        return self.axes.plot(*shown.T, label=label, zorder=layer, **self._pen(marker, colour))

    def add_key(self, label: str, marker: str, colour: str) -> None:
        """A legend entry for a mark that is not on the map yet."""
        self.axes.plot([], [], label=label, **self._pen(marker, colour))

    def _pen(self, marker: str, colour: str) -> dict[str, Any]:
        return {
            "linestyle": "none",
            "marker": marker,
            "markersize": max(self.dot_pt * (0.8 if marker == "x" else 1.0), 4.5),
            "markerfacecolor": "none",
            "markeredgewidth": 1.0 if marker == "o" else 1.5,
            "color": colour,
            "path_effects": [withStroke(linewidth=4.5, foreground="white")]
            if marker == "x"
            else [],
        }

    def _dots(self, **colouring: Any) -> PathCollection:
        x, y = self.positions[self.drawn].T
        many = len(x) > _MOST_VECTOR_NODES
        return self.axes.scatter(
            x, y, s=self.dot_pt**2, linewidths=0, zorder=2, rasterized=many, **colouring
        )

    def _dot_size_pt(self, extent: Floats) -> float:
        """A size at which neighbouring dots just touch, within reason."""
        gap = cartography.usual_gap(self.positions[self.drawn]) or math.inf
        pt_per_unit = 72 * self._width_in() / extent.max()
        return float(np.clip(gap * pt_per_unit, 2.2 if len(self.drawn) > 5000 else 3.2, 9.0))

    def _width_in(self) -> float:
        """About the panel's width, once the margins have been trimmed."""
        return 1.15 * self.axes.bbox.width / self.axes.figure.dpi

    def _add_colour_bar(self, dots: PathCollection, label: str, whole: bool, ends: str) -> None:
        length_in = min(0.7 * self._width_in(), 4.5)
        bar = self.axes.figure.colorbar(
            dots,
            ax=self.axes,
            location="bottom",
            shrink=length_in / self._width_in(),
            aspect=length_in / _BAR_IN,
            pad=0.03,
            extend=ends,
        )
        bar.locator = MaxNLocator(5, steps=[1, 2, 5, 10], integer=whole)
        bar.set_label(label, color=style.INK, fontsize=style.TEXT_PT, parse_math=False)
        bar.ax.spines[:].set_visible(False)
        bar.ax.ticklabel_format(axis="x", style="plain", useOffset=False)
        bar.ax.tick_params(color=style.FAINT, labelcolor=style.MUTED, labelsize=style.SMALL_PT)

    def _add_scale(self, to_scale: bool, span_m: float) -> None:
        length_m, label = _round_length(span_m / 6) if to_scale else (0.0, "Sketch, not to scale")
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
            fontproperties=FontProperties(size=style.SMALL_PT),
        )
        self.axes.add_artist(bar)


def _round_length(at_most_m: float) -> tuple[float, str]:
    """The longest of 1, 2, 5, 10, 20, ... metres that fits, and its label."""
    power = 10.0 ** math.floor(math.log10(at_most_m))
    length_m = max((step * power for step in (2, 5) if step * power <= at_most_m), default=power)
    return length_m, f"{length_m / 1000:,g} km" if length_m >= 1000 else f"{length_m:g} m"


def _bounds(points: Floats) -> tuple[Floats, Floats]:
    low, high = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
    span = float((high - low).max())
    margin = _MARGIN * span if span else 100.0
    return low - margin - (0.0, _FOOT * span), high + margin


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
