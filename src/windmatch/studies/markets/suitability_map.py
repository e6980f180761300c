"""The best turbine in every cell of a market, and the supply curve."""

import numpy as np
import xarray as xr

from windmatch.arrays import Floats
from windmatch.metadata import caveats_of, describe, variable, warn
from windmatch.studies.markets.land_shares import share_below

NO_TURBINE = -1
_SUPPLY_STEP_MS = 0.02


def suitability_map(resource: xr.Dataset, pems: xr.Dataset, curves: xr.Dataset) -> xr.Dataset:
    """Each cell is scored at its own mean speed. A market with no grid gets the supply curve alone."""
    factor, lowest = pems["height_factor"].item(), curves["regime_speed"].min().item()
    result = _supply_curve(resource, pems, curves, lowest)
    if "speed" in resource:
        speed = resource["speed"] * factor
        inside = speed.values >= lowest - 1e-6
        inside &= _at(curves, "coe", speed.values) <= _cap(pems)
        known = curves["mean_speed"].values
        nearest = np.searchsorted((known[:-1] + known[1:]) / 2, speed.values[inside])
        winners, number = np.unique(curves["best_index"].values[nearest], return_inverse=True)
        best = np.full(speed.shape, NO_TURBINE, np.int16)
        best[inside] = number
        result.coords.update(speed.coords)
        result.coords["turbine"] = variable("turbine", curves["turbine"].values[winners], "1", "turbine")
        result["best_turbine"] = variable(
            speed.dims, best, "1", "place along `turbine` of the cheapest; -1 outside the market"
        )
        result["is_land"] = variable(speed.dims, np.isfinite(speed.values), "1", "the cell has a wind speed")
        for name in ("rated_power", "diameter", "hub_height"):
            result[name] = ("turbine", curves[name].values[winners], curves[name].attrs)
        for name in ("coe", "capacity_factor"):
            values, about = np.full(speed.shape, np.nan, np.float32), curves[f"best_{name}"].attrs
            values[inside] = _at(curves, name, speed.values[inside])
            result[name] = variable(speed.dims, values, about["units"], about["long_name"])
        result.attrs.update({key: resource.attrs[key] for key in ("transform", "crs_wkt") if key in resource.attrs})
    if "max_coe" in pems:
        result["max_coe"] = pems["max_coe"]
    result.attrs["settings"] = pems.attrs["settings"]
    return warn(describe(result, "Best turbine by place, and the supply curve", made_from=[pems]), *caveats_of(pems))


def _cap(pems: xr.Dataset) -> float:
    return pems["max_coe"].item() if "max_coe" in pems else np.inf


def _at(curves: xr.Dataset, name: str, mean_speed: Floats) -> Floats:
    return np.interp(mean_speed, curves["mean_speed"].values, curves[f"best_{name}"].values)


def _supply_curve(resource: xr.Dataset, pems: xr.Dataset, curves: xr.Dataset, lowest: float) -> xr.Dataset:
    """From the histogram, which counts every cell by its true area."""
    factor = pems["height_factor"].item()
    edges = np.arange(
        lowest, max(resource["upper"].max().item() * factor, lowest) + 2 * _SUPPLY_STEP_MS, _SUPPLY_STEP_MS
    )
    share, middle = np.diff(share_below(resource, edges / factor)), edges[1:] - _SUPPLY_STEP_MS / 2
    coe = _at(curves, "coe", middle)
    counted = (share > 1e-12) & (coe <= _cap(pems))
    coe, share = coe[counted], share[counted]
    order = np.argsort(coe, kind="stable")
    below = np.cumsum(share[order]) / max(share.sum(), 1e-300)
    return xr.Dataset(
        {
            "supply_coe": variable("step", coe[order], "USD/kWh", "cost of energy, rising"),
            "supply_share": variable("step", below, "1", "share of the market at this cost or less"),
            "supply": variable("step", below * pems["potential"].item(), "GW", "capacity at this cost or less"),
        }
    )
