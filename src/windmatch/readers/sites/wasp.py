"""WAsP's files of Weibull sectors, through windkit: resource grids and wind atlases."""

import tempfile
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple, cast

import numpy as np
import xarray as xr

from windmatch.arrays import Floats
from windmatch.errors import InputError
from windmatch.readers.text import read_text
from windmatch.sectors import WindGrid

# windkit wants a system, which these files never state. The numbers are used as they stand.
_ANY_PLANE = 3857
_HIGHEST_SCALE_MS = 40
_MOST_GAPS = 20


class Atlas(NamedTuple):
    """`weibulls[height, roughness, quantity, sector]` holds frequency, A and k over flat land."""

    height: Floats
    roughness: Floats
    weibulls: Floats
    place: dict[str, float]


def _opened(path: Path, read: Callable[[Any, Path], xr.Dataset]) -> xr.Dataset:
    """From a plain copy, so that any encoding and line ending will do."""
    import windkit

    lines = [line for line in read_text(path).split("\n") if line.strip()]
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        plain = Path(folder) / f"plain{path.suffix.lower()}"
        if plain.suffix == ".gwc" and not "".join(lines[:1]).lstrip().startswith("<"):
            plain = plain.with_suffix(".lib")
        # One byte to a letter keeps the columns in place.
        plain.write_text("\n".join(lines) + "\n", "ascii", "replace")
        try:
            return read(windkit, plain)
        except Exception as error:
            why = str(error).replace(str(plain), path.name)
            raise InputError(f"{path}: is not a whole WAsP {path.suffix} file ({why}). Export it again.") from error


def read_atlas(path: Path) -> Atlas:
    atlas = _opened(path, _placed_somewhere).squeeze("point")
    weibulls = np.stack([atlas[n].transpose("gen_height", "gen_roughness", "sector") for n in ("wdfreq", "A", "k")], 2)
    if not (np.isfinite(weibulls).all() and (weibulls[:, :, 1:] > 0).all() and weibulls.max() < _HIGHEST_SCALE_MS):
        raise InputError(f"{path}: holds an A or k that is no wind's. Export it again.")
    place = {"latitude": atlas["south_north"].item(), "longitude": atlas["west_east"].item()}
    return Atlas(
        atlas["gen_height"].values, atlas["gen_roughness"].values, weibulls, place if any(place.values()) else {}
    )


def _placed_somewhere(windkit: Any, plain: Path) -> xr.Dataset:
    """windkit wants a place, which older files do not state."""
    try:
        return cast(xr.Dataset, windkit.read_gwc(plain))
    except ValueError:
        return cast(xr.Dataset, windkit.read_gwc(plain, west_east=0.0, south_north=0.0, height=0.0))


def read_sector_grids(paths: Sequence[Path]) -> WindGrid:
    """.wrg and .rsf files on one grid, each at one height or several. Nodes may be missing."""
    parts = [_nodes(path) for path in paths]
    for path, part in zip(paths, parts, strict=True):
        if part.sizes["sector"] != parts[0].sizes["sector"]:
            raise InputError(f"{path}: has other sectors than {paths[0]}. Export both alike.")
    where = paths[0] if len(paths) == 1 else ", ".join(map(str, paths))
    height, level = np.unique(np.concatenate([part["height"] for part in parts]), return_inverse=True)
    (x, column), (y, row) = (
        _axis(np.concatenate([part[name] for part in parts]), where) for name in ("west_east", "south_north")
    )
    if height.size * x.size * y.size > _MOST_GAPS * level.size or height[0] <= 0:
        raise InputError(f"{where}: its points are no regular grid above the ground. Export a resource grid.")
    if np.unique([level, row, column], axis=1).shape[1] < level.size and len(paths) > 1:
        raise InputError(f"{where}: give the same place twice at one height. Keep one file for each height.")
    values = np.full((3, height.size, y.size, x.size, parts[0].sizes["sector"]), np.nan, np.float32)
    for quantity, name in enumerate(("wdfreq", "A", "k")):
        values[quantity, level, row, column] = np.concatenate([part[name].transpose("point", ...) for part in parts])
    frequency, scale, shape = values
    # A sector without wind may have any A and k.
    scale[frequency == 0], shape[frequency == 0] = 1, 2
    is_sound = ((frequency >= 0) & (scale > 0) & (scale < _HIGHEST_SCALE_MS) & (shape > 0.5)).all(axis=(0, 3))
    if not is_sound.any():
        raise InputError(f"{where}: no node has a possible wind at every height. Check that the grids cover one area.")
    values[:, :, ~is_sound] = np.nan
    return WindGrid(x, y, height, frequency, scale, shape)


def _nodes(path: Path) -> xr.Dataset:
    nodes = _opened(path, lambda windkit, plain: windkit.read_wwc(plain, crs=_ANY_PLANE, to_cuboid=False))
    header = read_text(path).strip().split("\n", 1)[0].split()
    if len(header) == 5 and "".join(header[:2]).isdigit() and nodes.sizes["point"] < int(header[0]) * int(header[1]):
        raise InputError(
            f"{path}: has {nodes.sizes['point']:,} of its {header[0]} × {header[1]} nodes. Export it again or, if "
            "the others are left out on purpose, remove its first line and name it .rsf."
        )
    return nodes


def _axis(values: Floats, where: object) -> tuple[Floats, np.ndarray]:
    """Equal steps, and each value's place on them."""
    gaps = np.diff(np.unique(values))
    if not gaps.size:
        raise InputError(f"{where}: has one point, row or column, which is no grid. Export a resource grid.")
    step = np.ptp(values) / round(np.ptp(values) / np.median(gaps))
    place = (values - values.min()) / step
    if np.abs(place - place.round()).max() > 0.05:
        raise InputError(f"{where}: its points are no regular grid. Export a resource grid, alike at each height.")
    return values.min() + step * np.arange(place.round().max() + 1), place.round().astype(int)
