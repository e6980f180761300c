"""Profiles from a CF NetCDF file of one mast, lidar or model column."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import xarray as xr

from windmatch.arrays import Floats
from windmatch.caveat import Caveat
from windmatch.config.series import SeriesKeys
from windmatch.errors import InputError, listing, suggest
from windmatch.metadata import warn
from windmatch.readers.netcdf import cf_times, filled, open_netcdf, strings
from windmatch.readers.series.clock import Clock
from windmatch.readers.series.columns import DIRECTION, METRES_PER_SECOND, SPEED, quantity_of, speed_unit
from windmatch.readers.series.stamps import Times, parse_stamps
from windmatch.readers.series.table import HIGHEST_SPEED_MS
from windmatch.readers.shear.profile_form import profiles_dataset

_METRES = {"m": 1, "meter": 1, "meters": 1, "metre": 1, "metres": 1, "": 1, "km": 1000, "ft": 0.3048}


def read_profile_netcdf(path: Path, keys: SeriesKeys, point: str) -> xr.Dataset | None:
    """None if no time is within the period."""
    with open_netcdf(path) as file:
        mast = _Mast(file, path, keys)
        height, speed, direction = mast.read()
    kept = Clock(mast.time, np.zeros(mast.time.size)).within(keys)
    if not kept.any():
        return None
    speed = np.where((speed >= 0) & (speed <= HIGHEST_SPEED_MS) & (height > 0), speed, np.nan)
    levels = np.flatnonzero(np.isfinite(speed).any(axis=0))
    if levels.size < 2:
        raise InputError(f"{path}: a profile needs speeds at two heights or more. Check the file.")
    levels = levels[np.argsort(np.nanmean(height[:, levels], axis=0))]
    direction = np.where((direction >= -180) & (direction <= 360), direction % 360, np.nan)
    values = (array[kept][:, None, levels] for array in (height, speed, direction))
    time = mast.time[kept] - np.timedelta64(round(3600 * (keys.clock_offset_h or 0)), "s")
    return warn(profiles_dataset(time, [point], *values), *mast.caveats)


class _Mast:
    def __init__(self, file: netCDF4.Dataset, path: Path, keys: SeriesKeys) -> None:
        self.file, self.path, self.keys = file, path, keys
        self.caveats: list[Caveat] = []
        clock = self._find(
            "time", keys.columns.time, "time", lambda name: name.lower() in ("time", "times", "datetime")
        )
        if clock is None:
            raise InputError(f"{path}: no variable is recognised as the time. Name it with `columns: {{time: ...}}`.")
        self.time, self.time_dim = self._times(clock), clock.dimensions[:1]

    def read(self) -> tuple[Floats, Floats, Floats]:
        """Height in m, speed in m/s and direction, by (time, level)."""
        columns = self.keys.columns
        wind = self._find(SPEED, columns.speed, "wind_speed", lambda name: quantity_of(name) == SPEED)
        east = self._find(SPEED, None, "eastward_wind", lambda name: name.lower() == "u") if wind is None else None
        north = self._find(SPEED, None, "northward_wind", lambda name: name.lower() == "v") if wind is None else None
        if wind is not None:
            speed = self._in_ms(wind)
            vane = self._find(
                DIRECTION, columns.direction, "wind_from_direction", lambda name: quantity_of(name) == DIRECTION
            )
            direction = self._values(vane) if vane is not None and vane.shape == wind.shape else speed * np.nan
        elif east is not None and north is not None:
            wind, u, v = east, self._in_ms(east), self._in_ms(north)
            speed, direction = np.hypot(u, v), np.degrees(np.arctan2(-u, -v))
        else:
            raise InputError(
                f"{self.path}: has no wind speed among {listing(self.file.variables, 10)}. "
                "Name it with `columns: {speed: ...}`."
            )
        return np.broadcast_to(self._heights(wind), speed.shape), speed, direction

    def _find(self, key: str, named: list[str] | None, standard_name: str, looks_right: Callable[[str], bool]) -> Any:
        variables = self.file.variables
        if named:
            if named[0] not in variables:
                raise InputError(f"{self.path}: has no variable '{named[0]}'. {suggest(named[0], variables)}")
            return variables[named[0]]
        found = [name for name in variables if getattr(variables[name], "standard_name", "") == standard_name]
        found = found or [name for name in variables if looks_right(name)]
        found = [name for name in found if variables[name].ndim > 1] or found if key != "time" else found[:1]
        if len(found) > 1:
            raise InputError(f"{self.path}: has several: {listing(found)}. Choose with `columns: {{{key}: ...}}`.")
        return variables[found[0]] if found else None

    def _times(self, clock: Any) -> Times:
        def fail(_: int, message: str) -> InputError:
            return InputError(f"{self.path}: {message}")

        if clock.dtype in (str, "S1"):
            local, offset = parse_stamps(strings(clock), fail, self.keys.date_order, self.keys.time_format)
            return Clock(local, np.nan_to_num(offset)).utc
        try:
            return cf_times(clock)
        except ValueError as error:
            raise fail(0, f"its times cannot be read ({error}). Give them CF units.") from error

    def _values(self, variable: Any) -> Floats:
        sizes = dict(zip(variable.dimensions, variable.shape, strict=True))
        others = [dim for dim, size in sizes.items() if (dim,) != self.time_dim and size > 1]
        if len(others) != 1 or not self.time_dim or self.time_dim[0] not in sizes:
            raise InputError(
                f"{self.path}: {variable.name} has dimensions {variable.dimensions}, but a profile has time and "
                "height alone. Extract one place with several heights."
            )
        return np.moveaxis(filled(variable[...]), variable.dimensions.index(self.time_dim[0]), 0).reshape(
            self.time.size, -1
        )

    def _in_ms(self, variable: Any) -> Floats:
        unit = speed_unit(str(getattr(variable, "units", ""))) or self.keys.speed_unit
        if unit is None:
            self.caveats.append(
                Caveat(
                    "wind",
                    "unit assumed",
                    "The file states no unit of speed, so m/s is assumed. Give speed_unit to be sure.",
                )
            )
        return self._values(variable) * METRES_PER_SECOND[unit or "m/s"]

    def _heights(self, wind: Any) -> Floats:
        axis = next(
            dim for dim, size in zip(wind.dimensions, wind.shape, strict=True) if (dim,) != self.time_dim and size > 1
        )
        variables, named = self.file.variables, self.keys.columns.height
        along = [name for name in variables if axis in variables[name].dimensions]
        called = [name for name in along if getattr(variables[name], "standard_name", name).lower() in ("height", "z")]
        found = (
            [named]
            if named
            else called or [name for name in along if name == axis and hasattr(variables[name], "units")]
        )
        scale = (
            _METRES.get(str(getattr(variables[found[0]], "units", "")).lower()) if found and found[0] in along else None
        )
        if scale is None or (not named and getattr(variables[found[0]], "standard_name", "") == "altitude"):
            raise InputError(
                f"{self.path}: has no height above ground in metres. Name it with `columns: {{height: ...}}`."
            )
        heights = variables[found[0]]
        return scale * (
            self._values(heights) if self.time_dim[0] in heights.dimensions else filled(heights[...]).ravel()
        )
