"""Give a network its stations and its mules, adding a node for each that is a device of its own."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial
from math import copysign, isclose

import numpy as np

import placement
from placement import Graph, Placement
from scenarios.errors import InputError, warn
from scenarios.layouts import Layout
from scenarios.layouts.graphs import Indices
from scenarios.layouts.points import ANOTHER, Point, read_point
from scenarios.layouts.ways import way_through
from scenarios.radio.etx import etx_graph
from scenarios.radio.links import Coverage
from scenarios.radio.reachability import with_devices
from scenarios.scenario import Scenario
from scenarios.site import stations
from scenarios.site.anywhere import choose_beside_sensors, choose_points
from scenarios.site.itineraries import Itinerary
from scenarios.site.mules import hire, left_to_stations, served_by_mules, with_mules

_ROUNDED_SITE_M = 1e-3


def place_sources(
    scenario: Scenario,
    sensors: Coverage,
    mules: Sequence[Itinerary],
    seed: int,
    unserved: Collection[int] = (),
) -> tuple[Coverage, Placement, tuple[Itinerary, ...]]:
    """The coverage with the added nodes, the fixed stations, and the mules that go."""
    settings = scenario.placement
    named = _named_points(sensors.network.layout, settings.at or settings.existing, scenario)
    coverage = with_devices(sensors, list(named.values()), list(named), scenario.radio)
    network = coverage.network
    if settings.at is None and settings.stations == 0:
        placed = no_stations(network.node_count)
    elif settings.at is None and settings.anywhere:
        nodes = _nodes_to_serve(scenario, coverage, mules, unserved)
        coverage, placed = _anywhere(scenario, sensors, named, coverage, nodes, seed)
    else:
        graph = graph_for(settings.metric, coverage, scenario)
        nodes = _nodes_to_serve(scenario, coverage, mules, unserved)
        placed = stations.place_stations(scenario, coverage, seed, graph, nodes)
    if not mules:
        return coverage, placed, ()
    going = hire(coverage.network, mules, placed.stations)
    known = np.arange(coverage.network.node_count)
    coverage = with_mules(coverage, going)
    placed = placement.widened(placed, known, coverage.network.node_count)
    graph = graph_for(settings.metric, coverage, scenario)
    return coverage, served_by_mules(placed, graph, settings.metric, going), tuple(going)


def graph_for(metric: str, coverage: Coverage, scenario: Scenario) -> Graph:
    if metric == "etx":
        return etx_graph(coverage, scenario.radio)
    network = coverage.network
    return Graph.from_links(network.node_count, network.link_ends, network.link_length_m)


def no_stations(node_count: int) -> Placement:
    nowhere = np.full(node_count, np.inf), np.full(node_count, -1)
    return Placement("at", (), 0, 0, True, 0.0, *nowhere)


def _named_points(layout: Layout, names: Sequence[str], scenario: Scenario) -> dict[str, Point]:
    ids = set(layout.ids) if names else set()
    try:
        points = {name: read_point(layout, name) for name in names if name not in ids}
    except InputError as error:
        key = "at" if scenario.placement.at else "existing"
        raise InputError(f"[placement] {key}: {error}") from None
    return {name: point for name, point in points.items() if point is not None}


def _nodes_to_serve(
    scenario: Scenario, coverage: Coverage, mules: Sequence[Itinerary], unserved: Collection[int]
) -> Indices | None:
    settings, layout = scenario.placement, coverage.network.layout
    if not (mules or unserved) or settings.at is not None:
        return None
    nodes = np.arange(layout.node_count)
    if mules:
        existing = stations.numbers("existing", settings.existing, layout)
        sites = settings.candidates and stations.numbers("candidates", settings.candidates, layout)
        nodes = left_to_stations(
            coverage.network, mules, settings.stations, existing, sites or None
        )
    return nodes[~np.isin(nodes, list(unserved))]


def _anywhere(
    scenario: Scenario,
    sensors: Coverage,
    named: dict[str, Point],
    coverage: Coverage,
    nodes: Indices | None,
    seed: int,
) -> tuple[Coverage, Placement]:
    """`coverage` is `sensors` with the existing stations that are `named` points."""
    settings, network = scenario.placement, coverage.network
    if network.layout.kind == "positions":
        raise InputError(
            f"{network.layout.source}: [placement] anywhere: bare positions have no tunnels to "
            "stand in. List the roadways as links, and set layout.spacing."
        )
    nodes = np.arange(network.node_count) if nodes is None else nodes
    graph = graph_for(settings.metric, coverage, scenario)
    with stations.explained(network, graph, nodes):
        request = stations.request_for(scenario, coverage, seed, graph, nodes)
        if settings.only_beside_sensors:
            choose = partial(choose_beside_sensors, graph, nodes)
        else:
            choose = partial(choose_points, coverage, graph, nodes)
        found = stations.solved(lambda each: choose(each, scenario.radio), request, scenario)
    points = dict(named)
    for point in sorted(found.sites, key=lambda each: (each.start, each.end, each.along_m)):
        point = _between_sensors(point, sensors.network.layout, [*named.values()])
        name = point.name(network.layout.ids)
        while name in points:  # a second device there, for redundancy
            name += ANOTHER
        points[name] = point
    coverage = with_devices(sensors, list(points.values()), list(points), scenario.radio)
    added = range(network.node_count, coverage.network.node_count)
    graph = graph_for(settings.metric, coverage, scenario)
    measured = placement.assess(graph, [*nodes[list(request.existing)], *added], settings.metric)
    reached = measured.distance[nodes[nodes < sensors.network.node_count]]
    as_planned = settings.redundancy > 1 or isclose(
        reached.max(), found.radius, abs_tol=_ROUNDED_SITE_M
    )
    radius = found.radius if as_planned else measured.radius
    if settings.radius is not None and radius > settings.radius + _ROUNDED_SITE_M:
        warn(
            f"[placement] radius is not met: from the new devices it is {radius:g}, since their "
            "links are not quite those of the sensors beside them."
        )
    placed = replace(
        measured,
        method=request.method,
        drew=settings.has_plugin,  # for all that is known here
        by_load=settings.traits.by_load,
        radius=radius,
        lower_bound=min(found.lower_bound, radius),
        optimal=found.optimal and as_planned,
        mean_distance=float(reached[np.isfinite(reached)].mean()),
        stations_lower_bound=found.stations_lower_bound,
        timed_out=found.timed_out,
    )
    stations.warn_if_cut_short(placed)
    return coverage, placed


def _between_sensors(point: Point, sensors: Layout, devices: list[Point]) -> Point:
    """A point that is measured from an existing device, as measured from the sensors instead."""
    count = sensors.node_count
    if max(point.start, point.end) < count:
        return point
    device = devices[max(point.start, point.end) - count]
    if device.start == device.end:
        return device
    (step,) = way_through(sensors, [device.start, device.end])
    length_m = float(sensors.span_length_m[step >> 1])

    def along_m(node: int) -> float:
        other = Point(node, node) if node < count else devices[node - count]
        return other.along_m if other.start == device.start else length_m - other.along_m

    start_m = along_m(point.start)
    onward_m = copysign(point.along_m, along_m(point.end) - start_m)
    return replace(device, along_m=round(start_m + onward_m, 6))
