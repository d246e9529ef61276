"""What mules mean for a site: the pieces that still need a station, and the mules that go."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import dijkstra

from placement import Graph, Placement
from placement.mules import choose_mules
from scenarios.errors import warn
from scenarios.layouts import Network
from scenarios.layouts.graphs import Indices, Mask
from scenarios.radio.links import Coverage
from scenarios.site.itineraries import Itinerary
from scenarios.text.phrases import counted, listed


def unvisited_pieces(network: Network, mules: Sequence[Itinerary]) -> Mask:
    unvisited = np.ones(network.pieces, bool)
    for mule in mules:
        unvisited[network.piece_of[mule.visited]] = False
    return unvisited


def left_to_stations(
    network: Network,
    mules: Sequence[Itinerary],
    count: int | None,
    existing: Sequence[int],
    sites: Sequence[int] | None,
) -> Indices:
    """The nodes that stations must serve: those of every piece that no mule visits.

    While stations remain, a visited piece counts too if it is at least one station's share.
    """
    piece_of, size = network.piece_of, np.bincount(network.piece_of)
    kept = unvisited_pieces(network, mules)
    kept[piece_of[list(existing)]] = True
    needed = int(kept.sum()) + len(set(existing)) - len(set(piece_of[list(existing)]))
    count, nodes = count or max(needed, 1), int(size[kept].sum())
    possible = np.unique(piece_of if sites is None else piece_of[list(sites)])
    possible = possible[~kept[possible]]
    for piece in possible[np.argsort(-size[possible], kind="stable")][: max(count - needed, 0)]:
        if size[piece] * count >= nodes:
            kept[piece] = True
            nodes += size[piece]
    return np.flatnonzero(kept[piece_of])


def hire(network: Network, mules: Sequence[Itinerary], stations: Sequence[int]) -> list[Itinerary]:
    """Those without a cost, and a cheap set of the others for the pieces that are left."""
    waiting = unvisited_pieces(network, [each for each in mules if each.settings.cost is None])
    waiting[network.piece_of[list(stations)]] = False
    offers = [each for each in mules if each.settings.cost is not None]
    pieces = [network.piece_of[each.visited] for each in offers]
    visited = [set(each[waiting[each]].tolist()) for each in pieces]
    costs = [each.settings.cost or 0.0 for each in offers]
    chosen = [offers[number] for number in choose_mules(visited, costs)]
    missed = np.flatnonzero((waiting & unvisited_pieces(network, chosen))[network.piece_of])
    if len(missed):
        names = listed([network.layout.ids[node] for node in missed.tolist()])
        warn(f"no station or mule comes within reach of {counted(len(missed), 'node')}: {names}.")
    going = [each for each in mules if each.settings.cost is None or each in chosen]
    return [replace(each, node=network.node_count + rank) for rank, each in enumerate(going)]


def with_mules(coverage: Coverage, mules: Sequence[Itinerary]) -> Coverage:
    """Add a node for each, where it sets out. It has no span and no lasting link."""
    network, layout = coverage.network, coverage.network.layout
    like = [*range(network.node_count), *(each.first_node for each in mules)]
    layout = replace(
        layout,
        ids=(*layout.ids, *(each.name for each in mules)),
        positions_m=None if layout.positions_m is None else layout.positions_m[like],
    )
    network = replace(network, layout=layout, send_radius_m=network.send_radius_m[like])
    loss_db = None if coverage.send_loss_db is None else coverage.send_loss_db[like]
    return replace(coverage, network=network, send_loss_db=loss_db)


def served_by_mules(
    placed: Placement, graph: Graph, metric: str, mules: Sequence[Itinerary]
) -> Placement:
    """A node that no fixed station reaches belongs to the mule that passes nearest."""
    distance, nearest = placed.distance.copy(), placed.nearest.copy()
    unserved, by_length = nearest < 0, metric == "length"
    links = graph.adjacency(np.ones(len(graph.ends)) if metric == "hops" else graph.lengths)
    for mule in mules:
        away = dijkstra(links, indices=mule.visited, min_only=True) + (0 if by_length else 1)
        away[mule.node] = 0
        nearer = unserved & (away < distance)
        distance[nearer], nearest[nearer] = away[nearer], mule.node
    return replace(placed, distance=distance, nearest=nearest)
