"""A table's times: which columns hold them, and which clock they follow."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from windmatch.arrays import Bools, Floats
from windmatch.caveat import Caveat
from windmatch.config.series import SeriesKeys
from windmatch.errors import InputError
from windmatch.readers.cells import Cells, as_cells, as_text, distinct
from windmatch.readers.series.columns import words
from windmatch.readers.series.stamps import ZONES, Times, parse_stamps
from windmatch.readers.table import Row, Table, column_key, position_in

_STAMP_NAMES: tuple[str, ...] = (
    "timestamp",
    "datetime",
    "timeanddate",
    "dateandtime",
    "validtime",
    "zeitstempel",
    "datumzeit",
    "times",
)
_STAMP_NAMES += ("valid", "messdatum")
_DATE_NAMES, _TIME_NAMES = ("date", "datum", "fecha", "yyyymmdd"), ("time", "zeit", "uhrzeit", "hora")
_PART_NAMES = {
    "year": ("year", "yr", "yyyy", "yy", "jahr", "annee", "année", "ano", "año"),
    "month": ("month", "mo", "mon", "monat", "mois", "mes"),
    "day": ("day", "dy", "tag", "jour", "dia", "día"),
    "day_of_year": ("doy", "dayofyear"),
    "hour": ("hour", "hr", "hh", "hhmm", "stunde"),
    "minute": ("minute", "min", "mn", "minutes"),
}


class Clock(NamedTuple):
    """`local` follows the file's clock. `closes` says that a stamp marks the end of its interval."""

    local: Times
    offset_h: Floats
    closes: bool = False
    caveat: Caveat | None = None

    @property
    def utc(self) -> Times:
        return self.local - (self.offset_h * 3600).round().astype("timedelta64[s]")

    def within(self, keys: SeriesKeys) -> Bools:
        day = (self.local - np.timedelta64(int(self.closes), "s")).astype("datetime64[D]")
        return (day >= np.datetime64(keys.start or "0001")) & (day <= np.datetime64(keys.end or "9999"))


def time_columns(header: Row) -> dict[str, int]:
    """The columns of the stamp, or of its parts, by role. Empty if the header has none."""
    plain = [
        column_key("".join(w for w in words(re.sub(r"[(\[].*", "", cell)) if w not in {*ZONES, "local", "lst"}))
        for cell in header
    ]

    def first(names: tuple[str, ...]) -> int | None:
        return next((column for column, key in enumerate(plain) if key in names), None)

    parts = {role: column for role, names in _PART_NAMES.items() if (column := first(names)) is not None}
    # MM is a month beside YYYY and DD, and a minute after HH.
    if "year" in parts and plain[parts["year"] + 1 : parts["year"] + 3] == ["mm", "dd"]:
        parts |= {"month": parts["year"] + 1, "day": parts["year"] + 2}
    if "hour" in parts and plain[parts["hour"] + 1 : parts["hour"] + 2] == ["mm"]:
        parts["minute"] = parts["hour"] + 1
    stamp, day, time = first(_STAMP_NAMES), first(_DATE_NAMES), first(_TIME_NAMES)
    clock = {"time": time} if time is not None else {role: parts[role] for role in ("hour", "minute") if role in parts}
    if stamp is not None:
        return {"stamp": stamp}
    if day is not None:
        return {"stamp": day} | clock
    if "year" in parts and (time is None or "month" in parts or "day_of_year" in parts):
        return parts | clock
    return {} if time is None else {"stamp": time}


def read_clock(
    table: Table, columns: dict[str, int], keys: SeriesKeys, stated: float | None, date_order: str | None
) -> Clock:
    """`stated` is the offset from UTC in hours, and `date_order` the order, that the file or its format gives."""
    order = keys.date_order or date_order
    cells = table.columns[columns["stamp"]] if "stamp" in columns else _dates_from_parts(table, columns)
    if "time" in columns:
        cells = _with_times(as_text(cells), table.cells(columns["time"]))
    local, offset = parse_stamps(cells, table.error, order, keys.time_format)
    closes = False
    if "hour" in columns and not (local - local.astype("datetime64[D]")).any():
        minutes = _minutes_of_day(table, columns)
        local, closes = local + (60 * minutes).round().astype("timedelta64[s]"), bool(minutes.max() == 1440)
    unstated, caveat = np.isnan(offset), None
    offset[unstated] = next(hours for hours in (keys.clock_offset_h, stated, 0.0) if hours is not None)
    has_hours = (local - local.astype("datetime64[D]")).any()
    if unstated.any() and has_hours and keys.clock_offset_h is None and stated is None:
        caveat = Caveat(
            "wind",
            "time zone assumed",
            "The file states no time zone, so its times are taken as UTC. Give clock_offset_h if they are not.",
        )
    return Clock(local, offset, closes, caveat)


