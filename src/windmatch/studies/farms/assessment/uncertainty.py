"""How far a farm's energy may be from its P50, by source. docs/methods.md gives the assumptions."""

import math
from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy.special import ndtri

from windmatch.config.farms import EnergyUncertainty
from windmatch.metadata import variable

PROBABILITIES, YEARS = (0.5, 0.75, 0.9, 0.99), (1, 10, 20)
# Standard deviations in speed, unless they say otherwise.
_MAST, _FLOW_MODEL, _OTHER_WIND = 0.02, 0.04, 0.08
_MAST_STEP_S = 1800
_BETWEEN_YEARS, _BETWEEN_SEASONS = 0.06, 0.1
_YEARS_IN_A_STATED_CLIMATE = 10
_EXPONENT_MEASURED, _EXPONENT_ASSUMED = 0.03, 0.08
_ONE_CLIMATE, _ON_A_GRID = 0.03, 0.02
_CURVE_ENERGY, _GENERIC_CURVE_ENERGY = 0.03, 0.05


class Evidence(NamedTuple):
    """`history` is the long-term series, or else the records. `between_years` is its deviation in energy."""

    farm: xr.Dataset
    climate: xr.Dataset
    turbines: xr.Dataset
    records: xr.Dataset | None
    history: xr.Dataset | None
    years: int
    between_years: float | None


def uncertainty_of(stated: EnergyUncertainty, evidence: Evidence, sensitivity: float) -> xr.Dataset:
    """The sources are taken as independent and normal. Only that of the years shrinks over a longer time."""
    farm, turbines = evidence.farm, evidence.turbines
    p50, found = farm["aep"].item(), evidence.between_years
    years = (_BETWEEN_YEARS, "assumed") if found is None else (found / max(sensitivity, 1e-9), "from the data")
    years = years if stated.years is None else (stated.years, "stated")
    in_speed = {
        "measurement": _measurement(evidence),
        "long term": _long_term(evidence, years[0]),
        "height": _height(evidence),
        "place": (_ON_A_GRID if "to_grid" in farm.attrs else _ONE_CLIMATE, "assumed"),
    }
    sources = {}
    for name, (deviation, basis) in in_speed.items():
        own = getattr(stated, name.replace(" ", "_"))
        sources[name] = (sensitivity * deviation, basis) if own is None else (sensitivity * own, "stated")
    waked = p50 / (1 - farm["other_loss"].item())
    wakes = stated.wakes * max(farm["gross_aep"].item() / waked - 1, 0) if waked else 0.0
    sources["wakes"] = (wakes, "assumed" if stated.wakes == EnergyUncertainty().wakes else "stated")
    is_generic = any(turbines[name].any() for name in ("curve_generic", "curve_generalised") if name in turbines)
    curve = (_GENERIC_CURVE_ENERGY if is_generic else _CURVE_ENERGY, "assumed")
    sources["curve"] = curve if stated.curve is None else (stated.curve, "stated")
    sources["years"] = (max(sensitivity, 1e-9) * years[0], years[1])

    deviations = np.array([deviation for deviation, _ in sources.values()])
    total = np.sqrt(np.sum(deviations[:-1] ** 2) + deviations[-1] ** 2 / np.array(YEARS))
    exceedance = p50 * np.maximum(1 - np.outer(ndtri(PROBABILITIES), total), 0)
    return xr.Dataset(
        {
            "uncertainty": variable("source", deviations, "1", "standard deviation of a year's energy, over P50"),
            "uncertainty_basis": variable("source", [basis for _, basis in sources.values()], "1", "what it rests on"),
            "total_uncertainty": variable("years", total, "1", "of the mean energy over these years"),
            "sensitivity": variable((), sensitivity, "1", "relative change in energy over that in speed"),
            "exceedance": variable(("probability", "years"), exceedance, "MWh", "mean yearly energy that is exceeded"),
        },
        coords={
            "source": variable("source", list(sources), "1", "source of uncertainty"),
            "probability": variable("probability", list(PROBABILITIES), "1", "chance of exceeding it"),
            "years": variable("years", list(YEARS), "1", "number of years"),
        },
    )


def _measurement(evidence: Evidence) -> tuple[float, str]:
    """Loggers record every ten minutes or so. Slower series are mostly models, or stations far below a hub."""
    if evidence.records is not None and evidence.records["time_step"].item() <= _MAST_STEP_S:
        return _MAST, "assumed, for a mast"
    if "grid_x" in evidence.climate.coords and evidence.climate["grid_scale"].sizes.get("grid_sector"):
        return _FLOW_MODEL, "assumed, for a resource grid"
    return _OTHER_WIND, "assumed, for wind not from a mast"


def _long_term(evidence: Evidence, between_years: float) -> tuple[float, str]:
    if evidence.records is None or evidence.history is None:
        return between_years / math.sqrt(_YEARS_IN_A_STATED_CLIMATE), "assumed"
    history = evidence.history
    known = history["time"].values[np.isfinite(history["speed"].values)]
    months = np.unique(known.astype("datetime64[M]").astype(int))
    seasons = _BETWEEN_SEASONS * (1 - np.unique(months % 12).size / 12) * (history["time_step"].item() < 40 * 86_400)
    correction = evidence.climate["long_term_error"].item() if "long_term_error" in evidence.climate else 0.0
    years = max(evidence.years, months.size / 12, 1)
    return math.hypot(between_years / math.sqrt(years), seasons, correction), "from the data"


def _height(evidence: Evidence) -> tuple[float, str]:
    """An error in the shear exponent, over the way from the nearest height at which the wind is known."""
    climate, hubs = evidence.climate, evidence.farm["hub_height"].values
    levels = next((climate[name].values for name in ("grid_height", "profile_height") if name in climate.coords), None)
    known = np.array([climate.attrs["height_m"]]) if levels is None else levels
    is_measured = known.size > 1 or "shear_exponent" in climate
    way = np.abs(np.log(hubs / hubs.clip(known[0], known[-1]))).mean()
    return (_EXPONENT_MEASURED * way, "from the data") if is_measured else (_EXPONENT_ASSUMED * way, "assumed")
