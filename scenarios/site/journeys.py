"""From a mule's itinerary in metres to its journey in time, round after round."""

import numpy as np

from scenarios.errors import InputError
from scenarios.layouts.graphs import Floats, Indices
from scenarios.limits import MAX_MULE_LINKS
from scenarios.radio.chips import chip_for
from scenarios.scenario import Scenario
from scenarios.site.itineraries import Itinerary
from simulator.phy.links import Journey

_LATEST_NS = 2**62
_SEAM_NS = 1000  # spells this near are one; only rounding has parted them


def journey_of(mule: Itinerary, scenario: Scenario, is_ideal: bool) -> Journey:
    """`ideal` knows only the links that are good enough to plan on, and loses nothing."""
    heard, start_ns = mule.reachability, min(mule.settings.start_ns, _LATEST_NS)
    rows = np.flatnonzero(heard.usable | (not is_ideal))
    begun = max(scenario.time_limit_ns - start_ns, 0) // mule.round_ns + 1
    rounds = min(mule.settings.rounds, begun + 1)  # the one after the limit is still to come
    if rounds * len(rows) > MAX_MULE_LINKS:
        raise InputError(
            f'{scenario.source}: the links of the mule "{mule.name}" would change more than '
            f"{MAX_MULE_LINKS:,} times, which is the limit. Lower its rounds, or time_limit."
        )
    done = np.repeat(np.arange(rounds), len(rows))
    rows = np.tile(rows, rounds)
    shares = np.column_stack([heard.from_m[rows], heard.until_m[rows]]) / mule.length_m
    if mule.turns_back:
        shares = np.where(done[:, None] % 2, 1 - shares[:, ::-1], shares)
    times_ns = start_ns + (done[:, None] + shares.clip(0, 1)) * float(mule.round_ns)
    power_dbm = None if is_ideal else heard.power_dbm
    if power_dbm is None:
        rows, times_ns = _merged(heard.node, rows, times_ns)
    end_ns = min(start_ns + rounds * mule.round_ns, _LATEST_NS)
    whole_ns = times_ns.clip(max=_LATEST_NS).round().astype(np.int64).clip(start_ns, end_ns)
    lasting = whole_ns[:, 0] < whole_ns[:, 1]
    rows, (from_ns, until_ns) = rows[lasting], whole_ns[lasting].T
    audible = np.ones(len(rows), bool)
    if power_dbm is not None:
        power_dbm = power_dbm[rows]
        audible = power_dbm[:, 0] >= chip_for(scenario.radio).sensitivity_dbm
    loss = 0.0 if is_ideal else scenario.radio.loss
    nodes = heard.node[rows]
    return Journey(mule.node, start_ns, end_ns, nodes, from_ns, until_ns, audible, loss, power_dbm)


def _merged(nodes: Indices, rows: Indices, times_ns: Floats) -> tuple[Indices, Floats]:
    """One spell for those of a node that touch or overlap."""
    row, edge_ns = np.repeat(rows, 2), (times_ns + np.array([0, _SEAM_NS])).ravel()
    order = np.lexsort([edge_ns, nodes[row]])
    open_spells = np.cumsum(np.where(order % 2, -1, 1))
    last = np.flatnonzero(open_spells == 0)
    first = np.append(0, last + 1)[:-1]
    return row[order[first]], times_ns.ravel()[order[np.column_stack([first, last])]]
