"""The nodes that a plan's stations are not placed for: the dead, and those that the goal spares."""

import math

import numpy as np
from scipy.sparse import eye_array

from scenarios.layouts import Network
from scenarios.layouts.graphs import Indices, Mask, piece_labels, weighted_graph
from scenarios.scenario import Scenario, traits
from scenarios.settings.faults import CRASH
from scenarios.site.cache import Site, SiteCache
from scenarios.site.faults import scripted_deaths_ns
from scenarios.site.siting import no_stations
from scenarios.site.stations import numbers


def misses_allowed(goal_share: float, nodes: int) -> int:
    return nodes - math.ceil(round(goal_share * nodes, 9))


def unserved(scenario: Scenario, sites: SiteCache, dead_by_ns: int) -> frozenset[int]:
    """A node that crashes for good by that time is no site and no relay, and so may cut others off.

    Those that no site can then reach are left out too, and count as missed in each run.
    """
    crashes = [each for each in scenario.faults if each.kind == CRASH and each.duration_ns is None]
    if not crashes and scenario.goal == 1:
        return frozenset()
    coverage, settings = sites.linked(scenario), scenario.placement
    network, layout = coverage.network, coverage.network.layout
    bare = Site(coverage, no_stations(network.node_count))
    deaths_ns = scripted_deaths_ns(crashes, bare) if not _names_devices(scenario, network) else {}
    is_existing = np.zeros(network.node_count, bool)
    is_existing[[found[0] for name in settings.existing if (found := layout.find(name))]] = True
    alive = np.ones(network.node_count, bool)
    alive[[node for node, at_ns in deaths_ns.items() if at_ns <= dead_by_ns]] = False
    alive |= is_existing
    served = alive
    if not scenario.mules and is_existing.sum() == len(set(settings.existing)):
        is_site = alive.copy()
        if settings.candidates is not None:
            is_site[:] = False
            is_site[numbers("candidates", settings.candidates, layout)] = True
        ends = network.link_ends[alive[network.link_ends].all(axis=1)]
        needed = int(alive.sum()) - misses_allowed(scenario.goal, int(alive.sum()))
        choose = _largest_pieces if traits(scenario).relays else _best_heard
        served = choose(ends, is_site & alive, is_existing, needed)
    return frozenset(np.flatnonzero(~served).tolist() if served.any() else ())


def _names_devices(scenario: Scenario, network: Network) -> bool:
    """Whether a crash strikes a mule, or a station that stands between the sensors."""
    devices = {*scenario.placement.existing, *(mule.name for mule in scenario.mules)}
    names = (name for each in scenario.faults for name in each.nodes or each.between or ())
    return any(name in devices and network.layout.find(name) is None for name in names)


def _largest_pieces(ends: Indices, is_site: Mask, is_existing: Mask, needed: int) -> Mask:
    """Those with a station, and then the largest that have a site, until they hold enough nodes."""
    piece_of = piece_labels(len(is_site), ends)
    sizes = np.bincount(piece_of)
    kept = np.zeros(len(sizes), bool)
    kept[piece_of[is_existing]] = True
    lacking = needed - sizes[kept].sum()
    for piece in sorted(set(piece_of[is_site].tolist()), key=lambda each: (-sizes[each], each)):
        if lacking > 0 and not kept[piece]:
            kept[piece] = True
            lacking -= sizes[piece]
    served: Mask = kept[piece_of]
    return served


def _best_heard(ends: Indices, is_site: Mask, is_existing: Mask, needed: int) -> Mask:
    """Where nothing is relayed: greedily, the sites that add most nodes, until there are enough."""
    count = len(is_site)
    links = weighted_graph(count, ends, np.ones(len(ends)))
    hears = ((links + links.T + eye_array(count)) > 0).astype(float).tocsr()
    served: Mask = hears @ is_existing > 0
    while served.sum() < needed and (gains := (hears @ ~served) * is_site).any():
        served[hears[[int(gains.argmax())]].indices] = True
    return served
