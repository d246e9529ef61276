"""Layouts made from a few numbers. Every span is exactly one spacing long."""

from dataclasses import replace

import numpy as np

from scenarios.layouts.belt import belt_tunnels
from scenarios.layouts.graphs import Floats
from scenarios.layouts.layout import Layout, numbered
from scenarios.layouts.sensors import stand_sensors
from scenarios.settings.layout import (
    DEFAULT_MEAN_DEGREE,
    DEFAULT_NODES,
    DEFAULT_SPACING_M,
    LayoutSettings,
)


def generate(settings: LayoutSettings, seed: int) -> Layout:
    nodes = settings.nodes or DEFAULT_NODES
    spacing_m = settings.spacing_m or DEFAULT_SPACING_M
    if settings.generator == "ring":
        return ring(nodes, spacing_m)
    if settings.generator == "belt" and nodes > 2:
        own_seed = seed if settings.seed is None else settings.seed
        return belt(nodes, spacing_m, settings.mean_degree or DEFAULT_MEAN_DEGREE, own_seed)
    return line(nodes, spacing_m)


def line(nodes: int, spacing_m: float) -> Layout:
    x_m = np.arange(nodes, dtype=np.float64) * spacing_m
    return _chain("the line", x_m, np.zeros(nodes), nodes - 1, spacing_m)


def ring(nodes: int, spacing_m: float) -> Layout:
    angle = np.arange(nodes) * 2 * np.pi / nodes
    radius_m = spacing_m / (2 * np.sin(np.pi / nodes))
    return _chain("the ring", radius_m * np.cos(angle), radius_m * np.sin(angle), nodes, spacing_m)


def belt(nodes: int, spacing_m: float, mean_degree: float, seed: int) -> Layout:
    random = np.random.default_rng([seed, *b"layout"])
    unit = stand_sensors(belt_tunnels(nodes, mean_degree, random), 1.0, "the belt")
    assert unit.positions_m is not None and unit.span_offset_m is not None and unit.gazetteer
    legs = unit.gazetteer.legs
    legs = replace(legs, start_m=legs.start_m * spacing_m, length_m=legs.length_m * spacing_m)
    return replace(
        unit,
        positions_m=unit.positions_m * spacing_m,
        span_length_m=unit.span_length_m * spacing_m,
        span_offset_m=unit.span_offset_m * spacing_m,
        gazetteer=replace(unit.gazetteer, legs=legs),
        default_radius_m=spacing_m,
        bends=replace(unit.bends, points=unit.bends.points * spacing_m),
    )


def _chain(source: str, x_m: Floats, y_m: Floats, spans: int, spacing_m: float) -> Layout:
    nodes = len(x_m)
    positions_m = np.column_stack([x_m, y_m, np.zeros(nodes)])
    ends = np.column_stack([np.arange(spans), np.arange(1, spans + 1) % nodes])
    length_m = np.full(spans, float(spacing_m))
    return Layout("tunnels", source, numbered(nodes), positions_m, ends, length_m, spacing_m)
