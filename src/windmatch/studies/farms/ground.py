"""A farm's land and given layout, in metres about one origin and with true north."""

from typing import NamedTuple

import numpy as np
import shapely
import xarray as xr
from pyproj import CRS

from windmatch import limits
from windmatch.arrays import Floats
from windmatch.caveat import Caveat
from windmatch.config.farms import Boundary, Exclusion, Farm, Setbacks
from windmatch.errors import InputError
from windmatch.metadata import variable
from windmatch.physics.farms.land import Land
from windmatch.physics.farms.setbacks import Estate, Obstacle, Setback
from windmatch.physics.wake.farm_model import Layout
from windmatch.readers.farms.frame import Frame, is_far_from_zero, middle_of, with_crs
from windmatch.readers.farms.layout import Positions, Type, read_layout
from windmatch.readers.farms.receivers import read_receivers
from windmatch.readers.geography.frames import earthly_crs, metres_per_unit, moved
from windmatch.readers.geography.places import Places
from windmatch.readers.geography.shapes import Shapes, read_exclusions, read_polygons
from windmatch.readers.geography.vector import LONGITUDE_LATITUDE

_FAR_FROM_SITE_M = 50_000
# No farm reaches this far from its origin, so such positions are a mistake.
_FARTHEST_M = 1_000_000
# No catalogue may have a larger diameter or tip height.
_LARGEST_TURBINE_M = (500, 750)


class FarmGround(NamedTuple):
    """`receivers` holds rows of x, y and the limit in dB(A). `grid_crs` is the system of the site's grid, if known."""

    estate: Estate | None
    given: Layout | None
    ids: list[str] | None
    frame: Frame
    caveats: list[Caveat]
    neighbours: Layout | None = None
    receivers: Floats | None = None
    grid_crs: CRS | None = None


def types_of(turbines: xr.Dataset) -> dict[str, Type]:
    columns = (turbines[name].values for name in ("turbine", "model", "hub_height"))
    return {name: Type(model, height) for name, model, height in zip(*columns, strict=True)}


def farm_ground(farm: Farm, climate: xr.Dataset, turbines: xr.Dataset, others: xr.Dataset) -> FarmGround:
    """`others` are the turbines that the neighbours may have."""
    positions = read_layout(farm.layout, types_of(turbines)) if farm.layout else None
    if positions:
        farm.check_layout(positions.places.rows, positions.turbine is not None, turbines.sizes["turbine"])
    outline = read_polygons(farm.boundary.file, farm.boundary.layer) if farm.boundary and farm.boundary.file else None
    layers = [(one, read_exclusions(one.file, one.layer)) for one in farm.excluded()]
    grid_crs, plane = earthly_crs(climate.attrs.get("grid_crs_wkt")), outline or (positions and positions.places.plane)
    if grid_crs and grid_crs.is_projected and not farm.crs and plane and not plane.crs and is_far_from_zero(plane):
        farm = farm.model_copy(update={"crs": grid_crs.to_wkt()})
    frame, caveats = _frame(farm, climate, outline, [shapes for _, shapes in layers], positions)
    for shapes in (outline, *(shapes for _, shapes in layers)):
        caveats += shapes.caveats("layout") if shapes else []
    estate = _estate(farm, farm.boundary, outline, layers, frame, caveats) if farm.boundary else None
    ground = FarmGround(estate, None, None, frame, caveats, grid_crs=grid_crs or frame.crs or frame.implied)
    if positions:
        ground = ground._replace(given=_placed(positions, turbines, farm, frame), ids=positions.ids)
    if farm.neighbours:
        theirs = read_layout(farm.neighbours, types_of(others))
        if theirs.turbine is None:
            farm.check_neighbours(turbines.sizes["turbine"])
            theirs = theirs._replace(turbine=[turbines["turbine"].item()] * theirs.places.rows)
            text = f"{farm.neighbours} names no turbines, so the neighbours' are taken to be like ours."
            caveats.append(Caveat("energy", "neighbours assumed", text))
        ground = ground._replace(neighbours=_placed(theirs, others, farm, frame))
    if farm.noise:
        places, limits = read_receivers(farm.noise)
        ground = ground._replace(receivers=np.column_stack([local_points(places, farm, frame), limits]))
    return ground


