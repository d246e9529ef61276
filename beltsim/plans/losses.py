"""What becomes of a plan when one of its stations is dead from the start."""

from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import dijkstra

from beltsim.plans.candidates import Candidate
from beltsim.plans.goal import Goal
from beltsim.plans.record import StationLoss
from beltsim.plans.trials import TrialRunner
from scenarios.layouts.graphs import weighted_graph
from scenarios.scenario import traits
from scenarios.site.cache import Site

MOST_SIMULATED = 20


def losses_by_links(plan: Candidate, site: Site) -> list[StationLoss]:
    """Without a run. A dead station relays nothing, so it may cut a tunnel in two."""
    return [
        StationLoss(name, *_reach_without(node, site, traits(plan.scenario).relays))
        for name, node in zip(plan.stations, plan.nodes, strict=True)
    ]


def worth_a_run(plan: Candidate, losses: list[StationLoss]) -> list[int]:
    """Their places in the list, gravest first.

    A loss that cuts nodes off needs no run, unless weak links or mules might yet save them.
    """
    is_sure = not plan.scenario.radio.uses_power and not plan.scenario.mules
    places = [place for place, loss in enumerate(losses) if not (is_sure and loss.cut_off)]
    places.sort(key=lambda place: (-losses[place].cut_off, -losses[place].max_hops))
    return places[:MOST_SIMULATED] if len(losses) > 1 or plan.scenario.mules else []


def simulated(loss: StationLoss, plan: Candidate, goal: Goal, runner: TrialRunner) -> StationLoss:
    faults = [*plan.scenario.to_dict()["faults"], {"kind": "station", "nodes": [loss.station]}]
    (run,) = runner.runs(plan.varied(loss.station, {"faults": faults}), range(1))
    return replace(
        loss,
        status=run.status,
        completion_time_s=run.completion_time_s,
        elapsed_s=run.elapsed_s,
        missed=None if run.nodes is None or run.updated is None else run.nodes - run.updated,
        met=goal.met_by(run),
    )


def _reach_without(dead: int, site: Site, relays: bool) -> tuple[int, int]:
    """How many nodes no other station or mule can reach, and the hops to the farthest that can."""
    count, ends = site.network.node_count, site.network.link_ends
    ends = ends[(ends != dead).all(axis=1)]
    graph = weighted_graph(count, ends, np.ones(len(ends)))
    hops = np.full(count, np.inf)
    if sources := [node for node in site.sources if node != dead]:
        limit = np.inf if relays else 1
        hops = dijkstra(graph, directed=False, indices=sources, min_only=True, limit=limit)
    hops = np.delete(hops, dead)
    return int(np.isinf(hops).sum()), int(hops[np.isfinite(hops)].max(initial=0))
