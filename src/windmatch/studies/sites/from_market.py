"""A market's mean wind at one place."""

import numpy as np
import xarray as xr
from affine import Affine
from pyproj import CRS, Transformer

from windmatch.errors import InputError
from windmatch.readers.geography.vector import LONGITUDE_LATITUDE

# A coast runs through cells, so a place this near the centre of one with wind takes that wind.
_NEAR_CELLS = 1.25


def mean_speed_at(resource: xr.Dataset, lat: float, lon: float) -> float:
    """In m/s at the market's height, from the cell that holds the place."""
    if "crs_wkt" not in resource.attrs:
        raise InputError(
            "its market is not on the Earth. Give that market a `crs` and, if it is a picture, `control_points`."
        )
    crs, speed = CRS(resource.attrs["crs_wkt"]), resource["speed"].values
    x, y = Transformer.from_crs(LONGITUDE_LATITUDE, crs, always_xy=True).transform(lon, lat)
    # Grids may count longitude from 0 to 360.
    for turn in (0, 360, -360) if crs.is_geographic else (0,):
        column, row = np.nan_to_num(~Affine(*resource.attrs["transform"]) @ (x + turn, y), nan=-9).clip(-9, 1e9)
        top, left = max(int(row) - 1, 0), max(int(column) - 1, 0)
        around = speed[top : top + 3, left : left + 3]
        rows, columns = np.nonzero(np.isfinite(around))
        distance = np.hypot(top + rows + 0.5 - row, left + columns + 0.5 - column)
        if distance.size and distance.min() <= _NEAR_CELLS:
            return float(around[rows, columns][distance.argmin()])
    raise InputError(
        f"its market has no wind at lat {lat:g}, lon {lon:g}. Check that western longitudes are negative, and that "
        "the place is on the market's land, inside its region and not excluded."
    )
