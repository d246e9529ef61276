"""The map of `beltsim layout`: what was read, and which pieces are cut off."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from beltsim.output.figures import maps, panels, style
from scenarios.layouts import Layout, Network
from scenarios.layouts.live import END_DEVICE, ROUTER, LiveNetwork
from scenarios.site.live import is_joined
from scenarios.text.phrases import counted, printable

_MOST_LINKS_DRAWN = 20_000
_WEAK_LOSS = 0.25


def layout_map(network: Network, name: str, ax: Axes | None = None) -> Figure:
    layout = network.layout
    counts = f"{counted(network.node_count, 'node')}, {counted(len(network.link_ends), 'link')}"
    figure, plan = panels.map_panel(ax, layout, f"{printable(name[:40])}: {counts}")
    if layout.kind == "positions" and len(network.link_ends) <= _MOST_LINKS_DRAWN:
        ends = plan.positions[network.link_ends]
        strokes = np.insert(ends, 2, np.nan, axis=1).reshape(-1, 2)
        plan.axes.plot(*strokes.T, color=style.FAINT, linewidth=0.6, zorder=1)
    if layout.live is not None:
        _draw_live(plan, layout, layout.live)
        panels.add_legend(figure, ax, columns=3)
        return figure
    plan.nodes()
    if network.pieces > 1:
        apart = network.piece_of != np.bincount(network.piece_of).argmax()
        label = f"Cut off from the largest piece ({counted(network.pieces - 1, 'other piece')})"
        plan.mark(np.flatnonzero(apart), label, marker="o")
        panels.add_legend(figure, ax)
    return figure


def _draw_live(plan: maps.Map, layout: Layout, live: LiveNetwork) -> None:
    is_station = np.isin(layout.ids, live.stations)
    plan.stations(np.flatnonzero(is_station), np.array(layout.ids)[is_station].tolist())
    roles = np.array([live.roles[name] for name in layout.ids])
    kinds = {
        "Router": (roles == ROUTER, "s", style.BLUE),
        "End device": (roles == END_DEVICE, "o", style.PALETTE[2]),
        "Role unknown": (~np.isin(roles, (ROUTER, END_DEVICE)), "o", style.WAITING),
    }
    for label, (is_one, marker, colour) in kinds.items():
        x, y = plan.positions[is_one & ~is_station].T
        if len(x):
            plan.axes.scatter(x, y, plan.dot_pt**2, colour, marker=marker, label=label, zorder=2)
    if layout.span_loss is not None and (weak := layout.span_loss.max(axis=1) > _WEAK_LOSS).any():
        strokes = np.insert(plan.positions[layout.span_ends[weak]], 2, np.nan, axis=1)
        label = f"Loses over {100 * _WEAK_LOSS:g} %"
        plan.axes.plot(*strokes.reshape(-1, 2).T, ":", color=style.RED, lw=1, zorder=1, label=label)
    plan.mark(np.flatnonzero(~is_joined(layout)), "No link", marker="o")
