"""The two kinds of experiment: simulating a campaign, and placing stations. Each is done once."""

import gc
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from statistics import median
from typing import Any, TypeVar

import numpy as np

from beltsim.paper_claims.readings import (
    AS_PRINTED,
    EVERY_START,
    longest_simple_path,
    omss_as_printed,
)
from beltsim.paper_claims.sizes import Sizes
from placement import Graph, Request, diameter, place
from scenarios.campaign import build_campaign
from scenarios.layouts import Network
from scenarios.loading import bundled_scenarios, load_scenario, load_without_code
from scenarios.scenario import Scenario
from scenarios.site.cache import SiteCache
from simulator.campaign.accounts import ENERGY_STATES
from simulator.kernel.clock import SECOND
from simulator.kernel.streams import Streams

SPACING_M = 100.0
_AMPLE_LIMIT_S = 120.0
_MOST_SLOWDOWN = 10
_LAYOUTS_FOR_EACH_SEED = 1000
_SHORTEST_S = 1e-5  # some systems' CPU clocks are too coarse to see a small placement

Result = TypeVar("Result")


@dataclass(frozen=True)
class Shape:
    kind: str  # a generator, BUNDLED or GIVEN
    nodes: int = 0
    mean_degree: float | None = None  # a belt's θ (Eq. 26)
    draw: int = 0  # which of the random belts
    spacing_m: float = SPACING_M
    source: str = ""  # a bundled scenario's name, or the user's file


BUNDLED, GIVEN = "bundled", "given"
MINE = Shape(BUNDLED, source="mine")


@dataclass(frozen=True)
class Trial:
    shape: Shape
    protocol: str
    image_bytes: int
    stations: tuple[int, ...] = (0,)
    profile: str = "paper"
    radius_m: float | None = None
    replications: int = 1


@dataclass(frozen=True)
class Cost:
    """Over a trial's replications: mean energies, and the median time, for Deluge's long tail."""

    time_s: float
    tx_j: float
    rx_j: float
    total_j: float
    airtime_s: float = 0.0  # of the image, with the delay of a hop
    first_hop_s: float = 0.0  # until half of the stations' neighbours have the image


@dataclass(frozen=True)
class Siting:
    stations: tuple[int, ...]
    radius: int
    cpu_s: float
    limited: bool


