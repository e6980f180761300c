"""A farm's layout, from a table or from a GIS file's points."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from windmatch import limits
from windmatch.errors import InputError, suggest
from windmatch.readers.geography.places import Places, read_places
from windmatch.readers.numbers import parse_number
from windmatch.readers.turbines.entry import TurbineEntry

_DEGREE_M = 111_195
_TYPE_COLUMNS, _ID_COLUMNS = ("turbine type", "type", "model"), ("turbine id", "id", "name", "label", "wtg")
_HUB_COLUMNS = ("hub height m", "hub height", "hub m")


class Type(NamedTuple):
    model: str
    hub_height_m: float


class Positions(NamedTuple):
    """`turbine` is None if the file names no types, and `ids` if it gives the turbines no names of their own."""

    places: Places
    turbine: list[str] | None
    ids: list[str] | None


def types_in(entries: Iterable[TurbineEntry]) -> dict[str, Type]:
    return {entry.name: Type(entry.model, entry.hub_height_m) for entry in entries}


def read_layout(path: str | Path, types: Mapping[str, Type]) -> Positions:
    """`types` are the turbines that the file may name."""
    places = read_places(path)
    if places.rows > limits.SCORED_TURBINES:
        raise InputError(f"{path}: has more than the limit of {limits.SCORED_TURBINES:,} turbines.")
    _refuse_repeats(places)
    models = [one.model for one in types.values()]
    known = {one.model.casefold(): name for name, one in types.items() if models.count(one.model) == 1}
    known |= {name.casefold(): name for name in types}

    def named(cell: str) -> str | None:
        # A name that a spreadsheet would take for a formula is written after an apostrophe.
        return known.get(cell.casefold()) or known.get(cell.casefold().removeprefix("'"))

    cells, ids = places.column("turbine"), places.column(*_ID_COLUMNS)
    if cells and _are_ids(cells, [*known, *map(str.casefold, models)]):
        cells, ids = None, cells
    if cells is None and (other := places.column(*_TYPE_COLUMNS)) and any(map(named, other)):
        cells = other
    for row, cell in enumerate(cells or []):
        if named(cell) is None:
            raise places.error(row, f"'{cell}' is not one of this farm's turbines. {suggest(cell, types)}")
    return Positions(places, [str(named(cell)) for cell in cells] if cells else _by_hub_height(places, types), ids)


def _are_ids(cells: list[str], type_names: list[str]) -> bool:
    """Each is different, and none is even near the name of a type."""
    like_a_type = any(get_close_matches(cell.casefold(), type_names, 1, 0.7) or "@" in cell for cell in cells[:50])
    return len(set(cells)) == len(cells) and not like_a_type and (len(cells) > 1 or cells[0][-1].isdigit())


def _by_hub_height(places: Places, types: Mapping[str, Type]) -> list[str] | None:
    """Where the file names no types and the farm has one model, a column of hub heights picks its towers."""
    cells = places.column(*_HUB_COLUMNS)
    if cells is None or len({one.model for one in types.values()}) > 1:
        return None
    names = []
    for row, cell in enumerate(cells):
        height = parse_number(cell.replace(",", ".")) or np.nan
        names.append(min(types, key=lambda name: abs(types[name].hub_height_m - height)))
        if not abs(types[names[-1]].hub_height_m - height) <= 1:
            raise places.error(
                row,
                f"the hub height is '{cell}', which none of this farm's turbines has. Add it, or remove the column.",
            )
    return names


def _refuse_repeats(places: Places) -> None:
    shapes = places.plane or places.on_earth
    assert shapes is not None
    points, in_degrees = shapely.get_coordinates(shapes.parts), shapes.crs is not None and shapes.crs.is_geographic
    if in_degrees:
        east = ((points[:, 0] - points[0, 0] + 180) % 360 - 180) * np.cos(np.radians(points[0, 1]))
        points = _DEGREE_M * np.column_stack([east, points[:, 1]])
    dots = shapely.points(points)
    first, second = shapely.STRtree(dots).query(dots, "dwithin", 0.999)
    if (repeats := np.flatnonzero(first > second)).size:
        cure = "or give more decimals" if in_degrees else "or, for degrees, name the columns longitude and latitude"
        raise places.error(
            first[repeats[0]], f"is within 1 m of {places.label(second[repeats[0]])}. Remove one, {cure}."
        )
