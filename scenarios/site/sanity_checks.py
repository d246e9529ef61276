"""Signs that a layout was read as written, but not as it was meant. Every command says them."""

import math

import numpy as np

from placement import Placement
from scenarios.errors import InputError, warn
from scenarios.layouts import Network
from scenarios.layouts.bores import across_bores
from scenarios.layouts.graphs import Mask, degrees
from scenarios.layouts.ways import way_through
from scenarios.radio.links import Coverage
from scenarios.radio.reachability import within_radius
from scenarios.scenario import Scenario, traits
from scenarios.settings.layout import DEFAULT_SPACING_M
from scenarios.site.live import say_what_was_taken, warn_if_stations_may_move
from scenarios.text.phrases import counted, listed

_CROWDED_DEGREE = 100
_MOST_ROADWAYS_A_JUNCTION = 2  # as in a grid of pillars; links within a radius make far more
_NAMES_SHOWN = 3
_FEWEST_IN_BORES = 11  # sensors
_LEAST_THROUGH_ROCK = 0.05  # of the links


def check_network(network: Network, scenario: Scenario) -> None:
    source, links = network.layout.source, len(network.link_ends)
    say_what_was_taken(network.layout, scenario)
    for sentence in network.layout.assumed:
        warn(f"{source}: {sentence}")
    if _are_roadways(network):
        warn(
            f"{source}: its links are up to {np.nanmax(network.link_length_m):,.0f} m long, but "
            "each is taken as one radio link. If they are roadways, set a spacing for the sensors "
            f'along them, as in layout.spacing = "{DEFAULT_SPACING_M:g} m".'
        )
    degree = 2 * links / network.node_count
    if degree >= _CROWDED_DEGREE and traits(scenario).relays:  # in a star, far-reaching is the aim
        warn(
            f"{source}: each node hears {degree:,.0f} others on average{_within(network)}. Check "
            "layout.units and radio.radius, and that the file holds nothing but the network."
        )
    if network.layout.kind == "positions" and links > network.node_count > _FEWEST_IN_BORES:
        _warn_of_rock(network)
    is_explained = network.layout.live is not None and not _is_split_by_radio(network)
    if network.pieces > 1 and (links or scenario.mules) and not is_explained:
        is_island = ~_visited_pieces(network, scenario)
        is_island[np.bincount(network.piece_of).argmax()] = False
        if is_island.any():
            warn(_pieces(network, is_island, bool(scenario.mules)))


def require_links(coverage: Coverage, scenario: Scenario) -> None:
    """Without any, every node would be a station, and the campaign would cost nothing."""
    network = coverage.network
    is_one_way = scenario.placement.at is not None and len(coverage.links.loss) > 0
    is_alone_by_choice = network.node_count == 1 and scenario.layout.generator is not None
    if len(network.link_ends) or is_one_way or is_alone_by_choice:
        return
    if not _adds_devices(network, scenario):
        raise InputError(_no_link(network))


def warn_if_unlinked(network: Network, scenario: Scenario) -> None:
    """For work that only shows the network, which helps to mend it."""
    if network.pieces > 1 and not (len(network.link_ends) or scenario.mules):
        warn(_no_link(network))


def check_stations(placed: Placement, network: Network, scenario: Scenario) -> None:
    settings = scenario.placement
    warn_if_stations_may_move(network.layout, settings)
    if settings.at is not None or settings.anywhere or scenario.mules or network.pieces == 1:
        return
    layout, sizes = network.layout, np.bincount(network.piece_of)
    stations = np.array(placed.stations, np.intp)
    piece = network.piece_of[stations]
    is_forced = (np.bincount(piece)[piece] == 1) & (piece != sizes.argmax())
    if settings.stations is not None:  # then a piece of a fair size would have had one anyway
        is_forced &= 2 * sizes[piece] * len(stations) <= network.node_count
    ids = [layout.ids[node] for node in stations[is_forced].tolist()]
    if names := [f'"{name}"' for name in ids if name not in settings.existing]:
        why = "is a station only because it is"
        why = why if len(names) == 1 else "are stations only because they are"
        warn(
            f"{layout.source}: {listed(names, _NAMES_SHOWN)} {why} cut off{_where_split(network)}."
        )


