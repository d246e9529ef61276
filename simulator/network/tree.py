"""Routes to the stations by least expected transmissions (ETX), within a stack's limits."""

import heapq
import math
from collections.abc import Sequence
from typing import Final

from simulator.hardware.device import Device
from simulator.phy.channel import ChannelModel

NOBODY: Final = -1

Neighbours = list[list[tuple[int, float]]]  # for each node: its neighbours, each with the ETX

# If the best routes have too many hops, each hop is made dearer until they fit.
_HOP_SURCHARGES: Final = (0.0, 1.0, 4.0, 64.0)
_TIE: Final = 1e-9
_LEAST_DELIVERY: Final = 0.01  # of a frame and its acknowledgement, for a link to count


class Tree:
    """A node without a route has `NOBODY` for its station."""

    def __init__(self, count: int) -> None:
        self.parent = [NOBODY] * count
        self.station = [NOBODY] * count
        self.hops = [0] * count
        self.routed: list[int] = []  # nearest first
        self.beyond_hops = False  # whether that limit has left a node out
        self.beyond_routers = False


def expected_transmissions(
    devices: Sequence[Device], channel: ChannelModel, airtime_ns: int
) -> Neighbours:
    """Over the links that work just now: 1 ÷ (delivery one way × delivery the other way)."""
    radios = [device.radio for device in devices]
    takes_part = [each.up and (each.is_root or not each.is_source) for each in devices]  # no mule
    delivery = [
        {link.receiver.index: channel.delivery(link, airtime_ns) for link in radio.links}
        for radio in radios
    ]
    neighbours: Neighbours = [[] for _ in radios]
    for node in range(len(radios)):
        for other, there in delivery[node].items():
            both = there * delivery[other].get(node, 0.0)
            if both >= _LEAST_DELIVERY and takes_part[node] and takes_part[other]:
                neighbours[node].append((other, 1 / both))
    return neighbours


def grow_tree(
    neighbours: Neighbours,
    stations: Sequence[int],
    leaves: frozenset[int],
    max_hops: int,
    max_routers: int,
) -> Tree:
    """No route passes through one of `leaves`."""
    best = Tree(0)
    for surcharge in _HOP_SURCHARGES:
        tree = Tree(len(neighbours))
        choices = _best_parents(tree, neighbours, stations, leaves, max_hops, surcharge)
        _share_routers(tree, choices)
        _admit(tree, max_routers)
        if not surcharge or len(tree.routed) > len(best.routed):
            best = tree
        if not tree.beyond_hops:
            break
    return best


def _best_parents(
    tree: Tree,
    neighbours: Neighbours,
    stations: Sequence[int],
    leaves: frozenset[int],
    max_hops: int,
    surcharge: float,
) -> list[list[int]]:
    """Dijkstra's search. It gives each node all its equally good parents."""
    costs = [math.inf] * len(neighbours)
    choices: list[list[int]] = [[] for _ in neighbours]
    for station in stations:
        costs[station] = 0.0
    heap = [(0.0, station) for station in sorted(stations)]
    too_far: list[int] = []
    while heap:
        cost, node = heapq.heappop(heap)
        if cost > costs[node]:
            continue
        tree.routed.append(node)
        if node in leaves and cost:
            continue
        hops = tree.hops[node] + 1
        for other, transmissions in neighbours[node]:
            total = cost + transmissions + surcharge
            if hops > max_hops:
                too_far.append(other)
            elif total < costs[other] - _TIE:
                costs[other], tree.hops[other], choices[other] = total, hops, [node]
                heapq.heappush(heap, (total, other))
            elif total < costs[other] + _TIE and hops == tree.hops[other]:
                choices[other].append(node)
    tree.beyond_hops = any(costs[node] == math.inf for node in too_far)
    return choices


def _share_routers(tree: Tree, choices: list[list[int]]) -> None:
    """Of equal parents, take one that relays already, or else the one most nodes could take."""
    appeal = [0] * len(choices)
    for parents in choices:
        for parent in parents:
            appeal[parent] += 1
    for _, node in sorted([(len(choices[node]), node) for node in tree.routed if choices[node]]):
        best = choices[node][0]
        for parent in choices[node]:
            if appeal[parent] > appeal[best]:
                best = parent
        tree.parent[node] = best
        appeal[best] += len(choices)


def _admit(tree: Tree, max_routers: int) -> None:
    """The nearest relays become a station's routers, for as long as it may have more."""
    routers: dict[int, set[int]] = {}
    admitted = []
    for node in tree.routed:
        parent = tree.parent[node]
        station = node if parent == NOBODY else tree.station[parent]
        if parent == NOBODY:
            routers[node] = {node}
        elif station != NOBODY and parent not in routers[station]:
            if len(routers[station]) < max_routers:
                routers[station].add(parent)
            else:
                station, tree.beyond_routers = NOBODY, True
        tree.station[node] = station
        if station == NOBODY:
            tree.parent[node] = NOBODY
        else:
            admitted.append(node)
    tree.routed = admitted
