"""From the [layout] section to a `Layout`."""

from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from scenarios.errors import InputError, warn
from scenarios.layouts import listed_links
from scenarios.layouts.alignment import Alignment
from scenarios.layouts.chainages import FEET
from scenarios.layouts.coordinates import measure
from scenarios.layouts.doubtful_lines import warn_of_outlines, warn_of_splays
from scenarios.layouts.gaps import connecting_radius_m
from scenarios.layouts.gazetteer import TunnelNames
from scenarios.layouts.generators import generate
from scenarios.layouts.junctions import join_crossings, join_near_misses, weld
from scenarios.layouts.landmarks import with_landmarks
from scenarios.layouts.layout import Layout
from scenarios.layouts.network import UNKNOWN_LENGTH_RADIUS_M
from scenarios.layouts.projection import Projection
from scenarios.layouts.raw_layout import CentreLines, Graph, Links, Register
from scenarios.layouts.register import stand_registered, straight_line_diagram
from scenarios.layouts.sensors import stand_sensors
from scenarios.layouts.shapes import NO_BENDS, Bends
from scenarios.layouts.tunnels import Tunnels
from scenarios.limits import MAX_NODES
from scenarios.readers import read_site
from scenarios.readers.networkx_graph import SOURCE as GRAPH_SOURCE
from scenarios.settings.base import changed_keys
from scenarios.settings.layout import DEFAULT_SPACING_M, LayoutSettings
from scenarios.site.live import as_live, without_unlinked
from scenarios.text.phrases import counted
from simulator.campaign.simulation import collector_paused


@collector_paused()  # a large file makes millions of objects, none of them in a cycle
def build_layout(settings: LayoutSettings, seed: int) -> Layout:
    """Read or generate the layout. `seed` shapes a belt that has no seed of its own."""
    if settings.is_generated:
        return generate(settings, seed)
    path = settings.file or settings.links or settings.chainages or settings.register_file
    source = GRAPH_SOURCE if settings.graph or path is None else path.name
    raw, register, chainages = read_site(settings)
    notes, listed = list(raw.notes), register or (raw.nodes if isinstance(raw, Graph) else None)
    if isinstance(raw, CentreLines):
        layout = _from_centre_lines(raw, _Chainages(register, chainages), settings, source, notes)
    else:
        if raw.register is not None and not _lists_radio_links(raw, raw.register):
            register, raw = register or raw.register, replace(raw, nodes=None)
            source = raw.links.source if raw.links else source
        layout = _from_graph(raw, _Chainages(register, chainages), settings, source, notes)
    if settings.replay and layout.trace is None:
        raise InputError(
            f"{source}: layout.replay needs radio links with a time and a loss, pdr or rssi. Name "
            "such columns in layout.columns, and leave layout.spacing out. For a stretch of "
            "tunnel, use [[faults]] with `during`."
        )
    if layout.live is None:
        _warn_of_idle(settings, source, "is not the export of a live network", "unlinked")
    if layout.span_loss is None:
        _warn_of_idle(settings, source, "has no LQI", "lqi_loss", "unmeasured_loss")
    if register is not None and layout.positions_m is None:
        layout = _on_a_map(layout, register, settings, notes)
    if listed and listed.naming.columns:
        from scenarios.readers.charges import charge_columns  # slow to import

        layout = replace(layout, charge_columns=charge_columns(listed.naming.columns))
    return replace(layout, notes=tuple(dict.fromkeys([*notes, *layout.notes])))


@dataclass(frozen=True)
class _Chainages:
    """The tables that say where things are along the roadways."""

    register: Register | None
    table: Links | None
    own: Links | None = None  # the roadways themselves, if they were listed with chainages

    @property
    def unit(self) -> str | None:
        """The unit to show them in, or None if there are no such tables."""
        return next((each.chainage_unit for each in vars(self).values() if each), None)


def _lists_radio_links(graph: Graph, register: Register) -> bool:
    """Whether the links join most of the sensors, and so are not passages between tunnels."""
    named = set() if graph.links is None else {*graph.links.first, *graph.links.second}
    return named <= set(register.ids) and 2 * len(named) > len(register.ids)


def _on_a_map(
    layout: Layout, register: Register, settings: LayoutSettings, notes: list[str]
) -> Layout:
    """The layout with the register's own coordinates, or else as a straight-line diagram."""
    register = register.only(layout.ids)
    if register.coordinates is None:
        return replace(layout, diagram=straight_line_diagram(layout, register))
    projection, positions_m = measure(register.coordinates, settings, register.source, notes)
    return replace(layout, positions_m=positions_m, projection=projection)


