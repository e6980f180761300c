"""One wind regime: for every rated-power class, the turbine and layout of least cost of energy."""

import logging
import math
from typing import Any

import numpy as np
import xarray as xr

from windmatch import limits
from windmatch.arrays import Floats
from windmatch.caveat import Caveat
from windmatch.config.cost import Cost
from windmatch.config.regimes import REGIME_HEIGHT_M, RegimeFarm
from windmatch.errors import InfeasibleError, InputError
from windmatch.metadata import describe, variable, warn
from windmatch.optimise.goal import goal_for
from windmatch.optimise.problem import Budget, Problem
from windmatch.optimise.selection import design_farm
from windmatch.physics.farms.land import Land
from windmatch.physics.profile import log_law
from windmatch.physics.turbines.economics import HOURS_PER_YEAR, cost_of_energy, net_energy_kwh
from windmatch.physics.wake.farm_model import FarmModel
from windmatch.physics.wind import (
    Air,
    Wind,
    direction_grid,
    rayleigh_density,
    rayleigh_probability,
    sobol_conditions,
)
from windmatch.studies.sites.engine_wind import by_direction
from windmatch.studies.turbines.yearly_cost import Pricing

# A study is hundreds of small farms in smooth climates, which converge quickly.
BUDGET = Budget(annealing=0.012, swarm=4000)
# Fine, so that where a cut-out speed falls between two steps does not change a ranking.
SPEED_EDGES = np.arange(341) / 10

_BY_CLASS = {
    "turbine": ("1", "turbine of least cost of energy; empty if none fits"),
    "count": ("1", "number of turbines"),
    "coe": ("USD/kWh", "cost of energy"),
    "capacity_factor": ("1", "net capacity factor"),
    "annual_cost": ("USD/kW", "yearly cost per kW installed, without per-kWh O&M"),
    "wake_loss": ("1", "share of the energy lost to wakes"),
    "diameter": ("m", "rotor diameter"),
    "hub_height": ("m", "hub height"),
}

logger = logging.getLogger(__name__)


def turbine_count(capacity_mw: float, rated_power_kw: float) -> int:
    """Capacity over rating, rounded half up, and at least one."""
    return max(math.floor(1000 * capacity_mw / rated_power_kw + 0.5 + 1e-9), 1)


def regime_air(settings: RegimeFarm) -> Air:
    profile = log_law(REGIME_HEIGHT_M, settings.roughness_m)
    return Air(profile, settings.air_density, settings.roughness_m, settings.turbulence_intensity)


def regime_directions(settings: RegimeFarm, climate: xr.Dataset | None, step_deg: float) -> tuple[Floats, Floats, bool]:
    """Directions, the share of each, and whether they are a rose's own."""
    if settings.site is not None:
        if climate is None:
            raise InputError(f"directions names the site '{settings.site}'. Pass its climate as `climate`.")
        direction, joint = by_direction(climate, step_deg)
        return direction, joint.sum(axis=1) / joint.sum(), bool(climate.attrs["literal"])
    direction = (
        direction_grid(step_deg) if isinstance(settings.directions, str) else np.array([settings.directions % 360])
    )
    return direction, np.full(direction.size, 1 / direction.size), False


def regime_wind(mean_speed_ms: float, settings: RegimeFarm, climate: xr.Dataset | None = None) -> Wind:
    """A Rayleigh distribution of speed, the same from every direction."""
    direction, share, literal = regime_directions(settings, climate, settings.integration.direction_step_deg)
    bearing = direction[0] if direction.size == 1 else None
    if settings.integration.method == "sobol" and not literal:

        def density(sampled_direction: Floats, speed: Floats) -> Floats:
            likelihood = np.interp(sampled_direction, direction, share * direction.size, period=360)
            return likelihood * rayleigh_density(speed, mean_speed_ms)

        return sobol_conditions(density, settings.integration.samples, bearing)
    probability = np.outer(share, rayleigh_probability(SPEED_EDGES, mean_speed_ms))
    return Wind.from_grid(direction, (SPEED_EDGES[:-1] + SPEED_EDGES[1:]) / 2, probability)


