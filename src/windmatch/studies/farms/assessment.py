"""A finished farm looked at more closely: its wake field, and how its energy varies between years."""

from dataclasses import replace

import numpy as np
import xarray as xr
from scipy.special import ndtri

from windmatch.arrays import Floats, Ints
from windmatch.caveat import Caveat
from windmatch.config.farms import Farm
from windmatch.metadata import describe, variable, warn
from windmatch.physics.sites.coverage import seconds_covered
from windmatch.physics.sites.distribution import DIRECTIONS, bin_speeds, bin_winds
from windmatch.physics.wake.farm_model import FarmModel, Fleet, Layout
from windmatch.physics.wake.solver import PROBE
from windmatch.physics.wind import Wind
from windmatch.studies.farms.ground import local_xy
from windmatch.studies.sites.engine_wind import site_air, site_wind

FEWEST_YEARS = 3
_COMPLETE = 0.8
_FIELD_CELLS = 40_000


def assess_farm(
    result: xr.Dataset, climate: xr.Dataset, turbines: xr.Dataset, records: xr.Dataset | None = None
) -> xr.Dataset:
    """The steps from gross to net energy, P50 and P90 where the records allow, and the wake field."""
    farm = Farm.model_validate_json(result.attrs["settings"])
    names, kind = np.unique(result["turbine"], return_inverse=True)
    model = FarmModel.of(
        turbines.sel(turbine=names), site_wind(climate, farm.integration), site_air(climate), farm.wake
    )
    layout = Layout(*local_xy(result), kind)
    gross, net = result["gross_aep"].item(), result["aep"].item()
    after_wakes = net / (1 - result["other_loss"].item())
    steps = {"gross": gross, "wakes": after_wakes - gross, "other losses": net - after_wakes, "net": net}
    assessment = _wake_field(model, layout)
    assessment.coords["step"] = variable("step", list(steps), "1", "step from gross to net energy")
    assessment["energy"] = variable("step", list(steps.values()), "MWh", "yearly energy, or its change")
    years, power = _yearly_power(model, layout, climate, records) if records is not None else ([], [])
    p90, caveats = np.nan, []
    if len(years) >= FEWEST_YEARS and np.mean(power) > 0:
        relative = np.array(power) / np.mean(power)
        p90 = net * max(1 - ndtri(0.9) * relative.std(ddof=1), 0)
        assessment.coords["year"] = variable("year", years, "1", "calendar year")
        assessment["yearly_aep"] = variable("year", net * relative, "MWh", "energy, scaled to a mean of the AEP")
        caveats.append(
            Caveat(
                "energy",
                "partial P90",
                f"P90 covers only the variation between {len(years)} years, not errors of measurement or model.",
            )
        )
    else:
        caveats.append(
            Caveat(
                "energy",
                "no P90",
                f"P90 needs at least {FEWEST_YEARS} years of records, and this site has {len(years)}.",
            )
        )
    assessment["p50"] = variable((), net, "MWh", "energy exceeded in half of all years")
    assessment["p90"] = variable((), p90, "MWh", "energy exceeded in nine years out of ten")
    return warn(describe(assessment, "Assessment of a wind farm", farm, [result]), *caveats)


def complete_years(records: xr.Dataset) -> tuple[Ints, list[int]]:
    """Each record's year, and the years that hold most of every month that the records cover at all well."""
    local = records["time"] + np.timedelta64(int(3600 * records.attrs.get("clock_offset_h", 0)), "s")
    year, month, valid = local.dt.year.values, local.dt.month.values, np.isfinite(records["speed"].values)
    years, row = np.unique(year[valid], return_inverse=True)
    counts = np.bincount(12 * row + month[valid] - 1, minlength=12 * years.size).reshape(-1, 12)
    covered = counts.max(axis=0) > counts.max() / 2
    whole = (counts[:, covered] >= 0.5 * counts.max()).all(axis=1) & (
        counts.sum(axis=1) >= _COMPLETE * counts.sum(axis=1).max()
    )
    return year, [int(number) for number in years[whole]]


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


def _wake_field(model: FarmModel, layout: Layout) -> xr.Dataset:
    """The wind at mean hub height, in the direction of most energy and at the speed where wakes cost most."""
    wind, commonest = model.wind, int(np.bincount(layout.kind).argmax())
    row = int(model.free_power(commonest).argmax())
    free = model.free_speed(commonest)[row]
    at_stake = wind.probability[row] * (model.power_at(commonest, free) - model.power_at(commonest, 0.8 * free) + 1e-9)
    condition = Wind.from_conditions(wind.direction[[row]], wind.speed[row, [at_stake.argmax()]], np.ones(1))

    margin = 5 * model.fleet.diameter.max()
    spans = [(axis.min() - margin, axis.max() + margin) for axis in (layout.x, layout.y)]
    step = np.sqrt(np.ptp(spans[0]) * np.ptp(spans[1]) / _FIELD_CELLS)
    x, y = (np.arange(low, high + step, step) for low, high in spans)
    height = model.fleet.hub_height[layout.kind].mean()
    speed = _speeds_at(model.with_wind(condition), layout, np.tile(x, y.size), np.repeat(y, x.size), height)
    return xr.Dataset(
        {
            "field_speed": variable(
                ("field_y", "field_x"), speed.reshape(y.size, x.size).astype(np.float32), "m s-1", "wind speed"
            ),
            "field_direction": variable((), wind.direction[row], "degree", "where the wind comes from"),
            "field_height": variable((), height, "m", "height of the field"),
        },
        coords={"field_x": variable("field_x", x, "m", "east"), "field_y": variable("field_y", y, "m", "north")},
    )


def _speeds_at(model: FarmModel, layout: Layout, x: Floats, y: Floats, height: float) -> Floats:
    """The engine's wind at points, which it sees as tiny rotors that shed no wake."""
    fleet = model.fleet
    probe = (1.0, height, PROBE, np.zeros_like(fleet.curves[0]))
    with_probe = (np.concatenate([own, [extra]]) for own, extra in zip(fleet, probe, strict=True))
    probed = replace(model, fleet=Fleet(*with_probe))
    speeds = []
    for batch in np.array_split(np.arange(x.size), x.size // max(layout.x.size, 50) + 1):
        both = (
            np.append(own, extra)
            for own, extra in zip(layout, (x[batch], y[batch], np.full(batch.size, model.types)), strict=True)
        )
        speeds.append(probed.speeds(Layout(*both))[0, layout.x.size :, 0])
    return np.concatenate(speeds)
