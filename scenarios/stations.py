"""Place a scenario's base stations on its network."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

import placement
from placement import METHODS, Graph, Placement, PlacementError, Request, TooFewStations
from scenarios import units
from scenarios.errors import InputError, suggestion, warn
from scenarios.settings.placement import PlacementSettings

if TYPE_CHECKING:
    from scenarios.layouts import Network

_MOST_IDS_SEARCHED = 20_000  # for a near miss; comparing more would delay the message


def place_stations(
    settings: PlacementSettings,
    network: "Network",
    seed: int,
    usable: NDArray[np.bool_] | None = None,
) -> Placement:
    """`usable` marks the links that are good enough to plan on; by default all are."""
    kept = slice(None) if usable is None else usable
    graph = Graph.from_links(
        network.node_count, network.link_ends[kept], network.link_length_m[kept]
    )
    ids, source = network.layout.ids, network.layout.source
    try:
        if settings.at is not None:
            _warn_of_unused(settings, "`at` fixes the stations", _CHOOSING)
            return placement.assess(
                graph, _numbers("at", settings.at, ids, source), settings.metric
            )
        placed = placement.place(graph, _request(settings, ids, source, seed))
    except TooFewStations as error:
        raise InputError(f"{source}: {error}. {_how_to_join(network, graph)}") from None
    except PlacementError as error:
        raise InputError(f"{source}: [placement] {error.naming(ids)}.") from None
    warn_if_cut_short(placed)
    return placed


def warn_if_cut_short(placed: Placement) -> None:
    if placed.timed_out and not placed.optimal:
        warn(
            f'the method "{placed.method}" reached its time limit with a radius of '
            f"{placed.radius:g}; the best possible is at least {placed.lower_bound:g}. "
            "Raise placement.time_limit to search on."
        )


_CHOOSING = ("candidates", "existing", "radius", "redundancy")


def _request(settings: PlacementSettings, ids: Sequence[str], source: str, seed: int) -> Request:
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
        candidates=None if candidates is None else _numbers("candidates", candidates, ids, source),
        existing=_numbers("existing", settings.existing, ids, source),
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


def _numbers(key: str, named: Sequence[str], ids: Sequence[str], source: str) -> list[int]:
    if not named:
        return []
    wanted = set(named)
    number = {name: index for index, name in enumerate(ids) if name in wanted}
    for name in named:
        if name not in number:
            hint = suggestion(name, ids[:_MOST_IDS_SEARCHED])
            raise InputError(f'[placement] {key}: {source} has no node "{name}". {hint}')
    return [number[name] for name in named]


def _how_to_join(network: "Network", planned: Graph) -> str:
    pieces = planned.distances("hops").piece_count
    enough = f"set placement.stations = {pieces}"
    whole = Graph.from_links(network.node_count, network.link_ends)
    if whole.distances("hops").piece_count < pieces:
        return f"Some links are too weak to plan on: strengthen the radio, or {enough}."
    gap_m = network.layout.nearest_gap_m()
    if gap_m is None:
        return f'Either {enough}, or set layout.keep = "largest".'
    snap = units.LENGTH.format(math.floor(gap_m) + 1)
    return f'The nearest gap is {gap_m:,.1f} m: set layout.snap = "{snap}", or add a station.'
