"""A finished farm's energy: from gross to net, and from year to year."""

from dataclasses import replace

import numpy as np
import shapely
import xarray as xr
from scipy.special import ndtri

from windmatch.caveat import Caveat
from windmatch.config.farms import Farm
from windmatch.metadata import describe, variable, warn
from windmatch.physics.sites.coverage import seconds_covered
from windmatch.physics.sites.distribution import DIRECTIONS, bin_speeds, bin_winds
from windmatch.physics.wake.farm_model import FarmModel, Layout
from windmatch.physics.wind import Wind
from windmatch.studies.farms.assessment.maps import noise_map, wake_field, wind_map
from windmatch.studies.farms.assessment.uncertainty import Evidence, uncertainty_of
from windmatch.studies.farms.model import stored_model
from windmatch.studies.farms.permits import permit_for
from windmatch.studies.sites.records.weights import complete_years

FEWEST_YEARS = 3
_SPEED_STEP, _COARSE_STEP_DEG = 0.03, 5.0


def assess_farm(
    result: xr.Dataset,
    climate: xr.Dataset,
    turbines: xr.Dataset,
    records: xr.Dataset | None = None,
    long_term: xr.Dataset | None = None,
    others: xr.Dataset | None = None,
    threads: int = 1,
) -> xr.Dataset:
    """Gross to net energy, its uncertainty and its levels of exceedance, and maps of wakes, wind and noise.

    `result` is that of `study_farm`, and the rest are what it and its climate were made from.
    """
    farm = Farm.model_validate_json(result.attrs["settings"])
    model, layout = stored_model(result, climate, turbines, others)
    model = replace(model, threads=threads)
    used, net = turbines.sel(turbine=np.unique(result["turbine"])), result["aep"].item()
    assessment = xr.merge([_steps(result), *_maps(result, farm, model, layout, used)])
    history = records if long_term is None else long_term
    years, power = _yearly_power(model, layout, climate, history) if history is not None else ([], [])
    p90, between_years, caveats = np.nan, None, []
    if len(years) >= FEWEST_YEARS and np.mean(power) > 0:
        relative = np.array(power) / np.mean(power)
        between_years = float(relative.std(ddof=1))
        p90 = net * max(1 - ndtri(0.9) * between_years, 0)
        assessment.coords["year"] = variable("year", years, "1", "calendar year")
        assessment["yearly_aep"] = variable("year", net * relative, "MWh", "energy, scaled to a mean of the AEP")
        caveats.append(
            Caveat(
                "energy",
                "partial P90",
                f"`p90` covers only the variation between {len(years)} years. `exceedance` holds all sources.",
            )
        )
    else:
        caveats.append(
            Caveat(
                "energy",
                "no P90",
                f"The variation between years is assumed: it takes {FEWEST_YEARS} whole years, not {len(years)}.",
            )
        )
    assessment["p50"] = variable((), net, "MWh", "energy exceeded in half of all years")
    assessment["p90"] = variable((), p90, "MWh", "energy exceeded in nine years out of ten")
    evidence = Evidence(result, climate, used, records, history, len(years), between_years)
    assessment.update(uncertainty_of(farm.uncertainty, evidence, _sensitivity(model, layout)))
    return warn(describe(assessment, "Assessment of a wind farm", farm, [result]), *caveats)


def _steps(result: xr.Dataset) -> xr.Dataset:
    gross, net = result["gross_aep"].item(), result["aep"].item()
    after_wakes, lost = net / (1 - result["other_loss"].item()), result.get("neighbour_loss")
    alone = after_wakes if lost is None else after_wakes / (1 - lost.item())
    wakes = {"wakes": alone - gross} | ({} if lost is None else {"neighbours": after_wakes - alone})
    steps = {"gross": gross, **wakes, "other losses": net - after_wakes, "net": net}
    if "cause" in result.dims:
        left = after_wakes * np.cumprod(1 - result["loss"].values)
        wakes |= dict(zip(result["cause"].values.tolist(), np.diff(left, prepend=after_wakes), strict=True))
    return xr.Dataset(
        {
            "energy": variable("step", list(steps.values()), "MWh", "yearly energy, or its change"),
            "loss": variable("cause", 0 - np.array([*wakes.values()]), "MWh", "yearly energy lost"),
        },
        coords={
            "step": variable("step", list(steps), "1", "step from gross to net energy"),
            "cause": variable("cause", list(wakes), "1", "cause of a loss"),
        },
    )


def _maps(result: xr.Dataset, farm: Farm, model: FarmModel, layout: Layout, used: xr.Dataset) -> list[xr.Dataset]:
    shapes = [shapely.multipoints(np.column_stack(layout[:2]))]
    shapes += [shapely.from_wkt(result["land"].item())] if "land" in result else []
    permit = permit_for(farm, model, used, np.empty((0, 3)))
    return [
        wake_field(model, layout),
        wind_map(model, layout, shapely.total_bounds(shapes)),
        noise_map(model, layout, permit),
    ]


def _sensitivity(model: FarmModel, layout: Layout) -> float:
    """The relative change in energy over that in speed."""
    model = model.with_wind(model.wind.coarsened(_COARSE_STEP_DEG, 0.25))
    less, more = (model.windier(1 + step).power(layout).sum() for step in (-_SPEED_STEP, _SPEED_STEP))
    return float(abs(more - less) / max(more + less, 1e-300) / _SPEED_STEP)


def _yearly_power(
    model: FarmModel, layout: Layout, climate: xr.Dataset, records: xr.Dataset
) -> tuple[list[int], list[float]]:
    year, years = complete_years(records)
    nodes, power = climate["speed"].values, []
    covered = seconds_covered(records["time"].values.astype("datetime64[s]").astype(float))
    own_directions = "sector" in climate.dims
    for number in years if len(years) >= FEWEST_YEARS else []:
        chosen = (year == number) & np.isfinite(records["speed"].values)
        speed = records["speed"].values[chosen]
        if own_directions:
            direction, counts = (
                DIRECTIONS,
                bin_winds(records["direction"].values[chosen], speed, nodes, covered[chosen]),
            )
        else:
            direction = climate["direction"].values
            counts = climate["probability"].values.sum(axis=1, keepdims=True) * bin_speeds(
                speed, nodes, weight=covered[chosen]
            )
        power.append(
            float(model.with_wind(Wind.from_grid(direction, nodes, counts / counts.sum())).power(layout).sum())
        )
    return years, power
