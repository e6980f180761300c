"""Climates that a flow model gives as Weibull sectors: over a grid, from a wind atlas or in a windIO plant."""

from pathlib import Path

import numpy as np
import xarray as xr
from pyproj import CRS

from windmatch.arrays import Floats
from windmatch.caveat import Caveat
from windmatch.config.sites import Site, WindRasters
from windmatch.errors import InputError
from windmatch.metadata import variable, warn
from windmatch.physics.profile import DEFAULT_ROUGHNESS_M, profile_law
from windmatch.physics.sites import distribution as fits
from windmatch.physics.sites.terrain import across_heights
from windmatch.physics.wind import are_sectors
from windmatch.readers.geography.frames import as_origin, earthly_crs
from windmatch.readers.sites.wasp import read_atlas, read_sector_grids
from windmatch.readers.sites.wind_rasters import read_wind_rasters
from windmatch.readers.sites.windio import read_plant_wind
from windmatch.readers.sources import find_file, find_files
from windmatch.sectors import Sectors, WindGrid
from windmatch.studies.sites.grid_at_farm import GRID_DIMS
from windmatch.studies.sites.stated_wind import NEGLIGIBLE_TAIL, assumed, joint_climate, spread_directions

# Their edges fall on those of 12 and of 36 sectors.
_ROSE_SECTORS = 36
_SAMPLED_NODES = 500
_GRID_STEP_MS = 0.5
_WATER_M = 0.0002
_QUANTITIES = {"frequency": ("1", "share of the time"), "scale": ("m s-1", "Weibull A"), "shape": ("1", "Weibull k")}


def from_sectors(sectors: Sectors, first_centre: float = 0, step_ms: float | None = None) -> xr.Dataset:
    """The mean climate of these points."""
    highest = (sectors.scale * (-np.log(NEGLIGIBLE_TAIL)) ** (1 / sectors.shape)).clip(max=50).max()
    nodes = np.arange(0, highest + 2 * step_ms, step_ms) if step_ms else fits.speed_nodes(highest)
    survival = np.exp(-(((nodes[:-1] + nodes[1:]) / 2 / sectors.scale[..., None]) ** sectors.shape[..., None]))
    probability = (-np.diff(survival, prepend=1, append=0) * sectors.frequency[..., None]).sum(axis=0)
    spread = fits.spread_over_sectors(probability / probability.sum(), first_centre)
    return joint_climate(fits.DIRECTIONS, nodes, spread, literal=False)


def from_atlas(path: Path, site: Site) -> xr.Dataset:
    """Linear in the logarithms of height and of roughness."""
    atlas, roughness = read_atlas(path), site.roughness_m or DEFAULT_ROUGHNESS_M
    classes = np.maximum(atlas.roughness, _WATER_M)
    if not (classes[0] <= max(roughness, _WATER_M) <= classes[-1]):
        raise InputError(f"{path}: covers roughness_m from {classes[0]:g} to {classes[-1]:g}. Give one of those.")
    weight = [np.interp(np.log(roughness), np.log(classes), unit) for unit in np.eye(classes.size)]
    by_level = np.einsum("r,hrqs->qhs", weight, atlas.weibulls)[:, :, None]
    heights = np.union1d(np.geomspace(atlas.height[0], atlas.height[-1], 25).round(), atlas.height)
    at = across_heights(
        atlas.height,
        Sectors(*np.repeat(by_level, heights.size + 1, axis=2)),
        np.append(site.height_m or 0, heights),
        profile_law(atlas.height[0], roughness, None),
    )
    climate = from_sectors(Sectors(*(values[:1] for values in at)))
    mean = (at.mean * at.frequency).sum(axis=1)
    if heights.size > 1:
        climate.coords["profile_height"] = variable("profile_height", heights, "m", "height above ground")
        climate.coords["profile_speed"] = variable("profile_speed", mean[:1], "m s-1", "mean speed at height_m")
        ratio = [mean[1:] / mean[0]]
        climate["profile_ratio"] = variable(("profile_speed", "profile_height"), ratio, "1", "over that at height_m")
    climate.attrs.update(atlas.place, source=str(path), height_m=site.height_m)
    text = "A wind atlas gives the wind over flat, even land. The site's own hills and shelter are not in it."
    return warn(climate, Caveat("wind", "generalised climate", text), *assumed(site, False))


