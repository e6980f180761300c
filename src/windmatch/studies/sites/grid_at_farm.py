"""The part of a site's stored grid that a farm needs."""

import numpy as np
import shapely
import xarray as xr

from windmatch.arrays import Floats
from windmatch.physics.sites.terrain import Terrain
from windmatch.physics.wind import sector_of
from windmatch.sectors import WindGrid
from windmatch.studies.sites.engine_wind import height_law

GRID_DIMS = ("grid_height", "grid_y", "grid_x", "grid_sector")
# Neighbours this near have their own wind, and those beyond that of the edge.
_MARGIN_M = 3000


def _cropped(climate: xr.Dataset, to_grid: Floats, bounds: Floats) -> WindGrid:
    west, south, east, north = bounds + _MARGIN_M * np.array([-1, -1, 1, 1])
    corners = to_grid @ np.array([[west, east, east, west], [south, south, north, north], [1, 1, 1, 1]])
    for axis, values in zip(("grid_x", "grid_y"), corners, strict=True):
        first, last = np.searchsorted(climate[axis].values, [values.min(), values.max()])
        first = min(max(first - 1, 0), climate.sizes[axis] - 2)
        climate = climate.isel({axis: slice(first, max(last + 1, first + 2))})
    arrays = (climate[f"grid_{name}"].variable for name in WindGrid._fields[3:])
    shaped = (array.values.reshape([array.sizes.get(dim, 1) for dim in GRID_DIMS]) for array in arrays)
    return WindGrid(*(climate[f"grid_{axis}"].values for axis in WindGrid._fields[:3]), *shaped)


def terrain_within(climate: xr.Dataset, to_grid: Floats, bounds: Floats) -> Terrain:
    """For a farm within `bounds`: west, south, east and north. A gap takes the wind of the nearest node."""
    from scipy import ndimage

    grid, probability = _cropped(climate, to_grid, bounds), climate["probability"].values
    row, column = ndimage.distance_transform_edt(np.isnan(grid.scale[0, ..., 0]), None, False, True)
    filled = (values[:, row, column] if values.shape[1] > 1 else values for values in grid[3:])
    sector = sector_of(climate["direction"].values, climate.sizes["grid_sector"])
    share, speed = (np.bincount(sector, terms) for terms in (probability.sum(1), probability @ climate["speed"].values))
    reference = np.where(share > 0, speed / share.clip(1e-300), climate["mean_speed"].item())
    return Terrain(WindGrid(*grid[:3], *filled), to_grid, reference, height_law(climate))


def covered_area(climate: xr.Dataset, to_grid: Floats, bounds: Floats) -> shapely.Geometry:
    """Where the wind is known, in the farm's own metres: the cells of sound nodes, up to the outermost."""
    grid = _cropped(climate, to_grid, bounds)
    x, y = (np.concatenate([axis[:1], (axis[:-1] + axis[1:]) / 2, axis[-1:]]) for axis in grid[:2])
    changes = np.diff(np.isfinite(grid.scale[0, ..., 0]).astype(int), prepend=0, append=0)
    (row, first), (_, last) = np.nonzero(changes > 0), np.nonzero(changes < 0)
    area = shapely.union_all(shapely.box(x[first], y[row], x[last], y[row + 1])).simplify(0)
    return shapely.transform(area, lambda points: np.linalg.solve(to_grid[:, :2], points.T - to_grid[:, 2:]).T)
