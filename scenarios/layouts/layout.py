"""Where the sensors stand, and what joins them."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import Any, Literal

import numpy as np

from scenarios.errors import InputError, suggestion, warn
from scenarios.layouts import gaps
from scenarios.layouts.chainages import roadway_and_chainage
from scenarios.layouts.gazetteer import SAME_PLACE_M, Gazetteer
from scenarios.layouts.graphs import Floats, Indices, Mask, degrees, piece_labels
from scenarios.layouts.labels import Label, labels_of
from scenarios.layouts.link_trace import LinkTrace
from scenarios.layouts.live import LiveNetwork, plain_address
from scenarios.layouts.locations import Locations, metres_in_words, position_in_words
from scenarios.layouts.names import NodeNames
from scenarios.layouts.projection import Projection
from scenarios.layouts.reach import CornerLimit, Pairs, TooManyLinks, pairs_along, pairs_in_sight
from scenarios.layouts.shapes import NO_BENDS, Bends, Shapes, Turning
from scenarios.layouts.sketch import sketch
from scenarios.text.cells import plain_name

_MOST_DEVICES_NAMED = 80


@dataclass(frozen=True, eq=False)
class Layout:
    """Sensors, numbered from 0 in the order of `ids`.

    A span is the tunnel between two neighbouring sensors (kind "tunnels") or a listed radio link
    (kind "links"). Bare positions have no spans.
    """

    kind: Literal["tunnels", "links", "positions"]
    source: str
    ids: Sequence[str]
    positions_m: Floats | None  # (n, 3)
    span_ends: Indices  # (m, 2)
    span_length_m: Floats  # NaN where a listed link has none
    default_radius_m: float | None = None
    bends: Bends = NO_BENDS
    projection: Projection = Projection()  # noqa: RUF009 (frozen)
    span_loss: Floats | None = None  # (m, 2): forwards and backwards
    span_rssi_dbm: Floats | None = None
    keep_largest: bool = False  # bare positions fall into pieces only once the radius is known
    notes: tuple[str, ...] = ()
    span_sections: Floats | None = None  # (m, 3), as `sections` describes
    span_offset_m: Floats | None = None  # of its first end, as `gazetteer` describes
    gazetteer: Gazetteer | None = None
    marked: Mapping[str, Sequence[str]] = field(default_factory=dict)  # places or ids, by column
    diagram: Floats | None = None  # (n, 2): a better map than a sketch, where there is one
    sensor_count: int = 0  # any further nodes are stations of their own, and mules
    charge_columns: tuple[str, ...] = ()  # of its file, which seem to hold the batteries' charges
    graph: Any = None  # the user's NetworkX graph, where its own nodes are to be given back
    trace: LinkTrace | None = None  # of the listed links, whose spans have the means
    live: LiveNetwork | None = None  # where it was read from the export of one
    assumed: tuple[str, ...] = ()  # what every result that rests on its links must say

    def __post_init__(self) -> None:
        object.__setattr__(self, "sensor_count", self.sensor_count or len(self.ids))

    @property
    def node_count(self) -> int:
        return len(self.ids)

    @property
    def to_scale(self) -> bool:
        """Whether the map shows real positions, not a sketch."""
        return self.positions_m is not None

    @property
    def tunnel_length_m(self) -> float | None:
        """The length of all spans, or None where that is not known."""
        if self.gazetteer is not None and self.gazetteer.courses is not None:
            return float(self.gazetteer.legs.length_m.sum())
        total_m = float(self.span_length_m.sum())
        return None if self.kind == "positions" or np.isnan(total_m) else total_m

    @property
    def pieces(self) -> int:
        """Separate pieces. For bare positions, at the default radius."""
        return int(self._piece_of.max()) + 1

    @property
    def has_names(self) -> bool:
        """Whether its file names places or roadways, so that `where` says more than an id."""
        return self.gazetteer is not None and self.gazetteer.has_names

    @cached_property
    def locations(self) -> Locations:
        """The nodes' places in words. Only a layout with a `gazetteer` has them."""
        assert self.gazetteer is not None and self.span_offset_m is not None
        spans = self.span_ends, self.span_length_m, self.span_offset_m
        return Locations(self.gazetteer, self.ids, *spans, self.input_coordinates())

    @cached_property
    def where(self) -> Sequence[str]:
        """Where each node is, such as "North main, 240 m from Sub 1". No two sensors share one."""
        if self.gazetteer is not None:
            descriptions = list(self.locations.of_nodes)
        elif (coordinates := self.input_coordinates()) is not None:
            descriptions = [*map(position_in_words, coordinates.tolist())]
        else:
            return self.ids
        uses = Counter(descriptions[: self.sensor_count])
        places = self.gazetteer.places if self.gazetteer else ()
        taken = uses.keys() & chain(self.ids[: self.sensor_count], places)
        if not taken and len(uses) == self.sensor_count:
            return descriptions
        for node, words in enumerate(descriptions[: self.sensor_count]):
            is_shared = uses[words] > 1
            if words in taken:  # it may stay if it is the id or place of this very sensor
                is_shared = (self._by_name(words) or (-1,))[0] != node
            if is_shared:
                descriptions[node] = f"{words} (node {self.ids[node]})"
        return descriptions

    def find(self, name: str) -> tuple[int, float] | None:
        """The node for an id, a named place or a `where`, and how many metres off it stands."""
        if (found := self._by_name(name)) is not None:
            return found
        if self.gazetteer is None and not name.startswith("at ("):
            return None
        if (node := self._described.get(name)) is not None:
            return node, 0.0
        offset_m = None if self.gazetteer is None else self.locations.offset_of(name)
        return None if offset_m is None else self.locations.sensor_near(offset_m)

    def _by_name(self, name: str) -> tuple[int, float] | None:
        if (node := self._names.find(name)) is not None:
            return node, 0.0
        if self.live and (device := self.live.addresses.get(plain_address(name))):
            return None if (node := self._names.find(device)) is None else (node, 0.0)
        places = self.gazetteer.places if self.gazetteer else {}
        corner = places.get(name, places.get(plain_name(name)))
        return None if corner is None else self.locations.sensor_for(corner)

    def index_of(self, name: str) -> int:
        """As `find`. Where no sensor stands at the place, it says which one serves."""
        found = self.find(name)
        places = self.gazetteer.places if self.gazetteer else {}
        if found is None and self.gazetteer and self.gazetteer.chainages:
            for roadway, _ in roadway_and_chainage(name)[:1] if "," in name else ():
                hint = suggestion(roadway, self.gazetteer.chainages.roadways)
                raise InputError(f'{self.source} has no chainages for "{roadway}". {hint}')
        if found is None and self.live and name in self.live.roles:
            raise InputError(
                f'{self.source} shows no way to "{name}", so it is left out. See layout.unlinked.'
            )
        if found is None and not places:
            return self._names.index_of(name)
        if found is None:
            hint = suggestion(name, dict.fromkeys([*places, *self.ids]))
            raise InputError(f'{self.source} has no node "{name}", nor such a place. {hint}')
        node, off_m = found
        if off_m >= SAME_PLACE_M:
            can_add = name in places and not (self.gazetteer and self.gazetteer.registered)
            cure = " layout.sensors_at_places = true puts one there." if can_add else ""
            warn(
                f'no sensor stands at "{name}", so the nearest serves: {self.ids[node]}, '
                f"{metres_in_words(off_m)} away.{cure}"
            )
        return node

    def spans_blocked_with(self, spans: Sequence[int]) -> Sequence[int]:
        """The spans, and any others that a roof fall in the middle of one of them would block."""
        if self.gazetteer is None or self.gazetteer.courses is None:
            return spans
        falls = (self.locations.spans_with(at, self.span_length_m[at] / 2) for at in spans)
        return sorted({*spans, *(span for fall in falls for span, _ in fall)})

    def map_positions(self) -> Floats:
        """(n, 2) places on a map: metres if `to_scale`, else a sketch."""
        return self._sketch if self.positions_m is None else self.positions_m[:, :2]

    def map_lines(self) -> list[Floats]:
        """The spans as (k, 2) polylines on the map, with their bends."""
        return Shapes.of(self.map_positions(), self.span_ends, self.bends).lines(self.span_ends)

    def map_labels(self) -> list[Label]:
        if self.live is not None and self.sensor_count <= _MOST_DEVICES_NAMED:
            names = self.live.map_names(self.ids[: self.sensor_count])
            at = self.map_positions().tolist()
            return [Label(name, at[node], node=node) for node, name in enumerate(names)]
        if not self.has_names:
            return []
        return labels_of(
            self.locations, Shapes.of(self.map_positions(), self.span_ends, self.bends)
        )

    def input_coordinates(self) -> Floats | None:
        """Positions as the input would write them: (n, 3) if it has heights, else (n, 2)."""
        return None if self.positions_m is None else self.projection.to_input(self.positions_m)

    def position_columns(self) -> dict[str, Floats]:
        """Positions under headings that state their unit, so that a table of them reads back."""
        places, names = self.positions_m, ("x_m", "y_m", "z_m")
        if self.projection.in_degrees:
            places, names = self.input_coordinates(), ("lon", "lat", "z_m")
        if places is None:
            return {}
        return dict(zip(names[: 3 if self.projection.has_heights else 2], places.T, strict=False))

    def nearest_gap_m(self) -> float | None:
        """The least gap between pieces: for tunnels, from a dead end, as `snap` measures it."""
        if self.positions_m is None or self.pieces == 1:
            return None
        if self.kind != "tunnels":
            return gaps.between_points(self.positions_m, self._piece_of)
        dead_ends = degrees(self.node_count, self.span_ends) == 1
        starts, stops, span = Shapes.of(self.positions_m, self.span_ends, self.bends).segments()
        segment_piece = self._piece_of[self.span_ends[span, 0]]
        return gaps.to_segments(
            self.positions_m[dead_ends], self._piece_of[dead_ends], starts, stops, segment_piece
        )

    def pairs_within(
        self,
        distance_m: float,
        *,
        turns: bool = False,
        without_spans: Iterable[int] = (),
        limit: CornerLimit | None = None,
        like: Sequence[float] | None = None,
        sources: Indices | None = None,
    ) -> Pairs:
        """Sensors this near along the tunnels, or in a straight line; or the listed links.

        Given the section that unknown ones are `like`, the pairs have their sections too. Along
        tunnels, `limit` and `sources` spare the search for pairs that are not needed.
        """
        is_open = np.ones(len(self.span_ends), bool)
        is_open[list(without_spans)] = False
        ends, length_m = self.span_ends[is_open], self.span_length_m[is_open]
        sections = None
        if like is not None and self.span_sections is not None:
            sections = np.where(np.isnan(self.span_sections), like, self.span_sections)[is_open]
        try:
            if self.kind == "tunnels":
                turning = self._turning(is_open) if turns else None
                pairs = pairs_along(
                    self.node_count, ends, length_m, distance_m, turning, sections, limit, sources
                )
            elif self.kind == "positions" and self.positions_m is not None:
                pairs = pairs_in_sight(self.positions_m, distance_m)
            else:
                pairs = Pairs(ends, length_m, sections=sections)
        except TooManyLinks as error:
            raise InputError(f"{self.source}: {error}.") from None
        if turns and pairs.turns is None:
            return replace(pairs, turns=np.zeros(len(pairs.ends)))
        return pairs

    def largest_piece(self, ends: Indices) -> "Layout":
        """Only the sensors of the largest piece that the links `ends` make."""
        piece = piece_labels(self.node_count, ends)
        kept = piece == np.bincount(piece).argmax()
        if kept.all():
            return self
        note = f"Kept the largest of {piece.max() + 1:,} pieces; left out {(~kept).sum():,} nodes."
        return replace(self.only(kept), notes=(*self.notes, note))

    def only(self, kept: Mask) -> "Layout":
        """Some of its pieces, each whole."""
        spans = kept[self.span_ends[:, 0]]
        ids = dict.fromkeys(self.ids[node] for node in np.flatnonzero(kept).tolist())
        return replace(
            self,
            ids=tuple(ids),
            sensor_count=len(ids),
            marked={key: [*filter(ids.__contains__, each)] for key, each in self.marked.items()},
            positions_m=None if self.positions_m is None else self.positions_m[kept],
            span_ends=(np.cumsum(kept) - 1)[self.span_ends[spans]],
            span_length_m=self.span_length_m[spans],
            span_loss=None if self.span_loss is None else self.span_loss[spans],
            span_rssi_dbm=None if self.span_rssi_dbm is None else self.span_rssi_dbm[spans],
            span_sections=None if self.span_sections is None else self.span_sections[spans],
            diagram=None if self.diagram is None else self.diagram[kept],
        )

    def _turning(self, spans: Mask) -> Turning | None:
        if self.positions_m is None:
            return None
        every = Turning.of(Shapes.of(self.positions_m, self.span_ends, self.bends), len(spans))
        return Turning(every.within_span[spans], every.leaving[spans])

    @cached_property
    def _names(self) -> NodeNames:
        return NodeNames(self.ids, self.source)

    @cached_property
    def _described(self) -> dict[str, int]:
        """The first node of each `where`: a sensor, before any device beside it."""
        return {words: node for node, words in reversed(list(enumerate(self.where))) if words}

    @cached_property
    def _piece_of(self) -> Indices:
        if self.kind == "positions":
            return piece_labels(self.node_count, self.pairs_within(self.default_radius_m or 0).ends)
        return piece_labels(self.node_count, self.span_ends)

    @cached_property
    def _sketch(self) -> Floats:
        if self.diagram is not None and len(self.diagram) == self.node_count:
            return self.diagram
        return sketch(self.node_count, self.span_ends, self.span_length_m)


def numbered(count: int, first: int = 0) -> tuple[str, ...]:
    return tuple(map(str, range(first, first + count)))
