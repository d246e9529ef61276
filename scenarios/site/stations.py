"""Place a scenario's base stations on its network."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

import placement
from placement import METHODS, Graph, Placement, PlacementError, Request, TooFewStations
from scenarios import units
from scenarios.errors import InputError, warn
from scenarios.layouts import Layout, Network
from scenarios.settings.placement import PlacementSettings

_CHOOSING = ("candidates", "existing", "radius", "redundancy")


def place_stations(
    settings: PlacementSettings,
    network: Network,
    seed: int,
    usable: NDArray[np.bool_] | None = None,
) -> Placement:
    """`usable` marks the links that are good enough to plan on; by default all are."""
    kept = slice(None) if usable is None else usable
    graph = Graph.from_links(
        network.node_count, network.link_ends[kept], network.link_length_m[kept]
    )
    layout = network.layout
    try:
        if settings.at is not None:
            _warn_of_unused(settings, "`at` fixes the stations", _CHOOSING)
            return placement.assess(graph, _numbers("at", settings.at, layout), settings.metric)
        placed = placement.place(graph, _request(settings, layout, seed))
    except TooFewStations as error:
        raise InputError(f"{layout.source}: {error}. {_how_to_join(network, graph)}") from None
    except PlacementError as error:
        raise InputError(f"{layout.source}: [placement] {error.naming(layout.ids)}.") from None
    _warn_if_cut_short(placed)
    return placed


def _warn_if_cut_short(placed: Placement) -> None:
    if placed.timed_out and not placed.optimal:
        warn(
            f'the method "{placed.method}" reached its time limit with a radius of '
            f"{placed.radius:g}; the best possible is at least {placed.lower_bound:g}. "
            "Raise placement.time_limit to search on."
        )


def _request(settings: PlacementSettings, layout: Layout, seed: int) -> Request:
    method = settings.method
    if not METHODS[method].timed:
        _warn_of_unused(settings, f'the method "{method}" runs to its end', ["time_limit_ns"])
    if not method.startswith("omss"):
        _warn_of_unused(settings, f'the method is "{method}", not OMSS', ["epsilon"])
    if settings.radius is not None:
        _warn_of_unused(settings, "`radius` sets their number", ["stations"])
    candidates = settings.candidates
    return Request(
        method=method,
        stations=settings.stations if settings.radius is None else None,
        metric=settings.metric,
        candidates=None if candidates is None else _numbers("candidates", candidates, layout),
        existing=_numbers("existing", settings.existing, layout),
        radius=settings.radius,
        redundancy=settings.redundancy,
        time_limit_s=settings.time_limit_ns / 1e9,
        epsilon=settings.epsilon,
        seed=seed,
    )


def _warn_of_unused(settings: PlacementSettings, reason: str, names: Sequence[str]) -> None:
    for name in names:
        field = PlacementSettings.model_fields[name]
        if getattr(settings, name) != field.default:
            warn(f"[placement] {field.alias or name} has no effect: {reason}.")


def _numbers(key: str, ids: Sequence[str], layout: Layout) -> list[int]:
    try:
        return [layout.index_of(node_id) for node_id in ids]
    except InputError as error:
        raise InputError(f"[placement] {key}: {error}") from None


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
