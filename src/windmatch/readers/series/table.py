"""A table of wind in time, from any logger, service or spreadsheet."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from windmatch.arrays import Floats
from windmatch.caveat import Caveat
from windmatch.config.series import SeriesKeys
from windmatch.errors import InputError, listing, suggest
from windmatch.readers.cells import Row, cell_at, distinct
from windmatch.readers.numbers import MISSING, is_number, parse_number, parse_numbers
from windmatch.readers.series.clock import clock_columns, hourly_clock, read_clock, stated_offset, time_columns
from windmatch.readers.series.columns import (
    BESIDES_WIND,
    DEVIATION,
    DIRECTION,
    EAST,
    NORTH,
    OTHER_SPEED,
    SPEED,
    Sensor,
    any_quantity_of,
    nearest_sensors,
    sensor_of,
    with_components_joined,
)
from windmatch.readers.series.exclusions import check_sensors, read_periods
from windmatch.readers.series.formats.known import format_of, is_known_header
from windmatch.readers.series.source import Source
from windmatch.readers.table import Head, Table, column_key, find_in, find_table, position_in
from windmatch.readers.units import speed_unit

HEIGHT_COLUMNS = ("height", "height m", "height agl", "height agl m", "z", "z m", "level m", "hoehe")
_STATION_COLUMNS = ("station name", "station", "station id", "site name", "site id", "site")
_MOST_UNREADABLE = 0.05
_COMPASS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
_WORDS = {
    SPEED: {"calm": 0.0, "mm": np.nan},
    DIRECTION: {point.casefold(): 22.5 * number for number, point in enumerate(_COMPASS.split())}
    | {"north": 0, "east": 90, "south": 180, "west": 270, "northeast": 45, "southeast": 135, "southwest": 225}
    | {"northwest": 315, **dict.fromkeys(("vrb", "var", "variable", "calm", "c", "mm"), np.nan)},
}


@dataclass(kw_only=True)
class WindTable(Source):
    """The rows of one station within the period."""

    table: Table

    def is_empty(self, sensor: Sensor) -> bool:
        cells = self.table.columns[sensor.column]
        return all(cell.casefold() in MISSING for part in (cells[:1], cells) for cell in distinct(part)[0])

    def numbers(self, sensor: Sensor) -> Floats:
        table, cells = self.table, self.table.columns[sensor.column]
        values, unreadable = parse_numbers(cells, table.decimal, _WORDS.get(sensor.quantity))
        if unreadable.any() and sensor.quantity not in BESIDES_WIND:
            row, count = int(unreadable.argmax()), int(unreadable.sum())
            problem = table.error(row, f"{sensor.name} is '{cell_at(cells, row)}', which is not a number.")
            if count > max(_MOST_UNREADABLE * cells.size, 1):
                raise InputError(f"{problem} Nor are {count - 1} more. Correct them, or name another column.")
            self.caveats.append(Caveat("wind", "unreadable value", f"{problem} It counts as missing."))
        if (column := table.find(f"{sensor.name} Flag")) is not None:
            flags = np.strings.upper(table.cells(column))
            values[flags == "M"] = np.nan
            self.flagged[sensor.name] = int(np.sum((flags != "") & (flags != "0") & np.isfinite(values)))
        return values


class _Columns:
    """Decides from the top of a table what its columns are, and so which are worth reading."""

    def __init__(self, path: Path, keys: SeriesKeys, near_m: float | None) -> None:
        self.path, self.keys, self.near_m = path, keys, near_m

    def __call__(self, head: Head) -> tuple[Row, set[int]]:
        self.head, self.form = head, format_of(head, self.path)
        meanings = self.form.meanings(head)
        header = self.header = _header(head.header, meanings)
        meanings = meanings + [""] * (len(header) - len(meanings))
        below = [(row + [""] * len(header))[: len(header)] for row in head.below if not _is_remark(row)]
        self.subheaders = below[: _rows_without_data(below) if self.form.subheaders is None else self.form.subheaders]
        self.notes = _notes([*head.preamble, *self.subheaders])
        self.sensors = self._sensors(meanings)
        self.clock = {} if self.form.first_year else clock_columns(self.path, header, meanings, self.keys)
        self.station = find_in(meanings, _STATION_COLUMNS, self.path)
        others = [
            *(f"{sensor.name} Flag" for sensor in self.sensors),
            *HEIGHT_COLUMNS,
            self.keys.columns.height or "height",
        ]
        others += [f"{name}{unit}" for name in ("latitude", "longitude") for unit in ("", " deg")]
        wanted = {at for at, cell in enumerate(header) if column_key(cell) in set(map(column_key, others))}
        wanted |= {part.column for sensor in self.sensors for part in (sensor, *sensor.components)}
        return header, {*wanted, *self.clock.values(), self.station or 0}

    def _sensors(self, meanings: Row) -> list[Sensor]:
        found = dict(enumerate(map(any_quantity_of, meanings)))
        # TOA5 says under each name whether it is a mean.
        for at, quantity in found.items():
            if statistic := {row[at].lower() for row in self.subheaders} & {"std", "max", "min"}:
                found[at] = DEVIATION if statistic == {"std"} and quantity in (SPEED, DEVIATION) else None
        named = self.keys.columns
        for quantity, names in ((SPEED, named.speed), (DIRECTION, named.direction), (EAST, named.u), (NORTH, named.v)):
            if names:
                replaced = (quantity, SPEED, DIRECTION) if quantity == EAST else (quantity,)
                chosen = [position_in(self.header, name, self.path) for name in names]
                if quantity == SPEED and (component := next((at for at in chosen if found[at] in (EAST, NORTH)), None)):
                    raise InputError(
                        f"{self.path}: {self.header[component]} is a component of the wind, not its speed. "
                        "Name both components with `columns: {u: ..., v: ...}`."
                    )
                others = {known: OTHER_SPEED if known == SPEED else None for known in replaced}
                found = {
                    at: quantity if at in chosen else others.get(known or "", known) for at, known in found.items()
                }
        sensors = []
        for at, known in found.items():
            if known is not None:
                sensor = sensor_of(at, meanings[at] or self.header[at], known, [row[at] for row in self.subheaders])
                unit = sensor.unit or (
                    None if known == DIRECTION or self.keys.speed_unit else _unit_in_notes(self.notes, self.header[at])
                )
                is_shared = self.header.count(self.header[at]) > 1
                sensors.append(sensor._replace(name=sensor.name if is_shared else self.header[at], unit=unit))
        sensors = with_components_joined(sensors)
        return sensors if self.near_m is None else nearest_sensors(sensors, self.near_m)


def _header(written: Row, meanings: Row) -> Row:
    """Columns that a format adds are named for what they mean."""
    return [*written, *meanings[len(written) :]]


def read_wind_table(path: Path, keys: SeriesKeys, near_m: float | None = None) -> WindTable | None:
    """None if no row is within the period. With `near_m`, only the sensors nearest to that height are read."""
    named = set(map(column_key, keys.columns.speed or keys.columns.u or []))

    def score(row: Row) -> float:
        if not re.search(r"[^\W\d]", "".join(row)):
            return 0
        if is_known_header(row):
            return 2
        if any(map(is_number, row)):
            return 0
        quantities = set(map(any_quantity_of, row))
        has_speed = named <= set(map(column_key, row)) if named else SPEED in quantities or {EAST, NORTH} <= quantities
        has_time = time_columns(row) or {*map(column_key, keys.columns.time or [])} & {*map(column_key, row)}
        return has_speed + 0.5 * bool(has_time)

    def complain(nearest: Row) -> str:
        if absent := [name for name in keys.columns.speed or [] if column_key(name) not in map(column_key, nearest)]:
            return f"has no column '{absent[0]}'. {suggest(absent[0], nearest)}"
        return f"has no wind speed column. Found: {listing(nearest, 14)}. Name one with `columns: {{speed: ...}}`."

    columns = _Columns(path, keys, near_m)
    table, form = find_table(path, score, complain, columns), columns.form
    if not any(sensor.quantity == SPEED for sensor in columns.sensors):
        raise InputError(f"{path}: {complain(table.header)}")
    table = _without_footer(table.take(slice(len(columns.subheaders), None)))
    table = form.adjust(_of_station(table, columns.station, keys.station))
    if form.first_year:
        clock = hourly_clock(form.first_year(columns.head), len(table), keys)
    else:
        if (offset := form.offset_h(columns.head)) is None:
            offset = stated_offset(columns.notes, [table.header[at] for at in columns.clock.values()])
        clock = read_clock(table, columns.clock, keys, offset, form.date_order)
    if not (kept := clock.within(keys)).any():
        return None
    if not kept.all():
        table, clock = (
            table.take(np.flatnonzero(kept)),
            clock._replace(local=clock.local[kept], offset_h=clock.offset_h[kept]),
        )
    check_sensors(periods := read_periods(keys), [*table.header, *(sensor.name for sensor in columns.sensors)])
    return WindTable(
        path=path,
        table=table,
        clock=clock,
        sensors=columns.sensors,
        keys=keys,
        periods=periods,
        place=_place(table),
        missing=form.missing,
        sensor_height_m=form.sensor_height_m,
        caveats=[clock.caveat] if clock.caveat else [],
    )


def _place(table: Table) -> dict[str, float]:
    """Latitude and longitude, where the rows have them."""
    columns = {name: table.find(name, f"{name} (deg)") for name in ("latitude", "longitude")}
    found = {
        name: None if at is None else parse_number(table.row(0)[at], table.decimal) for name, at in columns.items()
    }
    known = {name: value for name, value in found.items() if value is not None and value == value}
    return known if len(known) == 2 else {}


def _is_remark(row: Row) -> bool:
    return row[0].startswith("#") and not any(map(is_number, row[1:]))


def _has_data(row: Row) -> bool:
    return any(is_number(cell) or (re.search(r"\d[:/.-]\d", cell) and not speed_unit(cell)) for cell in row)


def _rows_without_data(below: list[Row]) -> int:
    """Rows of units and the like between the header and the data."""
    return next((index for index, row in enumerate(below[:4]) if _has_data(row)), 0)


def _without_footer(table: Table) -> Table:
    """Drop closing remarks, and the totals that people add under a table."""
    end = len(table)
    while end and (
        not _has_data(table.row(end - 1))
        or re.match(r"(?i)(total|sum|mean|average|source|note)s?\b", table.row(end - 1)[0])
    ):
        end -= 1
    if not end:
        raise InputError(f"{table.path}: has a header but no data. Check the file.")
    return table.take(slice(end))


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


def _of_station(table: Table, column: int | None, station: str | None) -> Table:
    if column is None:
        if station is not None:
            raise InputError(f"{table.path}: has no station column. Remove `station`.")
        return table
    spellings, index = distinct(table.columns[column])
    keys = [column_key(spelling) for spelling in spellings]
    names = {key: spelling for key, spelling in zip(keys, spellings, strict=True) if spelling}
    if station is None and len(names) > 1:
        raise InputError(
            f"{table.path}: holds {len(names)} stations: {listing(sorted(names.values()), 8)}. "
            "Choose one with `station`."
        )
    if station is None:
        return table
    if column_key(station) not in names:
        raise InputError(f"{table.path}: has no station '{station}'. {suggest(station, names.values())}")
    return table.take(np.flatnonzero(np.array([key == column_key(station) for key in keys])[index]))
