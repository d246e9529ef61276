"""Links listed by id: find their nodes, settle their lengths, and merge the repeats."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from scenarios.errors import InputError, warn
from scenarios.layouts.graphs import (
    Floats,
    Indices,
    least_per_key,
    norms,
    pair_keys,
    spread,
    straight_lengths,
)
from scenarios.layouts.layout import Layout, numbered
from scenarios.layouts.names import NodeNames, loosely, warn_of_similar_names
from scenarios.layouts.projection import Projection
from scenarios.layouts.raw_layout import Links, Nodes
from scenarios.layouts.shapes import Bends, Shapes
from scenarios.layouts.tunnels import Tunnels
from scenarios.settings.layout import METRES_PER_UNIT, LayoutSettings
from scenarios.text.phrases import counted

_LIKELY_LENGTH_RATIOS = (0.5, 3.0)  # of stated to drawn; feet for metres falls outside


def node_ids(
    nodes: Nodes | None, links: Links | None, settings: LayoutSettings, notes: list[str]
) -> tuple[str, ...]:
    if nodes is None:
        assert links is not None
        return _ids_in(links)
    if nodes.ids is not None:
        return tuple(nodes.ids)
    assert nodes.coordinates is not None
    count = len(nodes.coordinates.values)
    first = settings.number_from
    if first is None:
        first = _first_row_number(links, count) if links else 0
    notes.append(f"The nodes have no ids, so they are numbered in order from {first}.")
    return numbered(count, first)


def _ids_in(links: Links) -> tuple[str, ...]:
    ids = tuple(dict.fromkeys(chain.from_iterable(zip(links.first, links.second, strict=True))))
    warn_of_similar_names(links, ids)
    return ids


def _first_row_number(links: Links, count: int) -> int:
    used = {loosely(name) for name in chain(links.first, links.second)}
    if "" in used:  # that is, "0"
        return 0
    if str(count) in used or not all(map(str.isdigit, used)):
        return 1
    raise InputError(
        f"{links.source}: the nodes have no ids, and these links could count their rows from 0 "
        "or from 1. Set layout.number_from."
    )


def link_ends(links: Links, ids: Sequence[str], notes: list[str]) -> Indices:
    names, sides = NodeNames(ids, links.source), (links.first, links.second)
    exact = np.array([list(map(names.find, side)) for side in sides], float).T  # None becomes NaN
    ends: Indices = np.nan_to_num(exact).astype(np.intp)
    if not (unknown := np.argwhere(np.isnan(exact)).tolist()):
        return ends
    for link, side in unknown:
        name = sides[side][link]
        if (node := names.find_loosely(name)) is None:
            raise InputError(
                f'{links.source}: line {links.lines[link]}: the link names "{name}", which is not '
                f"a node. {names.hint(name)}"
            )
        ends[link, side] = node
    notes.append(
        f'Matched ids despite letter case or leading zeros: "{name}" is "{ids[ends[link, side]]}".'
    )
    return ends


def stated_lengths_m(
    links: Links,
    projection: Projection,
    drawn_m: Floats | None,
    settings: LayoutSettings,
    notes: list[str],
) -> Floats:
    """Each link's length: as stated, else as drawn, else NaN."""
    unit = settings.length_units or links.length_unit
    unit_m = METRES_PER_UNIT[unit] if unit else projection.unit_m
    if not unit and drawn_m is None and settings.units in METRES_PER_UNIT:
        unit, unit_m = settings.units, METRES_PER_UNIT[settings.units]
    length_m = links.length * unit_m
    if not np.isnan(length_m).all():
        assumed = "metres" if unit_m == 1 else "the coordinates' unit"
        notes.append(f"Link lengths: {unit or f'{assumed}, assumed (see layout.length_units)'}.")
        if drawn_m is not None and not unit:
            _check_against_the_map(length_m, drawn_m, projection, links.source)
    if missing := np.isnan(length_m).sum():
        remedy = "" if drawn_m is None else ": measured on the map"
        which = "the links" if missing == len(length_m) else counted(missing, "link")
        notes.append(f"No length is stated for {which}{remedy}.")
    return length_m if drawn_m is None else np.where(np.isnan(length_m), drawn_m, length_m)


def _check_against_the_map(
    length_m: Floats, drawn_m: Floats, projection: Projection, source: str
) -> None:
    both = (length_m > 0) & (drawn_m > 0)
    ratio = np.median(length_m[both] / drawn_m[both]) if both.any() else 1
    if _LIKELY_LENGTH_RATIOS[0] <= ratio <= _LIKELY_LENGTH_RATIOS[1]:
        return
    message = (
        f"{source}: the lengths are about {ratio:.3g} times the distances between their nodes. "
        'Set layout.length_units, such as "m", "km" or "ft".'
    )
    if projection.centre and ratio < 1:  # the map is certainly to scale, and no way is shorter
        raise InputError(message)
    warn(message)


def drawn_lengths_m(positions_m: Floats, ends: Indices, bends: Bends) -> Floats:
    starts, stops, link = Shapes.of(positions_m, ends, bends).segments()
    return np.bincount(link, norms(stops - starts), len(ends)).astype(float)


