"""A layout's energy and cost, as the Dataset that farm.nc holds."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from windmatch.arrays import Floats
from windmatch.config.cost import Cost
from windmatch.metadata import variable
from windmatch.optimise.problem import Design
from windmatch.physics.turbines.economics import HOURS_PER_YEAR, cost_of_energy, net_energy_kwh
from windmatch.physics.wake.farm_model import FarmModel, Layout


def farm_result(
    model: FarmModel,
    layout: Layout,
    turbines: xr.Dataset,
    annual_cost: Floats,
    cost: Cost,
    history: Sequence[tuple[float, float]] = (),
    objective: str = "aep",
) -> xr.Dataset:
    """`annual_cost[type, number]` is in USD, and `history` holds the optimiser's (evaluations, score)."""
    power, counts = model.power(layout), np.bincount(layout.kind, minlength=model.types)
    free = np.sum([counts[kind] * model.free_power(kind) for kind in np.flatnonzero(counts).tolist()], axis=0)
    placed, net_mwh_per_kw = turbines.isel(turbine=layout.kind), net_energy_kwh(1, cost) / 1000
    yearly_usd, capacity = annual_cost[np.arange(model.types), counts].sum(), placed["rated_power"].values.sum()
    aep = power.sum() * net_mwh_per_kw
    with np.errstate(invalid="ignore", divide="ignore"):
        efficiency, wake_loss = power.sum(axis=1) / free, 1 - power.sum() / free.sum()
    result = xr.Dataset(
        {
            "x": variable("position", layout.x, "m", "east"),
            "y": variable("position", layout.y, "m", "north"),
            "turbine": variable("position", placed["turbine"].values, "1", "turbine"),
            **{
                name: ("position", placed[name].values, placed[name].attrs)
                for name in ("rated_power", "diameter", "hub_height")
            },
            "turbine_aep": variable("position", power.sum(axis=0) * net_mwh_per_kw, "MWh", "net yearly energy"),
            "aep": variable((), aep, "MWh", "yearly energy, net of wakes and other losses"),
            "gross_aep": variable((), free.sum() * HOURS_PER_YEAR / 1000, "MWh", "yearly energy with no loss"),
            "wake_loss": variable((), wake_loss, "1", "share of the gross energy lost to wakes"),
            "other_loss": variable((), cost.losses, "1", "share of the remaining energy lost otherwise"),
            "capacity": variable((), capacity, "kW", "installed capacity"),
            "capacity_factor": variable((), 1000 * aep / (capacity * HOURS_PER_YEAR), "1", "net capacity factor"),
            "annual_cost": variable((), yearly_usd / capacity, "USD/kW", "yearly cost per kW, without per-kWh O&M"),
            "coe": variable((), cost_of_energy(yearly_usd, power.sum(), cost), "USD/kWh", "cost of energy"),
            "efficiency": variable("direction", efficiency, "1", "energy with wakes over energy without"),
        },
        coords={"direction": variable("direction", model.wind.direction, "degree", "where the wind comes from")},
    )
    if history:
        evaluations, score = np.array(history).T
        with np.errstate(divide="ignore"):
            best, units = {
                "aep": (score * net_mwh_per_kw, "MWh"),
                "capacity_factor": (score * (1 - cost.losses), "1"),
                "coe": (1 / (1000 * net_mwh_per_kw * score) + cost.om_usd_per_kwh, "USD/kWh"),
            }[objective]
        result["evaluations"] = variable("stage", evaluations, "1", "trial moves, or farms evaluated by the swarm")
        result["best_so_far"] = variable(
            "stage", np.where(score > 0, best, np.nan), units, result[objective].attrs["long_name"]
        )
    return result


def compared_types(farms: Sequence[Design], turbines: xr.Dataset, annual_cost: Floats, cost: Cost) -> xr.Dataset:
    """The farms of one type each that the search laid out: the chosen one first, and then by merit."""
    farms = [farms[0], *sorted(farms[1:], key=lambda farm: farm.merit, reverse=True)]
    kind, count = np.array([farm.layout.kind[0] for farm in farms]), farms[0].layout.x.size
    energy = np.array([net_energy_kwh(farm.power, cost) for farm in farms])
    coe = [cost_of_energy(annual_cost[own, count], farm.power, cost) for own, farm in zip(kind, farms, strict=True)]
    capacity = count * turbines["rated_power"].values[kind]
    return xr.Dataset(
        {
            "candidate_count": variable("candidate", np.full(kind.size, count), "1", "number of turbines"),
            "candidate_capacity": variable("candidate", capacity, "kW", "installed capacity"),
            "candidate_aep": variable("candidate", energy / 1000, "MWh", "net yearly energy"),
            "candidate_coe": variable("candidate", coe, "USD/kWh", "cost of energy"),
        },
        coords={"candidate": variable("candidate", turbines["turbine"].values[kind], "1", "turbine laid out")},
    )
