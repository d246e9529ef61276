"""The two kinds of experiment: simulating a campaign, and placing stations. Each is done once."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from statistics import median
from typing import Any

import numpy as np

from beltsim.paper_claims.sizes import Sizes
from placement import Graph, Request, diameter, place
from scenarios.campaign import build_campaign
from scenarios.layouts import Network
from scenarios.loading import bundled_scenarios, load_scenario
from scenarios.scenario import Scenario
from scenarios.site.cache import SiteCache
from simulator.campaign.accounts import ENERGY_STATES
from simulator.kernel.clock import SECOND
from simulator.kernel.streams import Streams

SPACING_M = 100.0
_AMPLE_LIMIT_S = 30.0
_SHORTEST_S = 1e-5  # some systems' CPU clocks are too coarse to see a small placement


@dataclass(frozen=True)
class Shape:
    kind: str  # a generator, or "mine"
    nodes: int = 0
    mean_degree: float | None = None  # a belt's θ (Eq. 26)
    draw: int = 0  # which of the random belts
    spacing_m: float = SPACING_M


MINE = Shape("mine")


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
        self._sites = SiteCache()
        self._costs: dict[Trial, Cost] = {}
        self._sitings: dict[tuple[Shape, Request], Siting] = {}
        self._warmed: set[str] = set()
        self.on_step: Callable[[], None] = lambda: None  # after each experiment

    def cost(self, trial: Trial) -> Cost:
        if trial not in self._costs:
            self._costs[trial] = self._simulate(trial)
            self.on_step()
        return self._costs[trial]

    def site(
        self, shape: Shape, method: str, count: int, limit_s: float = _AMPLE_LIMIT_S, draw: int = 0
    ) -> Siting:
        seed = Streams(self.seed, draw).integer("placement")
        key = shape, Request(method, count, time_limit_s=limit_s, seed=seed)
        if key not in self._sitings:
            self._sitings[key] = self._place(*key)
            self.on_step()
        return self._sitings[key]

    def network(self, shape: Shape, radius_m: float | None = None) -> Network:
        return self._sites.coverage(self._scenario(shape, radius_m, {})).network

    def diameter(self, shape: Shape) -> int:
        return diameter(self._graph(shape))

    def _graph(self, shape: Shape) -> Graph:
        """A new one each time, so that no method gains from the searches of another."""
        network = self.network(shape)
        return Graph.from_links(network.node_count, network.link_ends)

    def _place(self, shape: Shape, request: Request) -> Siting:
        if request.method not in self._warmed:  # a first call pays for imports
            self._warmed.add(request.method)
            place(self._graph(Shape("belt", 20, 2.5)), Request(request.method, 2))
        graph = self._graph(shape)
        started_s = time.process_time()
        placed = place(graph, request)
        cpu_s = max(_SHORTEST_S, time.process_time() - started_s)
        return Siting(placed.stations, int(placed.radius), cpu_s, placed.timed_out)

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
        return Cost(time_s, energy_j["tx"], energy_j["rx"], sum(energy_j.values()))

    def _scenario(self, shape: Shape, radius_m: float | None, keys: dict[str, Any]) -> Scenario:
        keys = keys | {"seed": self.seed}
        if radius_m is not None:
            keys["radio.radius"] = f"{radius_m} m"
        if shape == MINE:
            return load_scenario(
                bundled_scenarios()["mine"], keys
            )  # not a user's file of that name
        layout = {"generator": shape.kind, "nodes": shape.nodes, "spacing": f"{shape.spacing_m} m"}
        if shape.kind == "belt":
            seed = Streams(self.seed, shape.draw).integer("layout") % 2**32
            layout |= {"mean_degree": shape.mean_degree, "seed": seed}
        return load_scenario({"layout": layout}, keys)
