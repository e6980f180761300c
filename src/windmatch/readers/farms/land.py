"""A farm's boundary and exclusions, in metres about its origin."""

from collections.abc import Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np
import shapely
from pyproj import CRS, Transformer

from windmatch import limits
from windmatch.arrays import Floats
from windmatch.caveat import Caveat
from windmatch.config.farms import Farm
from windmatch.errors import InputError
from windmatch.readers.polygons import LONGITUDE_LATITUDE, Polygons, read_polygons


class FarmPolygons(NamedTuple):
    """`origin` is the longitude and latitude of (0, 0), if that is known."""

    boundary: shapely.Geometry | None
    exclusions: shapely.Geometry | None
    origin: tuple[float, float] | None
    caveats: list[Caveat]


def local_frame(origin: Sequence[float] | Floats) -> CRS:
    """True distances and bearings from a longitude and latitude: within 20 km, lengths err by under 2 in a million."""
    return CRS(proj="aeqd", lon_0=float(origin[0]), lat_0=float(origin[1]), datum="WGS84", units="m")


def to_metres(degrees: Floats, origin: Sequence[float] | Floats) -> Floats:
    """Rows of (longitude, latitude) as rows of (x, y) about an origin."""
    project = Transformer.from_crs(LONGITUDE_LATITUDE, local_frame(origin), always_xy=True)
    return np.column_stack(project.transform(*degrees.T))


def to_degrees(metres: Floats, origin: Sequence[float] | Floats) -> Floats:
    project = Transformer.from_crs(local_frame(origin), LONGITUDE_LATITUDE, always_xy=True)
    return np.column_stack(project.transform(*metres.T))


def middle_of(degrees: Floats) -> tuple[float, float]:
    """Found near the first point, so that points across the date line have their middle in the right place."""
    longitude, latitude = to_degrees(to_metres(degrees, degrees[0]).mean(axis=0, keepdims=True), degrees[0])[0]
    return round(float(longitude), 6), round(float(latitude), 6)


def read_farm_polygons(
    farm: Farm, station: tuple[float, float] | None = None, centre: tuple[float, float] | None = None
) -> FarmPolygons:
    """`centre` is the origin if neither the farm nor its boundary gives one.

    `station` is where the site's wind was measured. It places the land only if that must be, and nothing else does.
    """
    path = farm.boundary.file if farm.boundary else None
    boundary, exclusions = (
        read_polygons(path) if path else None,
        [read_polygons(file) for file in farm.exclusions or []],
    )
    origin, caveats = (farm.origin.lon, farm.origin.lat) if farm.origin else None, []
    if boundary is not None and boundary.crs is None:
        _refuse_nested(boundary, str(path))
    elif boundary is not None and origin is None:
        # Found near one corner first, so that land across the date line has its middle in the right place.
        near = local_frame(shapely.get_coordinates(boundary.union(LONGITUDE_LATITUDE))[0])
        middle = Polygons([boundary.union(near).centroid], near)
        origin = _as_degrees(middle)
    origin = origin or (centre if path is None else None)
    if origin is None and any(polygons.crs for polygons in exclusions):
        if station is None:
            raise InputError(
                f"{(farm.exclusions or [])[0]}: is in longitude and latitude, but the boundary is not placed on Earth. "
                "Give the farm an `origin`."
            )
        origin = station
        caveats.append(
            Caveat(
                "layout",
                "origin assumed",
                f"The farm has no `origin`, so its land is centred on the station, at {station[1]}° N {station[0]}° E.",
            )
        )
    frame = local_frame(origin) if origin else None
    shape = boundary.union(frame) if boundary else None
    if shape is not None and shapely.get_num_coordinates(shape) > limits.BOUNDARY_VERTICES:
        raise InputError(f"{path}: has more than the limit of {limits.BOUNDARY_VERTICES:,} corners. Simplify it.")
    excluded = shapely.union_all([polygons.union(frame) for polygons in exclusions]) if exclusions else None
    return FarmPolygons(shape, excluded, origin, caveats)


def _as_degrees(point: Polygons) -> tuple[float, float]:
    longitude, latitude = shapely.get_coordinates(point.union(LONGITUDE_LATITUDE))[0]
    return round(float(longitude), 6), round(float(latitude), 6)


def _refuse_nested(boundary: Polygons, path: str) -> None:
    if len(boundary.parts) < 200 and any(
        outer.contains_properly(inner) for outer, inner in permutations(boundary.parts, 2)
    ):
        raise InputError(
            f"{path}: one polygon lies inside another. If it is a hole, move it to the farm's `exclusions`."
        )
