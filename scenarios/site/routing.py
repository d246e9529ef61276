"""The routed network that a protocol or the readings need, and whether the site fits its stack."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from placement import Graph, PlacementError, Request, assess, place
from protocols.stack import Stack
from scenarios.compatibility import has_leaves, is_formed, mac_type
from scenarios.errors import warn
from scenarios.layouts import Layout, Network
from scenarios.radio.chips import chip_for
from scenarios.radio.propagation import propagation_for
from scenarios.scenario import Scenario
from scenarios.site.cache import Site
from scenarios.site.stations import numbers
from scenarios.text.phrases import counted
from scenarios.units import DURATION
from simulator.config import WorldConfig
from simulator.kernel.clock import MILLISECOND
from simulator.kernel.streams import Streams
from simulator.network.formed.rpl import HOP_LIMIT
from simulator.network.settings import NO_LIMIT, NetworkProfile, Routing, least_poll_ns
from simulator.network.tree import NOBODY, Tree, expected_transmissions, grow_tree, link_costs
from simulator.world import World

_SEARCH_S = 3.0  # for each number of stations that is tried
_MOST_TRIES = 12
_GROWTH = 1.15
_CONTIKI_RETRIES = 7


def network_profile(scenario: Scenario, stack: Stack) -> NetworkProfile:
    """Under `formed`, RPL's routes, retries and limits take the place of the stack's own."""
    own = stack.network_profile
    if not is_formed(scenario, type(stack)):
        return own
    return replace(
        own,
        mesh_header_bytes=0,
        source_route_relays=0,
        mac_retries=own.mac_retries or _CONTIKI_RETRIES,
        retries=0,
        max_hops=mac_type(scenario, type(stack)).most_hops or HOP_LIMIT,
        max_routers=NO_LIMIT,
        max_children=NO_LIMIT,
        link_costs=(),
        max_route_cost=NO_LIMIT,
    )


def routing_for(scenario: Scenario, stack: Stack, site: Site) -> Routing | None:
    """None where nothing is routed."""
    traffic, radio = scenario.traffic, scenario.radio
    formed = is_formed(scenario, type(stack))
    if not (stack.routed or formed or scenario.rollout.restarts) and traffic.interval_ns is None:
        return None
    return Routing(
        profile=network_profile(scenario, stack),
        serves_protocol=stack.routed,
        mend_ns=scenario.routing.mend_ns,
        leaves=_leaves(scenario, site.layout) if has_leaves(scenario, type(stack)) else frozenset(),
        reading_interval_ns=traffic.interval_ns or 0,
        reading_bytes=traffic.size_bytes,
        sensitivity_dbm=chip_for(radio).sensitivity_dbm if radio.uses_power else None,
        formed=formed,
        cold_start=scenario.routing.cold_start,
        neighbours=scenario.routing.neighbours,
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


def warn_if_polls_crowd(scenario: Scenario, config: WorldConfig) -> None:
    routing, least_ns = config.routing, least_poll_ns(config.phy)
    if routing is None or routing.leaves == frozenset():
        return
    if min(routing.profile.poll_ns, routing.profile.fast_poll_ns) < least_ns // 2:
        least = DURATION.format(math.ceil(least_ns / MILLISECOND) * MILLISECOND)
        warn(
            f"{scenario.source}: on this radio a leaf's polls leave little room for its blocks, "
            f"so it may stall. Raise protocol.fast_poll and protocol.poll to {least} or more."
        )


def _leaves(scenario: Scenario, layout: Layout) -> frozenset[int] | None:
    if scenario.routing.finds_leaves:
        return None
    return frozenset(numbers("leaves", scenario.routing.leaves, layout, "routing"))


class _Routes:
    """Those that a stack would find at the start, for any choice of stations."""

    def __init__(self, config: WorldConfig, routing: Routing, seed: int) -> None:
        world, phy = World(config, Streams(seed)), config.phy
        airtime_ns = phy.airtime_ns(phy.max_message_bytes)
        self._neighbours = expected_transmissions(world.devices, world.channel, airtime_ns)
        self._prices = link_costs(world.devices, routing)
        self._leaves = routing.leaves or frozenset()
        self.profile = routing.profile

    def to(self, stations: Sequence[int]) -> Tree:
        hops, routers = self.profile.max_hops, self.profile.max_routers
        return grow_tree(self._neighbours, stations, self._leaves, hops, routers, self._prices)

    def without_limits(self, stations: Sequence[int]) -> Tree:
        return grow_tree(self._neighbours, stations, self._leaves, NO_LIMIT, NO_LIMIT)


def warn_if_beyond_stack(scenario: Scenario, network: Network, config: WorldConfig) -> None:
    """Say which limit leaves nodes without a route, and how many stations would cure that."""
    routing, name = config.routing, scenario.protocol.name
    assert routing is not None
    if routing.formed:
        name = f'RPL on "{scenario.mac.kind}"'
    routes, profile = _Routes(config, routing, scenario.seed), routing.profile
    tree = routes.to(config.roots)
    _warn_of_children(name, tree, routing, network.layout)
    _warn_of_unpriced_links(scenario, network, tree, routing)
    if tree.fits:
        return
    limits = [counted(profile.max_hops, "hop")] * tree.beyond_hops
    if tree.beyond_routers:
        limits.append(f"{counted(profile.max_routers, 'router')} for each station")
    cure = "Add stations."
    if (needed := _stations_needed(network, routes, tree)) is not None:
        cure = (
            f"The site needs {counted(needed, 'station')}, well placed: set "
            f'placement.stations = {needed} and placement.method = "optimal".'
        )
    if tree.beyond_cost:
        limits.append(f"a route cost of {profile.max_route_cost}")
        prices = ", ".join(f"{cost} above {above_db:g} dB" for above_db, cost in profile.link_costs)
        cure += f" Or give the links more margin: each costs {prices}."
    left_out = counted(len(routes.without_limits(config.roots).routed) - len(tree.routed), "node")
    warn(f"{name} allows {' and '.join(limits)}, which leaves {left_out} without a route. {cure}")


def _warn_of_children(name: str, tree: Tree, routing: Routing, layout: Layout) -> None:
    leaves = set(tree.routed) - set(tree.parent) if routing.leaves is None else routing.leaves
    children = Counter(tree.parent[leaf] for leaf in sorted(leaves) if tree.parent[leaf] != NOBODY)
    for parent, count in children.most_common(1):
        if count > routing.profile.max_children:
            warn(
                f'node "{layout.ids[parent]}" is the parent of {count:,} sleepy leaves here, but '
                f"in {name} a parent takes {routing.profile.max_children}. Keep more nodes awake, "
                "or raise protocol.max_children if your firmware does."
            )


def _warn_of_unpriced_links(
    scenario: Scenario, network: Network, tree: Tree, routing: Routing
) -> None:
    """A channel without signal strength makes every link a cheap one, which a chip's may not be."""
    radio, profile, length_m = scenario.radio, routing.profile, network.link_length_m
    if not profile.link_costs or radio.uses_power or not radio.is_chip:
        return
    a, b = network.link_ends.T
    parent, chip = np.array(tree.parent), chip_for(radio)
    used_m = length_m[((parent[a] == b) | (parent[b] == a)) & ~np.isnan(length_m)]
    if not len(used_m):
        return
    typical_m = np.median(used_m, keepdims=True)
    loss_db = propagation_for(radio.propagation, chip.frequency_hz, network.layout).loss_db(
        typical_m
    )
    margin_db = max(chip.tx_levels) - chip.sensitivity_dbm - float(loss_db[0])
    cost = profile.link_cost(margin_db)
    if (reach := profile.max_route_cost // cost + 1 if cost else 0) < max(tree.hops):
        warn(
            f"links of {typical_m[0]:,.0f} m have a margin of {margin_db:.0f} dB at best, with "
            f"which {scenario.protocol.name} reaches {counted(reach, 'hop')}, but routes here have "
            f'up to {max(tree.hops)}. Set radio.channel = "sinr" to simulate that limit.'
        )


def _stations_needed(network: Network, routes: _Routes, tree: Tree) -> int | None:
    """The fewest that keep to the hops, and then more until the other limits are kept too."""
    graph, radius = Graph.from_links(network.node_count, network.link_ends), routes.profile.max_hops
    try:
        if tree.beyond_cost:  # begin with as many hops as that limit has allowed
            hops = assess(graph, sorted(set(tree.station) - {NOBODY})).distance
            radius = int(np.asarray(hops)[tree.routed].clip(1, radius).max())
        fewest = Request("optimal", radius=radius, time_limit_s=_SEARCH_S)
        count = len(place(graph, fewest).stations)
        for _ in range(_MOST_TRIES):
            stations = place(graph, Request("optimal", count, time_limit_s=_SEARCH_S)).stations
            if routes.to(list(stations)).fits:
                return count
            count = min(network.node_count, max(count + 1, math.floor(count * _GROWTH)))
    except PlacementError:
        pass
    return None