def _warn_of_rock(network: Network) -> None:
    layout = network.layout
    assert layout.positions_m is not None
    across, apart_m = across_bores(layout.positions_m, network.link_ends)
    if across.mean() >= _LEAST_THROUGH_ROCK:
        one, other = (layout.ids[node] for node in network.link_ends[across.argmax()].tolist())
        warn(
            f"{layout.source}: {across.sum():,} of {len(across):,} links{_within(network)} cross "
            f'between rows of sensors {apart_m:,.0f} m apart, as from "{one}" to "{other}". If the '
            "rows are separate bores, these links pass through rock. List the sensors by tunnel "
            "and chainage instead, with any cross passages in layout.links."
        )


def _adds_devices(network: Network, scenario: Scenario) -> bool:
    """Mules, and stations that are asked to stand between the sensors, bring links of their own."""
    settings = scenario.placement
    if settings.at is not None:
        layout = network.layout
        on_sensors = {*layout.ids, *(layout.gazetteer.places if layout.gazetteer else ())}
        return bool(scenario.mules) or not set(settings.at) <= on_sensors
    is_counted = settings.stations is not None or settings.radius is not None
    return bool(scenario.mules) or (settings.anywhere and is_counted)


def _visited_pieces(network: Network, scenario: Scenario) -> Mask:
    """Those within the radius of a mule's route. A bad route is refused where mules are planned."""
    layout, visited = network.layout, np.zeros(network.pieces, bool)
    for mule in scenario.mules if layout.kind == "tunnels" else ():
        try:
            spans = way_through(layout, [layout.index_of(each) for each in mule.route]) >> 1
        except InputError:
            return np.ones_like(visited)
        visited[network.piece_of[within_radius(network, np.unique(spans)).node]] = True
    return visited


def _are_roadways(network: Network) -> bool:
    layout = network.layout
    is_measured = layout.span_loss is not None or layout.span_rssi_dbm is not None
    if layout.kind != "links" or is_measured:
        return False
    is_sparse = len(layout.span_ends) <= _MOST_ROADWAYS_A_JUNCTION * layout.node_count
    return is_sparse and bool((layout.span_length_m.round() > DEFAULT_SPACING_M).any())


def _within(network: Network) -> str:
    return "" if network.radius_m is None else f" at a radius of {network.radius_m:,.6g} m"


def _is_split_by_radio(network: Network) -> bool:
    return network.layout.kind == "positions" or network.pieces > network.layout.pieces


def _where_split(network: Network) -> str:
    return _within(network) if _is_split_by_radio(network) else ""


def _no_link(network: Network) -> str:
    layout = network.layout
    cure = "Raise radio.radius or the radio's power."
    if network.radius_m is None:
        cure = "Check the links in the file, and their losses."
    elif layout.kind == "tunnels" and len(layout.span_ends):
        cure = f"The nearest two stand {layout.span_length_m.min():,.6g} m apart. {cure}"
    return f"{layout.source}: no node hears another{_within(network)}. {cure}"


def _pieces(network: Network, is_island: Mask, has_mules: bool) -> str:
    layout, sizes = network.layout, np.where(is_island, np.bincount(network.piece_of), np.inf)
    smallest = np.flatnonzero(network.piece_of == len(sizes) - 1 - sizes[::-1].argmin())
    is_between = degrees(layout.node_count, layout.span_ends)[smallest] == 2  # these we named
    landmarks = smallest if is_between.all() else smallest[~is_between]
    names = [f'"{layout.ids[node]}"' for node in landmarks[:_NAMES_SHOWN].tolist()]
    each = "each that no mule visits" if has_mules else "each"
    return (
        f"{layout.source}: the network is in {network.pieces:,} pieces"
        f"{_where_split(network)}, and {each} needs its own station. The smallest is an island "
        f"of {counted(len(smallest), 'node')}, with {listed(names)}. {_cure(network)}"
    )


def _cure(network: Network) -> str:
    layout = network.layout
    if _is_split_by_radio(network):
        return "The radio does not bridge the gaps: see radio.radius and its power."
    if layout.positions_m is None and layout.gazetteer and layout.gazetteer.chainages:
        return (
            "Tunnels are joined only where a table of roadways says so: list any cross passages, "
            'with ends such as "Northbound, ch 12+900" (see layout.links).'
        )
    gap_m = layout.nearest_gap_m()
    if gap_m is None:
        return 'If they belong together, mend the file. layout.keep = "largest" drops the islands.'
    snap = f'layout.snap = "{math.floor(gap_m) + 1} m" closes it, and ' * (layout.kind == "tunnels")
    return f'The nearest gap is {gap_m:,.1f} m: {snap}layout.keep = "largest" drops the islands.'
