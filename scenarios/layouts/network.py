"""Sensors and the radio links between them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scenarios.errors import warn
from scenarios.layouts.graphs import Floats, Indices, piece_labels
from scenarios.layouts.layout import Layout

UNKNOWN_LENGTH_RADIUS_M = 100.0


@dataclass(frozen=True, eq=False)
class Network:
    """A layout with its radio links: in ascending order, each once, with first < second."""

    layout: Layout
    radius_m: float | None  # None where the links were listed
    link_ends: Indices  # (m, 2)
    link_length_m: Floats  # NaN where unknown
    send_radius_m: Floats  # (n,)
    # (m, 2), first to second and second to first; NaN where not measured.
    link_loss: Floats | None = None
    link_rssi_dbm: Floats | None = None

    @property
    def node_count(self) -> int:
        return self.layout.node_count

    @cached_property
    def piece_of(self) -> Indices:
        """For each node, the number of its piece."""
        return piece_labels(self.node_count, self.link_ends)

    @property
    def pieces(self) -> int:
        """Separate pieces of the radio network, which a short radius makes more than tunnels do."""
        return int(self.piece_of.max()) + 1


def link_sensors(layout: Layout, radius_m: float | None = None) -> Network:
    """Link the sensors within a radius. Use the result's `layout`: `keep` may have shrunk it."""
    if layout.default_radius_m is None:
        if radius_m is not None:
            warn(
                f"{layout.source} lists its radio links, so radio.radius does nothing. "
                "Set layout.spacing to read the links as tunnels."
            )
        return _listed_links(layout)
    if radius_m is None:
        radius_m = layout.default_radius_m
    pairs = layout.pairs_within(radius_m)
    if layout.keep_largest:
        layout = layout.largest_piece(pairs.ends)
        pairs = layout.pairs_within(radius_m)
    send_radius_m = np.full(layout.node_count, float(radius_m))
    return Network(layout, radius_m, pairs.ends, pairs.length_m, send_radius_m)


def _listed_links(layout: Layout) -> Network:
    longest_m = np.full(layout.node_count, np.nan)
    np.fmax.at(longest_m, layout.span_ends.ravel(), np.repeat(layout.span_length_m, 2))
    return Network(
        layout,
        None,
        layout.span_ends,
        layout.span_length_m,
        np.nan_to_num(longest_m, nan=UNKNOWN_LENGTH_RADIUS_M),
        layout.span_loss,
        layout.span_rssi_dbm,
    )
