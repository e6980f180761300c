"""One farm at one site: evaluated as given, or designed (Chowdhury et al. 2013)."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
import xarray as xr

from windmatch.caveat import Caveat
from windmatch.config.cost import Cost
from windmatch.config.farms import Farm
from windmatch.errors import InfeasibleError, InputError
from windmatch.metadata import caveats_of, describe, variable, warn
from windmatch.physics.farms.land import Land, spacing_in_diameters
from windmatch.physics.farms.setbacks import Estate
from windmatch.physics.wake.farm_model import FarmModel, Layout
from windmatch.readers.farms.windio import plant_wake
from windmatch.studies.farms.energy_and_cost import farm_result, record_search
from windmatch.studies.farms.ground import farm_ground, record_ground
from windmatch.studies.farms.model import farm_model, grid_caveats, record_model
from windmatch.studies.farms.permits import permit_caveats, permit_for, record_permit
from windmatch.studies.farms.search import Search
from windmatch.studies.turbines.candidates import choose_from
from windmatch.studies.turbines.caveats import profile_caveats, turbine_caveats
from windmatch.studies.turbines.yearly_cost import Pricing


def study_farm(
    farm: Farm,
    climate: xr.Dataset,
    turbines: xr.Dataset,
    cost: Cost | None = None,
    surfaces: xr.Dataset | None = None,
    reference: xr.Dataset | None = None,
    others: xr.Dataset | None = None,
    threads: int = 1,
) -> xr.Dataset:
    """Evaluate or optimise a farm. `reference` is the result of the farm that `max_coe` names, if it names one.

    `others` is the catalogue of the neighbours' turbines, if that is not `turbines`. `threads` change no result.
    """
    cost, others, as_given = cost or Cost(), turbines if others is None else others, farm.optimiser.method == "none"
    farm, caveats = _with_plants_wake(farm)
    turbines = _candidates(farm, turbines)
    ground = farm_ground(farm, climate, turbines, others)
    model = replace(farm_model(farm, climate, turbines, others, ground), threads=threads)
    pricing, cap = Pricing(turbines, cost, surfaces), _cap(farm, reference)
    permit = permit_for(farm, model, turbines, ground.receivers)
    if as_given and ground.given:
        layout, found = ground.given, None
    else:
        found = Search(farm, model, ground, permit, pricing, cap).best()
        layout = found.design.layout
    lands = _lands(model, layout, ground.estate)
    caveats += found.caveats if found else _breaches(layout, model, lands, farm)

    result = farm_result(model, layout, pricing, farm.price_usd_per_kwh)
    if result["coe"] > cap * (1 + 1e-8):
        over = f"max_coe is {cap:.5g} USD/kWh, but the farm costs {result['coe'].item():.5g}"
        if found:
            raise InfeasibleError(f"{over} at best. Raise max_coe, or allow other turbines or more land.")
        caveats.append(Caveat("cost", "over the cap", f"{over}."))
    if np.isfinite(cap):
        result["max_coe"] = variable((), cap, "USD/kWh", "cap on the cost of energy")
    if result.get("profit", 0) < 0:
        caveats.append(Caveat("cost", "no profit", "At this price the farm loses money."))
    if found:
        record_search(result, found, farm, pricing)
    record_permit(result, permit, model, layout)
    record_model(result, model, ground, others)
    record_ground(result, ground, [land for land in lands.values() if land], as_given)
    used = turbines.isel(turbine=np.unique(layout.kind))
    describe(result, "Wind farm", farm, [climate, turbines])
    caveats += [*ground.caveats, *permit_caveats(result, permit, model, layout, turbines), *grid_caveats(model, layout)]
    caveats += [*caveats_of(climate), *profile_caveats(used, climate)]
    return warn(result, *caveats, *turbine_caveats(used, cost), *pricing.caveats(layout.kind))


def _with_plants_wake(farm: Farm) -> tuple[Farm, list[Caveat]]:
    if farm.wake_from is None:
        return farm, []
    wake, note = plant_wake(farm.wake_from)
    farm = farm.model_copy(update={"wake": wake or farm.wake})
    return farm, [Caveat("energy", "wake model chosen", f"{note}. {farm.wake.model} is used.")] * bool(note)


def _candidates(farm: Farm, turbines: xr.Dataset) -> xr.Dataset:
    turbines = choose_from(turbines, farm.turbines, farm.rated_power_kw, designs=farm.optimiser.method == "none")
    small_enough = turbines["rated_power"].values <= 1000 * (farm.capacity_mw or np.inf) * (1 + 1e-9)
    if not small_enough.any():
        raise InfeasibleError(f"capacity_mw is {farm.capacity_mw:g}, below every turbine's rating. It is in MW.")
    return turbines.isel(turbine=small_enough)


def _lands(model: FarmModel, layout: Layout, estate: Estate | None) -> dict[int, Land | None]:
    """For each type that was placed. None where its setbacks leave nothing."""
    lands: dict[int, Land | None] = {}
    if estate is None:
        return lands
    for kind in np.unique(layout.kind).tolist():
        diameter, lands[kind] = model.fleet.diameter[kind], None
        with suppress(InfeasibleError):
            lands[kind] = estate.land_for(diameter, model.fleet.hub_height[kind] + diameter / 2)
    return lands


def _cap(farm: Farm, reference: xr.Dataset | None) -> float:
    if farm.max_coe is None or isinstance(farm.max_coe, float):
        return farm.max_coe or np.inf
    if reference is None:
        raise InputError(f"max_coe names the farm '{farm.max_coe.farm}'. Pass its result as `reference`.")
    return float(reference["coe"])


def _breaches(layout: Layout, model: FarmModel, lands: dict[int, Land | None], farm: Farm) -> Iterator[Caveat]:
    spacing = spacing_in_diameters(layout.x, layout.y, model.fleet.diameter[layout.kind]).min()
    if spacing < farm.min_spacing_diameters - 1e-3:
        text = f"The layout has turbines {spacing:.2f} diameters apart, below min_spacing_diameters."
        yield Caveat("layout", "tight spacing", text)
    outside = np.zeros(layout.x.size)
    for kind, land in lands.items():
        own = layout.kind == kind
        outside[own] = land.distance_outside(layout.x[own], layout.y[own]) if land else np.inf
    if outside.max() > 0.1:
        by = f", by up to {outside.max():.1f} m" if np.isfinite(outside.max()) else ""
        text = (
            f"{np.count_nonzero(outside > 0.1)} turbines stand off the land{by}. That is the land within its setbacks."
        )
        yield Caveat("layout", "off the land", text)