def from_grid(site: Site) -> xr.Dataset:
    """The grid itself, and as the site's climate its mean over the area."""
    if isinstance(site.grid, WindRasters):
        files = {
            name: find_file(path, f"grid.{name}") for name, path in site.grid.model_dump(exclude_none=True).items()
        }
        x, y, scale, shape, crs = read_wind_rasters(WindRasters(**files), site)
        direction, share, _ = spread_directions(site.rose)
        frequency = fits.by_sector(share, direction, _ROSE_SECTORS)[None, None, None]
        layers = (layer[None, ..., None].astype(np.float32) for layer in (scale, shape))
        grid, paths = WindGrid(x, y, np.array([site.height_m]), frequency, *layers), list(files.values())
    else:
        paths = find_files(site.grid or [], "grid")
        grid, crs = read_sector_grids(list(map(Path, paths))), earthly_crs(site.crs)
        if crs and crs.is_geographic:
            raise InputError(f"{paths[0]}: is in metres, and `crs` in degrees. Give the system of its metres.")
    height = site.height_m or float(grid.height[np.abs(np.log(grid.height / 100)).argmin()])
    row, column = np.nonzero(np.isfinite(grid.mean_speed[0]))
    row, column = (
        index[np.linspace(0, index.size - 1, min(index.size, _SAMPLED_NODES)).astype(int)] for index in (row, column)
    )
    whole = (*grid.scale.shape[:3], grid.frequency.shape[3])
    nodes = Sectors(*(np.broadcast_to(values, whole)[:, row, column].astype(float) for values in grid[3:]))
    law = profile_law(height, site.roughness_m or DEFAULT_ROUGHNESS_M, site.shear_exponent)
    climate = from_sectors(across_heights(grid.height, nodes, np.full(row.size, height), law), step_ms=_GRID_STEP_MS)
    _store(climate, grid, crs)
    climate.attrs.update(source="\n".join(paths), height_m=height)
    return warn(climate, *assumed(site, isinstance(site.grid, WindRasters) and site.rose is None))


def _store(climate: xr.Dataset, grid: WindGrid, crs: CRS | None) -> None:
    units = "degree" if crs and crs.is_geographic else "m"
    climate.coords["grid_height"] = variable("grid_height", grid.height, "m", "height above ground")
    climate.coords["grid_y"] = variable("grid_y", grid.y, units, "north, in the grid's own system")
    climate.coords["grid_x"] = variable("grid_x", grid.x, units, "east, in the grid's own system")
    for name, about in _QUANTITIES.items():
        values: Floats = getattr(grid, name)
        dims = [dim for dim, size in zip(GRID_DIMS, values.shape, strict=True) if size > 1]
        climate[f"grid_{name}"] = variable(dims, values.squeeze(), *about)
    if crs:
        longitude, latitude = as_origin(np.array([grid.x.mean(), grid.y.mean()]), crs)
        climate.attrs.update(grid_crs_wkt=crs.to_wkt(), longitude=longitude, latitude=latitude, place_stated=1)


def from_plant(path: Path, site: Site) -> tuple[xr.Dataset, Site]:
    """A windIO plant's wind, and the site with the keys that the file settles and the user does not."""
    wind = read_plant_wind(path)
    if wind.sectors and are_sectors(wind.direction):
        climate = from_sectors(wind.sectors, wind.direction[0])
    elif wind.sectors:
        nodes = from_sectors(wind.sectors)["speed"].values
        rows = [share * fits.weibull_probability(nodes, *fit) for share, *fit in np.array(wind.sectors)[:, 0].T]
        climate = joint_climate(wind.direction, nodes, np.array(rows) / np.sum(rows), literal=True)
    else:
        # As for a rose: a sum near 1 may leave out calms and storms on purpose.
        total = wind.probability.sum()
        climate = joint_climate(
            wind.direction, wind.speed, wind.probability / (1 if 0.9 < total < 1.01 else total), True
        )
    keys = {key: value for key, value in wind.keys.items() if getattr(site, key) == Site.model_fields[key].default}
    if site.roughness_m is not None:
        keys.pop("shear_exponent", None)
    site = site.model_copy(update=keys)
    climate.attrs.update(source=str(path), height_m=site.height_m)
    if keys.get("shear_exponent") == 0:
        text = f"{path} gives no change of wind with height, so its wind holds for any hub."
        warn(climate, Caveat("wind", "shear assumed", text))
    return climate, site
