"""Time stamps as people and loggers spell them."""

import re
from collections.abc import Callable
from datetime import date, datetime

import numpy as np
from numpy.typing import NDArray

from windmatch.arrays import Floats, Ints
from windmatch.readers.cells import Cells, as_cells, cell_at, distinct

Times = NDArray[np.datetime64]
Fail = Callable[[int, str], Exception]

ZONES = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2, "est": -5, "edt": -4, "cst": -6, "cdt": -5}
ZONES |= {"mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_MONTH_NAMES = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTHS = {name: number for number, name in enumerate(_MONTH_NAMES, start=1)}
_ORDERS = {"year_first": (0, 1, 2), "day_first": (2, 1, 0), "month_first": (2, 0, 1)}
_CLOCK = re.compile(
    r"(?P<day>.*?)(?:^|[\s,t_]+(?:at )?)(?P<h>\d{1,2}):(?P<m>\d\d)(?::(?P<s>\d\d(?:[.,]\d+)?))?"
    r"\s*(?:(?P<half>[ap])\.?m\.?)?"
    r"\s*(?P<zone>[a-z]{1,4})?\s*(?:(?P<sign>[+-])(?P<zh>\d{1,2}):?(?P<zm>\d\d)?)?"
)
_COMPACT = re.compile(r"((?:19|20)\d\d[01]\d[0-3]\d)(?:[ t_]?(\d\d)(\d\d)?(\d\d)?(z?))?")
_PLAIN_DATE = r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}"
_HALVES = re.compile(rf"{_PLAIN_DATE}([ T_])\d\d?:")
_SERIAL = re.compile(r"\d+(?:[.,]\d+)?")
_DAY_S = 86_400
_SPREADSHEET_EPOCH_DAYS = 25_569
_HELP = "Correct it, or give `time_format`."


def parse_stamps(cells: Cells, fail: Fail, order: str | None, pattern: str | None) -> tuple[Times, Floats]:
    """Times by the file's own clock, and each stamp's offset from UTC in hours, NaN where it states none."""
    spellings, index, seconds, offsets = (pattern is None and _by_halves(cells)) or _one_by_one(cells, fail, pattern)
    fields = [_date_fields(spelling) for spelling in spellings]
    readings = {name: np.array([_day_number(*parts, name) for parts in fields])[index] for name in _ORDERS}
    chosen = _choose_order({name: day * _DAY_S + seconds for name, day in readings.items()}, order, cells, fail)
    return chosen.round().astype("int64").astype("datetime64[s]"), offsets


# The distinct dates as text; then by row, which of them it has, the seconds since its midnight, and its offset.
Split = tuple[list[str], Ints, Floats, Floats]


def _one_by_one(cells: Cells, fail: Fail, pattern: str | None) -> Split:
    (stamps, index), parts = distinct(cells), []
    for number, cell in enumerate(stamps):
        try:
            parts.append(_by_pattern(cell, pattern) if pattern else _split(" ".join(cell.casefold().split())))
        except (ValueError, KeyError):
            raise fail(int(np.argmax(index == number)), f"'{cell}' is not a time stamp. {_HELP}") from None
    days, seconds, offsets = zip(*parts, strict=True)
    spellings, day = distinct(as_cells(days))
    return spellings, day[index], np.array(seconds, float)[index], np.array(offsets, float)[index]


def _by_halves(cells: Cells) -> Split | None:
    """A long series has few dates and few times of day, so each is read once. None unless all stamps are plain."""
    if (first := _HALVES.match(cell_at(cells, 0))) is None:
        return None
    dates, _, clocks = np.strings.partition(cells, np.array(first[1], cells.dtype))
    starts = np.flatnonzero(np.append(True, dates[1:] != dates[:-1]))
    (spellings, day), (times, time) = distinct(dates[starts]), distinct(clocks)
    try:
        days, seconds, offsets = zip(*(_split(f"day {clock.casefold()}") for clock in times), strict=True)
    except (ValueError, KeyError):
        return None
    if set(days) != {"day"} or not all(re.fullmatch(_PLAIN_DATE, spelling) for spelling in spellings):
        return None
    index = np.repeat(day, np.diff(starts, append=cells.size))
    return spellings, index, np.array(seconds, float)[time], np.array(offsets, float)[time]


def _by_pattern(cell: str, pattern: str) -> tuple[str, float, float]:
    moment = datetime.strptime(cell, pattern)
    offset = moment.utcoffset()
    seconds = moment.hour * 3600 + moment.minute * 60 + moment.second
    return moment.date().isoformat(), seconds, np.nan if offset is None else offset.total_seconds() / 3600


