"""The part of a catalogue that a study chooses from."""

from collections.abc import Sequence

import xarray as xr

from windmatch.readers.turbines.catalogue import select_turbines
from windmatch.readers.turbines.entry import TurbineEntry


def choose_from(
    catalogue: xr.Dataset, names: Sequence[str] | None, rated_power_kw: Sequence[float] | None
) -> xr.Dataset:
    """The named turbines or models within a range of ratings."""
    columns = (
        catalogue[name].values for name in ("turbine", "model", "rated_power", "diameter", "hub_height", "origin")
    )
    entries = [TurbineEntry(*row) for row in zip(*columns, strict=True)]
    return catalogue.sel(turbine=[entry.name for entry in select_turbines(entries, names, rated_power_kw)])
