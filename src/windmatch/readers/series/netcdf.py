"""Wind in time from a NetCDF file: of one place, or a grid such as ERA5's, from which the nearest node is taken."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from windmatch.arrays import Floats
from windmatch.caveat import Caveat
from windmatch.config.series import SeriesKeys
from windmatch.errors import InputError, listing, suggest
from windmatch.readers.cells import as_cells
from windmatch.readers.netcdf import cf_times, coordinate, filled, open_netcdf, strings
from windmatch.readers.series.clock import Clock
from windmatch.readers.series.columns import (
    DIRECTION,
    EAST,
    NORTH,
    PRESSURE,
    SPEED,
    TEMPERATURE,
    Sensor,
    any_quantity_of,
    sensor_of,
    with_components_joined,
)
from windmatch.readers.series.exclusions import check_sensors, read_periods
from windmatch.readers.series.source import Source
from windmatch.readers.series.stamps import parse_stamps
from windmatch.readers.units import METRES

_STANDARD_NAMES = {
    "wind_speed": SPEED,
    "wind_from_direction": DIRECTION,
    "eastward_wind": EAST,
    "northward_wind": NORTH,
}
_STANDARD_NAMES |= {"air_temperature": TEMPERATURE, "surface_air_pressure": PRESSURE}
_TIME_NAMES = ("time", "valid_time", "times", "datetime", "xtime")
_HORIZONTAL = ("x", "y", "south_north", "west_east")
_KM_PER_DEGREE = 111.2
# A file of one place may be this far from `lat` and `lon`.
_SAME_PLACE_KM = 50


@dataclass(kw_only=True)
class WindVariables(Source):
    values: list[Floats] = field(default_factory=list)
    # By column, for levels whose heights change in time. Their sensors have the mean height.
    moving_heights: dict[int, Floats] = field(default_factory=dict)

    def numbers(self, sensor: Sensor) -> Floats:
        return self.values[sensor.column]

    def is_empty(self, sensor: Sensor) -> bool:
        return bool(np.isnan(self.values[sensor.column]).all())


def read_wind_netcdf(path: Path, keys: SeriesKeys, lat: float | None = None, lon: float | None = None) -> Source | None:
    """A variable with several heights gives a sensor for each. None if no time is within the period."""
    with open_netcdf(path) as file:
        clock, time_dim = _clock(file, path, keys)
        if not (kept := clock.within(keys)).any():
            return None
        clock = clock._replace(local=clock.local[kept], offset_h=clock.offset_h[kept])
        source = WindVariables(path=path, clock=clock, sensors=[], keys=keys, periods=read_periods(keys))
        node = _node(file, source, time_dim, lat, lon)
        for name, quantity in _quantities(file, path, keys).items():
            if time_dim in file[name].dimensions:
                for heights, values in _by_height(file, file[name], node, time_dim, path, keys):
                    height = None if heights is None else float(np.nanmean(heights))
                    if heights is not None and heights.size > 1:
                        source.moving_heights[len(source.values)] = heights[kept]
                    about = [str(getattr(file[name], "units", ""))]
                    sensor = sensor_of(len(source.values), name, quantity, about)
                    if quantity in (SPEED, EAST, NORTH) and about[0].strip("1- ") and sensor.unit is None:
                        sensor = sensor._replace(unit=about[0])
                    label = {"name": f"{name} at {height:g} m", "height": height} if height else {}
                    source.sensors.append(sensor._replace(**label))  # type: ignore[arg-type]
                    source.values.append(values[kept])
        source.sensors = with_components_joined(source.sensors)
        if not source.of(SPEED):
            raise InputError(
                f"{path}: has no wind speed in time among {listing(file.variables, 10)}. "
                "Name it with `columns: {speed: ...}`, or its components with `columns: {u: ..., v: ...}`."
            )
        check_sensors(source.periods, list(file.variables))
    return source


def _named(file: netCDF4.Dataset, name: str, path: Path) -> str:
    if name not in file.variables:
        raise InputError(f"{path}: has no variable '{name}'. {suggest(name, file.variables)}")
    return name


def _clock(file: netCDF4.Dataset, path: Path, keys: SeriesKeys) -> tuple[Clock, str]:
    along = [name for name in file.variables if file[name].ndim]
    found = [name for wanted in _TIME_NAMES for name in along if name.lower() == wanted]
    found += [name for name in along if getattr(file[name], "standard_name", "") == "time"]
    if not (found := [_named(file, keys.columns.time[0], path)] if keys.columns.time else found):
        raise InputError(f"{path}: no variable is recognised as the time. Name it with `columns: {{time: ...}}`.")
    variable = file[found[0]]

    def fail(_: int, message: str) -> InputError:
        return InputError(f"{path}: {message}")

    if variable.dtype in (str, "S1"):
        local, offset = parse_stamps(as_cells(strings(variable)), fail, keys.date_order, keys.time_format)
    else:
        try:
            local = cf_times(variable)
        except ValueError as error:
            raise fail(0, f"its times cannot be read ({error}). Give them CF units.") from error
        offset = np.full(local.size, np.nan)
    return Clock(local, np.nan_to_num(offset, nan=keys.clock_offset_h or 0)), variable.dimensions[0]


def _quantities(file: netCDF4.Dataset, path: Path, keys: SeriesKeys) -> dict[str, str]:
    """By standard name or, for a quantity that none has, by the variable's own."""
    standard = {name: _STANDARD_NAMES.get(getattr(file[name], "standard_name", "")) for name in file.variables}
    found = {name: quantity for name, quantity in standard.items() if quantity}
    for name in file.variables.keys() - found.keys():
        if (quantity := any_quantity_of(name)) and (quantity not in standard.values() or quantity in (EAST, NORTH)):
            found[name] = quantity
    named = keys.columns
    for quantity, names in ((SPEED, named.speed), (DIRECTION, named.direction), (EAST, named.u), (NORTH, named.v)):
        if names:
            if quantity == SPEED and found.get(names[0]) in (EAST, NORTH):
                raise InputError(f"{path}: {names[0]} is a component of the wind. Use `columns: {{u: ..., v: ...}}`.")
            replaced = (quantity, SPEED, DIRECTION) if quantity == EAST else (quantity,)
            found = {name: known for name, known in found.items() if known not in replaced}
            found |= {_named(file, name, path): quantity for name in names}
    return dict(sorted(found.items()))


