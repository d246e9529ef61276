"""A network grows older: a campaign, then normal service until the next is due."""

import gc
import heapq
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from beltsim.execution.runs import Run
from beltsim.lifetimes.record import DAY_S, Age, Birth, Firsts, Life, Row
from beltsim.studies.simulation import simulated
from scenarios.campaign import Campaign
from scenarios.errors import InputError
from scenarios.layouts.graphs import Floats
from simulator.campaign.simulation import collector_paused
from simulator.campaign.stop_condition import BATTERY_EMPTY
from simulator.kernel.clock import SECOND
from simulator.kernel.streams import Streams

MOST_CAMPAIGNS = 100_000  # in one life


@dataclass(frozen=True, slots=True)
class Update(Run):
    """A campaign's row, with what it did to the battery of each node."""

    spent_j: Floats | None = None
    left_j: Floats | None = None
    empty_s: Floats | None = None  # from the campaign's start; infinite if it lasted
    missed_alive: int = 0


def simulate_update(campaign: Campaign, replication: int) -> Run:
    with collector_paused():
        run = simulated(campaign, replication)
        gc.collect(0)  # the finished world, while that is quick
    outcome, empty_s = run.outcome, np.full(run.summary.nodes, math.inf)
    for incident in outcome.incidents:
        if incident.change == BATTERY_EMPTY:
            empty_s[incident.node] = incident.time_ns / SECOND
    return replace(
        Update.of(run),
        spent_j=outcome.energy_j.sum(axis=1),
        left_j=outcome.battery_left_j,
        empty_s=empty_s,
        missed_alive=sum(reason != BATTERY_EMPTY for reason in outcome.missed.values()),
    )


