"""The routed network that a protocol or the readings need, and whether the site fits its stack."""

import math
from dataclasses import replace

import numpy as np

from placement import Graph, PlacementError, Request, place
from protocols.stack import Stack
from scenarios.compatibility import has_leaves
from scenarios.errors import InputError, warn
from scenarios.layouts import Layout, Network
from scenarios.scenario import Scenario
from scenarios.site.cache import Site
from scenarios.text.phrases import counted
from simulator.config import WorldConfig
from simulator.kernel.streams import Streams
from simulator.network.settings import NetworkProfile, Routing
from simulator.network.tree import Neighbours, Tree, expected_transmissions, grow_tree
from simulator.world import World

_SEARCH_S = 3.0  # for each number of stations that is tried
_MOST_TRIES = 12
_GROWTH = 1.15


def routing_for(scenario: Scenario, stack: Stack, site: Site) -> Routing | None:
    """None where nothing is routed."""
    traffic = scenario.traffic
    if not stack.routed and traffic.interval_ns is None:
        return None
    return Routing(
        profile=stack.network_profile,
        serves_protocol=stack.routed,
        mend_ns=scenario.routing.mend_ns,
        leaves=_leaves(scenario, site.layout) if has_leaves(scenario, type(stack)) else frozenset(),
        reading_interval_ns=traffic.interval_ns or 0,
        reading_bytes=traffic.size_bytes,
    )


def warn_if_out_of_reach(scenario: Scenario, site: Site) -> None:
    """For a stack that does not relay."""
    ends, stations = site.network.link_ends, site.placement.stations
    served = np.union1d(ends[np.isin(ends, stations).any(axis=1)], stations)
    if beyond := site.network.node_count - len(served):
        warn(
            f"{scenario.source}: {scenario.protocol.name} does not relay, and no station has a "
            f"good link to {counted(beyond, 'node')}. Set placement.radius = 1 to place enough, "
            "or raise radio.radius."
        )


def _leaves(scenario: Scenario, layout: Layout) -> frozenset[int] | None:
    if scenario.routing.finds_leaves:
        return None
    try:
        return frozenset(layout.index_of(name) for name in scenario.routing.leaves)
    except InputError as error:
        raise InputError(f"[routing] leaves: {error}") from None


def warn_if_beyond_stack(scenario: Scenario, network: Network, config: WorldConfig) -> None:
    """Say which limit leaves nodes without a route, and how many stations would cure that."""
    routing, phy = config.routing, config.phy
    assert routing is not None
    world = World(config, Streams(scenario.seed))
    neighbours = expected_transmissions(
        world.devices,
        world.channel,
        phy.airtime_ns(phy.max_message_bytes),
    )
    tree = _tree(neighbours, config.roots, routing)
    limits = []
    if tree.beyond_hops:
        limits.append(counted(routing.profile.max_hops, "hop"))
    if tree.beyond_routers:
        limits.append(f"{counted(routing.profile.max_routers, 'router')} for each station")
    if not limits:
        return
    unlimited = _tree(neighbours, config.roots, replace(routing, profile=NetworkProfile()))
    left_out = counted(len(unlimited.routed) - len(tree.routed), "node")
    needed = _stations_needed(network, neighbours, routing)
    cure = "Add stations."
    if needed is not None:
        cure = (
            f"The site needs {counted(needed, 'station')}, well placed: set "
            f'placement.stations = {needed} and placement.method = "optimal".'
        )
    name = scenario.protocol.name
    warn(f"{name} allows {' and '.join(limits)}, which leaves {left_out} without a route. {cure}")


def _tree(neighbours: Neighbours, stations: list[int], routing: Routing) -> Tree:
    profile, leaves = routing.profile, routing.leaves or frozenset()
    return grow_tree(neighbours, stations, leaves, profile.max_hops, profile.max_routers)


def _stations_needed(network: Network, neighbours: Neighbours, routing: Routing) -> int | None:
    """The fewest that keep to the hops, and then more until the routers suffice too."""
    graph = Graph.from_links(network.node_count, network.link_ends)
    try:
        fewest = Request("optimal", radius=routing.profile.max_hops, time_limit_s=_SEARCH_S)
        count = len(place(graph, fewest).stations)
        for _ in range(_MOST_TRIES):
            stations = place(graph, Request("optimal", count, time_limit_s=_SEARCH_S)).stations
            tree = _tree(neighbours, list(stations), routing)
            if not (tree.beyond_hops or tree.beyond_routers):
                return count
            count = min(network.node_count, max(count + 1, math.floor(count * _GROWTH)))
    except PlacementError:
        pass
    return None
