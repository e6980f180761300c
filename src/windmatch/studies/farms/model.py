"""The wake engine's model of a farm at its site: with the site's grid, and the neighbours."""

from dataclasses import replace

import numpy as np
import shapely
import xarray as xr
from pyproj import CRS

from windmatch.arrays import Floats
from windmatch.caveat import Caveat
from windmatch.config.farms import Farm
from windmatch.errors import InfeasibleError, InputError
from windmatch.metadata import variable
from windmatch.physics.farms.setbacks import Obstacle, Setback
from windmatch.physics.wake.farm_model import FarmModel, Layout, Neighbours
from windmatch.readers.geography.frames import moved
from windmatch.studies.farms.ground import FarmGround, local_xy
from windmatch.studies.sites.engine_wind import site_air, site_wind
from windmatch.studies.sites.grid_at_farm import covered_area, terrain_within

_HEIGHTS_HOLD_WITHIN = 0.15


def farm_model(
    farm: Farm, climate: xr.Dataset, turbines: xr.Dataset, others: xr.Dataset, ground: FarmGround
) -> FarmModel:
    """The ground's estate is narrowed to the site's grid, and kept clear of the neighbours."""
    model = _flat_model(farm, climate, turbines, others, ground.neighbours)
    if model.neighbours:
        _keep_clear(model.neighbours, farm, ground)
    if "grid_x" not in climate.coords:
        return model
    given = [shapely.multipoints(np.column_stack(ground.given[:2]))] if ground.given else []
    bounds = shapely.total_bounds([*given, ground.estate and ground.estate.boundary.shape])
    to_grid = _to_grid(ground.frame.local, ground.grid_crs, bounds)
    terrain, known = terrain_within(climate, to_grid, bounds), covered_area(climate, to_grid, bounds)
    cure = "Check the `crs` of the site and of the farm."
    if ground.given and farm.optimiser.method == "none":
        away = np.nan_to_num(shapely.distance(known, shapely.points(*ground.given[:2])), nan=np.inf)
        if (outside := np.flatnonzero(away > terrain.cell_m / 2)).size:
            raise InputError(f"{farm.layout}: turbine {outside[0] + 1} is outside the site's grid. {cure}")
    elif ground.estate:
        share = known.intersection(ground.estate.boundary.shape).area / ground.estate.boundary.shape.area
        if share == 0:
            raise InfeasibleError(f"None of the land is within the site's grid. {cure}")
        ground.estate.within = known
        if share < 0.99:
            text = f"The site's grid covers {share:.0%} of the land, and the rest is not used."
            ground.caveats.append(Caveat("layout", "beyond the grid", text))
    return replace(model, terrain=terrain)


def _flat_model(
    farm: Farm, climate: xr.Dataset, turbines: xr.Dataset, others: xr.Dataset, neighbours: Layout | None
) -> FarmModel:
    model = FarmModel.of(turbines, site_wind(climate, farm.integration), site_air(climate), farm.wake)
    if neighbours is None:
        return model
    used, kind = np.unique(neighbours.kind, return_inverse=True)
    fleet = FarmModel.of(others.isel(turbine=used), model.wind, model.air, farm.wake).fleet
    return replace(model, neighbours=Neighbours(fleet, neighbours._replace(kind=kind)))


def _keep_clear(neighbours: Neighbours, farm: Farm, ground: FarmGround) -> None:
    points, half = shapely.points(*neighbours.layout[:2]), farm.min_spacing_diameters / 2
    if ground.given and farm.optimiser.method == "none":
        if (same := shapely.STRtree(points).query(shapely.points(*ground.given[:2]), "dwithin", 1)).size:
            raise InputError(f"{farm.neighbours}: holds turbine {same[0, 0] + 1} of this farm itself. Remove it there.")
    elif ground.estate:
        for kind, diameter in enumerate(neighbours.fleet.diameter):
            own = points[neighbours.layout.kind == kind]
            near = own[shapely.dwithin(ground.estate.boundary.shape, own, half * (diameter + 500))]
            ground.estate.obstacles += [Obstacle(near, Setback(diameters=half, plus_m=half * diameter))] * bool(
                near.size
            )


def _to_grid(local: CRS | None, grid_crs: CRS | None, bounds: Floats) -> Floats:
    """Over a farm, one map projection is all but an affine image of another."""
    if local is None:
        return np.eye(2, 3)
    if grid_crs is None:
        raise InputError("The farm is placed on the Earth, but the site's grid is not. Give the site its `crs`.")
    x, y = np.meshgrid(*(np.linspace(low - 100, high + 100, 3) for low, high in (bounds[::2], bounds[1::2])))
    points = np.column_stack([x.ravel(), y.ravel(), np.ones(x.size)])
    return np.linalg.lstsq(points, np.nan_to_num(moved(points[:, :2], local, grid_crs), posinf=0))[0].T


def grid_caveats(model: FarmModel, layout: Layout) -> list[Caveat]:
    if model.terrain is None:
        return []
    levels, hubs = model.terrain.grid.height, model.fleet.hub_height[layout.kind]
    beyond = hubs[np.abs(hubs / hubs.clip(levels[0], levels[-1]) - 1) > _HEIGHTS_HOLD_WITHIN]
    heights = " and ".join(f"{level:g}" for level in levels)
    text = f"The grid is for {heights} m, and is extrapolated to hubs at {beyond.max(initial=0):g} m."
    return [Caveat("energy", "grid extrapolated", text)] * bool(beyond.size)


def record_model(result: xr.Dataset, model: FarmModel, ground: FarmGround, others: xr.Dataset) -> None:
    """What `stored_model` needs."""
    if model.terrain:
        result.attrs["to_grid"] = model.terrain.to_grid.ravel()
    if ground.neighbours:
        x, y, kind = ground.neighbours
        result["neighbour_x"] = variable("neighbour", x, "m", "east of the farm's origin")
        result["neighbour_y"] = variable("neighbour", y, "m", "north of the farm's origin")
        result["neighbour_turbine"] = variable("neighbour", others["turbine"].values[kind], "1", "turbine")


def stored_model(
    result: xr.Dataset, climate: xr.Dataset, turbines: xr.Dataset, others: xr.Dataset | None = None
) -> tuple[FarmModel, Layout]:
    """A finished farm's model, with only the types that it uses, in the order of their names."""
    farm, others = Farm.model_validate_json(result.attrs["settings"]), turbines if others is None else others
    names, kind = np.unique(result["turbine"], return_inverse=True)
    neighbours, terrain, (x, y) = None, None, local_xy(result)
    if "neighbour" in result.dims:
        theirs = others.indexes["turbine"].get_indexer(result["neighbour_turbine"].values)
        neighbours = Layout(result["neighbour_x"].values, result["neighbour_y"].values, theirs)
    if "to_grid" in result.attrs:
        shapes = [shapely.multipoints(np.column_stack([x, y]))]
        shapes += [shapely.from_wkt(result["boundary"].item())] if "boundary" in result else []
        terrain = terrain_within(climate, np.reshape(result.attrs["to_grid"], (2, 3)), shapely.total_bounds(shapes))
    model = _flat_model(farm, climate, turbines.sel(turbine=names), others, neighbours)
    return replace(model, terrain=terrain), Layout(x, y, kind)
