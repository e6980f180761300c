"""Weather services' station files."""

from dataclasses import replace

import numpy as np

from windmatch.config.sites import NDAWN_HEIGHT_M
from windmatch.readers.cells import Row, as_cells
from windmatch.readers.series.formats.form import Format, renamed, utc
from windmatch.readers.table import Head, Table

_SPEED, _DIRECTION = "wind speed (m/s)", "wind direction (deg)"

NDAWN = Format(mark="ndawn", offset_h=lambda _: -6, sensor_height_m=NDAWN_HEIGHT_M)

NDBC = Format(
    is_header=lambda row: row[0].lstrip("#") in ("YY", "YYYY") and row[1:4] == ["MM", "DD", "hh"],
    meanings=renamed(
        {"YY": "year", "YYYY": "year", "MM": "month", "DD": "day", "hh": "hour", "mm": "minute"}
        | {"WSPD": _SPEED, "SPD": _SPEED, "WDIR": _DIRECTION, "WD": _DIRECTION, "DIR": _DIRECTION}
    ),
    missing={"speed": (99.0,)},
    offset_h=utc,
)


def _knmi_meanings(head: Head) -> Row:
    """FH is an hour's mean and FG a day's; FF is that of the hour's last ten minutes."""
    speed = next((name for name in ("FH", "FG", "FF") if name in head.header), "")
    names = {"STN": "station", "YYYYMMDD": "date", "HH": "hour", "H": "hour", speed: "wind speed (0.1 m/s)"}
    return renamed(names | {"DD": _DIRECTION, "DDVEC": _DIRECTION})(head)


# A direction of 0 is a calm, and 990 a variable wind.
KNMI = Format(
    is_header=lambda row: row[0].lstrip("# ") == "STN" and row[1:2] == ["YYYYMMDD"],
    meanings=_knmi_meanings,
    missing={"direction": (0, 990)},
    offset_h=utc,
)


def _isd_meanings(head: Head) -> Row:
    """WND holds the speed too, which becomes a column of its own."""
    return [*renamed({"STATION": "station", "DATE": "timestamp", "WND": _DIRECTION})(head), "wind speed (0.1 m/s)"]


def _split_isd_wind(table: Table) -> Table:
    """WND is direction, its quality, a type, speed and its quality. Qualities 3 and 7 are erroneous; type C is calm."""
    at = table.position("WND")
    fields = np.array([(cell.split(",") + [""] * 5)[:5] for cell in table.cells(at).tolist()]).T
    direction, speed = (np.where(np.isin(fields[n + 1], ("3", "7")), "", fields[n]) for n in (0, 3))
    speed = np.where(fields[2] == "C", "0", speed)
    return replace(table, columns=table.columns | {at: as_cells(direction), len(table.header) - 1: as_cells(speed)})


ISD = Format(
    is_header=lambda row: "WND" in row and "DATE" in row, meanings=_isd_meanings, adjust=_split_isd_wind, offset_h=utc
)
