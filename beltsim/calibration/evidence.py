"""A log's times, matched to the scenario's nodes, and the same times in a simulated run."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from beltsim.calibration.record import DOWNLOAD, FINISH, TURN
from scenarios.campaign import Campaign
from scenarios.errors import InputError, suggestion, warn
from scenarios.layouts.graphs import Floats, Indices, Mask
from scenarios.layouts.names import NodeNames
from scenarios.readers.update_logs.entries import Entry, UpdateLog
from scenarios.scenario import traits
from scenarios.text.phrases import counted, listed

_HELD_OUT_EVERY = 4
_EVEN_TURNS = 0.25  # the typical difference between like nodes' turns, if they did take turns


@dataclass(frozen=True, eq=False)
class Evidence:
    """Each array has an item for each sensor that the log names."""

    nodes: Indices
    times_s: Floats  # NaN where the log has none
    finished: Mask
    image_bytes: Floats  # the log's, or else the scenario's
    is_held_out: Mask
    measure: str  # FINISH, DOWNLOAD or TURN
    ended_s: float  # the last time in the log


def evidence_from(log: UpdateLog, campaign: Campaign) -> Evidence:
    entries = _by_node(log, campaign)
    stack = traits(campaign.scenario)
    is_alone = len(entries) == 1 and all(each.start_s is not None for each in entries.values())
    of_downloads = stack.routed and (log.times_each or is_alone)
    if not stack.routed and any(each.share < 1 for each in entries.values()):
        raise InputError(
            f"{log.source}: its coordinator serves each node in turn, which "
            f'"{campaign.scenario.protocol.name}" does not. Set protocol.name = "zigbee".'
        )

    def time_s(entry: Entry) -> float:
        if entry.end_s is None:
            return np.nan
        taken_s = (
            (entry.end_s - (entry.start_s or 0)) / entry.share if of_downloads else entry.end_s
        )
        if taken_s <= 0:
            raise InputError(
                f'{log.source}: "{entry.node}" takes no time, as only a station does. Remove its '
                "row, or name the real stations in placement.at."
            )
        return taken_s

    nodes = np.array(sorted(entries, key=lambda node: (campaign.hops[node], node)), int)
    listed_entries = [entries[node] for node in nodes]
    times_s = np.array([time_s(each) for each in listed_entries])
    timed = np.flatnonzero(~np.isnan(times_s) & np.isfinite(campaign.hops[nodes]))
    if not len(timed):
        raise InputError(
            f"{log.source}: none of the sensors that the scenario can reach has a time in it."
        )
    measure = DOWNLOAD if of_downloads else FINISH
    if measure == FINISH and _took_turns(campaign, nodes, times_s):
        measure, times_s = TURN, _turns(times_s)
    if not campaign.scenario.image.model_fields_set and not all(
        listed_entries[at].image_bytes for at in timed
    ):
        warn(
            f"{log.source} does not say how large the image was, so the default of "
            f"{len(campaign.image):,} B is assumed. Give the real one with --image."
        )
    is_held_out = np.zeros(len(nodes), bool)  # spread over the hops, but never the first or last
    is_held_out[timed[2:-1:_HELD_OUT_EVERY]] = True
    return Evidence(
        nodes,
        times_s,
        np.array([each.finished for each in listed_entries]),
        np.array([each.image_bytes or len(campaign.image) for each in listed_entries], float),
        is_held_out,
        measure,
        max(each.end_s or 0.0 for each in listed_entries),
    )


def _took_turns(campaign: Campaign, nodes: Indices, times_s: Floats) -> bool:
    """Whether the gaps between the ends are the nodes' own times, in whatever order they went."""
    is_lone = len(campaign.site.sources) == 1 and campaign.parameters.get("at_once") == 1
    is_whole = len(nodes) == campaign.is_sensor.sum() and not np.isnan(times_s).any()
    if not (is_lone and is_whole and len(nodes) > 1) or campaign.scenario.rollout.is_used:
        return False
    turns_s = _turns(times_s)
    return bool(turns_s.all() and np.median(np.abs(np.diff(np.log(turns_s)))) < _EVEN_TURNS)


def _turns(ends: Floats) -> Floats:
    order, turns = np.argsort(ends), np.empty(len(ends))
    turns[order] = np.diff(ends[order], prepend=0)
    return turns


def _by_node(log: UpdateLog, campaign: Campaign) -> dict[int, Entry]:
    layout = campaign.site.layout
    names, is_sensor = NodeNames(layout.ids, layout.source), campaign.is_sensor
    found: dict[int, Entry] = {}
    strangers, stations = [], []
    for entry in log.entries:
        place = layout.find(entry.node)
        node = names.find_loosely(entry.node) if place is None else place[0]
        if node is None:
            strangers.append(entry.node)
        elif not is_sensor[node]:
            stations += [entry.node] if (entry.end_s or 0) > (entry.start_s or 0) else []
        elif node not in found or _worth(entry) > _worth(found[node]):  # by name and by address
            found[node] = entry
    quoted = listed([f'"{name[:40]}"' for name in strangers], 4)
    unlinked = layout.live and any(name in layout.live.roles for name in strangers)
    if 2 * len(strangers) > len(log.entries) and not unlinked:
        raise InputError(
            f"{log.source}: it seems to be of another network, since {campaign.scenario.source} "
            f"lacks {len(strangers):,} of its {counted(len(log.entries), 'node')}: {quoted}. "
            f"{suggestion(strangers[0], layout.ids)}".strip()
        )
    if strangers:
        warn(f"{log.source}: left out, since the scenario has no such sensor: {quoted}.")
    if stations:
        warn(
            f"{log.source}: the scenario has a station at {listed(stations, 4)}, which the log "
            "shows being updated. Name the real stations in placement.at."
        )
    return found


def _worth(entry: Entry) -> tuple[bool, bool, float]:
    return entry.end_s is not None, entry.finished, entry.share


def measured_ns(milestones_ns: NDArray[np.int64], measure: str) -> Floats:
    """The times of the nodes that have these rows in a run. NaN where one was not updated."""
    ends_ns = np.where(milestones_ns[:, -1] < 0, np.nan, milestones_ns[:, -1])
    if measure == DOWNLOAD:  # from the first milestone to the last, stretched to the whole image
        shares = milestones_ns.shape[1]
        return np.asarray((ends_ns - milestones_ns[:, 0]) * shares / (shares - 1))
    return _turns(ends_ns) if measure == TURN else ends_ns