def hourly_clock(year: int, hours: int, keys: SeriesKeys) -> Clock:
    """For SAM's files, which hold one year from 1 January without stamps, and skip 29 February."""
    if hours % 8760 and hours != 8784:
        step, count = 3600, hours
    else:
        step, count = 3600 * 8760 // hours if hours != 8784 else 3600, hours * 366 // 365 + 1
    times = pd.date_range(f"{year}-01-01", periods=count, freq=f"{step}s")
    if hours % 8760 == 0:
        times = times[~((times.month == 2) & (times.day == 29))]
    caveat = Caveat(
        "wind", "times assumed", f"The file has no time stamps: its rows are taken to run evenly from 1 January {year}."
    )
    return Clock(
        times[:hours].values.astype("datetime64[s]"), np.full(hours, keys.clock_offset_h or 0.0), False, caveat
    )


def _with_times(dates: Cells, times: Cells) -> Cells:
    """A spreadsheet gives a date a time of midnight, and a time may hold the date again."""
    spellings, index = distinct(times)
    has_date = np.array([bool(re.search(r"\d[-/]\d+[-/]\d", time)) for time in spellings])[index]
    clocks = as_cells([f" {_with_colon(time)}" for time in spellings])[index]
    return np.where(has_date, times, np.strings.add(np.strings.replace(dates, " 00:00:00", ""), clocks))


def _with_colon(time: str) -> str:
    return (
        f"{time.zfill(4)[:2]}:{time.zfill(4)[2:]}"
        if time.isdigit() and len(time) in (1, 3, 4) and (len(time) > 1 or time == "0")
        else time
    )


def _dates_from_parts(table: Table, columns: dict[str, int]) -> Cells:
    year, month, day = (
        table.numbers(columns[role]).astype(int) if role in columns else np.ones(len(table), int)
        for role in ("year", "month", "day")
    )
    year = np.where(year < 69, year + 2000, np.where(year < 100, year + 1900, year))
    if "month" not in columns and (ordinal := columns.get("day_of_year", columns.get("day"))) is not None:
        starts = (year - 1970).astype("datetime64[Y]").astype("datetime64[D]")
        return as_cells((starts + table.numbers(ordinal).astype(int) - 1).astype(str))
    _, first, index = np.unique((year * 1000 + month) * 1000 + day, return_index=True, return_inverse=True)
    return as_cells([f"{year[at]:04}-{month[at]}-{day[at]}" for at in first])[index]


def _minutes_of_day(table: Table, columns: dict[str, int]) -> Floats:
    """Hours may be counted 0 to 24, or written as 100 to 2400."""
    cells = table.text(columns["hour"])
    if all(re.fullmatch(r"\d{1,2}:\d\d(:00)?", cell) for cell in cells):
        hour = np.array([int(cell.split(":")[0]) + int(cell.split(":")[1]) / 60 for cell in cells])
    else:
        hour = table.numbers(columns["hour"])
    minutes = hour // 100 * 60 + hour % 100 if hour.max() >= 100 else hour * 60
    if "minute" in columns:
        minutes = minutes + table.numbers(columns["minute"])
    if (wrong := np.flatnonzero((minutes < 0) | (minutes > 1440))).size:
        raise table.error(int(wrong[0]), f"'{cells[wrong[0]]}' is not an hour of the day. Correct it.")
    return minutes


def stated_offset(notes: str, time_headers: list[str]) -> float | None:
    text = " ".join([*time_headers, notes]).casefold()
    for form in (r"data[ _]?(?:time ?zone|tz)\W+?", r"(?:utc|gmt) ?(?=[+-])", r"(?<!site )time ?zone\W+?"):
        if stated := re.search(form + r"([+-]?\d{1,2}(?:[.,]\d+)?)(?::(\d\d))?(?!\d)", text):
            hours = float(stated[1].replace(",", "."))
            return float(hours + np.copysign(int(stated[2] or 0) / 60, hours))
    named = [word for header in time_headers for word in words(header) if word in ZONES]
    if named:
        return ZONES[named[0]]
    return ZONES["cst"] if re.search(r"\bcst\b", text) and not re.search("china|asia", text) else None


def clock_columns(path: Path, header: Row, meanings: Row, keys: SeriesKeys) -> dict[str, int]:
    if keys.columns.time is None:
        if found := time_columns(meanings):
            return found
        raise InputError(f"{path}: no column is recognised as the time. Name it with `columns: {{time: ...}}`.")
    positions = [position_in(header, name, path) for name in keys.columns.time]
    roles = ("stamp", "time") if len(positions) < 3 else ("year", "month", "day", "hour", "minute")
    return dict(zip(roles, positions, strict=False))