def _from_centre_lines(
    lines: CentreLines,
    chainages: _Chainages,
    settings: LayoutSettings,
    source: str,
    notes: list[str],
) -> Layout:
    _warn_of_idle(settings, source, "holds centre lines", "length_units", "number_from")
    projection, points_m = measure(lines.coordinates, settings, source, notes)
    starts = np.flatnonzero(np.diff(lines.line) == 0)
    tunnels, repeats = weld(points_m, np.column_stack([starts, starts + 1]), lines.line[starts])
    if lines.is_drawing:
        warn_of_splays(tunnels, lines.splay_cure, source)
    if repeats:
        notes.append(f"Counted {counted(repeats, 'repeated segment')} once.")
    if settings.join_crossings and len(tunnels.ends):
        tunnels, joins = join_crossings(tunnels, source)
        notes.append(f"Joined {counted(joins, 'crossing')}.")
    if settings.snap_m and len(tunnels.ends):
        tunnels, joins = join_near_misses(tunnels, settings.snap_m, source)
        if joins:
            notes.append(f"Closed {counted(joins, 'gap')} of up to {settings.snap_m:g} m.")
    named, names = with_landmarks(tunnels, lines, projection, notes)
    layout = replace(
        _along(named, names, chainages, settings, source, notes), projection=projection
    )
    if lines.is_drawing:
        warn_of_outlines(points_m, lines.line, tunnels, source)
    if (
        projection.unit_m < 0.1
        and not settings.units
        and tunnels.length_m.sum() < DEFAULT_SPACING_M
    ):
        warn(
            f"{source} is only {tunnels.length_m.sum():.3g} m long in the units it declares, which "
            'may be left from a template. If it was drawn in metres, set layout.units = "m".'
        )
    return layout


def _along(
    tunnels: Tunnels,
    names: TunnelNames,
    chainages: _Chainages,
    settings: LayoutSettings,
    source: str,
    notes: list[str],
) -> Layout:
    register, vertices = chainages.register, np.empty(0, np.intp)
    if chainages.unit or settings.start_chainage:
        unit = chainages.unit or (
            settings.chainage_units if settings.chainage_units in FEET else "m"
        )
        alignment = Alignment(tunnels, names, source, unit or "m", notes)
        if chainages.table is not None:
            alignment.follow_table(chainages.table)
        if settings.start_chainage:
            alignment.start_at(settings.start_chainage, register)
        vertices = alignment.stand(register)
        tunnels, names = alignment.tunnels, alignment.names
    if not len(tunnels.ends):
        raise InputError(f"{source}: no tunnel has any length. Check the file and layout.units.")
    if settings.keep == "largest" and (piece := tunnels.segment_pieces()).any():
        kept = piece == np.bincount(piece, tunnels.length_m).argmax()
        left_m = tunnels.length_m[~kept].sum()
        notes.append(f"Kept the longest of {piece.max() + 1:,} pieces; left out {left_m:,.0f} m.")
        tunnels = tunnels.only(kept)
    if register is not None:
        _warn_of_idle(settings, register.source, "says where the sensors stand", "spacing")
        is_kept = tunnels.degree[vertices] > 0
        register = register.only(list(compress(register.ids, is_kept)))
        layout = stand_registered(tunnels, names, register, vertices[is_kept], source)
        notes.append(
            f"The sensors are those of {register.source}: a radius of "
            f"{np.ceil((layout.default_radius_m or 0) * 100) / 100:g} m along the tunnels "
            "connects them."
        )
        return layout
    spacing_m = settings.spacing_m or DEFAULT_SPACING_M
    return stand_sensors(tunnels, spacing_m, source, names, settings.sensors_at_places)