def radio_links(listed: Layout, links: Links, notes: list[str]) -> Layout:
    """One link for each pair: the shortest length, and the mean measurement each way."""
    ends = listed.span_ends
    proper = np.flatnonzero(ends[:, 0] != ends[:, 1])
    keys = pair_keys(ends[proper])
    chosen = proper[least_per_key(keys, np.nan_to_num(listed.span_length_m[proper], nan=np.inf))]
    if len(proper) < len(ends):
        notes.append(
            f"Passed over {counted(len(ends) - len(proper), 'link')} from a node to itself."
        )
    if len(chosen) < len(proper):
        notes.append(f"Merged {counted(len(proper) - len(chosen), 'repeated or reversed link')}.")
    slot = 2 * np.searchsorted(pair_keys(ends[chosen]), keys) + (ends[proper, 0] > ends[proper, 1])
    is_listed = np.bincount(slot, minlength=2 * len(chosen)).reshape(-1, 2) > 0
    # A table that gives most links both ways means something by leaving one way out.
    directed = links.directed or 2 * is_listed.all(axis=1).sum() > len(chosen)

    def each_way(values: Floats | None, unheard: float) -> Floats | None:
        if values is None:
            return None
        mean = means(np.column_stack([slot, slot ^ 1]), values[proper], 2 * len(chosen))
        other_way = unheard if directed else mean[:, ::-1]
        return np.where(np.isnan(mean) & ~is_listed, other_way, mean)

    loss, rssi_dbm = each_way(links.loss, 1.0), each_way(links.rssi_dbm, np.nan)
    if loss is not None and not links.trace and (unheard := (loss >= 1).all(axis=1)).any():
        notes.append(f"Passed over {counted(unheard.sum(), 'pair')} that never heard each other.")
        chosen, loss = chosen[~unheard], loss[~unheard]
        rssi_dbm = None if rssi_dbm is None else rssi_dbm[~unheard]
    return Layout(
        "links",
        listed.source,
        listed.ids,
        listed.positions_m,
        np.sort(ends[chosen], axis=1),
        listed.span_length_m[chosen],
        span_loss=loss,
        span_rssi_dbm=rssi_dbm,
        span_sections=None if links.sections is None else links.sections[chosen],
        trace=links.trace and (links.trace if directed else links.trace.with_return_ways()),
        assumed=links.assumed,
    )


def means(slot: Indices, values: Floats, slots: int) -> Floats:
    """The mean of the known values in each slot, two slots to a row."""
    known = np.isfinite(values)
    totals = np.bincount(slot[known], values[known], slots)
    with np.errstate(invalid="ignore"):
        return np.asarray(totals / np.bincount(slot[known], minlength=slots)).reshape(-1, 2)


def as_tunnels(listed: Layout, links: Links, notes: list[str]) -> Tunnels:
    """Each link as a tunnel through its bends. Repeats of one length and course count once."""
    ends, length_m, bends = listed.span_ends, listed.span_length_m, listed.bends
    if np.isnan(length_m).any():
        raise InputError(
            f"{links.source}: line {links.lines[int(np.isnan(length_m).argmax())]}: the link has "
            "no length and no coordinates, so sensors cannot be spaced along it. "
            "Give it a length, or name the column of lengths in layout.columns.length."
        )
    course = np.bincount(bends.edge, bends.points.sum(axis=1), len(ends))
    identity = np.column_stack([np.sort(ends, axis=1), length_m.round(3), course.round(3)])
    distinct = np.zeros(len(ends), bool)
    distinct[np.unique(identity, axis=0, return_index=True)[1]] = True
    distinct &= (ends[:, 0] != ends[:, 1]) | (length_m > 0)
    if not distinct.all():
        notes.append(f"Counted {counted(int((~distinct).sum()), 'repeated link')} once.")
    if alone := listed.node_count - len(np.unique(ends[distinct])):
        notes.append(f"Passed over {counted(alone, 'node')} that no tunnel reaches.")
    if links.loss is not None or links.rssi_dbm is not None:
        warn(f"{links.source}: with layout.spacing set, its measured loss and RSSI are not used.")
    if listed.positions_m is None:
        every = np.arange(len(ends))
        measures = links.sections, every, links.chainage_m
        return Tunnels(None, ends, length_m, tuple(listed.ids), *measures).only(distinct)

    segments = np.bincount(bends.edge, minlength=len(ends)) + 1
    link, rank = spread(segments)
    bend = listed.node_count + np.cumsum(rank > 0) - 1
    start = np.where(rank > 0, bend, ends[link, 0])
    stop = np.where(rank == segments[link] - 1, ends[link, 1], bend + 1)
    points_m, pieces = np.concatenate([listed.positions_m, bends.points]), np.c_[start, stop]
    drawn_m = straight_lengths(points_m, pieces) + 1e-12
    share = drawn_m / np.bincount(link, drawn_m)[link]
    sections = None if links.sections is None else links.sections[link]
    tunnels = Tunnels(points_m, pieces, share * length_m[link], tuple(listed.ids), sections, link)
    if (at_m := links.chainage_m) is not None:
        after = np.cumsum(share) - link  # the shares of each link add up to one
        shares = np.column_stack([after - share, after])
        tunnels = replace(tunnels, chainage_m=at_m[link, :1] + shares * np.diff(at_m)[link])
    return tunnels.only(distinct[link])
