"""From a simulation's outcome to the figures that users read."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from beltsim.campaigns import record
from beltsim.version import __version__
from scenarios.campaign import Campaign
from scenarios.layouts import Layout
from simulator.campaign.accounts import TIME_STATES
from simulator.campaign.simulation import Outcome
from simulator.hardware.progress import NOT_REACHED
from simulator.kernel.clock import SECOND

_PAGE_BYTES = 1104  # Deluge's
_HOPS_BETWEEN_SENDERS = 3  # any nearer, and they collide at the node between them


def summarise(
    campaign: Campaign, outcome: Outcome, replication: int, timing: record.Timing
) -> record.Summary:
    scenario, placed, ids = campaign.scenario, campaign.site.placement, campaign.site.layout.ids
    sensors = np.ones(len(ids), bool)
    sensors[campaign.site.sources] = False
    completion_ns = outcome.milestones_ns[:, -1]
    last = int(completion_ns.argmax())
    energy_j = outcome.energy_j.sum(axis=0).tolist()
    missed: dict[str, list[str]] = {}
    for node, reason in outcome.missed.items():
        missed.setdefault(reason, []).append(ids[node])
    return record.Summary(
        schema=record.SCHEMA,
        version=__version__,
        name=scenario.source,
        status="incomplete" if missed else "complete",
        ending=outcome.ending,
        nodes=len(ids),
        updated=len(ids) - len(outcome.missed),
        stations=[ids[node] for node in placed.stations],
        max_hops=campaign.max_hops,
        completion_time_s=None if missed else int(completion_ns[last]) / SECOND,
        elapsed_s=outcome.elapsed_ns / SECOND,
        energy_j=record.Energy(math.fsum(energy_j), *energy_j),
        radio_on_share=_radio_on_share(outcome.time_ns[sensors]),
        frames=record.Frames(
            sent=int(outcome.frames_sent.sum()),
            received=int(outcome.frames_received.sum()),
            dropped=outcome.frames_dropped,
            by_kind=outcome.sent_by_kind,
            lost=outcome.lost_by_cause,
            overflowed=outcome.frames_overflowed,
        ),
        last_node=ids[last] if completion_ns[last] > 0 else None,
        worst_node=_worst_node(campaign, outcome, np.flatnonzero(sensors)),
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
        theory=predict(campaign),
        seed=scenario.seed,
        replication=replication,
        scenario=scenario.to_dict(),
        timing=timing,
        mules=[mule.name for mule in campaign.site.mules],
        longest_wait=record.Wait(*(each / SECOND for each in outcome.longest_wait_ns)),
        multicast=_multicast(outcome.reports.get("multicast"), ids),
    )


def with_locations(summary: record.Summary, layout: Layout) -> record.Summary:
    if not layout.has_names:
        return summary
    worst = summary.worst_node and summary.worst_node.id
    lists = summary.emptied, *summary.missed.values()
    named = [*summary.stations, summary.last_node, worst]
    named += [node for each in lists for node in each[: record.MOST_LOCATED]]
    where = {node: layout.where[layout.index_of(node)] for node in named if isinstance(node, str)}
    return replace(summary, where=where)


def predict(campaign: Campaign) -> record.Theory:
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
    return record.Theory(
        hop_time_s=hop_ns / SECOND,
        time_s=campaign.max_hops * hop_ns / SECOND,
        tx_energy_j=8 * len(campaign.image) * float(alphas.sum()),
        pipeline_time_s=page_turns * campaign.image_airtime_ns / pages / SECOND,
    )


def detail(campaign: Campaign, outcome: Outcome) -> record.Details:
    layout, placed, history = campaign.site.layout, campaign.site.placement, outcome.history
    assert history is not None, "details need a simulation with its history"
    places = layout.position_columns()
    is_station = np.zeros(layout.node_count, bool)
    is_station[campaign.site.sources] = True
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
        battery_left_j=np.where(is_station, np.nan, outcome.battery_left_j),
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


def _worst_node(
    campaign: Campaign, outcome: Outcome, sensors: np.ndarray
) -> record.WorstNode | None:
    if not len(sensors):
        return None
    battery = campaign.scenario.battery
    spent_j = outcome.energy_j.sum(axis=1)
    worst = int(sensors[spent_j[sensors].argmax()])
    energy_j = float(spent_j[worst])
    return record.WorstNode(
        id=campaign.site.layout.ids[worst],
        energy_j=energy_j,
        battery_share=energy_j / battery.capacity_j if battery.capacity_j else 1.0,
        service_days=energy_j / battery.service_j_per_day,
    )
