"""From a survey's table to readings of loss, each with its distance and its corners."""

import numpy as np
from scipy.sparse import csgraph

from beltsim.link_budget.fit import Readings
from beltsim.link_budget.weak_links import Budget
from scenarios.errors import InputError, warn
from scenarios.layouts import Layout
from scenarios.layouts.gazetteer import SAME_PLACE_M
from scenarios.layouts.graphs import Floats, Indices, pair_keys, straight_lengths, weighted_graph
from scenarios.layouts.names import NodeNames
from scenarios.readers.signal_survey import SignalSurvey
from scenarios.text.phrases import counted

_NEAR_THE_FLOOR_DB = 3.0
_MANY = 0.05  # of the readings
_DISTANCES_AT_ONCE = 4_000_000


def survey_readings(
    survey: SignalSurvey, layout: Layout, budget: Budget, notes: list[str]
) -> Readings:
    length_m, turns = survey.length_m, np.zeros(len(survey.lines))
    place_keys: Floats | Indices = length_m
    if survey.ends is not None:
        ends = _nodes(survey, layout)
        if ends is None:
            notes.append("Its nodes are not all in the layout, so corners are not counted.")
            numbers = np.unique(survey.ends, return_inverse=True)[1].reshape(2, -1)
            place_keys = pair_keys(numbers.T)
        else:
            place_keys = pair_keys(ends)
            way_m, turns = _ways(layout, ends)
            if (abs(length_m - way_m) > 0.5 * way_m).mean() > 0.5:
                warn(
                    f"{survey.source}: most of its distances are far from those in "
                    f"{layout.source}. Check that both describe one site, in the right units."
                )
            length_m = np.where(np.isnan(length_m), way_m, length_m)
    if np.isnan(length_m).any():
        raise InputError(
            f"{survey.source}: line {survey.lines[int(np.isnan(length_m).argmax())]}: "
            f"{layout.source} gives no distance between these nodes. Add a distance column, or "
            "remove the row."
        )
    if (survey.rssi_dbm < budget.sensitivity_dbm + _NEAR_THE_FLOOR_DB).mean() > _MANY:
        notes.append(
            "Many readings are near or below the sensitivity. If weaker frames went unheard, the "
            "fit is too hopeful."
        )
    sent_dbm = np.where(np.isnan(survey.tx_power_dbm), budget.tx_power_dbm, survey.tx_power_dbm)
    if (sent_dbm < survey.rssi_dbm).any():
        warn(f"{survey.source}: some RSSI is above the power sent. Check it, and --tx-power.")
    place = np.unique(np.column_stack([place_keys, length_m]), axis=0, return_inverse=True)[1]
    return Readings(survey.source, length_m, turns, sent_dbm - survey.rssi_dbm, place.ravel())


def _nodes(survey: SignalSurvey, layout: Layout) -> Indices | None:
    """The nodes named. None where one is unknown but the survey's own distances will do."""
    assert survey.ends is not None
    names, index = NodeNames(layout.ids, layout.source), {}
    for row, pair in enumerate(zip(*survey.ends, strict=True)):
        for name in pair:
            if name not in index:
                node, off_m = layout.find(name) or (names.find_loosely(name), 0.0)
                index[name] = node if off_m < SAME_PLACE_M else None
            if index[name] is None:
                if not np.isnan(survey.length_m).any():
                    return None
                raise InputError(
                    f'{survey.source}: line {survey.lines[row]}: "{name}" is not a node of '
                    f"{layout.source}. {names.hint(name)}"
                )
    ends = np.array([[index[name] for name in side] for side in survey.ends], np.intp).T
    if (same := ends[:, 0] == ends[:, 1]).any():
        raise InputError(
            f"{survey.source}: line {survey.lines[int(same.argmax())]}: a node cannot hear itself. "
            f"Correct or remove {counted(int(same.sum()), 'such row')}."
        )
    return ends


def _ways(layout: Layout, ends: Indices) -> tuple[Floats, Floats]:
    """The length and the turns between each two nodes. The length is NaN where there is no way."""
    length_m, turns = np.full(len(ends), np.nan), np.zeros(len(ends))
    if layout.kind != "tunnels" and layout.positions_m is not None:
        length_m = straight_lengths(layout.positions_m, ends)
    if layout.kind == "positions":
        return length_m, turns
    farthest_m = _farthest_m(layout, ends) if layout.kind == "tunnels" else 0.0
    pairs = layout.pairs_within(farthest_m + 1e-3, turns=True, sources=np.unique(ends.min(axis=1)))
    assert pairs.turns is not None
    if len(pairs.ends):
        keys = pair_keys(pairs.ends)
        found = np.minimum(np.searchsorted(keys, pair_keys(ends)), len(keys) - 1)
        known = keys[found] == pair_keys(ends)
        length_m[known], turns[known] = pairs.length_m[found[known]], pairs.turns[found[known]]
    return length_m, turns


def _farthest_m(layout: Layout, ends: Indices) -> float:
    """Searches from the side with fewer nodes, which in a gateway's log is the gateway."""
    starts, stops = min(ends.T, ends.T[::-1], key=lambda sides: len(np.unique(sides[0])))
    graph = weighted_graph(layout.node_count, layout.span_ends, layout.span_length_m)
    sources, farthest_m = np.unique(starts), 0.0
    for some in np.array_split(sources, len(sources) * layout.node_count // _DISTANCES_AT_ONCE + 1):
        rows = np.isin(starts, some)
        found_m = csgraph.dijkstra(graph, directed=False, indices=some)
        found_m = found_m[np.searchsorted(some, starts[rows]), stops[rows]]
        farthest_m = max(farthest_m, found_m[np.isfinite(found_m)].max(initial=0.0))
    return farthest_m
