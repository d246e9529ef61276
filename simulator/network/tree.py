"""Routes to the stations by least expected transmissions (ETX), within a stack's limits.

A stack that prices its links by signal strength takes the least cost first, and then the least ETX.
"""

import heapq
import math
from collections.abc import Sequence
from typing import Final

from simulator.hardware.device import Device
from simulator.network.settings import NO_LIMIT, Routing
from simulator.phy.channel import ChannelModel

NOBODY: Final = -1

Neighbours = list[list[tuple[int, float]]]  # for each node: its neighbours, each with the ETX

# If the best routes have too many hops, each hop is made dearer until they fit.
_HOP_SURCHARGES: Final = (0.0, 1.0, 4.0, 64.0)
_ETX_PER_COST: Final = 1e4  # more than a whole route has, so that ETX only breaks ties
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
        self.beyond_cost = False

    @property
    def fits(self) -> bool:
        return not (self.beyond_hops or self.beyond_routers or self.beyond_cost)


class LinkCosts:
    def __init__(self, of_link: list[dict[int, int]], most: int) -> None:
        self.of_link = of_link  # for each node, by neighbour; 0 for a link too weak to use
        self.most = most  # of the route to a router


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


def link_costs(devices: Sequence[Device], routing: Routing) -> LinkCosts | None:
    """By the margin of each link's weaker direction. None unless the stack routes by that."""
    profile, sensitivity_dbm = routing.profile, routing.sensitivity_dbm
    if not profile.link_costs or sensitivity_dbm is None:
        return None
    powers_mw = [
        {link.receiver.index: link.power_mw for link in device.radio.links if link.audible}
        for device in devices
    ]
    of_link: list[dict[int, int]] = [{} for _ in devices]
    for node in range(len(devices)):
        for other, there_mw in powers_mw[node].items():
            if weaker_mw := min(there_mw, powers_mw[other].get(node, 0.0)):
                margin_db = 10 * math.log10(weaker_mw) - sensitivity_dbm
                of_link[node][other] = profile.link_cost(margin_db)
    return LinkCosts(of_link, profile.max_route_cost)


def grow_tree(
    neighbours: Neighbours,
    stations: Sequence[int],
    leaves: frozenset[int],
    max_hops: int,
    max_routers: int,
    prices: LinkCosts | None = None,
) -> Tree:
    """No route passes through one of `leaves`."""
    best = Tree(0)
    for surcharge in _HOP_SURCHARGES:
        tree = Tree(len(neighbours))
        choices = _best_parents(tree, neighbours, stations, leaves, max_hops, surcharge, prices)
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
    prices: LinkCosts | None,
) -> list[list[int]]:
    """Dijkstra's search. It gives each node all its equally good parents."""
    costs = [math.inf] * len(neighbours)
    choices: list[list[int]] = [[] for _ in neighbours]
    for station in stations:
        costs[station] = 0.0
    heap = [(0.0, station) for station in sorted(stations)]
    too_far: list[int] = []
    too_dear: list[int] = []
    most_cost = NO_LIMIT if prices is None else prices.most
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
            if prices is not None:
                price = prices.of_link[node].get(other, 0)
                if not price or cost // _ETX_PER_COST > most_cost:
                    too_dear.append(other)
                    continue
                total += price * _ETX_PER_COST
            if hops > max_hops:
                too_far.append(other)
            elif total < costs[other] - _TIE:
                costs[other], tree.hops[other], choices[other] = total, hops, [node]
                heapq.heappush(heap, (total, other))
            elif total < costs[other] + _TIE and hops == tree.hops[other]:
                choices[other].append(node)
    tree.beyond_hops = any(costs[node] == math.inf for node in too_far)
    tree.beyond_cost = any(costs[node] == math.inf for node in too_dear)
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