def _from_graph(
    graph: Graph, chainages: _Chainages, settings: LayoutSettings, source: str, notes: list[str]
) -> Layout:
    _warn_of_idle(settings, source, "is not a drawing", "snap", "join_crossings")
    if graph.links is None and graph.nodes is None:  # a register alone
        nothing = Tunnels(None, np.empty((0, 2), np.intp), np.empty(0), line=np.empty(0, np.intp))
        return _along(nothing, TunnelNames(), chainages, settings, source, notes)
    if graph.links is None and settings.adds_chainages:
        raise InputError(
            f"{source}: holds positions, but chainages need tunnels: a drawing, or a table of "
            "roadways. Give layout.register or layout.chainages without it."
        )
    if graph.links is not None and graph.links.chainage_m is not None:
        chainages = replace(chainages, own=graph.links)
    ids = listed_links.node_ids(graph.nodes, graph.links, settings, notes)
    if not ids:
        raise InputError(f"{source}: holds no nodes. Check that it was saved whole.")
    if len(ids) > MAX_NODES:
        raise InputError(f"{source}: has {len(ids):,} nodes; the limit is {MAX_NODES:,}. Split it.")
    projection, positions_m, some_m = Projection(), None, None
    at = graph.nodes.coordinates if graph.nodes else None
    if graph.live and at and not (is_placed := ~np.isnan(at.values[:, 0])).all():
        some_m = np.full(at.values.shape, np.nan)
        some_m[is_placed] = measure(replace(at, values=at.values[is_placed]), settings, source, [])[
            1
        ]
    elif graph.nodes and graph.nodes.coordinates:
        projection, positions_m = measure(graph.nodes.coordinates, settings, source, notes)
    elif not (chainages.register and chainages.register.coordinates):
        _warn_of_idle(settings, source, "has no coordinates", "crs", "heights", "height_units")
    no_spans = np.empty((0, 2), np.intp), np.empty(0)
    rows = graph.nodes.naming.marked if graph.nodes else {}
    marked = {column: [ids[row] for row in each] for column, each in rows.items()}
    sensors = Layout(
        "positions", source, ids, positions_m, *no_spans, projection=projection, marked=marked
    )
    if graph.links is None:
        return _from_positions(sensors, graph.range_m, settings, notes)
    as_listed = _with_links(sensors, graph.links, settings, notes)
    if graph.is_pipework or settings.spacing_m or chainages.unit or settings.start_chainage:
        tunnels = listed_links.as_tunnels(as_listed, graph.links, notes)
        names = TunnelNames({name: at for at, name in enumerate(ids)}, graph.links.naming, marked)
        layout = _along(tunnels, names, chainages, settings, source, notes)
    else:
        layout = listed_links.radio_links(as_listed, graph.links, notes)
        for column, links in graph.links.naming.marked.items():
            ends = [ids[node] for node in as_listed.span_ends[list(links)].ravel().tolist()]
            marked[column] = list(dict.fromkeys([*marked.get(column, ()), *ends]))
        layout = replace(layout, marked=marked)
        if graph.live:
            layout = as_live(layout, graph.live, settings, some_m)
            layout = without_unlinked(layout) if settings.keep == "largest" else layout
        else:
            notes.append("The links are radio links (layout.spacing makes them tunnels).")
        if settings.keep == "largest" and not graph.live:
            layout = layout.largest_piece(layout.span_ends)
    return replace(layout, projection=projection)


def _from_positions(
    sensors: Layout, range_m: float | None, settings: LayoutSettings, notes: list[str]
) -> Layout:
    source = sensors.source
    if sensors.positions_m is None:
        raise InputError(
            f"{source}: has neither coordinates nor links. Name the coordinates in "
            "layout.columns, or a table of links in layout.links."
        )
    _warn_of_idle(settings, source, "holds bare positions", "spacing", "length_units")
    least_m = connecting_radius_m(sensors.positions_m)
    notes.append(f"Bare positions: a radius of {np.ceil(least_m * 100) / 100:g} m connects them.")
    return replace(
        sensors,
        default_radius_m=range_m or least_m or UNKNOWN_LENGTH_RADIUS_M,
        keep_largest=settings.keep == "largest",
    )


def _with_links(
    sensors: Layout, links: Links, settings: LayoutSettings, notes: list[str]
) -> Layout:
    """The links just as they were listed, in metres."""
    ends = listed_links.link_ends(links, sensors.ids, notes)
    bends, drawn_m = NO_BENDS, None
    if sensors.positions_m is not None:
        if len(links.bends.edge):
            bends = Bends(sensors.projection.to_metres(links.bends.points), links.bends.edge)
            if not np.isfinite(bends.points).all():
                raise InputError(f"{links.source}: a bend lies off the map. Set layout.units.")
            bends = bends.fitted(sensors.positions_m, ends)
        drawn_m = listed_links.drawn_lengths_m(sensors.positions_m, ends, bends)
    length_m = listed_links.stated_lengths_m(links, sensors.projection, drawn_m, settings, notes)
    return replace(sensors, kind="links", span_ends=ends, span_length_m=length_m, bends=bends)


def _warn_of_idle(settings: LayoutSettings, source: str, reason: str, *keys: str) -> None:
    for key in changed_keys(settings):
        if key in keys and not (key == "snap" and settings.snap_m == 0):
            warn(f"{source} {reason}, so layout.{key} does nothing.")
