"""Turns the scenario's faults, which name nodes, into harm to radios and links."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from scenarios.errors import InputError
from scenarios.scenario import Scenario
from scenarios.settings.faults import CRASH, CUT, JAM, RANDOM, STATION, FaultSettings
from scenarios.site.cache import Site
from simulator.campaign.faults import Crash, Cut, Fault, Harm, Jam, RandomFaults
from simulator.phy.sinr import milliwatts


def locate_faults(scenario: Scenario, site: Site) -> list[Fault | RandomFaults]:
    located = []
    for number, settings in enumerate(scenario.faults, start=1):
        try:
            fault = locate_fault(settings, site)
        except InputError as error:
            raise InputError(f"{scenario.source}: [[faults]] no. {number}: {error}") from None
        during = settings.during and scenario.rollout.timetable(settings.during)
        located.append(replace(fault, during=during) if during else fault)
    return located


def locate_fault(settings: FaultSettings, site: Site) -> Fault | RandomFaults:
    return _FaultSite(settings, site).fault()


def scripted_deaths_ns(faults: Sequence[FaultSettings], site: Site) -> dict[int, int]:
    """The nodes that the scenario itself takes down for good, each with the time."""
    deaths_ns: dict[int, int] = {}
    for settings in sorted(faults, key=lambda each: each.at_ns):
        if settings.kind in (CRASH, STATION) and not (settings.duration_ns or settings.during):
            for node in _FaultSite(settings, site).nodes:
                deaths_ns.setdefault(node, settings.at_ns)
    return deaths_ns


class _FaultSite:
    def __init__(self, settings: FaultSettings, site: Site) -> None:
        self._settings = settings
        self._site = site
        self._layout = layout = site.layout
        self._effect = (settings.effect or CRASH) if settings.kind == RANDOM else settings.kind
        # What a roof fall can block: a stretch of tunnel, or else one radio link.
        self._spans = site.network.link_ends if layout.kind == "positions" else layout.span_ends
        self.nodes = self._named_nodes()
        self._places = self._spans_struck() if self._effect == CUT else self.nodes
        self._near: set[tuple[int, int]] | None = None

    def fault(self) -> Fault | RandomFaults:
        settings = self._settings
        if settings.rate_per_h is None:
            lasts_ns = settings.until_ns and settings.until_ns - settings.at_ns
            return Fault(self._harm(self._places), settings.at_ns, lasts_ns or settings.duration_ns)
        return RandomFaults(
            len(self._places),
            self._harm_at,
            settings.rate_per_h / 3600,
            settings.at_ns,
            settings.until_ns,
            settings.duration_ns,
        )

    def _harm_at(self, place: int) -> Harm:
        return self._harm([self._places[place]])

    def _harm(self, places: Sequence[int]) -> Harm:
        settings = self._settings
        if self._effect == CUT:
            places = self._layout.spans_blocked_with(places)
            return Cut(np.unique(self._spans[places]).tolist(), self._links_through(places))
        if self._effect != JAM:
            return Crash(places)
        if settings.noise_dbm is None:
            return Jam(places, 1.0 if settings.loss is None else settings.loss)
        return Jam(places, settings.loss or 0.0, milliwatts(settings.noise_dbm))

    def _named_nodes(self) -> Sequence[int]:
        settings, layout = self._settings, self._layout
        stations = self._site.placement.stations
        named = list(dict.fromkeys(map(layout.index_of, settings.between or settings.nodes or ())))
        if settings.kind == STATION:
            number = settings.number or 1
            if number > len(stations) or not set(named) <= set(stations):
                ids = ", ".join(layout.ids[station] for station in stations[:20])
                raise InputError(f"no such station. The fixed stations are {ids or 'none'}.")
            return named or [stations[number - 1]]
        if settings.between is not None or settings.kind == CUT:
            if len(named) == 1 < len(set(settings.between or settings.nodes or ())):
                raise InputError(
                    f'the one sensor "{layout.ids[named[0]]}" is nearest to both ends. '
                    "Set layout.sensors_at_places = true."
                )
            return self._stretch(named[0], named[-1])
        return named or sorted(set(range(layout.node_count)) - set(self._site.sources))

    def _stretch(self, start: int, end: int) -> list[int]:
        count = self._layout.node_count
        graph = coo_array((np.ones(len(self._spans)), tuple(self._spans.T)), shape=(count, count))
        _, before = dijkstra(graph, directed=False, indices=end, return_predecessors=True)
        path = [start]
        while path[-1] != end:
            if before[path[-1]] < 0:
                ids = self._layout.ids
                raise InputError(f'no tunnel joins "{ids[start]}" and "{ids[end]}".')
            path.append(int(before[path[-1]]))
        return path

    def _spans_struck(self) -> Sequence[int]:
        settings = self._settings
        if settings.nodes is None and settings.between is None:
            return range(len(self._spans))
        if settings.kind == RANDOM and settings.between is None:
            return np.flatnonzero(np.isin(self._spans, self.nodes).any(axis=1)).tolist()
        steps = {frozenset(step) for step in pairwise(self.nodes)}
        return [span for span, ends in enumerate(self._spans.tolist()) if frozenset(ends) in steps]

    def _links_through(self, spans: Sequence[int]) -> list[tuple[int, int]]:
        """The pairs of sensors that only these spans kept within reach of each other."""
        blocked = _pairs(np.sort(self._spans[spans], axis=1))
        if self._layout.kind == "tunnels":
            reach_m = self._site.coverage.reach_m
            if self._near is None:
                self._near = _pairs(self._layout.pairs_within(reach_m).ends)
            still_near = self._layout.pairs_within(reach_m, without_spans=spans)
            blocked |= self._near - _pairs(still_near.ends)
        return sorted(blocked)


def _pairs(ends: NDArray[np.integer]) -> set[tuple[int, int]]:
    return {(first, second) for first, second in ends.tolist()}
