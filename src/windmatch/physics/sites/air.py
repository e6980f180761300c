"""Density, shear and turbulence from a mast's records."""

import numpy as np

from windmatch.arrays import Floats

_GAS_CONSTANT, _GRAVITY, _LAPSE_K_PER_M = 287.05, 9.80665, 0.0065
_TURNS_A_ROTOR_MS = 3.0
_FEWEST_IN_BIN = 20


def air_density(kelvin: Floats, pascals: Floats, above_thermometer_m: float, above_barometer_m: float) -> Floats:
    """Of dry air in kg/m³, at a height above the sensors, by the standard lapse rate and hydrostatic balance."""
    aloft = kelvin - _LAPSE_K_PER_M * above_thermometer_m
    pressure = pascals * np.exp(-_GRAVITY * above_barometer_m / (_GAS_CONSTANT * (kelvin + aloft) / 2))
    return pressure / (_GAS_CONSTANT * aloft)


def shear_exponent(heights: Floats, speeds: Floats) -> float:
    """Fitted to the means of `speeds[height, time]`, while all work and the first could turn a rotor."""
    counted = np.isfinite(speeds).all(axis=0) & (speeds[0] >= _TURNS_A_ROTOR_MS)
    if not counted.any() or not (means := speeds[:, counted].mean(axis=1)).all():
        return np.nan
    return float(np.polyfit(np.log(heights), np.log(means), 1)[0])


def turbulence_by_speed(speed: Floats, deviation: Floats) -> tuple[Floats, Floats, Floats]:
    """Whole speeds from 3 m/s that have enough records, with the mean and the spread of σ/U at each."""
    known = np.isfinite(speed + deviation) & (speed >= _TURNS_A_ROTOR_MS - 0.5)
    bins, intensity = np.floor(speed[known] + 0.5).astype(int), deviation[known] / speed[known]
    count = np.bincount(bins)
    filled = np.flatnonzero(count >= _FEWEST_IN_BIN)
    mean, square = (np.bincount(bins, intensity**power)[filled] / count[filled] for power in (1, 2))
    return filled.astype(float), mean, np.sqrt(np.maximum(square - mean**2, 0))
