"""One file's sensors in time, whether it is a table or NetCDF."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from windmatch.arrays import Bools, Floats, Ints
from windmatch.caveat import Caveat
from windmatch.config.series import SeriesKeys
from windmatch.errors import InputError
from windmatch.faults import Fault
from windmatch.readers.series.clock import Clock
from windmatch.readers.series.columns import DIRECTION, PRESSURE, SPEED, TEMPERATURE, Sensor
from windmatch.readers.series.exclusions import Period, excluded
from windmatch.readers.units import DEGREES, METRES_PER_SECOND

HIGHEST_SPEED_MS = 100.0
_MISSING_MARKS = (999, 999.9, 9999, 9999.9, 99999, 999999, 9998, 6999, 7999, -999, -999.9, -9999, -99999)
_SMALL_MARKS, _SPEED_MARKS = (-99, -99.9), (99, 99.9, 99.99)
_PASCALS = (1, 100, 1000, 3386.39, 101_325)
_ENOUGH_DIRECTIONS = 24


class Channel(NamedTuple):
    """A sensor's values as read, in m/s or degrees, and the Fault of each. An empty cell is NaN, and no fault."""

    raw: Floats
    fault: Ints

    @property
    def sound(self) -> Floats:
        return np.where(self.fault == 0, self.raw, np.nan)

    def at(self, index: Any) -> "Channel":
        return Channel(self.raw[index], self.fault[index])

    @classmethod
    def empty(cls, shape: int | tuple[int, ...]) -> "Channel":
        return cls(np.full(shape, np.nan), np.zeros(shape, np.int16))

    @classmethod
    def stacked(cls, parts: Sequence["Channel"]) -> "Channel":
        """By (time, sensor)."""
        return cls(np.column_stack([part.raw for part in parts]), np.column_stack([part.fault for part in parts]))

    @classmethod
    def joined(cls, parts: Sequence["Channel"]) -> "Channel":
        return cls(np.concatenate([part.raw for part in parts]), np.concatenate([part.fault for part in parts]))


