"""A table of wind in time: NDAWN, TOA5, Windographer, NRG, SAM, WIND Toolkit, lidar, or anyone's own."""

import re
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from windmatch.arrays import Floats
from windmatch.caveat import Caveat
from windmatch.config.series import SeriesKeys
from windmatch.errors import InputError, listing, suggest
from windmatch.readers.numbers import MISSING, is_number, parse_number
from windmatch.readers.series.clock import Clock, clock_columns, hourly_clock, read_clock, time_columns
from windmatch.readers.series.columns import (
    DIRECTION,
    METRES_PER_SECOND,
    SPEED,
    Sensor,
    quantity_of,
    sensor_of,
    speed_unit,
)
from windmatch.readers.table import Row, Table, column_key, find_table

HIGHEST_SPEED_MS = 100.0
_MISSING_MARKS = (999, 999.9, 9999, 9999.9, 99999, 9998, 6999, 7999, -99, -99.9, -999, -999.9, -9999, -99999)
_STATION_COLUMNS = ("station name", "station", "station id", "site name", "site id", "site")
_MOST_UNREADABLE = 0.05


@dataclass
class WindTable:
    """The rows of one station within the period. `counts` tallies what `values` had to set aside."""

    table: Table
    clock: Clock
    sensors: list[Sensor]
    notes: str
    counts: Counter[str] = field(default_factory=Counter)
    caveats: list[Caveat] = field(default_factory=list)

    def of(self, quantity: str) -> list[Sensor]:
        return [sensor for sensor in self.sensors if sensor.quantity == quantity]

    def is_empty(self, sensor: Sensor) -> bool:
        return all(cell.casefold() in MISSING for cell in self.table.text(sensor.column))

    def values(self, sensor: Sensor, unit: str | None = None) -> Floats:
        """In m/s or degrees within [0, 360). What is missing, unreadable or impossible is NaN."""
        cells, table = self.table.text(sensor.column), self.table
        parsed = {cell: parse_number(cell.rstrip("°"), table.decimal) for cell in set(cells)}
        if unreadable := [row for row, cell in enumerate(cells) if parsed[cell] is None]:
            problem = table.error(unreadable[0], f"{sensor.name} is '{cells[unreadable[0]]}', which is not a number.")
            if len(unreadable) > max(_MOST_UNREADABLE * len(cells), 1):
                raise InputError(f"{problem} Nor are {len(unreadable) - 1} more. Correct them, or name another column.")
            self.caveats.append(Caveat("wind", "unreadable value", f"{problem} It counts as missing."))
        values = np.array([parsed[cell] for cell in cells], float)
        values[np.isin(values, _MISSING_MARKS)] = np.nan
        if (column := table.find(f"{sensor.name} Flag")) is not None:
            flags = np.char.upper(table.text(column))
            values[flags == "M"] = np.nan
            self.counts[f"{sensor.quantity}_flagged"] += int(np.sum(~np.isin(flags, ("", "0")) & np.isfinite(values)))
        self.counts[f"{sensor.quantity}_missing"] += int(np.isnan(values).sum())
        if sensor.quantity == SPEED:
            values *= METRES_PER_SECOND[unit or "m/s"]
        impossible = (values < 0) | (values > (HIGHEST_SPEED_MS if sensor.quantity == SPEED else 360))
        self.counts[f"{sensor.quantity}_impossible"] += int(impossible.sum())
        values[impossible] = np.nan
        return values if sensor.quantity == SPEED else values % 360

    def unit_of(self, sensor: Sensor, keys: SeriesKeys) -> str | None:
        if sensor.unit and keys.speed_unit and sensor.unit != keys.speed_unit:
            raise InputError(
                f"{self.table.path}: gives {sensor.name} in {sensor.unit}, but speed_unit is {keys.speed_unit}. "
                "Remove the key, or correct the file."
            )
        return sensor.unit or keys.speed_unit or _unit_in_notes(self.notes, sensor.name)

    def position(self) -> dict[str, float]:
        """Latitude and longitude, where every row has them."""
        columns = {name: self.table.find(name, f"{name} (deg)") for name in ("latitude", "longitude")}
        cells = {name: "" if at is None else self.table.rows[0][at] for name, at in columns.items()}
        found = {name: parse_number(cell, self.table.decimal) for name, cell in cells.items()}
        return {} if any(value is None or value != value for value in found.values()) else found  # type: ignore[return-value]


