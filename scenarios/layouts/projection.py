"""Between a file's coordinates and local metres."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from scenarios.layouts.graphs import Floats

if TYPE_CHECKING:
    from pyproj import Transformer

WGS84 = "EPSG:4326"


@dataclass(frozen=True)
class Projection:
    """The way to metres. A grid is only scaled; all else is projected, true from `centre`."""

    unit_m: float = 1.0  # of a grid's x and y
    crs: str | None = None
    centre: tuple[float, float] | None = None  # longitude and latitude
    in_degrees: bool = False
    has_heights: bool = False
    own_height_m: float | None = None  # where heights have a unit of their own; below 0 for depths

    @property
    def height_m(self) -> float:
        return self.own_height_m or self.unit_m

    def to_metres(self, coordinates: Floats) -> Floats:
        points = np.nan_to_num(coordinates) * (self.unit_m, self.unit_m, self.height_m)
        if not self.has_heights:
            points[:, 2] = 0
        if self.centre:
            points[:, :2] = transformed(self._projection(), coordinates)
        return points

    def to_input(self, points_m: Floats) -> Floats:
        coordinates = points_m / (self.unit_m, self.unit_m, self.height_m)
        if self.centre:
            coordinates[:, :2] = transformed(self._projection(), points_m, "INVERSE")
        return np.round(coordinates[:, : 3 if self.has_heights else 2], 10) + 0.0

    def _projection(self) -> "Transformer":
        from pyproj import CRS, Transformer
        from pyproj.crs import ProjectedCRS
        from pyproj.crs.coordinate_operation import AzimuthalEquidistantConversion

        assert self.centre
        crs = CRS(self.crs or WGS84).to_2d()
        # On the file's own datum, so that no datum grid is looked for.
        conversion = AzimuthalEquidistantConversion(self.centre[1], self.centre[0])
        local = ProjectedCRS(conversion, geodetic_crs=crs.geodetic_crs)
        return Transformer.from_crs(crs, local, always_xy=True)


def transformed(transformer: "Transformer", points: Floats, direction: str = "FORWARD") -> Floats:
    x, y = points[:, 0], points[:, 1]
    if len(points) == 1:  # pyproj would take the arrays for scalars, with a warning
        return np.array([transformer.transform(x[0], y[0], direction=direction)])
    return np.column_stack(transformer.transform(x, y, direction=direction))
