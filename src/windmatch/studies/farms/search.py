"""From a farm's settings to the optimiser's problems, and to the best answer among them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from windmatch import limits
from windmatch.arrays import Floats, Ints
from windmatch.caveat import Caveat
from windmatch.config.design import SHORT_LIST
from windmatch.config.farms import Farm
from windmatch.errors import InfeasibleError, InputError
from windmatch.optimise.count import sweep_counts
from windmatch.optimise.goal import goal_for
from windmatch.optimise.obstruction import obstruction
from windmatch.optimise.problem import NO_ROOM_CURE, Budget, Design, Problem
from windmatch.optimise.selection import design_farm
from windmatch.physics.farms.permit import Permit
from windmatch.physics.turbines.economics import net_energy_kwh
from windmatch.physics.wake.farm_model import FarmModel
from windmatch.studies.farms.ground import FarmGround
from windmatch.studies.turbines.yearly_cost import Pricing

# The swarm's is the 2013 study's.
BUDGET = Budget(annealing=1, swarm=200_000)
_FEW_DIRECTIONS = 72
_RUNNERS_UP = 3
# A receiver this near its limit has shaped the layout.
_BINDS_WITHIN_DB = 0.3


class Found(NamedTuple):
    """`by_count` has a farm for each count that was tried. `without_noise_limit` is set if that limit binds."""

    design: Design
    by_count: dict[int, Design]
    without_noise_limit: Design | None
    caveats: list[Caveat]


@dataclass(frozen=True)
class Search:
    """`cap` is on the cost of energy, in USD/kWh."""

    farm: Farm
    model: FarmModel
    ground: FarmGround
    permit: Permit
    pricing: Pricing
    cap: float

    def best(self) -> Found:
        farm, by_count = self.farm, {}
        if isinstance(farm.count, tuple):
            problem = self._problem(farm.count[0])
        elif farm.capacity_mw:
            problem = self._problem(int((counts := self._counts(farm.capacity_mw)).max()), counts)
        else:
            problem = self._problem(len(self.ground.given.x) if self.ground.given else farm.count or 0)
        try:
            if isinstance(farm.count, tuple):
                by_count = sweep_counts(self._problem, *farm.count, farm.optimiser, BUDGET)
                problem = self._problem(max(by_count, key=lambda count: by_count[count].merit))
                problem = replace(problem, start=by_count[problem.count].layout)
            design = design_farm(problem, farm.optimiser, BUDGET, farm.selection == "mixed")
        except InfeasibleError as error:
            raise InfeasibleError(self._explained(problem, str(error))) from None
        if by_count:
            by_count[problem.count] = design
        return Found(design, by_count, self._unlimited(problem, design), list(self._caveats(problem, design, by_count)))

    def _counts(self, capacity_mw: float) -> Ints:
        counts = np.floor(1000 * capacity_mw / self.pricing.turbines["rated_power"].values + 1e-9).astype(int)
        if counts.max() > limits.FARM_TURBINES:
            raise InputError(
                f"capacity_mw: makes {counts.max():,} turbines, above the limit of {limits.FARM_TURBINES:,}. "
                "Lower it, or narrow rated_power_kw."
            )
        return counts

    def _problem(self, count: int, counts: Ints | None = None) -> Problem:
        farm, cost, estate = self.farm, self.pricing.cost, self.ground.estate
        assert estate is not None
        cap, price = (
            max(usd_per_kwh - cost.om_usd_per_kwh, 1e-12) * net_energy_kwh(1, cost)
            for usd_per_kwh in (self.cap, farm.price_usd_per_kwh or np.inf)
        )
        rating: Floats = self.pricing.turbines["rated_power"].values
        goal = goal_for(farm.objective, rating, self.pricing.table(count), cap, price, counts)
        about = (self.ground.given, SHORT_LIST, _RUNNERS_UP, estate, self.permit, counts)
        return Problem(self.model, estate.extent, count, farm.min_spacing_diameters, goal, *about)

    def _explained(self, problem: Problem, reason: str) -> str:
        constraint, kind, most = obstruction(problem)
        name, reason = self.pricing.turbines["turbine"].values[kind], reason.removesuffix(NO_ROOM_CURE).strip()
        cure = "Relax that, or use fewer or smaller turbines or more land."
        return f"{reason} What stops it is {constraint}: {most} of {name} would fit. {cure}"

    def _unlimited(self, problem: Problem, design: Design) -> Design | None:
        """The same turbines, laid out again with no limit on noise."""
        if self.permit.noise_excess(self.model, design.layout).max(initial=-np.inf) < -_BINDS_WITHIN_DB:
            return None
        kinds, kind = np.unique(design.layout.kind, return_inverse=True)
        free = replace(problem, permit=replace(self.permit, receivers=None), fewest_rivals=0).with_types(kinds.tolist())
        free = replace(free, start=design.layout._replace(kind=kind))
        return design_farm(free, self.farm.optimiser, BUDGET, kinds.size > 1)

    def _caveats(self, problem: Problem, design: Design, by_count: dict[int, Design]) -> Iterator[Caveat]:
        wind, given = problem.model.wind, self.ground.given
        if wind.literal and wind.direction.size < _FEW_DIRECTIONS:
            text = (
                f"The layout is tuned to exactly {wind.direction.size} wind direction(s), and hides turbines "
                "between them. In real wind it will gain much less."
            )
            yield Caveat("energy", "few directions", text)
        if given and not replace(problem, start=given._replace(kind=design.layout.kind)).feasible_start:
            why = "does not keep the limits" if problem.is_limited else "is too tightly spaced"
            text = f"The given layout {why} for these turbines, so the search did not start from it."
            yield Caveat("layout", "start not used", text)
        if isinstance(self.farm.count, tuple) and problem.count == max(by_count) > self.farm.count[0]:
            why = "the top of the range" if problem.count == self.farm.count[1] else "the most that were found room for"
            yield Caveat("layout", "count at its limit", f"Profit still rises at {problem.count} turbines, {why}.")
