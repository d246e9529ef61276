"""Settle what a file's coordinates mean, and refuse to guess where a guess could mislead."""

from dataclasses import replace

import numpy as np

from scenarios.errors import InputError, warn
from scenarios.layouts.graphs import Floats
from scenarios.layouts.projection import WGS84, Projection, transformed
from scenarios.layouts.raw_layout import Coordinates
from scenarios.settings.layout import DEGREES, METRES_PER_UNIT, LayoutSettings

LARGEST_VALUE = 1e12
_WIDEST_LIKELY_DEGREES = 10
_TOLERATED_SCALE_ERROR = 0.002  # national grids stay within this; Web Mercator does not
_DEEPEST_LIKELY_M = 5000
_WIDEST_TRUE_MAP_M = 1.5e6  # from the centre, for lengths true to 1 %


def measure(
    coordinates: Coordinates, settings: LayoutSettings, source: str, notes: list[str]
) -> tuple[Projection, Floats]:
    """The projection of the coordinates, and the same points in local metres."""
    values = coordinates.values
    if np.isnan(values[:, :2]).any() or (abs(values) > LARGEST_VALUE).any():
        raise InputError(f"{source}: a coordinate is NaN, infinite or too large. Correct it.")
    projection = _frame(coordinates, settings, source, notes)
    if settings.height_units:
        projection = replace(projection, own_height_m=METRES_PER_UNIT[settings.height_units])
    elif coordinates.height_unit:
        values = values * (1, 1, METRES_PER_UNIT[coordinates.height_unit] / projection.height_m)
    has_heights = settings.heights and _has_heights(
        values[:, 2] * projection.height_m, source, notes
    )
    projection = replace(projection, has_heights=has_heights)
    points_m = projection.to_metres(values)
    if not np.isfinite(points_m).all():
        raise _outside_the_crs(source)
    if projection.centre and abs(points_m[:, :2]).max() > _WIDEST_TRUE_MAP_M:
        warn(f"{source} is thousands of kilometres across. Look for a stray point, such as 0, 0.")
    return projection, points_m


def looks_like_degrees(values: Floats) -> bool:
    """Whether most points crowd together as longitudes and latitudes of one site do."""
    low, high = np.quantile(values[:, :2], [0.1, 0.9], axis=0, method="nearest")
    extent, distance = (high - low).max(), abs(low).max()
    if extent == 0 or distance > 180:
        return False
    is_fine = not np.allclose(values[:, :2], values[:, :2].round(2), rtol=0, atol=1e-9)
    is_away = distance > 2 * extent
    return bool(extent < 1 and (is_fine or is_away)) or bool(
        extent < _WIDEST_LIKELY_DEGREES and is_fine and is_away
    )


def _frame(
    coordinates: Coordinates, settings: LayoutSettings, source: str, notes: list[str]
) -> Projection:
    unit, crs, basis = coordinates.unit, coordinates.crs, coordinates.basis
    if settings.units or settings.crs:
        unit, crs, basis = settings.units, settings.crs, "as set"
    if crs:
        projection, name = _projection_of_crs(crs, coordinates.values, source)
        if settings.units and not _agrees(projection, settings.units):
            raise InputError(f"{source}: {name} is not in {unit}. Remove layout.units.")
        notes.append(f"Coordinates: {name}, {basis}.")
        return projection
    if unit is None:
        unit = _unstated_unit(coordinates, source)
        basis = "as the format prescribes" if unit == DEGREES else "assumed (see layout.units)"
    if isinstance(unit, float):
        notes.append(f"Coordinates: {unit:.4g} m to the unit, {basis}.")
        return Projection(unit_m=unit)
    notes.append(f"Coordinates: {'metres' if unit == 'm' else unit}, {basis}.")
    if unit == DEGREES:
        return _projection_of_degrees(coordinates.values, None, source)
    return Projection(unit_m=METRES_PER_UNIT[unit])


def _agrees(projection: Projection, unit: str) -> bool:
    if projection.in_degrees or unit == DEGREES:
        return projection.in_degrees and unit == DEGREES
    return bool(np.isclose(projection.unit_m, METRES_PER_UNIT[unit], rtol=1e-4))


