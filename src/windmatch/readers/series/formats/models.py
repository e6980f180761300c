"""Modelled and typical years."""

import re
from dataclasses import replace

import numpy as np

from windmatch.readers.cells import Row, as_cells
from windmatch.readers.series.formats.form import Format, renamed, utc
from windmatch.readers.table import Head, Table


def _above(head: Head, pattern: str) -> str | None:
    found = re.search(pattern, "\n".join(",".join(row) for row in head.preamble), re.MULTILINE)
    return found[1] if found else None


def _with_heights_below(head: Head, row: int, unit: str = "") -> Row:
    heights = head.below[row] if len(head.below) > row else []
    return [f"{name} {height} m{unit}" for name, height in zip(head.header, heights, strict=False)]


# Rows of units and heights stand under the header, and no row has a time.
SAM = Format(
    mark=r"\.srw\b",
    meanings=lambda head: _with_heights_below(head, 1),
    subheaders=2,
    first_year=lambda head: int(_above(head, r"\A(?:[^,]*,){4}((?:19|20)\d\d),") or 2001),
)

WINDPOWERLIB = Format(
    is_header=lambda row: row[0] == "variable_name",
    meanings=lambda head: [
        "timestamp",
        *(name + " (m/s)" * ("speed" in name) for name in _with_heights_below(head, 0)[1:]),
    ],
    subheaders=1,
)

# The Copernicus store's time series as CSV.
ERA5 = Format(
    is_header=lambda row: "valid_time" in row and any(re.fullmatch("u10+", cell) for cell in row),
    meanings=lambda head: [re.sub(r"^([uv]10+)$", r"\1 (m/s)", cell) for cell in head.header],
    offset_h=utc,
)


def _vortex_meanings(head: Head) -> Row:
    height = f" {stated} m" if (stated := _above(head, r"Hub-Height=,?([\d.]+)")) else ""
    names = {"M(m/s)": "speed{} (m/s)", "D(deg)": "direction{} (deg)", "SD(m/s)": "speed std{} (m/s)"}
    names |= {"T(C)": "temperature{} (C)", "PRE(hPa)": "pressure{} (hPa)", "YYYYMMDD": "date", "HHMM": "time"}
    return [name.format(height) for name in renamed(names)(head)]


VORTEX = Format(is_header=lambda row: row[:2] == ["YYYYMMDD", "HHMM"] and "M(m/s)" in row, meanings=_vortex_meanings)

_EPW_COLUMNS = {0: "year", 1: "month", 2: "day", 3: "hour", 6: "temperature (C)", 9: "pressure (Pa)"}
_EPW_COLUMNS |= {20: "wind direction 10 m (deg)", 21: "wind speed 10 m (m/s)"}


def _one_year(table: Table) -> Table:
    """A typical year takes each month from another one."""
    year, month, day = (table.numbers(at) for at in range(3))
    if np.ptp(year) == 0 or len(table) > 8784:
        return table
    common = "2000" if ((month == 2) & (day == 29)).any() else "2001"
    return replace(table, columns=table.columns | {0: as_cells([common] * len(table))})


# EnergyPlus weather has no header: its columns are fixed, below the row DATA PERIODS.
EPW = Format(
    is_header=lambda row: row[0] == "DATA PERIODS",
    meanings=lambda head: [_EPW_COLUMNS.get(at, "") for at in range(max(35, *map(len, [[], *head.below])))],
    adjust=_one_year,
    missing={"temperature": (99.9,)},
    offset_h=lambda head: float(_above(head, r"^LOCATION,(?:[^,]*,){7}([+-]?\d+\.?\d*)") or 0),
)

# Its abbreviation for the zone is no help: CST is China's too.
OPEN_METEO = Format(
    mark="utc_offset_seconds",
    offset_h=lambda head: next(
        (
            float(values[keys.index("utc_offset_seconds")].replace(",", ".")) / 3600
            for keys, values in zip(head.preamble, head.preamble[1:], strict=False)
            if "utc_offset_seconds" in keys[: len(values)]
        ),
        None,
    ),
)
