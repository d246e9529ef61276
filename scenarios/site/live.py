"""A live network as a layout: its map, the devices that its scan missed, and what it settled."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from placement import Request
from scenarios.compatibility import has_leaves
from scenarios.errors import warn
from scenarios.layouts.graphs import Floats, Mask, degrees, pair_keys, piece_labels
from scenarios.layouts.layout import Layout
from scenarios.layouts.live import BORDER_ROUTER, COORDINATOR, ROUTERS, SLEEPY, LiveNetwork
from scenarios.layouts.sketch import sketch_around, sketch_of_mesh
from scenarios.scenario import Scenario, traits
from scenarios.settings.layout import UNMEASURED_LOSS, LayoutSettings
from scenarios.settings.placement import PlacementSettings
from scenarios.text.phrases import counted, listed

_MOST_NAMED = 20


def as_live(
    layout: Layout, live: LiveNetwork, settings: LayoutSettings, known_m: Floats | None
) -> Layout:
    """`known_m` has the positions of some devices, and NaN for the rest."""
    layout = replace(layout, live=live, marked={**layout.marked, **live.groups})
    if len(strays := np.flatnonzero(~is_joined(layout)).tolist()):
        names = listed([layout.ids[node] for node in strays], _MOST_NAMED)
        lack = f"the scan shows no way to {counted(len(strays), 'device')}: {names}."
        if settings.unlinked == "attach":
            layout = _attached(layout, settings)
            fate = "They are taken to hear the station, or a router that does."
        else:
            fate = (
                "Campaigns leave them out. If they work, as sleepy devices often do, scan again or "
                'set layout.unlinked = "attach".'
            )
        layout = replace(layout, assumed=(f"{lack} {fate}", *layout.assumed))
    if known_m is None:
        return layout if layout.to_scale else _sketched(layout)
    unplaced = [layout.ids[node] for node in np.flatnonzero(np.isnan(known_m[:, 0])).tolist()]
    warn(
        f"{layout.source}: has no position for {listed(unplaced)}, so the map is a sketch, with "
        "them beside their neighbours, and no link has a length."
    )
    return replace(layout, diagram=sketch_around(known_m[:, :2], layout.span_ends))


def with_roles(layout: Layout, by_role: Mapping[str, Sequence[str]] | None) -> Layout:
    """One that was saved as tables, with enough of its live network to draw it again."""
    if not by_role:
        return layout
    roles = {name: role for role, names in by_role.items() for name in names}
    best_linked = layout.ids[int(degrees(layout.node_count, layout.span_ends).argmax())]
    stations = by_role.get(COORDINATOR) or by_role.get(BORDER_ROUTER) or [best_linked]
    layout = replace(layout, live=LiveNetwork(roles, tuple(stations)))
    return layout if layout.to_scale else _sketched(layout)


def is_joined(layout: Layout) -> Mask:
    """Of each device: whether links lead to it from a station of the live network."""
    assert layout.live is not None
    piece = piece_labels(layout.node_count, layout.span_ends)
    return np.isin(piece, piece[[layout.index_of(name) for name in layout.live.stations]])


def without_unlinked(layout: Layout) -> Layout:
    """For campaigns, in which each device that is cut off would get a station of its own."""
    return layout if layout.live is None else layout.only(is_joined(layout))


def _sketched(layout: Layout) -> Layout:
    loss = np.zeros(layout.span_ends.shape) if layout.span_loss is None else layout.span_loss
    diagram = sketch_of_mesh(is_joined(layout), layout.span_ends, np.nan_to_num(loss).mean(axis=1))
    return replace(layout, diagram=diagram)


def _attached(layout: Layout, settings: LayoutSettings) -> Layout:
    """With a link from the first station to the best-linked device of each other piece."""
    assert layout.live is not None
    piece = piece_labels(layout.node_count, layout.span_ends)
    is_router = np.isin(layout.ids, layout.live.groups[ROUTERS])
    order = np.lexsort((degrees(layout.node_count, layout.span_ends), is_router))
    best = {piece[node]: node for node in order[~is_joined(layout)[order]].tolist()}
    station = layout.index_of(layout.live.stations[0])
    added = np.sort([(station, node) for node in best.values()])
    ends = np.concatenate([layout.span_ends, added])
    rows = np.argsort(pair_keys(ends))

    def longer(values: Floats | None, new: float = np.nan) -> Floats | None:
        if values is None:
            return None
        return np.concatenate([values, np.full((len(added), *values.shape[1:]), new)])[rows]

    loss = UNMEASURED_LOSS if settings.unmeasured_loss is None else settings.unmeasured_loss
    return replace(
        layout,
        span_ends=ends[rows],
        span_length_m=np.append(layout.span_length_m, np.full(len(added), np.nan))[rows],
        span_loss=longer(layout.span_loss, loss),
        span_rssi_dbm=longer(layout.span_rssi_dbm),
        span_sections=longer(layout.span_sections),
    )


def say_what_was_taken(layout: Layout, scenario: Scenario) -> None:
    if layout.live and (taken := list(_taken(layout, layout.live, scenario))):
        warn(f"{layout.source}: from the export, unless you set the key: {'; '.join(taken)}.")


def warn_if_stations_may_move(layout: Layout, placement: PlacementSettings) -> None:
    if layout.live and placement.at is None and placement.traits.lacks(Request(existing=[0])):
        warn(
            f"{layout.source}: {placement.method} need not keep {listed(layout.live.stations)} as "
            'a station, and may choose an end device. The method "optimal" keeps to the export.'
        )


def _taken(layout: Layout, live: LiveNetwork, scenario: Scenario) -> Iterator[str]:
    protocol, existing = scenario.protocol, scenario.placement.existing
    if protocol.name == live.protocol:
        habits = f" as {live.preset} runs it" * bool(live.preset and protocol.preset == live.preset)
        yield f"the stack is {live.protocol}{habits} (protocol.name)"
    if existing and set(existing) <= set(live.stations):
        are = "is a station" if len(existing) == 1 else "are stations"
        yield f"{listed(existing)} {are} (placement.existing)"
    is_in_use = is_joined(layout) & ~np.isin(layout.ids, live.stations)
    routers, sleepy = (
        int((is_in_use & np.isin(layout.ids, live.groups[group])).sum())
        for group in (ROUTERS, SLEEPY)
    )
    if routers and scenario.battery.mains == (ROUTERS,):
        yield f"{counted(routers, 'router')} on mains (battery.mains)"
    if sleepy and scenario.routing.leaves == (SLEEPY,):
        if has_leaves(scenario, traits(scenario)):
            yield f"{counted(sleepy, 'device')} asleep between polls (routing.leaves)"
        else:
            yield f"but its {counted(sleepy, 'sleepy device')} are like any node on this stack"
