"""From a simulation's outcome to the figures that users read."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from beltsim.campaigns import batteries, record
from beltsim.campaigns.network import network_details, network_figures
from beltsim.campaigns.rollout import confirmed_ns, rollout_details, rollout_figures
from beltsim.campaigns.traffic import traffic_figures
from beltsim.version import __version__
from scenarios.campaign import Campaign
from scenarios.layouts import Layout
from simulator.campaign.accounts import TIME_STATES
from simulator.campaign.simulation import Baseline, Outcome
from simulator.hardware.progress import NOT_REACHED
from simulator.kernel.clock import SECOND

_PAGE_BYTES = 1104  # Deluge's
_HOPS_BETWEEN_SENDERS = 3  # any nearer, and they collide at the node between them


def summarise(
    campaign: Campaign,
    outcome: Outcome,
    replication: int,
    timing: record.Timing,
    baseline: Baseline | None = None,
) -> record.Summary:
    """Without a `baseline`, the figures that compare with no update are None."""
    scenario, placed, ids = campaign.scenario, campaign.site.placement, campaign.site.layout.ids
    completion_ns = outcome.milestones_ns[:, -1]
    last = int(completion_ns.argmax())
    energy_j = outcome.energy_j.sum(axis=0).tolist()
    missed: dict[str, list[str]] = {}
    for node, reason in outcome.missed.items():
        missed.setdefault(reason, []).append(ids[node])
    rollout = rollout_figures(campaign, outcome)
    is_whole = not missed and (rollout is None or rollout.activated == rollout.sensors)
    return record.Summary(
        schema=record.SCHEMA,
        version=__version__,
        name=scenario.source,
        status="complete" if is_whole else "incomplete",
        ending=outcome.ending,
        nodes=len(ids),
        updated=len(ids) - len(outcome.missed),
        stations=[ids[node] for node in placed.stations],
        max_hops=campaign.max_hops,
        completion_time_s=None if missed else int(completion_ns[last]) / SECOND,
        elapsed_s=outcome.elapsed_ns / SECOND,
        energy_j=record.Energy(math.fsum(energy_j), *energy_j),
        radio_on_share=_radio_on_share(outcome.time_ns[campaign.has_battery]),
        frames=record.Frames(
            sent=int(outcome.frames_sent.sum()),
            received=int(outcome.frames_received.sum()),
            dropped=outcome.frames_dropped,
            by_kind=outcome.sent_by_kind,
            lost=outcome.lost_by_cause,
            overflowed=outcome.frames_overflowed,
        ),
        last_node=ids[last] if completion_ns[last] > 0 else None,
        worst_node=batteries.dearest(campaign, outcome.energy_j.sum(axis=1)),
        emptied=[ids[each.node] for each in outcome.incidents if each.change == "battery_empty"],
        missed=missed,
        protocol="".join(scenario.protocol.name),
        protocol_settings=dict(campaign.parameters),
        image_bytes=len(campaign.image),
        radius_m=campaign.site.network.radius_m,
        placement=record.StationChoice(
            placed.method,
            scenario.placement.metric,
            placed.radius,
            placed.lower_bound,
            bool(placed.optimal),
        ),
        theory=predict(campaign, outcome),
        seed=scenario.seed,
        replication=replication,
        scenario=scenario.to_dict(),
        timing=timing,
        mules=[mule.name for mule in campaign.site.mules],
        longest_wait=record.Wait(*(each / SECOND for each in outcome.longest_wait_ns)),
        multicast=_multicast(outcome.reports.get("multicast"), ids),
        traffic=traffic_figures(campaign, outcome, baseline),
        network=network_figures(campaign, outcome),
        supply=campaign.supply,
        rollout=rollout,
        notes=list(campaign.notes),
        goal_time_s=_goal_time_s(campaign, outcome),
        **_outages(campaign, outcome),
        **({} if baseline is None else _against(baseline, campaign, outcome)),
    )


def with_locations(summary: record.Summary, layout: Layout) -> record.Summary:
    if not layout.has_names:
        return summary
    lists = summary.emptied, *summary.missed.values(), [*summary.down], [*summary.without_route]
    named = [*summary.stations, *summary.singled_out]
    named += [node for each in lists for node in each[: record.MOST_LOCATED]]
    if summary.rollout is not None:
        named += [*summary.rollout.need_visit][: record.MOST_LOCATED]
    where = {node: layout.where[layout.index_of(node)] for node in named}
    return replace(summary, where=where)


def predict(campaign: Campaign, outcome: Outcome) -> record.Theory:
    network, hop_ns = campaign.site.network, campaign.hop_delay_ns
    if campaign.stack.sends_frames:
        hop_ns += campaign.image_airtime_ns
    spacing_m = network.layout.default_radius_m
    covered = 2  # Eq. 4
    if network.radius_m and spacing_m:
        covered = 2 * max(1, math.floor(network.radius_m / spacing_m + 1e-9))
    alphas = campaign.scenario.radio.eps_amp * network.send_radius_m**2 / covered  # Eq. 3
    pages, hops = math.ceil(len(campaign.image) / _PAGE_BYTES), campaign.max_hops
    page_turns = min(hops * pages, hops + _HOPS_BETWEEN_SENDERS * (pages - 1))  # Hui and Culler
    first_hop_s = _first_hop_s(campaign, outcome)
    return record.Theory(
        hop_time_s=hop_ns / SECOND,
        time_s=campaign.max_hops * hop_ns / SECOND,
        tx_energy_j=8 * len(campaign.image) * float(alphas.sum()),
        pipeline_time_s=page_turns * campaign.image_airtime_ns / pages / SECOND,
        first_hop_s=first_hop_s,
        time_by_first_hop_s=None if first_hop_s is None else hops * first_hop_s,
    )


def _first_hop_s(campaign: Campaign, outcome: Outcome) -> float | None:
    neighbours = [node for node in np.flatnonzero(campaign.hops == 1) if node not in outcome.missed]
    return float(np.median(outcome.milestones_ns[neighbours, -1])) / SECOND if neighbours else None


def detail(campaign: Campaign, outcome: Outcome, baseline: Baseline) -> record.Details:
    layout, placed, history = campaign.site.layout, campaign.site.placement, outcome.history
    assert history is not None, "details need a simulation with its history"
    places = layout.position_columns()
    is_station = ~campaign.is_sensor
    by_node_j = history.node_energy_j
    return record.Details(
        layout=layout,
        ids=layout.ids,
        coordinates=np.reshape(list(places.values()), (len(places), layout.node_count)).T,
        coordinate_names=tuple(places),
        is_station=is_station,
        station=np.asarray(placed.nearest, np.int64),
        hops=np.where(np.isfinite(campaign.hops), campaign.hops, np.nan),
        milestones_s=np.where(
            outcome.milestones_ns == NOT_REACHED, np.nan, outcome.milestones_ns / SECOND
        ),
        held_share=outcome.held_bytes / len(campaign.image),
        time_s=outcome.time_ns / SECOND,
        energy_j=outcome.energy_j,
        battery_left_j=np.where(campaign.has_battery, outcome.battery_left_j, np.nan),
        frames_sent=outcome.frames_sent,
        frames_received=outcome.frames_received,
        sample_times_s=history.time_ns / SECOND,
        sample_energy_j=history.energy_j,
        sample_node_energy_j=np.empty((len(history.time_ns), 0))
        if by_node_j is None
        else by_node_j,
        incident_times_s=np.array([each.time_ns for each in outcome.incidents]) / SECOND,
        incident_nodes=np.array([each.node for each in outcome.incidents], np.int64),
        incident_changes=[each.change for each in outcome.incidents],
        tracks=campaign.site.tracks,
        extra_energy_j=batteries.extra_energy_j(outcome, baseline),
        **_reading_details(outcome),
        **rollout_details(campaign, outcome.rollout),
        **network_details(outcome.formation),
    )


def _multicast(figures: dict[str, Any] | None, ids: Sequence[str]) -> record.Multicast | None:
    if figures is None:
        return None
    lacking = {ids[node]: count for node, count in figures["lacking"].items()}
    return replace(record.Multicast(**figures), lacking=lacking)


def _radio_on_share(time_ns: np.ndarray) -> float:
    by_state = dict(zip(TIME_STATES, time_ns.sum(axis=0, dtype=float).tolist(), strict=True))
    on_ns: float = by_state["tx"] + by_state["rx"] + by_state["listen"]
    return on_ns / (sum(by_state.values()) or 1.0)


def _goal_time_s(campaign: Campaign, outcome: Outcome) -> float | None:
    """When the scenario's `goal` share of the nodes that no scripted fault killed had the image.

    In a roll-out they must have confirmed it too.
    """
    counts = campaign.is_spared(outcome.elapsed_ns)
    counts[[mule.node for mule in campaign.site.mules]] = False
    times_ns = outcome.milestones_ns[counts, -1]
    if outcome.rollout is not None:
        times_ns = confirmed_ns(campaign, outcome.rollout)[counts]
    needed = math.ceil(round(campaign.scenario.goal * len(times_ns), 9))
    reached_ns = np.sort(times_ns[times_ns != NOT_REACHED])[:needed]
    return None if len(reached_ns) < needed else int(reached_ns.max(initial=0)) / SECOND


def _outages(campaign: Campaign, outcome: Outcome) -> dict[str, Any]:
    ids, stations = campaign.site.layout.ids, set(campaign.site.placement.stations)
    failed: dict[str, float] = {}
    down: dict[str, float] = {}
    for each in outcome.incidents:
        if each.change in ("crash", "battery_empty"):
            down.setdefault(ids[each.node], each.time_ns / SECOND)
            if each.node in stations:
                failed.setdefault(ids[each.node], each.time_ns / SECOND)
        elif each.change == "reboot":
            down.pop(ids[each.node], None)
    by_time = sorted(outcome.without_route.items(), key=lambda each: each[1])
    without_route = {ids[node]: since_ns / SECOND for node, since_ns in by_time}
    return {"failed_stations": failed, "down": down, "without_route": without_route}


def _against(baseline: Baseline, campaign: Campaign, outcome: Outcome) -> dict[str, Any]:
    extra_j = batteries.extra_energy_j(outcome, baseline)
    return {
        "worst_extra_node": batteries.dearest(campaign, extra_j),
        "extra_energy_j": float(extra_j[campaign.has_battery].sum()),
        "idle": batteries.idle_draw(campaign, baseline),
    }


def _reading_details(outcome: Outcome) -> dict[str, Any]:
    if outcome.readings is None or outcome.history is None:
        return {}
    return {
        "readings_lost": outcome.readings.lost,
        "longest_gap_s": outcome.readings.longest_gap_ns / SECOND,
        "sample_readings_lost": outcome.history.readings_lost,
        "sample_silence_s": outcome.history.silent_ns / SECOND,
    }
