"""Turn a request into a problem that has a solution, or say why it has none."""

import heapq
import math
from collections.abc import Sequence

import numpy as np

from placement.distances import Distances, Floats, Mask, Nodes
from placement.errors import OutOfReach, PlacementError, TooFewStations, counted
from placement.problem import Deadline, Problem
from placement.records import Request


def checked(distances: Distances, request: Request) -> Problem:
    _check_numbers(request)
    existing = distinct_nodes(request.existing, distances.node_count)
    sites = np.full(distances.node_count, request.candidates is None)
    if request.candidates is not None:
        sites[distinct_nodes(request.candidates, distances.node_count)] = True
    sites[existing] = False
    least = _least_stations(distances, sites, existing, request.redundancy)
    most = len(existing) + int(sites.sum())
    if request.radius is None:
        count, target = request.stations or least, None
    else:
        count, target = most, math.floor(min(request.radius / distances.unit + 1e-6, 2**62))
    if count < least:
        raise _too_few(distances, request, len(existing), least)
    if count > most:
        room = counted(most, "node" if request.candidates is None else "possible site")
        raise PlacementError(f"{count:,} stations do not fit on {room}. Ask for {most:,} or fewer")
    return Problem(
        distances,
        count,
        sites,
        tuple(existing),
        request.redundancy,
        target,
        request.epsilon,
        np.random.default_rng(request.seed),
        Deadline(request.time_limit_s),
        request.hop_limit,
        count_is_open=request.stations is None,
        all_starts=request.starts == "all",
    )


def out_of_reach(problem: Problem) -> OutOfReach:
    """The error for a radius that no stations meet, with the least that a station on every site
    would."""
    reach = _reach_of_every_site(problem)
    distances = problem.distances
    least = math.ceil(reach.max() * distances.unit * 1000 - 1e-6) / 1000
    return OutOfReach(
        "too few possible sites lie within the radius of node {node}. The least radius that can "
        f"be met is {least:.12g}{distances.unit_name}: raise it, or allow a site near that node",
        int(reach.argmax()),
    )


def _reach_of_every_site(problem: Problem) -> Floats:
    """Dijkstra's search from all sites at once, in which a node takes its nearest few."""
    sites = [*problem.existing, *np.flatnonzero(problem.sites).tolist()]
    if problem.redundancy == 1:
        return problem.reach(sites)
    links, reach = problem.distances.links, np.zeros(problem.distances.node_count)
    starts, heads, lengths = links.indptr.tolist(), links.indices.tolist(), links.data.tolist()
    heard: list[set[int]] = [set() for _ in reach]
    heap = sorted((0.0, site, site) for site in sites)
    while heap:
        away, node, site = heapq.heappop(heap)
        if site not in heard[node] and len(heard[node]) < problem.redundancy:
            heard[node].add(site)
            reach[node] = away
            for link in range(starts[node], starts[node + 1]):
                heapq.heappush(heap, (away + lengths[link], heads[link], site))
    return reach


def distinct_nodes(nodes: Sequence[int], node_count: int) -> list[int]:
    distinct = sorted({int(node) for node in nodes})
    if distinct and not 0 <= distinct[0] <= distinct[-1] < node_count:
        raise PlacementError(f"stations must stand on nodes from 0 to {node_count - 1}")
    return distinct


def _check_numbers(request: Request) -> None:
    if request.stations is not None and request.radius is not None:
        raise PlacementError("ask for a number of stations or for a radius, not for both")
    for name, least in (("stations", 1), ("redundancy", 1), ("radius", 0), ("epsilon", 0)):
        value = getattr(request, name)
        if value is not None and not value >= least:
            raise PlacementError(f"{name} must be {least} or more, not {value}")


def _least_stations(distances: Distances, sites: Mask, existing: list[int], each: int) -> int:
    """The existing stations, and what each piece needs beyond them."""

    def per_piece(nodes: Mask | list[int]) -> Nodes:
        return np.bincount(distances.piece[nodes], minlength=distances.piece_count)

    missing = np.maximum(each - per_piece(existing), 0)
    short = (per_piece(sites) < missing)[distances.piece]
    if short.any():
        lack = "no candidate site" if each == 1 else f"fewer than {each} possible sites"
        cure = "Add a candidate there" if each == 1 else "Add sites there, or lower the redundancy"
        raise PlacementError(
            f"the piece of the layout with node {{node}} has {lack}. {cure}", int(short.argmax())
        )
    return len(existing) + int(missing.sum())


def _too_few(distances: Distances, request: Request, existing: int, least: int) -> PlacementError:
    asked, pieces = counted(request.stations or 0, "station"), distances.piece_count
    if least == pieces > 1:
        return TooFewStations(f"the layout has {pieces:,} separate pieces but {asked}")
    reasons = [
        f"{existing:,} existing (the number of stations includes them)" if existing else "",
        f"{pieces:,} separate pieces" if pieces > 1 else "",
        f"a redundancy of {request.redundancy}" if request.redundancy > 1 else "",
    ]
    return PlacementError(
        f"{asked} cannot do with {' and '.join(filter(None, reasons))}. Ask for {least:,} or more"
    )
