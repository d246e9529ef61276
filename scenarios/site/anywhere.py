"""Choose points of the tunnels for stations that are devices of their own."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, vstack

from placement import Graph, Request, place
from placement.anywhere.solve import Siting, place_along_links, place_within_reach
from scenarios.layouts import Network
from scenarios.layouts.graphs import Indices
from scenarios.layouts.points import Point
from scenarios.layouts.reach import ROUNDING
from scenarios.layouts.ways import direct_spans
from scenarios.radio.links import Coverage
from scenarios.radio.reachability import Reachability, by_path_loss, hearers_beside, within_radius
from scenarios.settings.radio import RadioSettings

_DECIMALS = 3  # of a site's distance in metres, unless its links need more


def choose_points(
    coverage: Coverage, graph: Graph, nodes: Indices, request: Request, radio: RadioSettings
) -> Siting[Point]:
    """For the sake of `nodes`. The request numbers them from 0."""
    network = coverage.network
    if request.metric == "length":
        return _by_length(network, nodes, request, radio)
    points, hearers = _possible_sites(coverage, radio)
    rows = np.append(nodes, np.arange(network.node_count, len(points)))
    found = place_within_reach(graph.only(nodes), hearers[rows][:, nodes], request)
    return found.at([points[rows[site]] for site in found.sites])


def choose_beside_sensors(
    graph: Graph, nodes: Indices, request: Request, radio: RadioSettings
) -> Siting[Point]:
    """A device beside each sensor that would be chosen as a station, whose links it shares.

    On `sinr` it does not share their shadowing, so what was proven of the sensors no longer holds.
    """
    placed = place(graph.only(nodes), request)
    new = nodes[[each for each in placed.stations if each not in request.existing]]
    points = [Point(node, node) for node in new.tolist()]
    if radio.uses_power:
        return Siting(points, placed.radius, 0, False, None, placed.timed_out)
    proof = placed.lower_bound, placed.optimal, placed.stations_lower_bound
    return Siting(points, placed.radius, *proof, placed.timed_out)


def _by_length(
    network: Network, nodes: Indices, request: Request, radio: RadioSettings
) -> Siting[Point]:
    """Along the spans that the radio bridges."""
    layout = network.layout
    bridged = np.equal(*network.piece_of[layout.span_ends].T)
    if not radio.uses_power and network.radius_m is not None:
        bridged &= layout.span_length_m <= network.radius_m * (1 + 2 * ROUNDING)
    ends, length_m = layout.span_ends[bridged], layout.span_length_m[bridged]
    graph = Graph.from_links(network.node_count, ends, length_m).only(nodes)
    found = place_along_links(graph, request)
    points = []
    for start, end, along_m in found.sites:
        whole_m = graph.lengths[(graph.ends == (start, end)).all(axis=1)].sum()
        digits = _DECIMALS + max(0, 2 - int(np.log10(whole_m or 1)))
        point = Point(int(nodes[start]), int(nodes[end]), round(along_m, digits))
        if point.along_m >= whole_m:
            point = Point(point.end, point.end)
        points.append(point if point.along_m else replace(point, end=point.start))
    return found.at(points)


def _possible_sites(coverage: Coverage, radio: RadioSettings) -> tuple[list[Point], csr_array]:
    """A site beside each sensor, then those between that gain something; and who hears each."""
    network = coverage.network
    layout, count = network.layout, network.node_count
    points = [Point(node, node) for node in range(count)]
    by_radius = not radio.uses_power or layout.kind == "links"
    beside = hearers_beside(coverage, radio, by_radius)
    spans = np.sort(direct_spans(layout))
    if layout.kind == "links" or not len(spans):
        return points, beside
    heard = within_radius(network, spans) if by_radius else by_path_loss(coverage, spans, radio)
    hearers = [np.empty(0, np.intp)]
    for span in spans.tolist():
        start, end = layout.span_ends[span].tolist()
        rows = np.arange(*np.searchsorted(heard.span, [span, span + 1]))
        choose = _best_stretches if by_radius else _cell_middles
        for along_m, chosen in choose(heard, rows, float(layout.span_length_m[span])):
            points.append(Point(start, end, along_m))
            hearers.append(np.unique(heard.node[chosen]))
    starts, columns = np.cumsum([len(each) for each in hearers]), np.concatenate(hearers)
    between = csr_array((np.ones(len(columns)), columns, starts), shape=(len(starts) - 1, count))
    return points, csr_array(vstack([beside, between]))


def _best_stretches(
    heard: Reachability, rows: Indices, length_m: float
) -> list[tuple[float, Indices]]:
    """A point on each stretch that begins as a sensor comes within range and ends as one leaves."""
    slack_m = ROUNDING * length_m / 2
    from_m, until_m = heard.from_m[rows], heard.until_m[rows]
    found, latest_m = [], slack_m
    for high_m in np.unique(until_m[until_m < length_m - slack_m]).tolist():
        low_m = float(from_m[from_m <= high_m + slack_m].max())
        if low_m > latest_m:
            middles = (round((low_m + high_m) / 2, digits) for digits in range(16))
            along_m = next(each for each in middles if low_m - slack_m <= each <= high_m + slack_m)
            found.append((along_m, rows[(from_m <= low_m) & (until_m >= high_m)]))
            latest_m = low_m
    return found


def _cell_middles(heard: Reachability, rows: Indices, _: float) -> list[tuple[float, Indices]]:
    rows = rows[heard.usable[rows]]
    middle_m = ((heard.from_m[rows] + heard.until_m[rows]) / 2).round(_DECIMALS)
    return [(each, rows[middle_m == each]) for each in np.unique(middle_m).tolist()]
