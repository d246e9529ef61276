"""Says when a campaign's time limit, stations or mules could be much better, and how."""

import numpy as np

from beltsim.output.quantities import METRIC_UNITS, duration, percent, quantity, rounded_up
from placement import BALANCED, OPTIMAL, Request
from placement.headroom import reachable_radius
from scenarios.campaign import Campaign
from scenarios.site.journeys import journey_of
from scenarios.site.siting import graph_for
from scenarios.text.phrases import counted
from scenarios.units import DURATION
from simulator.campaign.simulation import Outcome
from simulator.campaign.stop_condition import MULE_LEFT, TIME_LIMIT
from simulator.kernel.clock import SECOND

_FAR_RADIUS = 1.15  # times the radius within reach
_FAR_LOAD = 1.3  # times an even share
_LEAST_HOPS_SAVED = 2
_TIME_MARGIN = 2  # since the farthest nodes come last, and are the slowest
_MOST_NODES = 50_000


def advise(campaign: Campaign, outcome: Outcome) -> str | None:
    found = _on_time_limit(campaign, outcome), _on_sources(campaign, outcome)
    return " ".join(filter(None, found)) or None


def _on_time_limit(campaign: Campaign, outcome: Outcome) -> str | None:
    """Extrapolates from the bytes held. Where nodes are served in turn, for each station."""
    if TIME_LIMIT not in outcome.missed.values():
        return None
    hopeless = [node for node, reason in outcome.missed.items() if reason != TIME_LIMIT]
    waiting = campaign.is_sensor
    waiting[hopeless] = False
    in_turn = campaign.scenario.serves_in_turn
    station = np.maximum(campaign.site.placement.nearest, 0)[waiting] * in_turn
    counts = np.bincount(station)
    held = np.bincount(station, outcome.held_bytes[waiting] / len(campaign.image))
    share = float((held[counts > 0] / counts[counts > 0]).min())
    if not share:
        return "The time limit came too soon to say how long the update takes: raise time_limit."
    needed_s = outcome.elapsed_ns / SECOND / share
    limit = DURATION.format(round(rounded_up(_TIME_MARGIN * needed_s) * SECOND)).replace(" ", "")
    whose = "the busiest station's nodes" if in_turn else "the nodes"
    others = ", or add stations, which each serve their nodes in turn" * in_turn
    return (
        f"At the time limit {whose} held {percent(share)} of the image. At that pace the update "
        f"takes about {duration(needed_s)}: raise the limit with --set time_limit={limit}{others}."
    )


def _on_sources(campaign: Campaign, outcome: Outcome) -> str | None:
    site, placed = campaign.site, campaign.site.placement
    if site.mules:
        return _on_silence(campaign, outcome)
    if placed.by_load or (placed.nearest < 0).any():
        return None
    if campaign.scenario.serves_in_turn:
        return _on_load(campaign)
    if placed.method == OPTIMAL or placed.timed_out or site.layout.node_count > _MOST_NODES:
        return None
    return _on_radius(campaign) if placed.radius > _FAR_RADIUS * placed.lower_bound else None


def _on_radius(campaign: Campaign) -> str | None:
    placed, metric = campaign.site.placement, campaign.scenario.placement.metric
    graph = graph_for(metric, campaign.site.coverage, campaign.scenario)
    better = reachable_radius(graph, Request(OPTIMAL, len(placed.stations), metric))
    saved = placed.radius - better
    if placed.radius <= _FAR_RADIUS * better or (metric == "hops" and saved < _LEAST_HOPS_SAVED):
        return None
    now, then = (quantity(each, METRIC_UNITS[metric]) for each in (placed.radius, better))
    return (
        f"Better sites would bring the farthest node from {now} to {then} or less. "
        f"{_how(campaign, OPTIMAL)}"
    )


def _on_load(campaign: Campaign) -> str | None:
    placed = campaign.site.placement
    if placed.load <= _FAR_LOAD * placed.load_lower_bound:
        return None
    return (
        f"One station serves {counted(placed.load, 'node')} in turn, where an even share is "
        f"{placed.load_lower_bound:,}. {_how(campaign, BALANCED)}"
    )


def _on_silence(campaign: Campaign, outcome: Outcome) -> str | None:
    """Protocols that slow down when nothing is new may not notice a mule at all."""
    left = [node for node, reason in outcome.missed.items() if reason == MULE_LEFT]
    passes_ns: list[int] = []
    for mule in campaign.site.mules if left else ():
        journey = journey_of(mule, campaign.scenario, is_ideal=True)
        passes_ns += (journey.until_ns - journey.from_ns)[np.isin(journey.nodes, left)].tolist()
    silence_ns = campaign.stack.settings.longest_silence_ns
    if not passes_ns or min(passes_ns) >= silence_ns:
        return None
    return (
        f"A mule was within reach for only {duration(min(passes_ns) / SECOND)}, and an idle node "
        f"may be silent for {duration(silence_ns / SECOND)}. Shorten the protocol's longest "
        "interval (protocol.tau_high in Deluge, protocol.call_high in belt), or slow the mule down."
    )


def _how(campaign: Campaign, method: str) -> str:
    settings, count = campaign.scenario.placement, len(campaign.site.placement.stations)
    changes = [f"method={method}"]
    if settings.at is not None or settings.radius is not None:
        changes.append(f"stations={count}")
    return f"Try {' '.join(f'--set placement.{each}' for each in changes)}"
