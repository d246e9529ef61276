"""Stations with their territories, and the radius against their number."""

from collections import defaultdict

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from beltsim.output.figures import style
from beltsim.output.figures.maps import draw_routes, mark_mules, new_map
from beltsim.output.quantities import quantity
from beltsim.stations.record import PlacementRecord
from beltsim.stations.text import distance_unit
from placement import Placement
from scenarios.layouts import Network
from scenarios.layouts.graphs import Integers
from scenarios.site.cache import Site
from scenarios.text.phrases import counted


def territory_map(result: PlacementRecord, site: Site) -> Figure:
    placed, network = site.placement, site.network
    how = "fixed" if result.method == "at" else f"by {result.method}"
    radius = quantity(result.radius, distance_unit(result))
    bound = quantity(result.lower_bound, distance_unit(result))
    quality = "the least" if result.lower_bound >= result.radius else f"bound {bound}"
    title = f"{counted(len(result.stations), 'station')}, {how}: radius {radius} ({quality})"
    if placed.by_load:
        title = (
            f"{title.split(':')[0]}: at most {counted(result.load, 'node')} each, radius {radius}"
        )
    elif not result.stations:
        title = f"{counted(len(result.mules), 'mule')}, and no fixed station"
    figure, drawing = new_map(network.layout, title)
    draw_routes(drawing, site.tracks)
    mark_mules(drawing, site.tracks, 0.0)
    drawing.by_group(territory_colours(placed, network))
    drawing.stations(placed.stations, [network.layout.ids[node] for node in placed.stations])
    worst = placed.distance[np.isin(placed.nearest, placed.stations)].max(initial=0)
    if worst:
        farthest = np.flatnonzero(placed.distance == worst)
        drawing.mark(farthest, "Farthest from a station", marker="o", colour=style.INK)
    drawing.mark(np.flatnonzero(placed.nearest < 0), "No station in its piece")
    style.add_legend(figure)
    return figure


def territory_colours(placed: Placement, network: Network) -> Integers:
    """A colour for each node, or -1. Territories that touch differ while the palette lasts."""
    pairs = placed.nearest[network.link_ends]
    touching = defaultdict(list)
    for one, other in pairs[pairs[:, 0] != pairs[:, 1]].tolist():
        touching[one].append(other)
        touching[other].append(one)
    colour = np.full(network.node_count, -1)
    for turn, station in enumerate(np.unique(placed.nearest[placed.nearest >= 0]).tolist()):
        taken = colour[touching[station]].tolist()
        choices = [(turn + step) % len(style.PALETTE) for step in range(len(style.PALETTE))]
        colour[station] = min(choices, key=taken.count)
    return np.where(placed.nearest < 0, -1, colour[placed.nearest])


def curve_chart(result: PlacementRecord) -> Figure:
    unit = distance_unit(result)
    title = "What each station buys" + ("" if result.method == "at" else f", by {result.method}")
    figure, axes = style.new_chart("Stations", f"Distance ({unit})", title)
    counts = [point.k for point in result.curve]
    radii = [point.radius for point in result.curve]
    bounds = [point.lower_bound for point in result.curve]
    means = [point.mean_distance for point in result.curve]
    axes.plot(counts, radii, marker="o", markersize=4, label="Radius: the farthest node")
    axes.plot(counts, means, marker="s", markersize=3, label="Mean distance")
    if bounds != radii:
        axes.plot(counts, bounds, color=style.MUTED, linestyle="--", label="Lower bound on radius")
    axes.set_ylim(bottom=0)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    style.add_legend(figure)
    return figure
