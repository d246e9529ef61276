"""`place`: choosing the base stations, without running a campaign."""

import os
import time
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from beltsim.stations.folder import FOLDER, unwritten, write_stations
from beltsim.stations.record import CurvePoint, PlacementTiming
from beltsim.stations.result import PlacementResult
from scenarios.blame import PluginError
from scenarios.errors import InputError, gathered_warnings, warnings_so_far
from scenarios.loading import Source, load_without_code
from scenarios.plugins import PATH_LOSS, PLACEMENT
from scenarios.radio.links import Coverage, radio_coverage
from scenarios.readers.networkx_graph import NamedGraph, is_graph
from scenarios.scenario import Scenario
from scenarios.settings.hashes import input_hashes
from scenarios.settings.paths import input_files
from scenarios.site.cache import Site, SiteCache
from scenarios.site.sanity_checks import check_stations
from scenarios.site.siting import place_sources
from scenarios.user_code import code_files

_MOST_CURVE_POINTS = 40
_CONSTRAINTS = ("candidates", "existing", "radius", "redundancy", "hop_limit")


@gathered_warnings()
def place(
    source: Source = "mine",
    k: int | None = None,
    *,
    method: str | Callable[..., Iterable[Any]] | None = None,
    metric: str | None = None,
    candidates: Iterable[Hashable] | None = None,
    existing: Iterable[Hashable] | None = None,
    radius: float | str | None = None,
    redundancy: int | None = None,
    anywhere: bool | None = None,
    hop_limit: int | None = None,
    time_limit: float | str | None = None,
    starts: str | None = None,
    curve: int | None = None,
    overrides: Mapping[str, Any] | None = None,
    seed: int | None = None,
    out: str | os.PathLike[str] | None = None,
) -> PlacementResult:
    """Choose `k` stations for a scenario or a NetworkX graph, and bound how good they are.

    The keywords set the [placement] keys of the same names; bare numbers are seconds, and hops or
    metres as `metric` says. `curve=N` also finds the radius for 1 to N stations.
    `method` may be a function of your own, `choose(graph, k, rng)`.
    """
    if k is not None and radius is not None:
        raise InputError("give a number of stations or a radius, not both.")
    if curve is not None and (not isinstance(curve, int | np.integer) or curve < 1):
        raise InputError(f"the curve must run to a whole number of stations from 1, not {curve}.")
    graph = NamedGraph.of(source) if is_graph(source) else None
    if graph is not None:
        _require_placement_keys(overrides or {})
    overrides = {**(overrides or {}), **({} if method is None else {"placement.method": method})}
    scenario = load_without_code(source if graph is None else {}, overrides, seed=seed)
    keys = {
        "stations": k,
        "metric": metric,
        "candidates": _ids(candidates, graph),
        "existing": _ids(existing, graph),
        "radius": radius,
        "redundancy": redundancy,
        "anywhere": anywhere,
        "hop_limit": hop_limit,
        "starts": starts,
        "time_limit": _with_unit(time_limit, "s"),
    }
    if "placement.method" in overrides and not scenario.placement.has_plugin:
        keys["method"] = overrides["placement.method"]  # or "omss" would pass for the default
    scenario = load_without_code(scenario, _changes(scenario, keys))
    sites = SiteCache()
    coverage = sites.linked(scenario) if graph is None else _coverage_of(source, graph, scenario)
    mules = sites.itineraries(scenario) if scenario.mules else ()

    def site_for(variant: Scenario) -> Site:
        return Site(*place_sources(variant, coverage, mules, variant.seed))

    sensors = coverage.network.layout
    without = unwritten(sensors, curve is not None)
    code = code_files(scenario, (PLACEMENT, PATH_LOSS))
    with FOLDER.staged_if_given(out, [*input_files(scenario.to_dict()), *code], without) as stage:
        started_s = time.perf_counter()
        site = site_for(scenario)
        timing = PlacementTiming(time.perf_counter() - started_s)
        if graph is None:
            check_stations(site.placement, site.network, scenario)
        points = (
            ()
            if curve is None
            else tuple(_curve(site_for, scenario, min(curve, sensors.node_count)))
        )
        nodes = sensors.ids if graph is None else graph.nodes
        result = PlacementResult.of(site, sensors, nodes, scenario.placement, timing, points)
        hashes = input_hashes([*input_files({"layout": scenario.to_dict()["layout"]}), *code])
        result = replace(result, name=scenario.source, warnings=warnings_so_far(), inputs=hashes)
        if stage is not None:
            write_stations(result, site, stage)
    return result


def _coverage_of(source: Any, graph: NamedGraph, scenario: Scenario) -> Coverage:
    needs_loss = scenario.placement.metric == "etx" or scenario.placement.has_plugin
    layout = (NamedGraph.of(source, with_loss=True) if needs_loss else graph).layout
    radio = scenario.radio.model_copy(update={"usable_loss": 1.0})
    return radio_coverage(layout, radio, scenario.seed, layout.source)


def _require_placement_keys(overrides: Mapping[str, Any]) -> None:
    for key in overrides:
        if key.split(".")[0] not in ("placement", "seed"):
            raise InputError(f'"{key}" has no effect on a graph. Only placement keys do.')


def _ids(nodes: Iterable[Hashable] | None, graph: NamedGraph | None) -> object:
    if nodes is None or (graph is None and isinstance(nodes, str | int)):
        return nodes
    if graph is None:
        return [str(node) for node in nodes]
    return graph.ids(nodes)


def _with_unit(value: float | str | None, unit: str) -> str | None:
    return value if value is None or isinstance(value, str) else f"{value} {unit}"


def _changes(scenario: Scenario, keys: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords as overrides. Like any others, they displace their rivals when loaded."""
    own = scenario.placement
    given = {key: value for key, value in keys.items() if value is not None}
    if given.get("anywhere") or any(key in given for key in _CONSTRAINTS):
        given["at"] = None  # a constraint asks for a choice
    if "radius" in given:
        if given.get("metric", own.metric) == "length":
            given["radius"] = _with_unit(given["radius"], "m")
        elif given.get("metric", own.metric) == "hops":
            given.setdefault("metric", None)  # the radius's unit decides
    return {f"placement.{key}": value for key, value in given.items()}


def _curve(
    site_for: Callable[[Scenario], Site], scenario: Scenario, most: int
) -> Iterator[CurvePoint]:
    """Counts that cannot be placed, such as fewer than the pieces, are left out."""
    spread = np.geomspace(1, most, _MOST_CURVE_POINTS).round()
    counts = range(1, most + 1) if most <= _MOST_CURVE_POINTS else sorted(set(map(int, spread)))
    refusals = []
    settings = scenario.placement
    is_implied = settings.at is None and "method" not in settings.model_fields_set
    same = {"placement.method": settings.method} if is_implied else {}
    for count in counts:
        try:
            variant = load_without_code(scenario, same | {"placement.stations": count})
            placed = site_for(variant).placement
        except PluginError:
            raise
        except InputError as error:
            refusals.append(error)
        else:
            yield CurvePoint(count, placed.radius, placed.lower_bound, placed.mean_distance)
    if len(refusals) == len(counts):
        raise InputError(f"the curve up to {most} would be empty. {refusals[-1]}")