def _unstated_unit(coordinates: Coordinates, source: str) -> str:
    plan = coordinates.values[:, :2]
    crowded = looks_like_degrees(plan)
    if not coordinates.usually_degrees:
        if crowded:
            raise _degrees_or_metres(plan, source)
        return "m"
    if _on_the_globe(plan).all():
        extent = min(np.ptp(plan, axis=0).max(), np.ptp(plan % 360, axis=0).max())
        if extent > _WIDEST_LIKELY_DEGREES or (extent > 0 and (plan == plan.round()).all()):
            raise _degrees_or_metres(plan, source)
        return DEGREES
    if crowded:
        return DEGREES  # with a stray or swapped point, which is reported next
    warn(
        f"{source}: the coordinates are not longitudes and latitudes, so they are read as metres. "
        "Set layout.units or layout.crs to confirm or change that."
    )
    return "m"


def _degrees_or_metres(plan: Floats, source: str) -> InputError:
    (west, south), (east, north) = plan.min(axis=0), plan.max(axis=0)
    return InputError(
        f"{source}: x runs from {west:g} to {east:g} and y from {south:g} to {north:g}, which "
        'could be degrees or metres. Set layout.units = "m", "km" or "ft", or "degrees" if x is '
        "the longitude. If x is the latitude, name the columns lat and lon in layout.columns."
    )


def _on_the_globe(values: Floats) -> np.ndarray:
    return np.asarray((abs(values[:, 0]) <= 360) & (abs(values[:, 1]) <= 90))


def _projection_of_degrees(values: Floats, crs: str | None, source: str) -> Projection:
    if not (valid := _on_the_globe(values)).all():
        x, y = values[valid.argmin(), :2]
        raise InputError(
            f"{source}: {x:.10g}, {y:.10g} is not a longitude and a latitude. Correct it, put the "
            'longitude first, or set layout.units = "m" or layout.crs if these are not degrees.'
        )
    # The mean of directions, so that a layout may straddle the 180th meridian.
    longitude = np.angle(np.exp(1j * np.radians(values[:, 0])).mean(), deg=True)
    latitude = (values[:, 1].min() + values[:, 1].max()) / 2
    return Projection(crs=crs, centre=(float(longitude), float(latitude)), in_degrees=True)


def _projection_of_crs(text: str, values: Floats, source: str) -> tuple[Projection, str]:
    from pyproj import CRS, Proj, Transformer
    from pyproj.exceptions import ProjError

    try:
        crs = CRS(text)
        axes = crs.axis_info
        if crs.is_geocentric or len(axes) < 2:
            raise ProjError("not a map")
        height_m = None
        if len(axes) > 2:
            height_m = axes[2].unit_conversion_factor * (-1 if axes[2].direction == "down" else 1)
        if crs.is_geographic:
            named = None if crs.equals(WGS84, ignore_axis_order=True) else text
            projection = replace(
                _projection_of_degrees(values, named, source), own_height_m=height_m
            )
            return projection, f"degrees, {crs.name}"
        projection = Projection(
            unit_m=axes[0].unit_conversion_factor, crs=text, own_height_m=height_m
        )
        name = f"{crs.name} ({axes[0].unit_name})"
        if not crs.is_projected:
            return projection, name
        to_degrees = Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True)
        longitude, latitude = transformed(to_degrees, np.median(values, axis=0)[None])[0].tolist()
        scale = Proj(crs).get_factors(longitude, latitude)
    except ProjError:
        raise InputError(
            f'{source}: "{text[:60]}" is not a known coordinate system for maps. '
            'Set layout.crs, such as "EPSG:27700", or layout.units.'
        ) from None
    error = max(abs(scale.meridional_scale - 1), abs(scale.parallel_scale - 1))
    if not np.isfinite(error):
        raise _outside_the_crs(source)
    if error <= _TOLERATED_SCALE_ERROR:
        return projection, name
    return replace(projection, centre=(longitude, latitude)), f"{name}, corrected for its scale"


def _outside_the_crs(source: str) -> InputError:
    return InputError(
        f"{source}: the coordinates lie outside their coordinate system. "
        "Set layout.crs, or layout.units for a local grid."
    )


def _has_heights(heights: Floats, source: str, notes: list[str]) -> bool:
    if not np.nan_to_num(heights).any():
        return False
    if (span_m := np.nanmax(heights) - np.nanmin(heights)) > _DEEPEST_LIKELY_M:
        warn(
            f"{source}: its heights span {span_m:,.0f} m, more than a mine's. Look for a stand-in "
            "such as -9999, or set layout.height_units, or layout.heights = false."
        )
    if missing := np.isnan(heights).sum():
        notes.append(
            f"{missing:,} of {len(heights):,} points have no height and are put at 0 "
            "(layout.heights = false ignores all heights)."
        )
    else:
        low, high = heights.min(), heights.max()
        notes.append(f"Lengths are in 3D; heights run from {low:g} to {high:g} m.")
    return True
