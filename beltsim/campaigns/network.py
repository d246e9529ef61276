"""A network that forms itself: its figures in a result, and what they come to in words."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from beltsim.campaigns import record
from beltsim.campaigns.batteries import battery_share
from beltsim.output.quantities import duration, figure, joules, percent
from scenarios.campaign import Campaign
from scenarios.text.phrases import counted, listed
from simulator.campaign.simulation import Outcome
from simulator.kernel.clock import SECOND
from simulator.network.formed.formation import FormationRecord

YEAR_S = 365.25 * 86_400
_MOST_RESTLESS = 5
_WORTH_SAYING = 0.02  # as a share of the frames, or of the hops


def network_figures(campaign: Campaign, outcome: Outcome) -> record.Network | None:
    formation, ids = outcome.formation, campaign.site.layout.ids
    if formation is None:
        return None
    formed_ns = (formation.settled or formation).formed_ns
    changes = np.array(formation.parent_changes)
    restless = np.argsort(-changes, kind="stable")[:_MOST_RESTLESS].tolist()
    outages_ns = formation.outages_ns
    lengths_ns = [(outcome.elapsed_ns if end is None else end) - start for start, end in outages_ns]
    hops, least_hops = np.array(formation.hops), np.array(formation.least_hops)
    routed = (hops > 0) & (least_hops > 0)
    return record.Network(
        cold_start=formation.settled is None,
        carries_update=campaign.stack.routed,
        formed_s=None if formed_ns is None else formed_ns / SECOND,
        control_frames=formation.control_frames,
        parent_changes=int(changes.sum()),
        most_changes={ids[node]: int(changes[node]) for node in restless if changes[node]},
        outages=len(outages_ns),
        mend_s=max(lengths_ns) / SECOND if lengths_ns else None,
        mended=not outages_ns or outages_ns[-1][1] is not None,
        unrouted=[ids[node] for node in np.flatnonzero((hops < 0) & (least_hops > 0)).tolist()],
        in_loops=[ids[node] for node in sorted(formation.in_loops)],
        mean_hops=float(hops[routed].mean()) if routed.any() else None,
        least_mean_hops=float(least_hops[routed].mean()) if routed.any() else None,
        header_frames=formation.added_frames,
        upkeep_energy_j=float(np.array(formation.upkeep_j)[campaign.is_sensor].sum()),
        worst_upkeep=_worst_upkeep(campaign, formation),
    )


def _worst_upkeep(campaign: Campaign, formation: FormationRecord) -> record.Upkeep | None:
    sensors, capacity_j = np.flatnonzero(campaign.has_battery), campaign.supply.capacity_j
    if not len(sensors) or not capacity_j:
        return None
    steady_w = formation.steady_upkeep_w
    node = int(sensors[np.array(steady_w or formation.upkeep_j)[sensors].argmax()])
    spent_j = formation.upkeep_j[node]
    per_year = steady_w[node] * YEAR_S / capacity_j if steady_w else None
    return record.Upkeep(campaign.site.layout.ids[node], spent_j, spent_j / capacity_j, per_year)


def network_details(formation: FormationRecord | None) -> dict[str, Any]:
    if formation is None:
        return {}
    times_ns, nodes, parents = np.array(formation.parents, np.int64).reshape(-1, 3).T
    return {
        "parent_changes": np.array(formation.parent_changes),
        "routeless_s": np.array(formation.routeless_ns) / SECOND,
        "upkeep_energy_j": np.array(formation.upkeep_j),
        "upkeep_power_w": np.array(formation.steady_upkeep_w),
        "route_times_s": times_ns / SECOND,
        "route_nodes": nodes,
        "route_parents": parents,
    }


def network_rows(result: record.Summary) -> list[tuple[str, str]]:
    network = result.network
    if network is None:
        return []
    rows = [("Network", _forming(network)), ("Mending", _mending(network))]
    if network.parent_changes:
        most = ", ".join(f"node {node} ({count})" for node, count in network.most_changes.items())
        rows.append(("Parents", f"{counted(network.parent_changes, 'change')}; most often {most}"))
    rows.append(("Upkeep", _upkeep(network)))
    if network.carries_update:
        costs = "; ".join(_costs_to_the_update(result, network))
        over_rpl = f"{result.protocol} ran over RPL here, and not over its own routing"
        rows.append(
            ("Routes", f"{over_rpl}. Unlike on ideal routes, {costs}" if costs else over_rpl)
        )
    return [row for row in rows if row[1]]


def _forming(network: record.Network) -> str:
    if network.formed_s is not None:
        when = "from a cold start" if network.cold_start else "before the campaign, and had settled"
        return f"formed in {duration(network.formed_s)} {when}"
    unformed = "had not formed by the end" if network.cold_start else "never formed in full"
    if not network.unrouted:
        return f"{unformed} before the campaign"
    without = f"{counted(len(network.unrouted), 'node')} without a route"
    return f"{unformed}, with {without}: {listed(network.unrouted)}"


def _mending(network: record.Network) -> str:
    if network.mend_s is None:
        return ""
    lasted = f"took {'up to ' * (network.outages > 1)}{duration(network.mend_s)} to mend"
    often = "once" if network.outages == 1 else counted(network.outages, "time")
    said = f"routes broke {often}, and {lasted}"
    if not network.mended:
        said = f"routes broke, for {duration(network.mend_s)} at the longest, and at the end "
        said += (
            f"{counted(len(network.unrouted), 'node')} still had none: {listed(network.unrouted)}"
        )
    if network.in_loops:
        said += f"; the parents of {listed(network.in_loops)} formed a loop"
    return said


def _upkeep(network: record.Network) -> str:
    said = (
        f"{counted(network.control_frames, 'control frame')}, for {joules(network.upkeep_energy_j)}"
    )
    if (worst := network.worst_upkeep) is None:
        return said
    if worst.battery_share_per_year is None:
        share = battery_share(worst.battery_share)
        return f"{said}; most by node {worst.id}, {share} of its battery"
    yearly = percent(worst.battery_share_per_year)
    return f"{said}; once settled, up to {yearly} of a battery a year (node {worst.id})"


def _costs_to_the_update(result: record.Summary, network: record.Network) -> Iterator[str]:
    """Where its time beyond that on ideal routes goes."""
    if network.cold_start:
        yield "each node first had to join"
    if network.mend_s is not None:
        yield f"nodes went without a route for up to {duration(network.mend_s)}"
    hops, least = network.mean_hops, network.least_mean_hops
    if hops and least and hops > (1 + _WORTH_SAYING) * least:
        yield f"routes had {figure(hops)} hops on average, where {figure(least)} would do"
    messages = result.frames.sent - result.frames.by_kind.get("ack", 0)
    if network.header_frames > _WORTH_SAYING * messages:
        more = counted(network.header_frames, "more frame")
        yield f"RPL's headers made messages too long for their frames, which took {more}"
    if network.control_frames > _WORTH_SAYING * messages:
        yield f"{percent(network.control_frames / messages)} of the frames were control frames"
