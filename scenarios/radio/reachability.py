"""Who hears a device that stands, or passes, at some point of the tunnels.

Nobody has surveyed such a point, so on `sinr` its links have the mean path loss, with no shadowing.
"""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from scenarios.errors import InputWarning
from scenarios.layouts import Network
from scenarios.layouts.graphs import Floats, Indices, Mask, least_per_key, pair_keys, spread
from scenarios.layouts.points import Point, with_points
from scenarios.radio.links import Coverage, radio_coverage
from scenarios.settings.radio import RadioSettings
from simulator.phy.links import Links

_CELLS_PER_RADIUS = 20
_MOST_CELLS = 200_000


@dataclass(frozen=True, eq=False)
class Reachability:
    """A row for each stretch of a span along which one sensor is heard. Spans ascend."""

    span: Indices
    node: Indices
    from_m: Floats  # from the span's first end
    until_m: Floats
    usable: Mask  # whether the link is good enough to plan on
    power_dbm: Floats | None = None  # (k, 2): at the sensor, and at the device

    def rows_of(self, spans: Indices) -> tuple[Indices, Indices]:
        """The rows of each of `spans` in turn, and which of them each belongs to."""
        first = np.searchsorted(self.span, spans)
        owner, rank = spread(np.searchsorted(self.span, spans, "right") - first)
        return first[owner] + rank, owner


def within_radius(network: Network, spans: Indices) -> Reachability:
    """On the `disk` channel. A sensor is heard through one end of a span, or through each."""
    layout, radius_m = network.layout, network.radius_m or 0.0
    pairs = layout.pairs_within(radius_m)
    itself = np.arange(layout.node_count)
    one, other = (np.concatenate([*ends, itself]) for ends in (pairs.ends.T, pairs.ends.T[::-1]))
    spare_m = radius_m - np.concatenate([pairs.length_m, pairs.length_m, np.zeros(len(itself))])
    order, count = np.argsort(one, kind="stable"), np.bincount(one)
    ends = layout.span_ends[spans].ravel()
    end, rank = spread(count[ends])
    heard = order[(np.cumsum(count) - count)[ends[end]] + rank]
    span, is_second = spans[end >> 1], end & 1 == 1
    length_m = layout.span_length_m[span]
    stretch_m = np.clip(spare_m[heard], 0, length_m)
    from_m = np.where(is_second, length_m - stretch_m, 0.0)
    until_m = np.where(is_second, length_m, stretch_m)
    return Reachability(span, other[heard], from_m, until_m, np.ones(len(span), bool))


def by_path_loss(coverage: Coverage, spans: Indices, radio: RadioSettings) -> Reachability:
    """On the `sinr` channel. Spans are cut into cells, each with the links of its middle."""
    network = coverage.network
    layout, count = network.layout, network.node_count
    length_m = layout.span_length_m[spans]
    most_m = max((network.radius_m or 0.0) / _CELLS_PER_RADIUS, length_m.sum() / _MOST_CELLS)
    cells = np.ceil(length_m / most_m).astype(np.intp)
    owner, rank = spread(cells)
    cell_m = length_m[owner] / cells[owner]
    middles = zip(layout.span_ends[spans[owner]].tolist(), (rank + 0.5) * cell_m, strict=True)
    heard = mean_coverage(coverage, [Point(a, b, along_m) for (a, b), along_m in middles], radio)
    links = heard.links
    assert links.power_dbm is not None
    ends = np.column_stack([links.senders, links.receivers]).astype(np.intp)
    crossing = np.flatnonzero((ends >= count).sum(axis=1) == 1)
    keys, row = np.unique(pair_keys(ends[crossing][:, ::-1]), return_inverse=True)
    power_dbm = np.full((len(keys), 2), -np.inf)
    power_dbm[row, (ends[crossing, 0] < count).astype(np.intp)] = links.power_dbm[crossing]
    node, cell = keys >> 32, (keys & 0xFFFFFFFF) - count
    usable = np.isin(keys, pair_keys(heard.network.link_ends))
    order = np.argsort(cell, kind="stable")
    cell = cell[order]
    from_m, until_m = rank[cell] * cell_m[cell], (rank[cell] + 1) * cell_m[cell]
    return Reachability(
        spans[owner[cell]], node[order], from_m, until_m, usable[order], power_dbm[order]
    )


def hearers_beside(coverage: Coverage, radio: RadioSettings, by_radius: bool) -> csr_array:
    """Row i marks the sensors that hear a device beside sensor i."""
    network = coverage.network
    count, itself = network.node_count, np.arange(network.node_count)
    if by_radius:
        device, sensor = np.concatenate([network.link_ends, network.link_ends[:, ::-1]]).T
    else:
        points = [Point(node, node) for node in range(count)]
        ends = mean_coverage(coverage, points, radio).network.link_ends
        sensor, device = (ends[(ends >= count).sum(axis=1) == 1] - (0, count)).T
    cells = np.append(device, itself), np.append(sensor, itself)
    return csr_array((np.ones(len(cells[0])), cells), shape=(count, count))


def mean_coverage(
    coverage: Coverage, points: Sequence[Point], radio: RadioSettings, names: Sequence[str] = ()
) -> Coverage:
    """Of the sensors together with a device at each point, as strong as the sensors beside it."""
    layout = with_points(coverage.network.layout, points, names or [""] * len(points))
    loss_db = coverage.send_loss_db
    if loss_db is not None:
        loss_db = np.append(
            loss_db, [max(loss_db[each.start], loss_db[each.end]) for each in points]
        )
    calm = radio.propagation.model_copy(update={"shadowing_db": 0.0, "asymmetry_db": 0.0})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)  # they were given for the sensors alone
        return radio_coverage(
            layout, radio.model_copy(update={"propagation": calm}), 0, "", loss_db
        )


def with_devices(
    coverage: Coverage, points: Sequence[Point], names: Sequence[str], radio: RadioSettings
) -> Coverage:
    """Add a node at each point. The links between the sensors stay just as they were."""
    if not points:
        return coverage
    old, count = coverage.network, coverage.network.node_count
    whole = mean_coverage(coverage, points, radio, names)
    new = whole.network
    added = new.link_ends.max(axis=1) >= count
    ends = np.concatenate([old.link_ends, np.sort(new.link_ends[added])])
    length_m = np.concatenate([old.link_length_m, new.link_length_m[added]])
    order = least_per_key(pair_keys(ends), length_m)
    send_radius_m = np.append(old.send_radius_m, new.send_radius_m[count:])
    network = Network(new.layout, old.radius_m, ends[order], length_m[order], send_radius_m)
    added = np.maximum(whole.links.senders, whole.links.receivers) >= count
    columns = {
        name: None if values is None else np.append(values, getattr(whole.links, name)[added])
        for name, values in vars(coverage.links).items()
    }
    return replace(whole, network=network, links=Links(**columns))  # type: ignore[arg-type]