def _split(cell: str) -> tuple[str, float, float]:
    """The date still as text, the seconds since its midnight, and the offset."""
    if compact := _COMPACT.fullmatch(re.sub(r"^(\d{10}):(\d\d)$", r"\1\2", cell)):
        day, (hour, minute, second) = compact[1], (int(part or 0) for part in compact.groups()[1:4])
        return f"{day[:4]}-{day[4:6]}-{day[6:]}", _seconds(hour, minute, second), 0 if compact[5] else np.nan
    if _SERIAL.fullmatch(cell):
        return _serial(float(cell.replace(",", ".")))
    clock = _CLOCK.fullmatch(cell)
    if clock is None:
        return cell, 0, np.nan
    hour = int(clock["h"]) if clock["half"] is None else int(clock["h"]) % 12 + 12 * (clock["half"] == "p")
    offset = ZONES[clock["zone"]] if clock["zone"] else np.nan
    if clock["sign"]:
        offset = int(clock["sign"] + "1") * (int(clock["zh"]) + int(clock["zm"] or 0) / 60)
    return clock["day"], _seconds(hour, int(clock["m"]), float((clock["s"] or "0").replace(",", "."))), offset


def _seconds(hour: int, minute: int, second: float) -> float:
    if minute > 59 or second > 60 or (seconds := hour * 3600 + minute * 60 + second) > _DAY_S:
        raise ValueError("no such time of day")
    return seconds


def _serial(number: float) -> tuple[str, float, float]:
    """A spreadsheet's day number, or Unix seconds or milliseconds, between about 1950 and 2100."""
    if 18_000 < number < 74_000:
        return "1970-01-01", (number - _SPREADSHEET_EPOCH_DAYS) * _DAY_S, np.nan
    if 1e8 < (seconds := number / 1000 if number > 1e11 else number) < 4.1e9:
        return "1970-01-01", seconds, 0
    raise ValueError("not a date")


def _date_fields(text: str) -> tuple[list[int], set[str]]:
    """A date's three numbers, and the orders that its spelling allows."""
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text)
    parts = [part for part in re.findall(r"\d+|[a-z]+", text) if part.isdigit() or part[:3] in _MONTHS]
    if len(parts) != 3:
        return [0, 0, 0], set()
    numbers = [int(part) if part.isdigit() else _MONTHS[part[:3]] for part in parts]
    if len(parts[0]) == 4 and parts[0].isdigit():
        return numbers, {"year_first"}
    if not parts[0].isdigit():
        return numbers, {"month_first"}
    if not parts[1].isdigit() or "." in text:
        return numbers, {"day_first"}
    return numbers, {"day_first", "month_first"} | ({"year_first"} if len(parts[2]) <= 2 and "-" in text else set())


def _day_number(numbers: list[int], allowed: set[str], order: str) -> float:
    """Days since 1970 when read in this order, or in the only order possible; NaN if there is no such date."""
    year, month, day = (numbers[at] for at in _ORDERS[next(iter(allowed)) if len(allowed) == 1 else order])
    if len(allowed) != 1 and order not in allowed:
        return np.nan
    try:
        return (date(year + (0 if year > 99 else 2000 if year < 69 else 1900), month, day) - date(1970, 1, 1)).days
    except (ValueError, OverflowError):
        return np.nan


def _choose_order(readings: dict[str, Floats], order: str | None, cells: Cells, fail: Fail) -> Floats:
    if order is not None:
        readings = {order: readings[order]}
    possible = [seconds for seconds in readings.values() if np.isfinite(seconds).all()]
    if not possible:
        row = int(np.argmax(np.isnan(min(readings.values(), key=lambda seconds: np.isnan(seconds).sum()))))
        raise fail(
            row, f"'{cell_at(cells, row)}' is not a date{' in the order of `date_order`' if order else ''}. {_HELP}"
        )
    if all(np.array_equal(seconds, possible[0]) for seconds in possible):
        return possible[0]
    # Only the true order lets records run on over midnight without a jump.
    steps = [np.abs(np.diff(seconds)) for seconds in possible]
    unbroken = [np.count_nonzero((step > 0) & (step < _DAY_S)) for step in steps]
    if unbroken.count(max(unbroken)) == 1:
        return possible[int(np.argmax(unbroken))]
    row = int(np.argmax(np.ptp(possible, axis=0) > 0))
    cure = "Give `date_order`: day_first or month_first."
    raise fail(row, f"'{cell_at(cells, row)}' may have the day or the month first. {cure}")