def _node(file: netCDF4.Dataset, source: Source, time_dim: str, lat: float | None, lon: float | None) -> dict[str, int]:
    """The place along each horizontal dimension. It also sets the source's own place."""
    north, east = coordinate(file, "latitude"), coordinate(file, "longitude")
    if north is None or east is None or time_dim in north.dimensions:
        return {}
    dims = list(dict.fromkeys([*north.dimensions, *east.dimensions]))
    lats, lons = filled(north[...]), filled(east[...])
    lats, lons = (lats, lons) if north.dimensions == east.dimensions else np.meshgrid(lats, lons, indexing="ij")
    extent = f"{lats.min():g} to {lats.max():g}° N and {lons.min():g} to {lons.max():g}° E"
    if lat is None or lon is None:
        if lats.size > 1:
            raise InputError(
                f"{source.path}: holds {lats.size} places, from {extent}. Give the site's `lat` and `lon`."
            )
        lat, lon = lats.item(), lons.item()

    def km_from(other_lat: float, other_lon: float) -> Floats:
        eastward = ((lons - other_lon + 180) % 360 - 180) * np.cos(np.radians(other_lat))
        return _KM_PER_DEGREE * np.hypot(lats - other_lat, eastward)

    nearest = np.unravel_index(np.nanargmin(distance := km_from(lat, lon)), distance.shape)
    source.place = {"latitude": float(lats[nearest]), "longitude": float((lons[nearest] + 180) % 360 - 180)}
    spacing = np.sort(km_from(*source.place.values()), axis=None)[min(3, lats.size - 1)]
    if distance[nearest] > (spacing or _SAME_PLACE_KM):
        raise InputError(f"{source.path}: covers {extent}, but the site is at lat {lat:g}, lon {lon:g}. Check both.")
    if distance[nearest] > 1:
        text = f"The wind is that of the file's nearest node, {distance[nearest]:.0f} km from the site."
        source.caveats.append(Caveat("wind", "nearest node", text))
    return dict(zip(dims, map(int, nearest), strict=False))


def _by_height(
    file: netCDF4.Dataset, variable: Any, node: dict[str, int], time_dim: str, path: Path, keys: SeriesKeys
) -> list[tuple[Floats | None, Floats]]:
    dims = [dim for dim in variable.dimensions if dim not in node]
    values = filled(variable[tuple(node.get(dim, slice(None)) for dim in variable.dimensions)])
    if "expver" in dims:
        # ERA5's final and preliminary data lie side by side, each empty where the other is not.
        values = np.fmax.reduce(values, axis=dims.index("expver"))
        dims.remove("expver")
    values = np.moveaxis(values, dims.index(time_dim), 0)
    others = dict(zip((dim for dim in dims if dim != time_dim), values.shape[1:], strict=True))
    values, several = values.reshape(len(values), -1), [dim for dim, size in others.items() if size > 1]
    heights = _heights(file, several or list(others), time_dim, keys.columns.height)
    if len(several) > 1 or (several and heights is None):
        raise InputError(
            f"{path}: {variable.name} varies along {listing(several)}, and that is no height above ground in metres. "
            "Extract one place, or name the heights with `columns: {height: ...}`."
        )
    return [(None, values[:, 0])] if heights is None else list(zip(heights.T, values.T, strict=True))


def _heights(file: netCDF4.Dataset, dims: list[str], time_dim: str, named: str | None) -> Floats | None:
    """In metres, by (time, level); with one row if they stay."""
    for name, variable in file.variables.items():
        along = [dim for dim, size in zip(variable.dimensions, variable.shape, strict=True) if dim in dims or size > 1]
        standard, unit = getattr(variable, "standard_name", name).lower(), str(getattr(variable, "units", "m")).lower()
        is_axis = name in dims and standard == name.lower() and hasattr(variable, "units") and name not in _HORIZONTAL
        is_height = name == named if named else is_axis or standard in ("height", "z", "heightaboveground")
        if (
            is_height
            and len(levels := [dim for dim in along if dim != time_dim]) == 1
            and levels[0] in dims
            and (unit or "m") in METRES
        ):
            level = variable.dimensions.index(levels[0])
            return METRES[unit or "m"] * np.moveaxis(filled(variable[...]), level, -1).reshape(
                -1, variable.shape[level]
            )
    return None
