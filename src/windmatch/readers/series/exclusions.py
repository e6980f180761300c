"""The user's own table of periods to leave out."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from windmatch.arrays import Bools
from windmatch.config.series import SeriesKeys
from windmatch.errors import InputError, suggest
from windmatch.readers.cells import Row
from windmatch.readers.series.columns import Sensor
from windmatch.readers.series.stamps import Times, parse_stamps
from windmatch.readers.sources import find_file
from windmatch.readers.table import Table, column_key, find_table

_START, _STOP = ("start", "from", "begin"), ("stop", "end", "to")


class Period(NamedTuple):
    """From `start` up to, but without, `stop`. `sensor` begins columns' names, is a quantity, or is empty for all."""

    start: np.datetime64
    stop: np.datetime64
    sensor: str
    place: str


def read_periods(keys: SeriesKeys) -> list[Period]:
    """An empty start or stop is open. A stop with no time of day takes in that whole day."""
    if keys.exclude is None:
        return []

    def score(row: Row) -> float:
        return all(set(names) & set(map(column_key, row)) for names in (_START, _STOP))

    table = find_table(Path(find_file(keys.exclude, "exclude")), score, lambda _: "needs the columns start and stop.")
    cells = np.concatenate([table.cells(table.find(*names) or 0) for names in (_START, _STOP)])
    times = np.repeat(np.array(["0001", "9999"], "datetime64[s]"), len(table))
    if (given := np.flatnonzero(cells != "")).size:

        def fail(row: int, message: str) -> InputError:
            return table.error(
                int(given[row]) % len(table), message.replace("give `time_format`", "write it as 2020-12-31 23:50")
            )

        times[given] = parse_stamps(cells[given], fail, keys.date_order, None)[0]
    start, stop = times.reshape(2, -1)
    is_day = np.array([bool(cell) and ":" not in cell for cell in cells])
    # Spreadsheets' day numbers hold times without a colon, and a whole one among them is midnight.
    if (times == times.astype("datetime64[D]"))[is_day].all():
        stop = stop + is_day[len(table) :] * np.timedelta64(1, "D")
    return _periods(table, start, stop)


def _periods(table: Table, start: Times, stop: Times) -> list[Period]:
    if (backwards := np.flatnonzero(stop < start)).size:
        raise table.error(int(backwards[0]), "stops before it starts. Swap them.")
    sensors = ["" if column_key(cell) == "all" else cell for cell in table.text("sensor", optional=True)]
    return [
        Period(start[at], stop[at], sensors[at], f"{table.path}, line {line}") for at, line in enumerate(table.lines)
    ]


def _concerns(period: Period, name: str) -> bool:
    return column_key(name).startswith(column_key(period.sensor))


def check_sensors(periods: Sequence[Period], names: Sequence[str]) -> None:
    """A misspelt sensor would exclude nothing."""
    known = [*names, "speed", "direction"]
    for period in periods:
        if not any(_concerns(period, name) for name in known):
            raise InputError(
                f"{period.place}: no sensor's name starts with '{period.sensor}'. {suggest(period.sensor, known)}"
            )


def excluded(periods: Sequence[Period], sensor: Sensor, local: Times) -> Bools:
    left_out = np.zeros(local.size, bool)
    names = [sensor.name, sensor.quantity, *(part.name for part in sensor.components)]
    for period in periods:
        if any(_concerns(period, name) for name in names):
            left_out |= (local >= period.start) & (local < period.stop)
    return left_out