class Ageing:
    """One life under way. Its stations stay, and each campaign has random numbers of its own."""

    def __init__(
        self,
        campaign: Campaign,
        labels: tuple[int, Mapping[str, Any], int],
        every_ns: int,
        until_s: float | None,
    ) -> None:
        """`labels` are its variant's number and settings, and its replication."""
        variant, settings, life = labels
        scenario, site = campaign.scenario, campaign.site
        limit = {"time_limit_ns": min(scenario.time_limit_ns, every_ns)}
        self.campaign = replace(campaign, scenario=scenario.model_copy(update=limit))
        self._every_s = every_ns / SECOND
        self._until_s = until_s or math.inf
        config = campaign.world_config(Streams(scenario.seed, life))
        ids, where = site.layout.ids, site.layout.where
        self._nodes = np.setdiff1d(np.arange(len(ids)), [*config.sources, *config.mains])
        if not len(self._nodes):
            raise InputError(f"{scenario.source}: every node is on mains, so none will run out.")
        self._capacity_j = config.capacity_j
        shares = np.ones(len(ids)) if config.charge_shares is None else config.charge_shares
        initial_j = config.capacity_j * shares[self._nodes]
        self._ids = [ids[node] for node in self._nodes.tolist()]
        passed = [node for journey in config.journeys for node in journey.heard_after(-1)]
        self._served = [*config.sources, *passed]
        service_w = campaign.supply.service_j_per_day / DAY_S
        self.birth = Birth(
            variant,
            dict(settings),
            life,
            {ids[node]: int(node) for node in site.placement.stations},
            self._nodes.tolist(),
            self._ids,
            [where[node] for node in self._nodes.tolist()],
            initial_j.tolist(),
            service_w,
            self._firsts(initial_j / service_w),
        )
        count = len(self._nodes)
        unspent = [0.0] * count, [0] * count, [math.inf] * count
        self.age = Age(0, 0.0, self.birth.initial_j, *unspent, Firsts())
        self.runs: list[Row] = []

    @property
    def life(self) -> Life:
        return Life(self.birth, self.age)

    @property
    def is_over(self) -> bool:
        age = self.age
        is_cut = age.firsts.first_cut_off_s is not None
        return is_cut or age.time_s >= self._until_s or max(age.empty_s) < math.inf

    def expected_campaigns(self) -> float:
        """In all. Until there has been one, as if they cost nothing."""
        if self.is_over:
            return self.age.campaigns
        empty_s = self.life.expected_empty_s
        end_s = min(self._firsts(empty_s).first_cut_off_s or empty_s.max(), self._until_s)
        return max(float(np.ceil(end_s / self._every_s)), self.age.campaigns + 1)

    def next_campaign(self) -> tuple[Campaign, int]:
        """With the batteries as they are now, and the replication whose draws it takes."""
        shares = np.full(self._nodes[-1] + 1, np.nan)
        shares[self._nodes] = np.divide(self.age.left_j, self._capacity_j or 1.0)
        replication = self.birth.life * MOST_CAMPAIGNS + self.age.campaigns
        return replace(self.campaign, charge_shares=shares), replication

    def go_through(self, update: Run) -> Row:
        """Book the campaign and the service after it. Returns the first columns of its row."""
        assert isinstance(update, Update) and update.elapsed_s is not None
        age, service_w = self.age, self.birth.service_w
        spent_j, left_j, emptied_s = (
            np.asarray(each)[self._nodes]
            for each in (update.spent_j, update.left_j, update.empty_s)
        )
        # A campaign simulates no sensing, and must not pass for a saving where radios sleep.
        left_j = np.minimum(left_j, np.subtract(age.left_j, service_w * update.elapsed_s)).clip(0)
        in_service_s = np.divide(age.left_j, service_w)
        emptied_s = np.minimum(emptied_s, np.where(left_j > 0, math.inf, in_service_s))
        empty_s = np.minimum(age.empty_s, age.time_s + emptied_s)
        columns = self.life.labels | {
            "campaign": age.campaigns + 1,
            "start_s": age.time_s,
            "alive": int(np.isinf(empty_s).sum()),
            "missed_alive": update.missed_alive,
            "lowest_left_j": float(left_j.min()),
            "median_left_j": float(np.median(left_j)),
        }
        self.runs.append(update.row(columns))

        ended_s = age.time_s + update.elapsed_s
        due_s = max(ended_s, min((age.campaigns + 1) * self._every_s, self._until_s))
        lasts_until_s = ended_s + left_j / service_w
        empty_s = np.minimum(empty_s, np.where(lasts_until_s <= due_s, lasts_until_s, math.inf))
        left_j = np.where(np.isinf(empty_s), (left_j - service_w * (due_s - ended_s)).clip(0), 0)
        self.age = Age(
            age.campaigns + 1,
            due_s,
            left_j.tolist(),
            (age.updates_j + spent_j).tolist(),
            (age.updates + np.isinf(age.empty_s)).tolist(),
            empty_s.tolist(),
            age.firsts if np.array_equal(empty_s, age.empty_s) else self._firsts(empty_s),
        )
        return columns

    def _firsts(self, empty_s: Floats) -> Firsts:
        first = int(empty_s.argmin())
        if math.isinf(empty_s[first]):
            return Firsts()
        firsts = Firsts(float(empty_s[first]), self._ids[first])
        if not self.campaign.stack.relays:
            return firsts
        network = self.campaign.site.network
        lives_s = np.full(network.node_count, math.inf)
        lives_s[self._nodes] = empty_s
        joined_s = joined_until_s(network.link_ends.tolist(), self._served, lives_s)[self._nodes]
        cut_off_s = np.where((joined_s >= 0) & (joined_s < empty_s), joined_s, math.inf)
        if math.isinf(cut_off_s.min()):
            return firsts
        first = int(np.lexsort([self.campaign.hops[self._nodes], cut_off_s])[0])
        return replace(
            firsts, first_cut_off_s=float(cut_off_s[first]), first_cut_off_node=self._ids[first]
        )


def joined_until_s(links: Sequence[Sequence[int]], roots: Sequence[int], lives_s: Floats) -> Floats:
    """Until when a path of live relays joins each node to a root; -1 if none ever does.

    A path lasts as long as its shortest-lived relay, so this is Dijkstra's search for widest paths.
    """
    neighbours = defaultdict(list)
    for one, other in links:
        neighbours[one].append(other)
        neighbours[other].append(one)
    until_s, relays_s = [-1.0] * len(lives_s), lives_s.tolist()
    heap = [(-math.inf, root) for root in sorted(set(roots))]
    while heap:
        minus_s, node = heapq.heappop(heap)
        if until_s[node] < 0:
            until_s[node] = -minus_s
            for other in neighbours[node]:
                if until_s[other] < 0:
                    heapq.heappush(heap, (max(minus_s, -relays_s[node]), other))
    return np.array(until_s)