def _placed(positions: Positions, turbines: xr.Dataset, farm: Farm, frame: Frame) -> Layout:
    (x, y), names = local_points(positions.places, farm, frame).T, positions.turbine
    return Layout(x, y, turbines.indexes["turbine"].get_indexer(names) if names else np.zeros(x.size, np.int64))


def _frame(
    farm: Farm, climate: xr.Dataset, outline: Shapes | None, layers: list[Shapes], positions: Positions | None
) -> tuple[Frame, list[Caveat]]:
    """The origin is the farm's own, else its boundary's middle, its site's place, or its layout's middle."""
    crs, caveats = earthly_crs(farm.crs), []
    station = (climate.attrs["longitude"], climate.attrs["latitude"]) if "latitude" in climate.attrs else None
    stated = station if climate.attrs.get("place_stated") else None
    origin, implied = (farm.origin.lon, farm.origin.lat) if farm.origin else None, None
    if outline is not None:
        outline = with_crs(outline, crs, str(farm.boundary and farm.boundary.file))
        implied = outline.crs if outline.crs and outline.crs.is_projected else None
        origin = origin or (middle_of(outline) if outline.crs else None)
    elif origin is None and farm.boundary and stated:
        origin = stated
    elif origin is None and positions and (crs or positions.places.plane is None):
        places = positions.places
        origin = middle_of(with_crs(places.on_earth or places.plane or Shapes([], None), crs, places.path))
    if origin is None and "grid_crs_wkt" in climate.attrs:
        origin = station
    is_own_plane = outline is not None and is_far_from_zero(outline)
    if (
        origin is None
        and station
        and not is_own_plane
        and (crs or any(shapes.crs and shapes.parts for shapes in layers))
    ):
        origin = station
        text = f"The farm has no `origin`, so its land is centred on the station, at {station[1]}° N {station[0]}° E."
        caveats.append(Caveat("layout", "origin assumed", text))
    if origin is None and crs:
        raise InputError("crs: nothing says where in it the farm lies. Give its `origin`, or a boundary `file`.")
    frame = Frame(origin, crs, implied)
    if frame.local and stated and "grid_x" not in climate.coords:
        apart = np.hypot(*moved(np.array([stated]), LONGITUDE_LATITUDE, frame.local)[0])
        if apart > _FAR_FROM_SITE_M:
            text = f"The farm is {apart / 1000:,.0f} km from its site's lat and lon. Check both."
            caveats.append(Caveat("energy", "far from its site", text))
    return frame, caveats


def _land(boundary: Boundary, outline: Shapes | None, frame: Frame) -> Land:
    if box := boundary.rectangle:
        return Land.rectangle(box.length_m, box.breadth_m, box.orientation_deg)
    if outline is None:
        return Land.circle(boundary.radius_m or 0)
    outer, inner = shapely.STRtree(outline.parts).query(outline.parts, "contains_properly")
    if (outer != inner).any():
        raise InputError(
            f"{boundary.file}: one polygon lies inside another. If it is a hole, move it to the farm's `exclusions`; "
            "if not, remove it."
        )
    shape = frame.known(outline, str(boundary.file)).union(frame.local)
    if shapely.get_num_coordinates(shape) > limits.BOUNDARY_VERTICES:
        raise InputError(
            f"{boundary.file}: has more than the limit of {limits.BOUNDARY_VERTICES:,} corners. Simplify it."
        )
    return Land(shape)


