"""The points along each kind of DXF entity, in the coordinates of its drawing or block."""

import math
from collections.abc import Callable

import numpy as np

from scenarios.layouts.graphs import Floats, norms
from scenarios.readers.dxf.records import Record

_STEP_DEGREES = 4  # chords then fall short of an arc by 0.02 %
_POINTS_PER_KNOT = 8
_HIGHEST_DEGREE = 25
_CLOSED, _IN_3D, _MESH = 1, 8, 16 | 64  # a polyline's flags
_FRAME_VERTEX = 16  # steers a smoothed polyline, which does not pass through it
_BULGE, _ELEVATION, _NORMAL = 42, 38, 210


def is_curve(entity: Record) -> bool:
    is_mesh = entity.kind == "POLYLINE" and entity.has_flag(_MESH)
    return entity.kind in _CURVES and not is_mesh


def points_along(entity: Record) -> Floats:
    return _CURVES[entity.kind](entity)


def plane_axes(entity: Record) -> Floats:
    """The rows are the axes of a flat entity's own plane: DXF's "arbitrary axis algorithm"."""
    normal = np.array([entity.number(_NORMAL), entity.number(220), entity.number(230, 1)])
    if not normal[:2].any() and normal[2] >= 0:
        return np.eye(3)
    normal /= abs(normal).max()
    normal /= np.linalg.norm(normal)
    across = np.cross((0, 1, 0) if abs(normal[:2]).max() < 1 / 64 else (0, 0, 1), normal)
    across /= np.linalg.norm(across)
    return np.array([across, np.cross(normal, across), normal])


def _line(entity: Record) -> Floats:
    if not {10, 20, 11, 21} <= entity.values.keys():
        raise entity.fault("lacks a coordinate")
    return np.array([entity.point(), entity.point(11)])


def _arc(entity: Record) -> Floats:
    """From its end back to its start, as GDAL draws it, since sensors are numbered that way."""
    start, end = entity.number(50), entity.number(51, 360)
    sweep = (end - start) % 360 or (0 if end == start else 360)
    angles = np.radians(np.linspace(start + sweep, start, math.ceil(sweep / _STEP_DEGREES) + 1))
    offsets = np.column_stack([np.cos(angles), np.sin(angles), np.zeros(len(angles))])
    return np.asarray((entity.point() + entity.number(40) * offsets) @ plane_axes(entity))


def _light_polyline(entity: Record) -> Floats:
    corners = _listed_points(entity, 10)
    corners[:, 2] = entity.number(_ELEVATION)
    bulges, count = np.zeros(len(corners)), 0
    for code, value in entity.groups:
        count += code == 10
        if code == _BULGE and count:
            bulges[count - 1] = entity.checked(value)
    return _with_arcs(corners, bulges, entity.has_flag(_CLOSED)) @ plane_axes(entity)


def _polyline(entity: Record) -> Floats:
    vertices = [v for v in entity.parts if v.kind == "VERTEX" and not v.has_flag(_FRAME_VERTEX)]
    corners = np.array([vertex.point() for vertex in vertices]).reshape(-1, 3)
    if entity.has_flag(_IN_3D):
        return _with_arcs(corners, np.zeros(len(corners)), entity.has_flag(_CLOSED))
    if not corners[:, 2].any():  # some programs give heights without marking the line as 3D
        corners[:, 2] = entity.number(30) or entity.number(_ELEVATION)
    bulges = np.array([vertex.number(_BULGE) for vertex in vertices])
    return _with_arcs(corners, bulges, entity.has_flag(_CLOSED)) @ plane_axes(entity)


