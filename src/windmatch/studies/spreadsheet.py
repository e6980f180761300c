"""Results as flat tables for spreadsheets."""

import re
from collections.abc import Sequence

import pandas as pd
import xarray as xr

_SUFFIXES = {
    "1": "",
    "m s-1": "_ms",
    "USD/kWh": "_usd_per_kwh",
    "USD/kW": "_usd_per_kw",
    "degree": "_deg",
    "W m-2": "_w_m2",
}


def as_table(result: xr.Dataset, names: Sequence[str], dims: Sequence[str] | None = None) -> pd.DataFrame:
    """These variables with a row for each point of their dimensions, and the unit in each column's name."""
    table = result[list(names)].reset_coords().to_dataframe(dims and list(dims)).reset_index()
    leading = [dim for dim in dims or result[list(names)].dims if dim in result.coords and dim not in names]
    table = table[[*leading, *names]].rename(columns=lambda name: _with_unit(name, result))
    return table.assign(synthetic=True) if result.attrs.get("synthetic") else table


def _with_unit(name: str, result: xr.Dataset) -> str:
    units = result[name].attrs.get("units", "1")
    return name + _SUFFIXES.get(units, "_" + re.sub(r"\W+", "_", units.lower()))
