"""The map of `beltsim layout`: what was read, and which pieces are cut off."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from beltsim.output.figures import panels, style
from scenarios.layouts import Network
from scenarios.text.phrases import counted, printable

_MOST_LINKS_DRAWN = 20_000


def layout_map(network: Network, name: str, ax: Axes | None = None) -> Figure:
    layout = network.layout
    counts = f"{counted(network.node_count, 'node')}, {counted(len(network.link_ends), 'link')}"
    figure, plan = panels.map_panel(ax, layout, f"{printable(name[:40])}: {counts}")
    if layout.kind == "positions" and len(network.link_ends) <= _MOST_LINKS_DRAWN:
        ends = plan.positions[network.link_ends]
        strokes = np.insert(ends, 2, np.nan, axis=1).reshape(-1, 2)
        plan.axes.plot(*strokes.T, color=style.FAINT, linewidth=0.6, zorder=1)
    plan.nodes()
    if network.pieces > 1:
        apart = network.piece_of != np.bincount(network.piece_of).argmax()
        label = f"Cut off from the largest piece ({counted(network.pieces - 1, 'other piece')})"
        plan.mark(np.flatnonzero(apart), label, marker="o")
        panels.add_legend(figure, ax)
    return figure