class Experiments:
    def __init__(self, seed: int, sizes: Sizes) -> None:
        self.seed = seed
        self.sizes = sizes
        self.given: list[Shape] = []  # the user's layouts
        self._sites = SiteCache()
        self._graphs: dict[Shape, Graph] = {}
        self._longest_paths: dict[Shape, int] = {}
        self._costs: dict[Trial, Cost] = {}
        self._sitings: dict[tuple[Shape, str, int, float, int], Siting] = {}
        self._warmed: set[str] = set()
        self._started_s = time.perf_counter(), time.process_time()
        self.on_step: Callable[[], None] = lambda: None  # after each experiment

    def cost(self, trial: Trial) -> Cost:
        if trial not in self._costs:
            self._costs[trial] = self._simulate(trial)
            self.on_step()
        return self._costs[trial]

    def site(
        self, shape: Shape, method: str, count: int, limit_s: float = _AMPLE_LIMIT_S, draw: int = 0
    ) -> Siting:
        """`limit_s` is roughly CPU time. Each `draw` is a run of its own, with another seed."""
        key = shape, method, count, limit_s, draw
        if key not in self._sitings:
            if method not in self._warmed:  # a first call pays for imports
                self._warmed.add(method)
                self._place(Shape("belt", 20, 2.5), method, 2, _AMPLE_LIMIT_S, 0)
            self._sitings[key] = self._place(*key)
            self.on_step()
        return self._sitings[key]

    def network(self, shape: Shape, radius_m: float | None = None) -> Network:
        return self._sites.coverage(self._scenario(shape, radius_m, {})).network

    def diameter(self, shape: Shape) -> int:
        return diameter(self.graph(shape))

    def longest_path(self, shape: Shape) -> int:
        if shape not in self._longest_paths:
            self._longest_paths[shape] = longest_simple_path(self.graph(shape))
        return self._longest_paths[shape]

    def graph(self, shape: Shape) -> Graph:
        """Of a layout in several pieces, the largest."""
        if shape not in self._graphs:
            network = self._sites.linked(self._scenario(shape, None, {})).network
            whole = Graph.from_links(network.node_count, network.link_ends)
            piece = whole.distances("hops").piece
            self._graphs[shape] = whole.only(np.flatnonzero(piece == np.bincount(piece).argmax()))
        return replace(self._graphs[shape])  # a new one: no method gains from another's searches

    def _place(self, shape: Shape, method: str, count: int, limit_s: float, draw: int) -> Siting:
        graph = self.graph(shape)
        if method == AS_PRINTED:
            matrix = graph.distances("hops").rows(range(graph.node_count))  # an input: not timed
            stations, cpu_s = _timed(lambda: omss_as_printed(matrix, count))
            return Siting(tuple(stations), int(matrix[stations].min(axis=0).max()), cpu_s, False)
        seed = Streams(self.seed, draw).integer("placement")
        request = Request(method, count, time_limit_s=limit_s * self._slowdown(), seed=seed)
        if method == EVERY_START:
            request = replace(request, method="omss", starts="all")
        placed, cpu_s = _timed(lambda: place(graph, request))
        return Siting(placed.stations, int(placed.radius), cpu_s, placed.timed_out)

    def _slowdown(self) -> float:
        """Time limits go by the wall clock, so on a busy machine they must be longer."""
        wall_s, cpu_s = self._started_s
        ratio = (time.perf_counter() - wall_s) / max(_SHORTEST_S, time.process_time() - cpu_s)
        return min(_MOST_SLOWDOWN, max(1, ratio))

    def _simulate(self, trial: Trial) -> Cost:
        ids = self.network(trial.shape).layout.ids
        keys = {
            "protocol.name": trial.protocol,
            "image.size": f"{trial.image_bytes} B",
            "radio.profile": trial.profile,
            "placement.stations": None,
            "placement.at": [ids[node] for node in trial.stations],
        }
        scenario = self._scenario(trial.shape, trial.radius_m, keys)
        campaign = build_campaign(scenario, sites=self._sites)
        count = 1 if not campaign.stack.sends_frames else trial.replications
        outcomes = [campaign.simulate(replication) for replication in range(count)]
        if any(outcome.missed for outcome in outcomes):
            raise RuntimeError(f"a campaign without faults or loss did not finish: {trial}")
        by_state = np.mean([outcome.energy_j.sum(axis=0) for outcome in outcomes], axis=0)
        energy_j = dict(zip(ENERGY_STATES, by_state.tolist(), strict=True))
        time_s = median(int(outcome.milestones_ns.max()) for outcome in outcomes) / SECOND
        airtime_ns = campaign.hop_delay_ns + campaign.stack.sends_frames * campaign.image_airtime_ns
        first_hops_ns = [each.milestones_ns[campaign.hops == 1, -1] for each in outcomes]
        return Cost(
            time_s,
            energy_j["tx"],
            energy_j["rx"],
            sum(energy_j.values()),
            airtime_ns / SECOND,
            float(np.median(first_hops_ns)) / SECOND,
        )

    def _scenario(self, shape: Shape, radius_m: float | None, keys: dict[str, Any]) -> Scenario:
        keys = keys | {"seed": self.seed}
        if radius_m is not None:
            keys["radio.radius"] = f"{radius_m} m"
        if shape.kind == GIVEN:
            return load_without_code(shape.source)
        if shape.kind == BUNDLED:  # and not a user's file of that name
            return load_scenario(bundled_scenarios()[shape.source], keys)
        layout = {"generator": shape.kind, "nodes": shape.nodes, "spacing": f"{shape.spacing_m} m"}
        if shape.kind == "belt":  # under seed 1, those of `layout.seed` 1, 2, 3 and so on
            seed = ((self.seed - 1) * _LAYOUTS_FOR_EACH_SEED + 1 + shape.draw) % 2**32
            layout |= {"mean_degree": shape.mean_degree, "seed": seed}
        return load_scenario({"layout": layout}, keys)


def _timed(work: Callable[[], Result]) -> tuple[Result, float]:
    """Without the collector, whose pauses belong to all that ran before."""
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        started_s = time.process_time()
        return work(), max(_SHORTEST_S, time.process_time() - started_s)
    finally:
        if was_collecting:
            gc.enable()
