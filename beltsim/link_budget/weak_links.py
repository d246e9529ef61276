"""The links that fall short of the margin, and the relays that would mend them."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from beltsim.link_budget.relays import Course, WorstLoss, relays_along
from scenarios.errors import warn
from scenarios.layouts import Layout, Network, Pairs
from scenarios.layouts.graphs import Floats, Indices, in_spanning_forest
from scenarios.layouts.shapes import NO_BENDS, Shapes
from scenarios.layouts.ways import spans_between
from scenarios.radio.path_loss import Propagation
from scenarios.radio.waveguide import Waveguide
from scenarios.text.phrases import counted

_PEN_UP = np.full((1, 2), np.nan)


@dataclass(frozen=True)
class Budget:
    tx_power_dbm: float
    sensitivity_dbm: float
    margin_db: float

    @property
    def total_db(self) -> float:
        return self.tx_power_dbm - self.sensitivity_dbm

    @property
    def allowed_db(self) -> float:
        return self.total_db - self.margin_db


@dataclass(frozen=True, eq=False)
class Weaknesses:
    links: int  # that were judged
    rows: list[dict[str, Any]]
    relays_to_connect: int | None
    weak_trace: Floats
    dead_trace: Floats
    relay_places: Floats


def find_weak_links(network: Network, propagation: Propagation, budget: Budget) -> Weaknesses:
    """Judges all links within the radius, and each stretch of tunnel between two neighbours."""
    layout = network.layout
    radius_m = network.radius_m or 0.0
    if layout.kind == "tunnels":
        radius_m = max(radius_m, layout.default_radius_m or 0.0)
    like = propagation.section if isinstance(propagation, Waveguide) else None
    pairs = layout.pairs_within(radius_m, turns=True, like=like)
    assert pairs.turns is not None
    model_db = propagation.loss_db(np.nan_to_num(pairs.length_m), pairs.turns, pairs.sections)
    model_db[np.isnan(pairs.length_m)] = np.nan
    measured_db = np.full(len(model_db), np.nan)
    if layout.span_rssi_dbm is not None:
        measured_db = budget.tx_power_dbm - np.fmin(*layout.span_rssi_dbm.T)
    loss_db = np.where(np.isnan(measured_db), model_db, measured_db)
    if unknown := int(np.isnan(loss_db).sum()):
        warn(f"{layout.source}: with no length or RSSI, {counted(unknown, 'link')} went unjudged.")

    weak = np.flatnonzero(loss_db > budget.allowed_db)
    weak = weak[np.argsort(-loss_db[weak], kind="stable")]
    if not len(weak):
        return Weaknesses(len(loss_db) - unknown, [], 0, _trace([]), _trace([]), _trace([]))
    mender = _Mender(layout, pairs, propagation, budget.allowed_db)
    needed = np.zeros(len(loss_db))
    rows, traces, places = [], [], [np.empty((0, 2))]
    for link in weak.tolist():
        course, length_m = mender.course(link), float(pairs.length_m[link])
        stops_m: list[float] | None = []
        if course is not None:
            stops_m = mender.relays(link, course, float(loss_db[link] - model_db[link]))
            traces.append((course.points, loss_db[link] > budget.total_db))
            places.append(course.places(stops_m or []))
        needed[link] = np.inf if stops_m is None or course is None else len(stops_m)
        rows.append(
            {
                "from": layout.ids[pairs.ends[link, 0]],
                "to": layout.ids[pairs.ends[link, 1]],
                "length_m": None if np.isnan(length_m) else length_m,
                "turns": float(pairs.turns[link]),
                "loss_db": float(loss_db[link]),
                "margin_db": budget.total_db - float(loss_db[link]),
                "measured": not np.isnan(measured_db[link]),
                "relays": None if stops_m is None else len(stops_m),
                "relays_at_m": [round(each, 2) for each in stops_m or []],
                "from_where": layout.where[pairs.ends[link, 0]],
                "to_where": layout.where[pairs.ends[link, 1]],
            }
        )
    joining = needed[in_spanning_forest(layout.node_count, pairs.ends, needed)].sum()
    return Weaknesses(
        len(loss_db) - unknown,
        rows,
        None if np.isinf(joining) else int(joining),
        _trace([points for points, _ in traces]),
        _trace([points for points, is_dead in traces if is_dead]),
        np.concatenate(places),
    )


def _trace(lines: list[Floats]) -> Floats:
    return np.concatenate([np.empty((0, 2)), *(part for each in lines for part in (each, _PEN_UP))])


class _Mender:
    def __init__(
        self, layout: Layout, pairs: Pairs, propagation: Propagation, allowed_db: float
    ) -> None:
        self._layout, self._pairs = layout, pairs
        self._propagation, self._allowed_db = propagation, allowed_db
        self._worst = cache(self._worst_in)
        self._longest_m = float(np.nanmax(pairs.length_m, initial=1.0))
        self._span_of: Indices | None = None
        self._places = layout.positions_m
        if layout.kind == "tunnels":
            span = spans_between(layout, pairs.ends)
            is_way = np.isclose(layout.span_length_m[span], pairs.length_m)
            self._span_of = np.where(is_way, span, -1)
            bends = layout.bends if layout.to_scale else NO_BENDS
            self._shapes = Shapes.of(self._points(), layout.span_ends, bends).straightened()

    def course(self, link: int) -> Course | None:
        """The link's way, or None if it passes other sensors, which can relay for it."""
        ends = self._pairs.ends[link]
        if self._span_of is None:
            points = self._points()[ends]
        elif (span := self._span_of[link]) < 0:
            return None
        else:
            first, last = np.searchsorted(self._shapes.span, [span, span + 1])
            points = self._shapes.points[first:last]
            points = points if self._layout.span_ends[span, 0] == ends[0] else points[::-1]
        return Course.through(points, float(self._pairs.length_m[link]))

    def relays(self, link: int, course: Course, excess_db: float) -> list[float] | None:
        """What a measurement shows beyond the model's loss is spread evenly along the link."""
        if not course.length_m > 0:
            return None
        sections = self._pairs.sections
        worst = self._worst(None if sections is None else tuple(sections[link].round(3)))
        extra_db_per_m = max(excess_db, 0.0) / course.length_m
        corner_db = self._propagation.corner_db
        return relays_along(course, worst, self._allowed_db, corner_db, extra_db_per_m)

    def _worst_in(self, section: tuple[float, ...] | None) -> WorstLoss:
        row = None if section is None else np.array(section)
        return WorstLoss(self._propagation, self._longest_m, row)

    def _points(self) -> Floats:
        if self._places is None:
            self._places = np.insert(self._layout.map_positions(), 2, 0.0, axis=1)
        return self._places
