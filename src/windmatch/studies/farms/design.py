"""One farm at one site: evaluated as given, or designed (Chowdhury et al. 2013)."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from windmatch.caveat import Caveat
from windmatch.config.cost import Cost
from windmatch.config.design import SHORT_LIST
from windmatch.config.farms import Farm
from windmatch.errors import InfeasibleError, InputError
from windmatch.metadata import caveats_of, describe, variable, warn
from windmatch.optimise.goal import goal_for
from windmatch.optimise.outline import onto_land
from windmatch.optimise.problem import Budget, Design, Problem
from windmatch.optimise.selection import design_farm
from windmatch.physics.farms.land import Land, spacing_in_diameters
from windmatch.physics.turbines.economics import net_energy_kwh
from windmatch.physics.wake.farm_model import FarmModel, Layout
from windmatch.studies.farms.energy_and_cost import compared_types, farm_result
from windmatch.studies.farms.ground import farm_ground, record_ground
from windmatch.studies.sites.engine_wind import site_air, site_wind
from windmatch.studies.turbines.candidates import choose_from
from windmatch.studies.turbines.caveats import profile_caveats, turbine_caveats
from windmatch.studies.turbines.yearly_cost import Pricing

# The swarm's is the 2013 study's.
BUDGET = Budget(annealing=1, swarm=200_000)
_FEW_DIRECTIONS = 72


def study_farm(
    farm: Farm,
    climate: xr.Dataset,
    turbines: xr.Dataset,
    cost: Cost | None = None,
    surfaces: xr.Dataset | None = None,
    reference: xr.Dataset | None = None,
) -> xr.Dataset:
    """Evaluate or optimise a farm. `reference` is the result of the farm that `max_coe` names, if it names one."""
    cost = cost or Cost()
    turbines = choose_from(turbines, farm.turbines, farm.rated_power_kw, designs=farm.optimiser.method == "none")
    ground = farm_ground(farm, climate, turbines)
    land, given = ground.land, ground.given
    model = FarmModel.of(turbines, site_wind(climate, farm.integration), site_air(climate), farm.wake)
    pricing, cap = Pricing(turbines, cost, surfaces), _cap(farm, reference)
    count = len(given.x) if given else farm.count or 0
    annual_cost = pricing.table(count)

    history: tuple[tuple[float, float], ...] = ()
    candidates: list[Design] = []
    if given is not None and farm.optimiser.method == "none":
        layout, caveats = given, list(_breaches(given, model, land, farm))
    else:
        assert land is not None
        usd_per_kw = max(cap - cost.om_usd_per_kwh, 1e-12) * net_energy_kwh(1, cost)
        goal = goal_for(farm.objective, turbines["rated_power"].values, annual_cost, usd_per_kw)
        start = given and Layout(*onto_land(land, given.x, given.y), given.kind)
        problem = Problem(model, land, count, farm.min_spacing_diameters, goal, start, SHORT_LIST)
        design = design_farm(problem, farm.optimiser, BUDGET, farm.selection == "mixed")
        layout, history, caveats = design.layout, design.history, list(_search_caveats(problem, design))
        candidates = [design, *design.rivals] if farm.selection == "uniform" else []

    result = farm_result(model, layout, turbines, annual_cost, cost, history, farm.objective)
    if result["coe"] > cap * (1 + 1e-8):
        over = f"max_coe is {cap:.5g} USD/kWh, but the farm costs {result['coe'].item():.5g}"
        if history:
            raise InfeasibleError(f"{over} at best. Raise max_coe, or allow other turbines or more land.")
        caveats.append(Caveat("cost", "over the cap", f"{over}."))
    if np.isfinite(cap):
        result["max_coe"] = variable((), cap, "USD/kWh", "cap on the cost of energy")
    record_ground(result, ground, farm.optimiser.method == "none")
    if len(candidates) > 1:
        result.update(compared_types(candidates, turbines, annual_cost, cost))
    used = turbines.isel(turbine=np.unique(layout.kind))
    describe(result, "Wind farm", farm, [climate, turbines])
    caveats += [*ground.caveats, *caveats_of(climate), *profile_caveats(used, climate)]
    return warn(result, *caveats, *turbine_caveats(used, cost), *pricing.caveats(layout.kind))


def _cap(farm: Farm, reference: xr.Dataset | None) -> float:
    if farm.max_coe is None or isinstance(farm.max_coe, float):
        return farm.max_coe or np.inf
    if reference is None:
        raise InputError(f"max_coe names the farm '{farm.max_coe.farm}'. Pass its result as `reference`.")
    return float(reference["coe"])


def _breaches(layout: Layout, model: FarmModel, land: Land | None, farm: Farm) -> Iterator[Caveat]:
    spacing = spacing_in_diameters(layout.x, layout.y, model.fleet.diameter[layout.kind]).min()
    if spacing < farm.min_spacing_diameters - 1e-3:
        yield Caveat(
            "layout",
            "tight spacing",
            f"The layout has turbines {spacing:.2f} diameters apart, below min_spacing_diameters.",
        )
    if land is not None and (outside := land.distance_outside(layout.x, layout.y)).max() > 0.1:
        yield Caveat(
            "layout",
            "off the land",
            f"{np.count_nonzero(outside > 0.1)} turbines stand off the land, by up to {outside.max():.1f} m.",
        )


def _search_caveats(problem: Problem, design: Design) -> Iterator[Caveat]:
    wind = problem.model.wind
    if wind.literal and wind.direction.size < _FEW_DIRECTIONS:
        yield (
            Caveat(
                "energy",
                "few directions",
                f"The layout is tuned to exactly {wind.direction.size} wind direction(s), and hides turbines "
                "between them. In real wind it will gain much less.",
            )
        )
    if problem.start and not problem.is_feasible(problem.start._replace(kind=design.layout.kind)):
        yield Caveat(
            "layout",
            "start not used",
            "The given layout is too tightly spaced for these turbines, so the search did not start from it.",
        )
