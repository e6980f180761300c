"""Files from loggers and lidars."""

import re

from windmatch.readers.cells import Row
from windmatch.readers.series.formats.form import Format
from windmatch.readers.table import Head
from windmatch.readers.units import direction_unit, speed_unit

_LOGR_COLUMN = re.compile(r"Ch(\d+)_(Avg|SD)_(.+)")

# Its converter always writes the day first, and its files often hold a single day.
ZEPHIR = Format(mark="zephir", date_order="day_first")


def _logr_meanings(head: Head) -> Row:
    """Columns name only a channel and a unit. Each channel's height is in its block above the data."""
    heights, channel = {}, ""
    for key, value, *_ in (row for row in head.preamble if len(row) > 1):
        channel = value if key.rstrip(":") == "Channel" else channel
        if key.startswith("Height") and re.match(r"[\d.]*[1-9]", value):
            heights[channel] = f"{value.rstrip('m ')} m"
    meanings = []
    for cell in head.header:
        channel, statistic, unit = found.groups() if (found := _LOGR_COLUMN.fullmatch(cell)) else ("", "", "")
        is_vane = direction_unit(unit) and unit.casefold() in ("deg", "°", "degrees")
        quantity = "speed" if speed_unit(unit) else "direction" if is_vane else ""
        meanings.append(f"{quantity} {statistic} {heights.get(channel, '')} ({unit})" if quantity else cell)
    return meanings


NRG_LOGR = Format(is_header=lambda row: any(map(_LOGR_COLUMN.fullmatch, row)), meanings=_logr_meanings)
