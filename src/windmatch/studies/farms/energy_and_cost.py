"""A layout's energy and cost, as the Dataset that farm.nc holds."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from windmatch.config.cost import Cost
from windmatch.config.farms import Farm
from windmatch.metadata import variable
from windmatch.optimise.problem import Design
from windmatch.physics.turbines.economics import HOURS_PER_YEAR, cost_of_energy, net_energy_kwh
from windmatch.physics.wake.farm_model import FarmModel, Layout
from windmatch.studies.farms.search import Found
from windmatch.studies.turbines.yearly_cost import Pricing


def _yearly_usd(layout: Layout, pricing: Pricing) -> float:
    counts = np.bincount(layout.kind, minlength=pricing.turbines.sizes["turbine"])
    return float(pricing.table(counts.max())[np.arange(counts.size), counts].sum())


def _profit(yearly_usd: float, power: float, cost: Cost, price: float) -> float:
    return (price - cost.om_usd_per_kwh) * net_energy_kwh(power, cost) - yearly_usd


def farm_result(model: FarmModel, layout: Layout, pricing: Pricing, price: float | None = None) -> xr.Dataset:
    """`price` is in USD/kWh."""
    whole, gross, cost = model.whole_power(layout), model.gross_power(layout), pricing.cost
    power = whole[:, : layout.x.size]
    alone = model.alone.power(layout).sum() if model.neighbours else power.sum()
    placed = pricing.turbines[["rated_power", "diameter", "hub_height"]].isel(turbine=layout.kind)
    yearly_usd, capacity = _yearly_usd(layout, pricing), placed["rated_power"].values.sum()
    net_mwh_per_kw, gross_mwh = net_energy_kwh(1, cost) / 1000, gross.sum(axis=0) * HOURS_PER_YEAR / 1000
    aep, causes = power.sum() * net_mwh_per_kw, cost.losses_by_cause()
    with np.errstate(invalid="ignore", divide="ignore"):
        efficiency, wake_loss = power.sum(axis=1) / gross.sum(axis=1), 1 - alone / gross.sum()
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
            "turbine_gross_aep": variable("position", gross_mwh, "MWh", "yearly energy with no loss"),
            "aep": variable((), aep, "MWh", "yearly energy, net of wakes and other losses"),
            "gross_aep": variable((), gross_mwh.sum(), "MWh", "yearly energy with no loss"),
            "wake_loss": variable((), wake_loss, "1", "share of the gross energy lost to our own wakes"),
            "other_loss": variable((), cost.losses, "1", "share of the remaining energy lost otherwise"),
            "loss": variable("cause", np.array([*causes.values()], float), "1", "the same by cause, one after another"),
            "capacity": variable((), capacity, "kW", "installed capacity"),
            "capacity_factor": variable((), 1000 * aep / (capacity * HOURS_PER_YEAR), "1", "net capacity factor"),
            "annual_cost": variable((), yearly_usd / capacity, "USD/kW", "yearly cost per kW, without per-kWh O&M"),
            "coe": variable((), cost_of_energy(yearly_usd, power.sum(), cost), "USD/kWh", "cost of energy"),
            "efficiency": variable("direction", efficiency, "1", "energy with wakes over energy without"),
        },
        coords={
            "direction": variable("direction", model.wind.direction, "degree", "where the wind comes from"),
            "cause": variable("cause", np.array([*causes], str), "1", "cause of a loss"),
        },
    )
    if price:
        result["profit"] = variable(
            (), _profit(yearly_usd, power.sum(), cost, price), "USD", "sales less costs, a year"
        )
    if model.neighbours:
        before = replace(model.alone, fleet=model.neighbours.fleet).power(model.neighbours.layout).sum()
        taken = before - whole[:, layout.x.size :].sum()
        lost = 1 - power.sum() / alone if alone else 0.0
        result["neighbour_loss"] = variable((), lost, "1", "share of what our wakes leave that the neighbours' take")
        result["cost_to_neighbours"] = variable((), taken * net_mwh_per_kw, "MWh", "their yearly loss to our wakes")
        result["share_of_neighbours"] = variable((), taken / max(before, 1e-300), "1", "that, over their own energy")
    return result if causes else result.drop_dims("cause")


def record_search(result: xr.Dataset, found: Found, farm: Farm, pricing: Pricing) -> None:
    design, cost, price = found.design, pricing.cost, farm.price_usd_per_kwh
    (evaluations, score), kwh_per_kw = np.array(design.history).T, net_energy_kwh(1, cost)
    with np.errstate(divide="ignore"):
        best = {
            "aep": score * kwh_per_kw / 1000,
            "capacity_factor": score * (1 - cost.losses),
            "coe": 1 / (kwh_per_kw * score) + cost.om_usd_per_kwh,
            "profit": score * kwh_per_kw * ((price or 0) - cost.om_usd_per_kwh),
        }[farm.objective]
    result["evaluations"] = variable("stage", evaluations, "1", "trial moves, or farms evaluated by the swarm")
    is_known = score != 0 if farm.objective == "profit" else score > 0
    result["best_so_far"] = ("stage", np.where(is_known, best, np.nan), result[farm.objective].attrs)
    if design.rivals:
        rivals = sorted(design.rivals, key=lambda rival: rival.merit, reverse=True)
        farms = [design, *(rival for rival in rivals if set(rival.layout.kind) != set(design.layout.kind))]
        result.update(_compared(farms, "candidate", "candidate", pricing, price))
        result.coords["candidate"] = result["candidate_turbine"].variable
    if found.by_count:
        result.update(_compared(list(found.by_count.values()), "sweep", "count", pricing, price))
        result.coords["count"] = result["sweep_count"].variable
    if found.without_noise_limit:
        lost = max(found.without_noise_limit.power - design.power, 0) * kwh_per_kw / 1000
        result["noise_cost"] = variable((), lost, "MWh", "more that these turbines make a year with no noise limit")


def _compared(farms: Sequence[Design], prefix: str, dim: str, pricing: Pricing, price: float | None) -> xr.Dataset:
    names, rating, cost = pricing.turbines["turbine"].values, pricing.turbines["rated_power"].values, pricing.cost
    kinds = [farm.layout.kind for farm in farms]
    priced = [(_yearly_usd(farm.layout, pricing), farm.power, cost) for farm in farms]
    columns = {
        "turbine": ([" + ".join(names[np.unique(kind)]) for kind in kinds], "1", "turbine laid out"),
        "count": ([kind.size for kind in kinds], "1", "number of turbines"),
        "capacity": ([rating[kind].sum() for kind in kinds], "kW", "installed capacity"),
        "aep": ([net_energy_kwh(farm.power, cost) / 1000 for farm in farms], "MWh", "net yearly energy"),
        "coe": ([cost_of_energy(*one) for one in priced], "USD/kWh", "cost of energy"),
    }
    if price:
        columns["profit"] = ([_profit(*one, price) for one in priced], "USD", "sales less costs, a year")
    return xr.Dataset({f"{prefix}_{name}": variable(dim, *column) for name, column in columns.items()})
