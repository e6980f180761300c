"""A farm's land and given layout, in metres about one origin."""

from typing import NamedTuple

import numpy as np
import shapely
import xarray as xr

from windmatch.caveat import Caveat
from windmatch.config.farms import Farm
from windmatch.errors import InputError
from windmatch.metadata import variable
from windmatch.physics.farms.land import Land
from windmatch.physics.wake.farm_model import Layout
from windmatch.readers.farms.land import FarmPolygons, middle_of, read_farm_polygons, to_degrees, to_metres
from windmatch.readers.farms.layout import Positions, read_layout

_FAR_FROM_SITE_M = 50_000
# No farm reaches this far from its origin, so such positions are a mistake.
_FARTHEST_M = 1_000_000


class FarmGround(NamedTuple):
    """`origin` is the longitude and latitude of (0, 0), if that is known."""

    land: Land | None
    given: Layout | None
    origin: tuple[float, float] | None
    caveats: list[Caveat]


def farm_ground(farm: Farm, climate: xr.Dataset, turbines: xr.Dataset) -> FarmGround:
    station = (climate.attrs["longitude"], climate.attrs["latitude"]) if "latitude" in climate.attrs else None
    stated = station if climate.attrs.get("place_stated") else None
    positions = None
    if farm.layout is not None:
        positions = read_layout(
            farm.layout, dict(zip(turbines["turbine"].values, turbines["model"].values, strict=True))
        )
        farm.check_layout(positions.rows, positions.turbine is not None, turbines.sizes["turbine"])
    centre = stated if farm.boundary else None
    if centre is None and positions and positions.metres is None and positions.degrees is not None:
        centre = middle_of(positions.degrees)
    polygons = read_farm_polygons(farm, station, centre)
    land, origin, caveats = _land(farm, polygons), polygons.origin, polygons.caveats
    if origin and stated and (apart := np.hypot(*to_metres(np.array([stated]), origin)[0])) > _FAR_FROM_SITE_M:
        text = f"The farm is {apart / 1000:,.0f} km from its site's lat and lon. Check both."
        caveats.append(Caveat("energy", "far from its site", text))
    return FarmGround(land, positions and _layout(farm, positions, origin, turbines), origin, caveats)


def _layout(farm: Farm, positions: Positions, origin: tuple[float, float] | None, turbines: xr.Dataset) -> Layout:
    """Where the boundary's file sets the origin, degrees come first: a table's metres may be about another."""
    metres, names = positions.metres, positions.turbine
    origin_from_file = farm.origin is None and farm.boundary and farm.boundary.file
    if origin and positions.degrees is not None and (metres is None or origin_from_file):
        metres = to_metres(positions.degrees, origin)
        if (far := np.hypot(*metres.T)).max() > _FARTHEST_M:
            raise InputError(
                f"{farm.layout}: turbine {far.argmax() + 1} is {far.max() / 1000:,.0f} km from the farm's origin. "
                "Check that longitude and latitude are not swapped, and that western longitudes are negative."
            )
    if metres is None:
        raise InputError(
            f"{farm.layout}: is in longitude and latitude, but the boundary is not placed on Earth. "
            "Give the farm an `origin`."
        )
    kind = turbines.indexes["turbine"].get_indexer(names) if names else np.zeros(positions.rows, np.int64)
    return Layout(metres[:, 0], metres[:, 1], kind)


def _land(farm: Farm, polygons: FarmPolygons) -> Land | None:
    if farm.boundary is None:
        return None
    if box := farm.boundary.rectangle:
        land = Land.rectangle(box.length_m, box.breadth_m, box.orientation_deg)
    else:
        land = Land.circle(farm.boundary.radius_m) if farm.boundary.radius_m else Land(polygons.boundary)
    if polygons.exclusions is None:
        return land
    if not land.shape.intersects(polygons.exclusions):
        polygons.caveats.append(
            Caveat(
                "layout",
                "exclusions miss",
                "None of the exclusions touches the land. Check that both use the same coordinates.",
            )
        )
        return land
    return land.without(polygons.exclusions)


def record_ground(result: xr.Dataset, ground: FarmGround) -> None:
    if ground.land is not None:
        shape = ground.land.shape
        result["land_area"] = variable((), shape.area / 1e6, "km2", "area on which turbines may stand")
        result["land"] = variable((), shapely.to_wkt(shape, rounding_precision=4), "m", "that land, as well-known text")
    if ground.origin is not None:
        longitude, latitude = to_degrees(np.column_stack([result["x"], result["y"]]), ground.origin).T
        result["longitude"] = variable("position", longitude, "degrees_east", "longitude")
        result["latitude"] = variable("position", latitude, "degrees_north", "latitude")
        result.attrs.update(origin_longitude=ground.origin[0], origin_latitude=ground.origin[1])
