"""Place a scenario's base stations on its network."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

import placement
from placement import BALANCED, Graph, Placement, PlacementError, Request, TooFewStations
from scenarios import units
from scenarios.errors import InputError, squashed, suggestion, warn
from scenarios.layouts import Layout, Network
from scenarios.layouts.graphs import Indices
from scenarios.radio.links import Coverage
from scenarios.readers.name_lists import SUFFIXES as LIST_SUFFIXES
from scenarios.scenario import Scenario
from scenarios.settings.base import changed_keys
from scenarios.settings.placement import PlacementSettings
from scenarios.site.user_method import UserMethod

Found = TypeVar("Found")

_CHOOSING = ("candidates", "existing", "radius", "redundancy", "anywhere", "hop_limit")


def place_stations(
    scenario: Scenario, coverage: Coverage, seed: int, graph: Graph, nodes: Indices | None
) -> Placement:
    """On sensors. `graph` holds the links to plan on, and `nodes` those to serve, if not all."""
    settings, layout = scenario.placement, coverage.network.layout
    with explained(coverage.network, graph, nodes):
        if settings.at is not None:
            _warn_of_unused(settings, "`at` fixes the stations", _CHOOSING)
            return placement.assess(graph, numbers("at", settings.at, layout), settings.metric)
        request = request_for(scenario, coverage, seed, graph, nodes)
        served = graph if nodes is None else graph.only(nodes)
        placed = solved(partial(placement.place, served), request, scenario)
    warn_if_cut_short(placed)
    return placed if nodes is None else placement.widened(placed, nodes, graph.node_count)


def solved(solve: Callable[[Request], Found], request: Request, scenario: Scenario) -> Found:
    """A hop limit that the user never wrote gives way to the number of stations that they did."""
    try:
        return solve(request)
    except PlacementError as error:
        is_written = scenario.placement.hop_limit or "max_hops" in scenario.protocol.parameters
        if request.hop_limit is None or is_written:
            raise
        found = solve(replace(request, hop_limit=None))
        warn(f"{scenario.source}: [placement] {error}.")
        return found


@contextmanager
def explained(network: Network, graph: Graph, nodes: Indices | None) -> Iterator[None]:
    """Turns a refusal into the user's terms. It numbers only `nodes`, if they are given."""
    layout = network.layout
    try:
        yield
    except TooFewStations as error:
        cure = _how_to_join(network, graph)
        if nodes is not None and len(nodes) < network.node_count:
            cure = "That counts those that no mule visits. Add a station, or lengthen a route."
        raise InputError(f"{layout.source}: {error}. {cure}") from None
    except PlacementError as error:
        ids = layout.ids if nodes is None else [layout.ids[node] for node in nodes]
        raise InputError(f"{layout.source}: [placement] {error.naming(ids)}.") from None


def warn_if_cut_short(placed: Placement) -> None:
    aim, reached, bound, is_best = "radius", placed.radius, placed.lower_bound, placed.optimal
    if placed.by_load:
        aim, reached, bound = "load", placed.load, placed.load_lower_bound
        is_best = reached <= bound
    if placed.timed_out and not is_best:
        warn(
            f'the method "{placed.method}" reached its time limit with a {aim} of {reached:g}; '
            f"the best possible is at least {bound:g}. Raise placement.time_limit to search on."
        )


def request_for(
    scenario: Scenario, coverage: Coverage, seed: int, graph: Graph, nodes: Indices | None
) -> Request:
    """If `nodes` are given, it numbers those alone."""
    layout = coverage.network.layout

    def numbered(key: str, ids: Sequence[str]) -> list[int]:
        found = numbers(key, ids, layout)
        return found if nodes is None else np.flatnonzero(np.isin(nodes, found)).tolist()

    settings, method = scenario.placement, str(scenario.placement.method)
    if not settings.traits.by_load:
        _warn_of_unused(settings, f'the method is "{method}", not "{BALANCED}"', ["hop_limit"])
    if not settings.traits.timed and not (settings.traits.stepped and settings.starts == "all"):
        _warn_of_unused(settings, f'the method "{method}" runs to its end', ["time_limit"])
    if not settings.traits.stepped:
        _warn_of_unused(settings, f'the method is "{method}", not OMSS', ["epsilon", "starts"])
    if settings.radius is not None:
        _warn_of_unused(settings, "`radius` sets their number", ["stations"])
    candidates, own = settings.candidates, None
    if settings.has_plugin:
        served = np.arange(graph.node_count) if nodes is None else nodes
        own = UserMethod(settings.plugin(), scenario, coverage, graph, served)
    return Request(
        method=method,
        stations=settings.stations if settings.radius is None else None,
        metric=settings.metric,
        candidates=None if candidates is None else numbered("candidates", candidates),
        existing=numbered("existing", settings.existing),
        radius=settings.radius,
        redundancy=settings.redundancy,
        time_limit_s=settings.time_limit_ns / 1e9,
        epsilon=settings.epsilon,
        starts=settings.starts,
        seed=seed,
        hop_limit=scenario.hop_limit,
        own=own,
    )


def _warn_of_unused(settings: PlacementSettings, reason: str, keys: Sequence[str]) -> None:
    for key in keys:
        if key in changed_keys(settings):
            warn(f"[placement] {key} has no effect: {reason}.")


def numbers(key: str, ids: Sequence[str], layout: Layout, section: str = "placement") -> list[int]:
    """The nodes for ids, named places and marked columns. Two places may share one sensor."""
    try:
        names = [each for name in ids for each in _spelt_out(name, layout)]
        found = [layout.index_of(name) for name in names]
    except InputError as error:
        raise InputError(f"[{section}] {key}: {error}") from None
    are_ids = all(layout.ids[node] == name for node, name in zip(found, ids, strict=False))
    return found if are_ids else list(dict.fromkeys(found))


def _spelt_out(name: str, layout: Layout) -> Sequence[str]:
    if layout.find(name) is not None:
        return [name]
    for column, marked in layout.marked.items():
        if squashed(column) == squashed(name) and (marked or layout.live):
            return marked
    if name.lower().endswith(LIST_SUFFIXES):
        raise InputError(f'there is no file "{name}", nor a node of that name.')
    if layout.marked and (hint := suggestion(name, layout.marked)).startswith("Did"):
        raise InputError(f'{layout.source} has no node, place or column "{name}". {hint}')
    return [name]


def _how_to_join(network: Network, planned: Graph) -> str:
    pieces = planned.distances("hops").piece_count
    enough = f"set placement.stations = {pieces}"
    if pieces > network.layout.pieces:
        return (
            f"The radio does not bridge every span: raise radio.radius or its power, or {enough}."
        )
    gap_m = network.layout.nearest_gap_m()
    if gap_m is None:
        return f"Join the pieces, or {enough}."
    reach = units.LENGTH.format(math.floor(gap_m) + 1)
    cure = f'set layout.snap = "{reach}"' if network.layout.kind == "tunnels" else "link them"
    return f"The nearest gap is {gap_m:,.1f} m: {cure}, or add a station."
