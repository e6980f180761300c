"""One height's speed and direction in time, with an account of what was set aside."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import xarray as xr

from windmatch.arrays import Floats
from windmatch.caveat import Caveat
from windmatch.config.series import SeriesKeys
from windmatch.config.sites import NDAWN_HEIGHT_M
from windmatch.errors import InputError, listing
from windmatch.metadata import variable, warn
from windmatch.readers.series.columns import DIRECTION, METRES_PER_SECOND, SPEED, Sensor
from windmatch.readers.series.stamps import Times
from windmatch.readers.series.table import WindTable, read_wind_table

_COUNTS = {
    "speed_missing": "speeds missing",
    "speed_impossible": "speeds impossible, and left out",
    "speed_flagged": "speeds flagged or estimated, and kept",
    "direction_missing": "directions missing",
    "direction_impossible": "directions impossible, and left out",
    "direction_flagged": "directions flagged or estimated, and kept",
    "duplicates": "repeated time stamps, of which the first with a speed is kept",
    "gaps": "time steps absent between the first record and the last",
}
_SAME_HEIGHT_WITHIN = 0.03


def read_records(paths: Sequence[Path], keys: SeriesKeys, height_m: float) -> xr.Dataset:
    """Speed in m/s and direction at a height, in UTC, from one or more tables."""
    tables = [table for path in paths if (table := read_wind_table(path, keys))]
    if not tables:
        raise InputError(f"{listing(paths, 2)}: has no record in the period. Check `start` and `end`.")
    speed, direction = np.hstack([_wind_at(table, keys, height_m) for table in tables])
    time = np.concatenate([table.clock.utc for table in tables])
    if np.isnan(speed).all():
        raise InputError(f"{listing(paths, 2)}: every wind speed is missing or impossible. Check the column and unit.")
    records = records_dataset(time, speed, direction, sum((table.counts for table in tables), Counter()))
    records.attrs.update(tables[0].position(), source="\n".join(map(str, paths)), height_m=height_m)
    records.attrs["clock_offset_h"] = float(tables[0].clock.offset_h[0])
    return warn(records, *(caveat for table in tables for caveat in table.caveats))


def records_dataset(time: Times, speed: Floats, direction: Floats, counts: Counter[str]) -> xr.Dataset:
    """Sorted by time, with each time once."""
    order = np.lexsort((np.isnan(speed), time))
    kept = order[np.unique(time[order], return_index=True)[1]]
    steps = np.diff(time[kept]).astype("timedelta64[s]").astype(float)
    step = float(np.median(steps)) if steps.size else np.nan
    counts = counts + Counter(
        duplicates=time.size - kept.size, gaps=int(np.maximum(np.round(steps / step) - 1, 0).sum())
    )
    records = xr.Dataset(
        {
            "speed": variable("time", speed[kept], "m s-1", "wind speed"),
            "direction": variable("time", direction[kept], "degree", "where the wind comes from"),
            "time_step": variable((), step, "s", "usual time between records"),
            **{name: variable((), counts[name], "1", f"number of {meaning}") for name, meaning in _COUNTS.items()},
        },
        coords={"time": ("time", time[kept].astype("datetime64[s]"), {"long_name": "time in UTC"})},
    )
    tally = "; ".join(f"{counts[name]:,} {meaning}" for name, meaning in _COUNTS.items() if counts[name])
    return warn(records, *[Caveat("wind", "records left out", f"Of {time.size:,} records: {tally}.")] * bool(tally))


def _wind_at(table: WindTable, keys: SeriesKeys, height_m: float) -> Floats:
    anemometer = _choose(table, SPEED, height_m, keys.columns.speed is not None)
    vane = _choose(table, DIRECTION, height_m, keys.columns.direction is not None)
    assert anemometer is not None
    unit = table.unit_of(anemometer, keys)
    if unit is None:
        raise InputError(
            f"{table.table.path}: states no unit for {anemometer.name}. "
            f"Give `speed_unit`: {', '.join(METRES_PER_SECOND)}."
        )
    table.caveats += _height_caveats(table, anemometer, vane, height_m)
    speed = table.values(anemometer, unit)
    return np.array([speed, np.full(speed.size, np.nan) if vane is None else table.values(vane)])


def _at(sensor: Sensor, height_m: float) -> bool:
    height = sensor.height or sensor.bare_number
    return height is not None and abs(height - height_m) <= _SAME_HEIGHT_WITHIN * height_m


def _choose(table: WindTable, quantity: str, height_m: float, named: bool) -> Sensor | None:
    """The one sensor at the height, else the one that states no height; for a vane, else the nearest."""
    sensors, path = table.of(quantity), table.table.path
    if named and len(sensors) == 1:
        return sensors[0]
    working = [sensor for sensor in sensors if not table.is_empty(sensor)]
    pool = sensors if quantity == SPEED else working
    candidates = [s for s in pool if _at(s, height_m)] or [s for s in pool if s.height is None]
    if not candidates and quantity == DIRECTION and pool:
        distance = np.array([abs((sensor.height or 0) - height_m) for sensor in pool])
        candidates = [pool[index] for index in np.flatnonzero(distance == distance.min())]
    if quantity == SPEED and not candidates:
        raise InputError(
            f"{path}: has no speed at height_m, {height_m:g} m, but has {listing(s.name for s in sensors)}. "
            "Change height_m, or choose with `columns: {speed: ...}`."
        )
    if quantity == SPEED and not set(candidates) & set(working):
        raise InputError(f"{path}: {candidates[0].name} is empty. Check height_m, the station and the period.")
    candidates = [sensor for sensor in candidates if sensor in working]
    if len(candidates) > 1:
        raise InputError(
            f"{path}: has several {quantity} sensors: {listing((s.name for s in candidates), 8)}. "
            f"Choose one with `columns: {{{quantity}: ...}}`."
        )
    return candidates[0] if candidates else None


def _height_caveats(table: WindTable, anemometer: Sensor, vane: Sensor | None, height_m: float) -> Iterator[Caveat]:
    for sensor in (anemometer, vane):
        if sensor is not None and sensor.height is not None and not _at(sensor, height_m):
            yield Caveat(
                "wind",
                "other height",
                f"The {sensor.quantity} is from {sensor.name}, at {sensor.height:g} m, but height_m is {height_m:g}.",
            )
    if anemometer.height is None and "ndawn" in table.notes.casefold() and abs(height_m - NDAWN_HEIGHT_M) > 0.2:
        yield Caveat(
            "wind", "other height", f"NDAWN's sensors stand at {NDAWN_HEIGHT_M:g} m, but height_m is {height_m:g}."
        )
