"""How a format differs from a plain table."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from windmatch.readers.cells import Row
from windmatch.readers.table import Head, Table


class Format(NamedTuple):
    """A format is known by `is_header`, or else by `mark`: a pattern in its file's name or the text above its data.

    `meanings` gives each column the name that a plain table would, and `adjust` changes cells that need it.
    `subheaders` is the number of rows under the header, if not all without numbers. `missing` holds further marks by
    quantity. `offset_h` finds the clock's offset from UTC, and `first_year` the year of rows that have no stamps.
    """

    is_header: Callable[[Row], bool] = lambda _: False
    mark: str = "(?!)"
    meanings: Callable[[Head], Row] = lambda head: head.header
    adjust: Callable[[Table], Table] = lambda table: table
    subheaders: int | None = None
    missing: Mapping[str, tuple[float, ...]] = {}
    offset_h: Callable[[Head], float | None] = lambda _: None
    first_year: Callable[[Head], int] | None = None
    date_order: str | None = None
    sensor_height_m: float | None = None


def renamed(names: Mapping[str, str]) -> Callable[[Head], Row]:
    """Columns that are not listed mean nothing."""
    return lambda head: [names.get(cell.lstrip("# "), "") for cell in head.header]


def utc(_: Head) -> float:
    return 0.0
