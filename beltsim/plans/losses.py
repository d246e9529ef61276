"""What becomes of a plan when one of its stations, or a relay, is dead from the start."""

from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import dijkstra

from beltsim.plans.candidates import Candidate
from beltsim.plans.goal import Goal, goal_time_s
from beltsim.plans.record import StationLoss
from beltsim.plans.relays import cut_off_by
from beltsim.plans.trials import TrialRunner
from scenarios.campaign import Campaign
from scenarios.layouts.graphs import Floats, Indices, weighted_graph

MOST_SIMULATED = 20


def losses_by_links(plan: Candidate, campaign: Campaign) -> list[StationLoss]:
    """Without a run. A dead station relays nothing, so it may cut a tunnel in two."""
    before = np.isfinite(_hops_without(None, campaign))
    losses = []
    for name, node in zip(plan.stations, plan.nodes, strict=True):
        hops = np.delete(_hops_without(node, campaign), node)[np.delete(before, node)]
        farthest = int(hops[np.isfinite(hops)].max(initial=0))
        losses.append(StationLoss(name, int(np.isinf(hops).sum()), farthest))
    return losses


def critical_relays(campaign: Campaign) -> dict[str, int]:
    """By id, the gravest first: how many nodes each would cut off if it died."""
    if not campaign.stack.relays:
        return {}
    layout, (ends, sources) = campaign.site.layout, _live_network(None, campaign)
    found = cut_off_by(layout.node_count, ends, sources)
    return {layout.ids[node]: count for node, count in found.items()}


def worth_a_run(plan: Candidate, losses: list[StationLoss]) -> list[int]:
    """Their places in the list, gravest first.

    A loss that cuts nodes off needs no run, unless weak links or mules might yet save them, or
    the goal can do without them.
    """
    scenario = plan.scenario
    is_sure = not scenario.radio.uses_power and not scenario.mules and scenario.goal == 1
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
        goal_time_s=goal_time_s(run),
    )


def _live_network(dead: int | None, campaign: Campaign) -> tuple[Indices, list[int]]:
    """Its links and sources, without that node and those that are dead from the start anyway."""
    alive, ends = campaign.is_spared(0), campaign.site.network.link_ends
    if dead is not None:
        alive[dead] = False
    return ends[alive[ends].all(axis=1)], [node for node in campaign.site.sources if alive[node]]


def _hops_without(dead: int | None, campaign: Campaign) -> Floats:
    """From each node to a station or a mule."""
    count, (ends, sources) = campaign.site.network.node_count, _live_network(dead, campaign)
    if not sources:
        return np.full(count, np.inf)
    graph = weighted_graph(count, ends, np.ones(len(ends)))
    limit = np.inf if campaign.stack.relays else 1
    hops: Floats = dijkstra(graph, directed=False, indices=sources, min_only=True, limit=limit)
    return hops