def _estate(
    farm: Farm,
    boundary: Boundary,
    outline: Shapes | None,
    layers: list[tuple[Exclusion, Shapes]],
    frame: Frame,
    caveats: list[Caveat],
) -> Estate:
    def setback(keys: Setbacks) -> Setback:
        return Setback(keys.setback_m, keys.setback_tip_heights, 0.5 * farm.rotors_over_land)

    estate = Estate(_land(boundary, outline, frame), setback(boundary))
    for one, shapes in layers:
        if not (one.setback_m or one.setback_tip_heights) and (shapely.get_dimensions(shapes.parts) < 2).any():
            raise InputError(
                f"{one.file}: holds lines or points, which have no area. Give the distance to keep from them: "
                f"{{file: {one.file}, setback_m: ...}}."
            )
        parts = np.array(frame.known(shapes, one.file).projected(frame.local), object)
        reach = setback(one).distance(*_LARGEST_TURBINE_M)
        near = parts[shapely.STRtree(parts).query(estate.boundary.shape, "dwithin", reach)]
        if near.size:
            estate.obstacles.append(Obstacle(near, setback(one)))
        elif shapes.parts:
            text = f"Nothing in {one.file} touches the land. Check that both use the same coordinates."
            caveats.append(Caveat("layout", "exclusions miss", text))
    return estate


def local_points(places: Places, farm: Farm, frame: Frame) -> Floats:
    """Of a table with both, the degrees count unless its metres are surely about this farm's origin."""
    from_file = frame.origin and (frame.crs or (farm.origin is None and farm.boundary and farm.boundary.file))
    in_degrees = places.plane is None or from_file or (frame.origin and is_far_from_zero(places.plane))
    shapes = (places.on_earth or places.plane) if in_degrees else places.plane
    assert shapes is not None
    points = frame.points(shapes, places.path)
    if frame.origin and not (far := np.hypot(*points.T)).max() < _FARTHEST_M:
        raise places.error(
            int(far.argmax()),
            f"is {far.max() / 1000:,.0f} km from the farm's origin. Check `crs`, that longitude and latitude are not "
            "swapped, and that western longitudes are negative.",
        )
    return points


def local_xy(farm: xr.Dataset) -> tuple[Floats, Floats]:
    """A result's positions in the frame of its land and its wakes. Under a `crs`, `x` and `y` are in that instead."""
    x, y = (farm[f"local_{axis}" if f"local_{axis}" in farm else axis].values for axis in "xy")
    return x, y


def record_ground(result: xr.Dataset, ground: FarmGround, lands: list[Land], as_given: bool) -> None:
    """`lands` are those of the types that were placed."""
    frame = ground.frame
    if ground.ids and as_given:
        result["turbine_id"] = variable("position", ground.ids, "1", "the layout's own name for it")
    if ground.estate is not None:
        shape = shapely.union_all([land.shape for land in lands]) if len(lands) != 1 else lands[0].shape
        boundary = shapely.to_wkt(ground.estate.boundary.shape, rounding_precision=4)
        result["boundary"] = variable((), boundary, "m", "the land before any setback, as well-known text")
        result["land_area"] = variable((), shape.area / 1e6, "km2", "area on which turbines may stand")
        result["land"] = variable((), shapely.to_wkt(shape, rounding_precision=4), "m", "that land, as well-known text")
    if frame.origin is None or frame.local is None:
        return
    points = np.column_stack(local_xy(result))
    longitude, latitude = moved(points, frame.local, LONGITUDE_LATITUDE).T
    result["longitude"] = variable("position", longitude, "degrees_east", "longitude")
    result["latitude"] = variable("position", latitude, "degrees_north", "latitude")
    result.attrs.update(origin_longitude=frame.origin[0], origin_latitude=frame.origin[1])
    if frame.crs and frame.crs.is_projected:
        in_crs, units = moved(points, frame.local, frame.crs), "m" if metres_per_unit(frame.crs) == 1 else "ft"
        for axis, values, meaning in zip("xy", in_crs.T, ("easting", "northing"), strict=True):
            result[f"local_{axis}"] = result[axis]
            result[axis] = variable("position", values, units, f"{meaning} in the farm's crs")
        result.attrs["crs_wkt"] = frame.crs.to_wkt()