@dataclass(kw_only=True)
class Source:
    """`place` holds latitude and longitude, where the file gives them. `missing` holds its format's marks."""

    path: Path
    clock: Clock
    sensors: list[Sensor]
    keys: SeriesKeys
    periods: list[Period]
    place: dict[str, float] = field(default_factory=dict)
    missing: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    sensor_height_m: float | None = None
    flagged: Counter[str] = field(default_factory=Counter)
    caveats: list[Caveat] = field(default_factory=list)

    def numbers(self, sensor: Sensor) -> Floats:
        """As the file has them."""
        raise NotImplementedError

    def is_empty(self, sensor: Sensor) -> bool:
        raise NotImplementedError

    def of(self, quantity: str) -> list[Sensor]:
        return [sensor for sensor in self.sensors if sensor.quantity == quantity]

    def speed_unit(self, sensor: Sensor) -> str | None:
        """None if neither the file nor the user states one."""
        if sensor.unit and sensor.unit not in METRES_PER_SECOND:
            raise InputError(
                f"{self.path}: gives {sensor.name} in {sensor.unit}. Convert it to m/s, and name that unit."
            )
        if sensor.unit and self.keys.speed_unit not in (None, sensor.unit):
            raise InputError(
                f"{self.path}: gives {sensor.name} in {sensor.unit}, but speed_unit is {self.keys.speed_unit}. "
                "Remove the key, or correct the file."
            )
        return sensor.unit or self.keys.speed_unit

    def channel(self, sensor: Sensor) -> Channel:
        """A speed whose unit nobody states is taken as m/s."""
        if sensor.components:
            raw, fault = self._from_components(sensor)
        else:
            raw, fault = self._direction(sensor) if sensor.quantity == DIRECTION else self._speed(sensor)
        left_out = excluded(self.periods, sensor, self.clock.local) & np.isfinite(raw)
        return Channel(raw, np.where(left_out, Fault.EXCLUDED, fault).astype(np.int16))

    def air(self, sensor: Sensor) -> Floats:
        """Temperature in K or pressure in Pa; NaN where it cannot be that of air near the ground."""
        values = self.numbers(sensor)
        values = np.where(self._is_mark(values, sensor, pressure=sensor.quantity == PRESSURE), np.nan, values)
        if np.isnan(values).all():
            return values
        typical = np.nanmedian(values)
        if sensor.quantity == TEMPERATURE:
            is_fahrenheit = re.search(r"(?i)fahrenheit|(?<![a-z])(deg(rees?)?)?[ _°]?f(?![a-z])", sensor.unit or "")
            values = (values - 32) / 1.8 + 273.15 if is_fahrenheit else values + 273.15 * (typical < 150)
            low, high = 213, 328
        else:
            # No two units give a possible pressure for the same number, so the number tells the unit.
            low, high = 50_000, 110_000
            values = values * next((factor for factor in _PASCALS if low < typical * factor < high), np.nan)
        return np.where(
            (values > low) & (values < high) & ~excluded(self.periods, sensor, self.clock.local), values, np.nan
        )

    def _is_mark(self, values: Floats, sensor: Sensor, pressure: bool = False, small: bool = True) -> Bools:
        # 999 hPa and 99,999 Pa are real pressures.
        usual = () if pressure else (*_MISSING_MARKS, *_SMALL_MARKS * small)
        return np.isin(values, (*usual, *self.missing.get(sensor.quantity, ())))

    def _speed(self, sensor: Sensor) -> Channel:
        values = self.numbers(sensor)
        is_mark = self._is_mark(values, sensor)
        if self.keys.clean and sensor.quantity != DIRECTION and (nines := np.isin(values, _SPEED_MARKS)).any():
            # In km/h or tenths, 99 may be a real speed. Then others come near it.
            near = (values > 80) & (values < 120) & ~nines
            is_mark = is_mark | (nines & (near.sum() <= nines.sum() / 10))
        speed = values * METRES_PER_SECOND[self.speed_unit(sensor) or "m/s"]
        impossible = (speed < 0) | (speed > HIGHEST_SPEED_MS)
        return Channel(speed, np.where(is_mark, Fault.MARK, impossible * Fault.IMPOSSIBLE))

    def _direction(self, sensor: Sensor) -> Channel:
        values, given = self.numbers(sensor), self.keys.direction_unit
        if sensor.unit not in (None, "degrees") and given not in (None, sensor.unit):
            raise InputError(f"{self.path}: gives {sensor.name} in {sensor.unit}. Remove direction_unit.")
        unit = given or sensor.unit
        degrees = values * DEGREES[unit or "degrees"]
        plain = degrees[~self._is_mark(values, sensor) & (degrees >= -180.1) & (degrees <= 360.1)]
        # Some count from −180 to 180. Elsewhere a negative direction is a fault.
        is_signed = plain.size > 0 and plain.max() <= 180.1 and np.unique(plain[plain < 0]).size > (plain.size > 20)
        is_mark = self._is_mark(values, sensor, small=not is_signed) | ((unit == "tens") & (values == 99))
        if given is None and unit in (None, "degrees") and plain.size >= _ENOUGH_DIRECTIONS:
            self._ask_if_narrow(plain[plain != 99], sensor)
        impossible = (degrees < -180.1 * is_signed) | (degrees > 360.1)
        fault = np.where(is_mark, Fault.MARK, impossible * Fault.IMPOSSIBLE)
        return Channel(np.where(fault == 0, degrees % 360, degrees), fault)

    def _ask_if_narrow(self, degrees: Floats, sensor: Sensor) -> None:
        if np.unique(degrees).size > 4 and np.abs(degrees).max() <= 36:
            raise InputError(
                f"{self.path}: {sensor.name} never passes {np.abs(degrees).max():.3g}, so it may not be in degrees. "
                f"Give `direction_unit`: {', '.join(DEGREES)}. If it counts compass points, convert it to degrees."
            )

    def _from_components(self, sensor: Sensor) -> Channel:
        east, north = (self.numbers(part) for part in sensor.components)
        is_mark = self._is_mark(east, sensor) | self._is_mark(north, sensor)
        east, north = (
            values * METRES_PER_SECOND[self.speed_unit(part) or "m/s"]
            for values, part in zip((east, north), sensor.components, strict=True)
        )
        speed = np.hypot(east, north)
        direction = np.where(speed > 0, np.degrees(np.arctan2(-east, -north)) % 360, np.nan)
        fault = np.where(is_mark, Fault.MARK, (speed > HIGHEST_SPEED_MS) * Fault.IMPOSSIBLE)
        return Channel(speed if sensor.quantity == SPEED else direction, fault)
