"""A farm's layout table."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from windmatch import limits
from windmatch.arrays import Floats
from windmatch.errors import InputError, suggest
from windmatch.readers.table import read_table


class Positions(NamedTuple):
    """`turbine` is None if the table names no types."""

    x: Floats
    y: Floats
    turbine: list[str] | None


def read_layout(path: str | Path, model_of: Mapping[str, str]) -> Positions:
    """Columns x_m, y_m and optionally turbine. `model_of` holds the turbines that may be named, with their models."""
    table = read_table(path, ["x_m", "y_m"])
    if len(table) > limits.FARM_TURBINES:
        raise InputError(f"{path}: has more than the limit of {limits.FARM_TURBINES:,} turbines.")
    x, y, cells = table.numbers("x_m"), table.numbers("y_m"), table.text("turbine", optional=True)
    for row in range(1, len(table)):
        distance = np.hypot(x[:row] - x[row], y[:row] - y[row])
        if distance.min() < 1:
            other = table.lines[int(distance.argmin())]
            raise table.error(row, f"is within 1 m of line {other}. Remove one, and give positions in metres.")
    if not any(cells):
        return Positions(x, y, None)
    models = list(model_of.values())
    known = {model.casefold(): name for name, model in model_of.items() if models.count(model) == 1}
    known |= {name.casefold(): name for name in model_of}
    names = []
    for row, cell in enumerate(cells):
        # A name that a spreadsheet would take for a formula is written after an apostrophe.
        if (name := known.get(cell.casefold()) or known.get(cell.casefold().removeprefix("'"))) is None:
            raise table.error(row, f"'{cell}' is not one of this farm's turbines. {suggest(cell, model_of)}")
        names.append(name)
    return Positions(x, y, names)