def _with_arcs(corners: Floats, bulges: Floats, closed: bool) -> Floats:
    """A bulge is the tangent of a quarter of the angle through which its segment turns left."""
    if closed:
        corners = np.concatenate([corners, corners[:1]])
    pieces, done = [], 0
    for k in np.flatnonzero(bulges[: max(len(corners) - 1, 0)]).tolist():
        turn = 4 * math.atan(bulges[k])
        shares = np.linspace(0, 1, math.ceil(math.degrees(abs(turn)) / _STEP_DEGREES) + 1)[1:-1]
        x, y, rise = corners[k + 1] - corners[k]
        offsets = complex(x, y) * np.expm1(1j * turn * shares) / np.expm1(1j * turn)
        between = corners[k] + np.column_stack([offsets.real, offsets.imag, rise * shares])
        pieces += [corners[done : k + 1], between]
        done = k + 1
    return np.concatenate([*pieces, corners[done:]])


def _spline(entity: Record) -> Floats:
    from scipy.interpolate import BSpline

    controls = _listed_points(entity, 10)
    if not len(controls):
        return _through_fit_points(entity)
    count, degree = len(controls), min(int(entity.number(71, 3)), len(controls) - 1)
    if not 1 <= degree <= _HIGHEST_DEGREE:
        raise entity.fault("has too few control points, or an impossible degree")
    even = np.arange(-degree, count + 1).clip(0, count - degree)
    knots = np.array(entity.numbers(40) or even, float)
    weights = np.array(entity.numbers(41) or np.ones(count))[:, None]
    if len(knots) != count + degree + 1 or len(weights) != count or (weights <= 0).any():
        raise entity.fault("has knots or weights that do not match its control points")
    if (np.diff(knots) < 0).any() or knots[count] - knots[degree] < 1e-12:
        raise entity.fault("has knots that are out of order")
    curve = BSpline(knots, np.hstack([controls * weights, weights]), degree)
    points = curve(np.linspace(knots[degree], knots[count], _POINTS_PER_KNOT * count))
    return np.asarray(points[:, :3] / points[:, 3:])


def _through_fit_points(entity: Record) -> Floats:
    """The cubic that CAD programs draw: by chord length, along the end tangents if given."""
    from scipy.interpolate import CubicSpline

    fits, closed = _listed_points(entity, 11), entity.has_flag(_CLOSED)
    if closed:
        fits = np.concatenate([fits, fits[:1]])
    chords = norms(np.diff(fits, axis=0, prepend=fits[:1]))
    distinct = (chords > 1e-9 * chords.sum() + 1e-12) | (np.arange(len(fits)) == 0)
    fits, along = fits[distinct], np.cumsum(chords)[distinct]
    if len(fits) < 2:
        return np.asarray(fits)
    if closed:
        fits[-1] = fits[0]
    tangents = np.array([entity.point(12), entity.point(13)])
    ends = [(1, t / np.linalg.norm(t)) if np.linalg.norm(t) else "natural" for t in tangents]
    curve = CubicSpline(along, fits, bc_type="periodic" if closed else tuple(ends))
    steps = np.arange(_POINTS_PER_KNOT * (len(fits) - 1) + 1) / _POINTS_PER_KNOT
    points: Floats = curve(np.interp(steps, np.arange(len(fits)), along))
    points[::_POINTS_PER_KNOT] = fits  # exactly, since other lines may join there
    return points


def _listed_points(entity: Record, code: int) -> Floats:
    points: list[list[float]] = []
    for found, value in entity.groups:
        if found == code:
            points.append([entity.checked(value), math.nan, 0.0])
        elif found in (code + 10, code + 20):
            if not points or (found == code + 10 and not math.isnan(points[-1][1])):
                raise entity.fault("lacks a coordinate")
            points[-1][(found - code) // 10] = entity.checked(value)
    listed = np.array(points).reshape(-1, 3)
    if np.isnan(listed).any():
        raise entity.fault("lacks a coordinate")
    return listed


_CURVES: dict[str, Callable[[Record], Floats]] = {
    "LINE": _line,
    "ARC": _arc,
    "LWPOLYLINE": _light_polyline,
    "POLYLINE": _polyline,
    "SPLINE": _spline,
}