def read_wind_table(path: Path, keys: SeriesKeys) -> WindTable | None:
    """None if no row is within the period."""
    named = set(map(column_key, keys.columns.speed or []))

    def score(row: Row) -> float:
        if any(map(is_number, row)):
            return 0
        has_speed = named <= set(map(column_key, row)) if named else SPEED in map(quantity_of, row)
        has_time = bool(time_columns(row)) or bool(
            {*map(column_key, keys.columns.time or [])} & {*map(column_key, row)}
        )
        return has_speed + 0.5 * has_time

    def complain(nearest: Row) -> str:
        if absent := [name for name in keys.columns.speed or [] if column_key(name) not in map(column_key, nearest)]:
            return f"has no column '{absent[0]}'. {suggest(absent[0], nearest)}"
        return f"has no wind speed column. Found: {listing(nearest, 14)}. Name one with `columns: {{speed: ...}}`."

    table = find_table(path, score, complain)
    is_sam = path.suffix.lower() == ".srw"
    subheaders = table.rows[:2] if is_sam else _subheaders(table)
    sensors = _sensors(table, subheaders, keys, is_sam)
    notes = _notes([*table.preamble, *subheaders])
    table = _of_station(_without_footer(table.take(range(len(subheaders), len(table)))), keys.station)
    if is_sam:
        year = next((int(cell) for cell in table.preamble[0][4:5] if re.fullmatch(r"(19|20)\d\d", cell)), 2001)
        clock = hourly_clock(year, len(table), keys)
    else:
        clock = read_clock(table, clock_columns(table, keys), keys, notes)
    kept = np.flatnonzero(clock.within(keys))
    if not kept.size:
        return None
    clock = clock._replace(local=clock.local[kept], offset_h=clock.offset_h[kept])
    return WindTable(table.take(kept), clock, sensors, notes, caveats=[clock.caveat] if clock.caveat else [])


def _has_data(row: Row) -> bool:
    return any(is_number(cell) or re.search(r"\d[:/.-]\d", cell) for cell in row)


def _subheaders(table: Table) -> list[Row]:
    """Rows of units and the like between the header and the data."""
    return table.rows[: next((index for index, row in enumerate(table.rows[:4]) if _has_data(row)), 0)]


def _without_footer(table: Table) -> Table:
    """Drop closing remarks, and the totals that people add under a table."""
    end = len(table)
    while end and (
        not _has_data(table.rows[end - 1])
        or re.match(r"(?i)(total|sum|mean|average|source|note)s?\b", table.rows[end - 1][0])
    ):
        end -= 1
    if not end:
        raise InputError(f"{table.path}: has a header but no data. Check the file.")
    return table.take(range(end))


def _sensors(table: Table, subheaders: list[Row], keys: SeriesKeys, is_sam: bool) -> list[Sensor]:
    sensors = []
    for quantity, names in ((SPEED, keys.columns.speed), (DIRECTION, keys.columns.direction)):
        if names:
            columns = [table.position(name) for name in names]
        else:
            # TOA5 says under each name whether it is a mean.
            columns = [
                column
                for column, name in enumerate(table.header)
                if quantity_of(name) == quantity
                and not {row[column].lower() for row in subheaders} & {"std", "max", "min"}
            ]
        for column in columns:
            name = f"{table.header[column]} {subheaders[1][column]} m" if is_sam else table.header[column]
            sensors.append(sensor_of(column, name, quantity, [row[column] for row in subheaders]))
    return sensors


def _notes(rows: list[Row]) -> str:
    """The text above the data. Where a row of keys stands over a row of values, each pair gets a line."""
    lines = [", ".join(filter(None, row)) for row in rows]
    if len(rows) == 2 and len(rows[0]) == len(rows[1]) > 4 and not any(map(is_number, rows[0])):
        lines = [f"{key}, {value}" for key, value in zip(*rows, strict=True)] + lines
    return "\n".join(lines)


def _unit_in_notes(notes: str, column: str) -> str | None:
    """HRRR states a unit for each column, NRG for each channel, and Windographer in its calm threshold."""
    for form in (rf"^{re.escape(column)} Units, (.+)", r"^Units\W+(.+)", r"^Calm threshold\W+[\d., ]+(.+)"):
        if len(units := set(map(speed_unit, re.findall(form, notes, re.MULTILINE | re.IGNORECASE))) - {None}) == 1:
            return units.pop()
    return None


def _of_station(table: Table, station: str | None) -> Table:
    column = table.find(*_STATION_COLUMNS)
    if column is None:
        if station is not None:
            raise InputError(f"{table.path}: has no station column. Remove `station`.")
        return table
    cells = table.text(column)
    names = {cell.casefold(): cell for cell in cells if cell}
    if station is None and len(names) > 1:
        raise InputError(
            f"{table.path}: holds {len(names)} stations: {listing(sorted(names.values()), 8)}. "
            "Choose one with `station`."
        )
    if station is not None and station.casefold() not in names:
        raise InputError(f"{table.path}: has no station '{station}'. {suggest(station, names.values())}")
    return (
        table
        if station is None
        else table.take(row for row, cell in enumerate(cells) if cell.casefold() == station.casefold())
    )