def optimise_regime(
    mean_speed_ms: float,
    turbines: xr.Dataset,
    settings: RegimeFarm | None = None,
    cost: Cost | None = None,
    surfaces: xr.Dataset | None = None,
    climate: xr.Dataset | None = None,
) -> xr.Dataset:
    """Optimise a farm of each rated power in a catalogue, for a mean speed at 80 m.

    `climate` is that of the site which `settings.directions` names, if it names one.
    """
    settings, cost = settings or RegimeFarm(), cost or Cost()
    wind, classes = regime_wind(mean_speed_ms, settings, climate), np.unique(turbines["rated_power"])
    rows, refusals = [], []
    for rating in classes:
        members = turbines.isel(turbine=turbines["rated_power"].values == rating)
        try:
            rows.append(_best_of_class(Pricing(members, cost, surfaces), wind, settings))
            logger.info("%g kW: %s at %.5f USD/kWh", rating, rows[-1]["turbine"], rows[-1]["coe"])
        except InfeasibleError as error:
            rows.append(dict.fromkeys(_BY_CLASS, np.nan) | {"turbine": "", "count": 0, "x": [], "y": []})
            refusals.append(Caveat("ranking", "class left out", f"The {rating:g} kW class is left out. {error}"))
    if len(refusals) == classes.size:
        raise InfeasibleError(f"No class has a farm within radius_m and capacity_mw. {refusals[-1].text}")

    result = xr.Dataset(
        {name: variable("power_class", [row[name] for row in rows], *about) for name, about in _BY_CLASS.items()},
        coords={"power_class": variable("power_class", classes, "kW", "rated power")},
    )
    most, candidates = max(row["count"] for row in rows), [one for row in rows for one in row.get("candidates", [])]
    result.coords["candidate"] = variable("candidate", [one["turbine"] for one in candidates], "1", "turbine laid out")
    result["candidate_power"] = variable(
        "candidate", [one["power"] for one in candidates], "1", "its farm's mean power over capacity"
    )
    result["candidate_annual_cost"] = variable(
        "candidate", [one["annual_cost"] for one in candidates], *_BY_CLASS["annual_cost"]
    )
    for axis, meaning in (("x", "east of the centre"), ("y", "north of the centre")):
        for name, dim, farms in ((axis, "power_class", rows), (f"candidate_{axis}", "candidate", candidates)):
            padded = [np.append(farm[axis], np.full(most - len(farm[axis]), np.nan)) for farm in farms]
            result[name] = variable((dim, "position"), np.array(padded), "m", meaning)
    result["mean_speed"] = variable((), float(mean_speed_ms), "m s-1", "mean wind speed at 80 m")
    describe(result, "Best farms in one wind regime", settings, [turbines, *([] if climate is None else [climate])])
    return warn(result, *refusals, *(caveat for row in rows for caveat in row.get("caveats", [])))


def _best_of_class(pricing: Pricing, wind: Wind, settings: RegimeFarm) -> dict[str, Any]:
    members, cost = pricing.turbines, pricing.cost
    rating = members["rated_power"].values
    count = turbine_count(settings.capacity_mw, rating[0])
    if count > limits.FARM_TURBINES:
        raise InputError(
            f"regimes.capacity_mw: makes {count:,} turbines of {rating[0]:g} kW, above the limit of "
            f"{limits.FARM_TURBINES:,}. Lower it, or narrow rated_power_kw."
        )
    model = FarmModel.of(members, wind, regime_air(settings), settings.wake)
    annual_cost = pricing.table(count)
    goal = goal_for("coe", rating, annual_cost)
    problem = Problem(model, Land.circle(settings.radius_m), count, settings.min_spacing_diameters, goal)
    design = design_farm(problem, settings.optimiser, BUDGET)
    kind, installed_kw = design.layout.kind[0], count * rating[0]
    if design.power <= 0:
        raise InfeasibleError("Its turbines make no power in this wind. Check their curves.")
    return {
        "turbine": str(members["turbine"].values[kind]),
        "count": count,
        "coe": cost_of_energy(annual_cost[kind, count], design.power, cost),
        "capacity_factor": net_energy_kwh(design.power, cost) / (installed_kw * HOURS_PER_YEAR),
        "annual_cost": annual_cost[kind, count] / installed_kw,
        "wake_loss": 1 - design.power / (count * model.free_power(kind).sum()),
        "diameter": model.fleet.diameter[kind],
        "hub_height": model.fleet.hub_height[kind],
        "x": design.layout.x,
        "y": design.layout.y,
        "caveats": pricing.caveats(design.layout.kind),
        "candidates": [
            {
                "turbine": str(members["turbine"].values[farm.layout.kind[0]]),
                "power": farm.power / installed_kw,
                "annual_cost": annual_cost[farm.layout.kind[0], count] / installed_kw,
                "x": farm.layout.x,
                "y": farm.layout.y,
            }
            for farm in (design, *design.rivals)
        ],
    }
