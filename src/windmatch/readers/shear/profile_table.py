"""Profiles from a table: wide, with a column for each height, or long, with a row for each."""

from pathlib import Path

import numpy as np
import xarray as xr

from windmatch.arrays import Floats
from windmatch.caveat import Caveat
from windmatch.config.series import SeriesKeys
from windmatch.errors import InputError, listing
from windmatch.metadata import warn
from windmatch.readers.series.columns import DIRECTION, SPEED, Sensor
from windmatch.readers.series.stamps import Times
from windmatch.readers.series.table import WindTable, read_wind_table
from windmatch.readers.shear.profile_form import direction_at, profiles_dataset

_HEIGHT_COLUMNS = ("height", "height m", "height agl", "height agl m", "z", "z m", "level m", "hoehe")


def read_profile_table(path: Path, keys: SeriesKeys, point: str) -> xr.Dataset | None:
    """None if no row is within the period."""
    table = read_wind_table(path, keys)
    if table is None:
        return None
    column = table.table.position(keys.columns.height) if keys.columns.height else table.table.find(*_HEIGHT_COLUMNS)
    is_long = column is not None and (keys.columns.height or len(table.of(SPEED)) == 1)
    time, *values = _long(table, keys, column or 0) if is_long else _wide(table, keys)
    profiles = profiles_dataset(time, [point], *(np.broadcast_to(v, values[1].shape)[:, None] for v in values))
    if impossible := table.counts["speed_impossible"] + table.counts["direction_impossible"]:
        table.caveats.append(
            Caveat("wind", "records left out", f"{path.name}: {impossible:,} impossible values are left out.")
        )
    return warn(profiles, *table.caveats)


def _speeds(table: WindTable, sensor: Sensor, keys: SeriesKeys) -> Floats:
    unit = table.unit_of(sensor, keys)
    if unit is None:
        table.caveats.append(
            Caveat(
                "wind",
                "unit assumed",
                "The table states no unit of speed, so m/s is assumed. Give speed_unit to be sure.",
            )
        )
    return table.values(sensor, unit)


def _by_height(table: WindTable, quantity: str) -> dict[float, Sensor]:
    sensors = table.of(quantity)
    stated = any(sensor.height for sensor in sensors)
    by_height: dict[float, Sensor] = {}
    for sensor in sensors:
        if not (height := sensor.height if stated else sensor.bare_number):
            continue
        if table.is_empty(sensor):
            table.caveats += [
                Caveat("wind", "empty height", f"{sensor.name} is empty, so that height is left out.")
            ] * (quantity == SPEED)
        elif by_height.setdefault(height, sensor) != sensor:
            raise InputError(
                f"{table.table.path}: has two sensors at {height:g} m, {by_height[height].name} and {sensor.name}. "
                f"List one for each height with `columns: {{{quantity}: [...]}}`."
            )
    return dict(sorted(by_height.items()))


def _wide(table: WindTable, keys: SeriesKeys) -> tuple[Times, Floats, Floats, Floats]:
    anemometers, vanes = _by_height(table, SPEED), _by_height(table, DIRECTION)
    if len(anemometers) < 2:
        raise InputError(
            f"{table.table.path}: a profile needs speeds at two heights or more, but it has "
            f"{listing(sensor.name for sensor in table.of(SPEED))}. Put the height in each name, as in speed_80m."
        )
    height = np.array(list(anemometers))
    if not vanes and len(unplaced := table.of(DIRECTION)) == 1 and not table.is_empty(unplaced[0]):
        vanes = {height[-1]: unplaced[0]}
        table.caveats.append(
            Caveat(
                "wind",
                "height assumed",
                f"{unplaced[0].name} names no height, so it is taken to be at {height[-1]:g} m.",
            )
        )
    speed = np.column_stack([_speeds(table, sensor, keys) for sensor in anemometers.values()])
    direction = np.full(speed.shape, np.nan)
    if vanes:
        direction = direction_at(
            height, np.array(list(vanes)), np.column_stack(list(map(table.values, vanes.values())))
        )
    return table.clock.utc, height, speed, direction


def _long(table: WindTable, keys: SeriesKeys, column: int) -> tuple[Times, Floats, Floats, Floats]:
    """Instruments that overlap are merged by height, and averaged where they coincide."""
    for quantity in (SPEED, DIRECTION):
        if len(table.of(quantity)) > 1:
            raise InputError(
                f"{table.table.path}: has several {quantity} columns. Choose with `columns: {{{quantity}: ...}}`."
            )
    height, speed = table.table.numbers(column, optional=True), _speeds(table, table.of(SPEED)[0], keys)
    direction = table.values(table.of(DIRECTION)[0]) if table.of(DIRECTION) else np.full(speed.size, np.nan)
    kept = np.isfinite(speed) & (height > 0)
    if not kept.any():
        raise InputError(f"{table.table.path}: no row has both a height and a speed. Check the columns.")
    time, row = np.unique(table.clock.utc[kept], return_inverse=True)
    pairs, group = np.unique(np.column_stack([row, height[kept]]), axis=0, return_inverse=True)
    row = pairs[:, 0].astype(int)
    level = np.arange(row.size) - np.searchsorted(row, row)
    east, north = (np.bincount(group, np.nan_to_num(part(np.radians(direction[kept])))) for part in (np.sin, np.cos))
    profiles = np.full((3, time.size, level.max() + 1), np.nan)
    profiles[:, row, level] = (
        pairs[:, 1],
        np.bincount(group, speed[kept]) / np.bincount(group),
        np.where(np.hypot(east, north) > 0, np.degrees(np.arctan2(east, north)) % 360, np.nan),
    )
    return time, profiles[0], profiles[1], profiles[2]
