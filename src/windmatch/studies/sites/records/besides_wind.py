"""What a mast records besides its wind: the turbulence, the air's density, and the change with height."""

from collections.abc import Collection

import numpy as np
import xarray as xr

from windmatch.arrays import Floats, Ints
from windmatch.caveat import Caveat
from windmatch.metadata import variable, warn
from windmatch.physics.sites.air import air_density, shear_exponent
from windmatch.readers.series.columns import DEVIATION, OTHER_SPEED, PRESSURE, SPEED, TEMPERATURE, Sensor
from windmatch.readers.series.source import Source
from windmatch.readers.sites.records import Mast, is_at, joined
from windmatch.readers.units import METRES_PER_SECOND
from windmatch.studies.cleaning import cleaned_speed

_SCREEN_HEIGHT_M = 2.0
_POSSIBLE_EXPONENTS = (-0.1, 0.6)
_ENOUGH = 0.5


def add_besides_wind(records: xr.Dataset, mast: Mast, kept: Ints, used: Sensor, wanted: Collection[str]) -> None:
    """`kept` are the mast's rows that became the records, and `used` is their anemometer."""
    height_m, speed = records.attrs["height_m"], records["speed"].values
    if "turbulence" in wanted:
        deviation = np.concatenate([_deviation(source, used, height_m) for source in mast.sources])[kept]
        is_sound = (deviation > 0) & (deviation < np.maximum(speed, 3)) & np.isfinite(speed)
        if is_sound.any():
            values = np.where(is_sound, deviation, np.nan).astype(np.float32)
            records["speed_deviation"] = variable("time", values, "m s-1", "standard deviation within the record")
    if "density" in wanted:
        density = np.concatenate([_density(source, height_m) for source in mast.sources])[kept]
        if np.isfinite(density).any():
            records["air_density"] = variable("time", density.astype(np.float32), "kg m-3", "density at height_m")
    if "shear" in wanted:
        _add_shear(records, mast, kept)


def _deviation(source: Source, used: Sensor, height_m: float) -> Floats:
    """That of the anemometer in use, else of another at its height."""
    own = [one for one in source.of(DEVIATION) if is_at(one, height_m) or (one.height is None and used.height is None)]
    if not own:
        return np.full(source.clock.local.size, np.nan)
    sensor = next((one for one in own if one.name.startswith(used.name)), own[0])
    return source.numbers(sensor) * METRES_PER_SECOND[source.speed_unit(sensor) or source.speed_unit(used) or "m/s"]


def _density(source: Source, height_m: float) -> Floats:
    if not (source.of(TEMPERATURE) and source.of(PRESSURE)):
        return np.full(source.clock.local.size, np.nan)
    sensors = source.of(TEMPERATURE)[0], source.of(PRESSURE)[0]
    kelvin, pascals = map(source.air, sensors)
    below = [height_m - (sensor.height or _SCREEN_HEIGHT_M) for sensor in sensors]
    return air_density(kelvin, pascals, *below)


def _add_shear(records: xr.Dataset, mast: Mast, kept: Ints) -> None:
    height_m, speed = records.attrs["height_m"], records["speed"].values
    seconds = records["time"].values.astype("datetime64[s]").astype(float)
    levels = [
        [
            one._replace(quantity=SPEED if one.components else OTHER_SPEED)
            for one in source.sensors
            if one.quantity in (SPEED, OTHER_SPEED) and one.height and abs(one.height / height_m - 1) >= 0.1
        ]
        for source in mast.sources
    ]
    if not all(levels):
        return
    heights, speeds = [height_m], [speed]
    for other in joined(mast.sources, levels):
        channel = other.channel.at(kept)
        values = (cleaned_speed(seconds, channel, speed) if mast.sources[0].keys.clean else channel).sound
        if np.isfinite(values + speed).sum() >= _ENOUGH * np.isfinite(speed).sum():
            heights.append(other.sensor.height)
            speeds.append(values)
    exponent = shear_exponent(np.array(heights), np.array(speeds)) if len(heights) > 1 else np.nan
    if _POSSIBLE_EXPONENTS[0] <= exponent <= _POSSIBLE_EXPONENTS[1]:
        meaning = f"exponent of the power law from {min(heights):g} to {max(heights):g} m"
        records["shear_exponent"] = variable((), exponent, "1", meaning)
    elif np.isfinite(exponent):
        text = f"The heights give a shear exponent of {exponent:.2f}, which is not used. Check the sensors."
        warn(records, Caveat("wind", "shear not possible", text))
