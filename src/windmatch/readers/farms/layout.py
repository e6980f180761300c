"""A farm's layout table."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from windmatch import limits
from windmatch.arrays import Floats
from windmatch.errors import InputError, listing, suggest
from windmatch.readers.table import Row, Table, column_key, find_table, without_trimmings

_LONGITUDE, _LATITUDE = ("longitude", "lon", "long", "lng", "xlong"), ("latitude", "lat", "ylat")
_DEGREE_M = 111_195


class Positions(NamedTuple):
    """Rows of (x, y) in `metres`, and of (longitude, latitude) in `degrees`. Either may be None, as may `turbine`."""

    metres: Floats | None
    degrees: Floats | None
    turbine: list[str] | None
    rows: int


def _columns(header: Row) -> tuple[list[int] | None, list[int] | None]:
    """Where the metres are, and where the degrees."""
    keys = [column_key(cell).removesuffix("deg").removesuffix("wgs84") for cell in header]
    x, y, lon, lat = (
        next((at for at, key in enumerate(keys) if key in names), None)
        for names in (("xm",), ("ym",), _LONGITUDE, _LATITUDE)
    )
    return None if x is None or y is None else [x, y], None if lon is None or lat is None else [lon, lat]


def _complain(nearest: Row) -> str:
    return f"has no column x_m and y_m, nor longitude and latitude. Found: {listing(filter(None, nearest), 12)}."


def read_layout(path: str | Path, model_of: Mapping[str, str]) -> Positions:
    """`model_of` holds the turbines that a `turbine` column may name, with their models."""
    table = without_trimmings(find_table(path, lambda row: float(any(_columns(row))), _complain))
    if len(table) > limits.FARM_TURBINES:
        raise InputError(f"{path}: has more than the limit of {limits.FARM_TURBINES:,} turbines.")
    in_metres, in_degrees = _columns(table.header)
    metres = np.column_stack([table.numbers(table.header[at]) for at in in_metres]) if in_metres else None
    degrees = _degrees(table, in_degrees, optional=metres is not None) if in_degrees else None
    if metres is not None:
        _refuse_repeats(table, metres, "and give positions in metres")
    elif degrees is not None:
        east = ((degrees[:, 0] - degrees[0, 0] + 180) % 360 - 180) * np.cos(np.radians(degrees[0, 1]))
        _refuse_repeats(table, _DEGREE_M * np.column_stack([east, degrees[:, 1]]), "or give more decimals")
    return Positions(metres, degrees, _turbines(table, model_of), len(table))


def _degrees(table: Table, columns: list[int], optional: bool) -> Floats | None:
    lon, lat = (table.numbers(table.header[at], optional) for at in columns)
    if np.isnan(lon + lat).any():
        return None
    table.require(
        np.abs(lat) <= 90,
        table.header[columns[1]],
        "a latitude is from -90 to 90. Check that the columns are not swapped",
    )
    table.require((lon >= -180) & (lon <= 360), table.header[columns[0]], "a longitude is from -180 to 360")
    return np.column_stack([lon, lat])


def _refuse_repeats(table: Table, metres: Floats, cure: str) -> None:
    for row in range(1, len(table)):
        distance = np.hypot(*(metres[:row] - metres[row]).T)
        if distance.min() < 1:
            raise table.error(row, f"is within 1 m of line {table.lines[int(distance.argmin())]}. Remove one, {cure}.")


def _turbines(table: Table, model_of: Mapping[str, str]) -> list[str] | None:
    cells = table.text("turbine", optional=True)
    if not any(cells):
        return None
    models = list(model_of.values())
    known = {model.casefold(): name for name, model in model_of.items() if models.count(model) == 1}
    known |= {name.casefold(): name for name in model_of}
    names = []
    for row, cell in enumerate(cells):
        # A name that a spreadsheet would take for a formula is written after an apostrophe.
        if (name := known.get(cell.casefold()) or known.get(cell.casefold().removeprefix("'"))) is None:
            raise table.error(row, f"'{cell}' is not one of this farm's turbines. {suggest(cell, model_of)}")
        names.append(name)
    return names
