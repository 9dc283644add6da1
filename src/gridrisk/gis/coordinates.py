"""Shapes as text, their coordinate systems, and distances in metres.

A study holds its shapes in WGS 84 longitude and latitude, or on a `LOCAL` plane in metres.
"""

import math
import re
from dataclasses import dataclass

import numpy as np
import shapely

from gridrisk.base.arrays import Flags, Floats, Texts
from gridrisk.gis.extra import import_extra
from gridrisk.problems import InputError, Problem
from gridrisk.reading.text import quote

Shapes = Texts
"""Shapely geometries, with None for a row that has none."""

LOCAL = "local"
DEGREES = "EPSG:4326"
_EQUATOR_RADIUS_M = 6_378_137.0
_ECCENTRICITY_SQUARED = 6.694_379_990_14e-3
_DECIMALS = 8  # Of a degree: about a millimetre.
_STRAIGHT = re.compile(r"(MULTI)?(POINT|LINESTRING|POLYGON)", re.IGNORECASE)
_PAIR = re.compile(r"[-+\d.]+ [-+\d.]+")


def parse_shapes(texts: Texts) -> Shapes:
    """Two-dimensional shapes from WKT or `x y`; None where the text is neither, or holds no finite shape."""
    given = [f"POINT ({text})" if _PAIR.fullmatch(text) else text for text in texts.tolist()]
    flat = [text if _STRAIGHT.match(text) else None for text in given]
    with np.errstate(invalid="ignore"):
        shapes: Shapes = shapely.force_2d(shapely.from_wkt(np.array(flat, dtype=object), on_invalid="ignore"))
    points, owner = shapely.get_coordinates(shapes, return_index=True)
    shapes[owner[~np.isfinite(points).all(axis=1)]] = None
    shapes[shapely.is_empty(shapes)] = None
    return shapes


def only(shapes: Shapes, kept: Flags) -> Shapes:
    """The shapes with None in place of those that are not kept."""
    return np.where(kept, shapes, np.array(None))


def shape_texts(shapes: Shapes) -> Texts:
    """WKT, and "" for None."""
    texts = shapely.to_wkt(shapes, rounding_precision=_DECIMALS)
    return np.where(shapely.is_missing(shapes), "", texts)


def to_degrees(shapes: Shapes, crs: str, file: str) -> Shapes:
    """Shapes of any coordinate system in longitude and latitude. The first coordinate is always east."""
    if crs.upper() in ("", DEGREES):
        return shapes
    pyproj = import_extra("pyproj", "a coordinate system", file)
    try:
        transformer = pyproj.Transformer.from_crs(crs, DEGREES, always_xy=True)
    except pyproj.exceptions.ProjError:
        message = f'{quote(crs)} is not a known coordinate system on the Earth; set `crs`, as in "EPSG:25832"'
        raise InputError(Problem("unknown-crs", message, file)) from None
    moved: Shapes = shapely.transform(
        shapes, lambda points: np.column_stack(transformer.transform(*points.T))
    )
    return moved


def off_the_globe(shapes: Shapes) -> Flags:
    """Which shapes have a coordinate that is no longitude or latitude."""
    points, owner = shapely.get_coordinates(shapes, return_index=True)
    outside = ~(np.abs(points) <= (180, 90)).all(axis=1)
    return np.bincount(owner[outside], minlength=len(shapes)) > 0


def lengths_km(shapes: Shapes, local: bool) -> Floats:
    """The length of each line on the WGS 84 ellipsoid, or on the local plane."""
    parts, owner = shapely.get_parts(shapes, return_index=True)
    points, part = shapely.get_coordinates(parts, return_index=True)
    steps = np.diff(points, axis=0)
    if not local:
        steps[:, 0] = _wrapped(steps[:, 0])
        steps *= _metres_per_degree((points[1:, 1] + points[:-1, 1]) / 2)
    metres = np.hypot(*steps.T) * (np.diff(part) == 0)
    return np.bincount(owner[part[1:]], metres, len(shapes)) / 1000


@dataclass(frozen=True)
class Plane:
    """Metres east and north of a study's middle. It is for drawing and for finding neighbours."""

    origin: tuple[float, float] = (0.0, 0.0)
    local: bool = True

    @classmethod
    def around(cls, points: Floats, local: bool) -> "Plane":
        """The plane that touches the Earth at the median of these points."""
        if local or not len(points):
            return cls(local=local)
        longitude, latitude = np.quantile(points, 0.5, axis=0, method="lower")
        return cls((float(longitude), float(latitude)), local)

    def to_metres(self, points: Floats) -> Floats:
        """From the study's coordinates."""
        if self.local:
            return points
        offsets = np.column_stack([_wrapped(points[:, 0] - self.origin[0]), points[:, 1] - self.origin[1]])
        return offsets * _metres_per_degree(np.array(self.origin[1:]))

    def from_metres(self, points: Floats) -> Floats:
        """To the study's coordinates."""
        if self.local:
            return points
        longitude, latitude = (points / _metres_per_degree(np.array(self.origin[1:])) + self.origin).T
        return np.column_stack([_wrapped(longitude), latitude])

    def describe(self, point_m: Floats) -> str:
        """A position for a message, in the order in which a map's search box takes it."""
        x, y = self.from_metres(point_m[None])[0]
        return f"x {x:.2f}, y {y:.2f}" if self.local else f"latitude {y:.6f}, longitude {x:.6f}"


def _wrapped(longitudes: Floats) -> Floats:
    return longitudes - 360 * np.round(longitudes / 360)


def _metres_per_degree(latitudes: Floats) -> Floats:
    """East and north, from the two radii of curvature of the ellipsoid."""
    angle = np.radians(latitudes)
    flattening = 1 - _ECCENTRICITY_SQUARED * np.sin(angle) ** 2
    east = np.cos(angle) / np.sqrt(flattening)
    north = (1 - _ECCENTRICITY_SQUARED) / flattening**1.5
    metres: Floats = np.column_stack([east, north]) * math.radians(_EQUATOR_RADIUS_M)
    return metres
