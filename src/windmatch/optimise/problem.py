"""A layout problem, and an answer to it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from windmatch.arrays import Floats
from windmatch.errors import InfeasibleError
from windmatch.optimise.goal import Goal
from windmatch.optimise.outline import MARGIN_M, Outline
from windmatch.optimise.starts import pack
from windmatch.physics.farms.land import Land, spacing_in_diameters
from windmatch.physics.wake.farm_model import FarmModel, Layout

# A fitted climate is searched on these steps. Layouts are chosen and reported on its own, finer ones.
SEARCH_STEP_DEG, SEARCH_SPEEDS = 3.0, 34
_CAP_TOLERANCE = 1e-9


class Budget(NamedTuple):
    """`annealing` is a share of the standard number of trials; `swarm` is a number of farm evaluations."""

    annealing: float
    swarm: float

    def times(self, effort: float) -> "Budget":
        return Budget(self.annealing * effort, self.swarm * effort)


@dataclass(frozen=True)
class Design:
    """A feasible layout with its mean power in kW from the wake engine.

    `history` has a row of (evaluations, best score so far) for each stage of the search. `rivals` are the best farms
    found of the other types that were tried.
    """

    layout: Layout
    power: float
    score: float
    meets_cap: bool
    history: tuple[tuple[float, float], ...] = ()
    rivals: tuple["Design", ...] = ()

    @property
    def merit(self) -> tuple[bool, float]:
        return self.meets_cap, self.score


@dataclass(frozen=True)
class Problem:
    """Place `count` turbines of the model's types on the land, `min_spacing` mean diameters apart or more."""

    model: FarmModel
    land: Land
    count: int
    min_spacing: float
    goal: Goal
    start: Layout | None = None
    # Types that might score within this fraction of the best are laid out too, as its rivals.
    rivals_within: float = 0.0

    def with_types(self, kinds: list[int]) -> "Problem":
        """The same problem with fewer types, numbered afresh. A start keeps only its positions."""
        start = self.start and self.start._replace(kind=np.zeros(self.count, np.int64))
        return replace(self, model=self.model.with_types(kinds), goal=self.goal.with_types(kinds), start=start)

    @cached_property
    def search_model(self) -> FarmModel:
        return self.coarsened(SEARCH_STEP_DEG)

    def coarsened(self, step_deg: float) -> FarmModel:
        wind = self.model.wind
        return self.model.with_wind(wind.coarsened(step_deg, wind.speed.max() / SEARCH_SPEEDS * 1.001))

    @property
    def clearance(self) -> Floats:
        """By type, in m: two turbines must be the sum of theirs apart."""
        return (self.min_spacing * self.model.fleet.diameter + MARGIN_M) / 2

    def is_feasible(self, layout: Layout) -> bool:
        """Checked on the true land, independently of the search's own geometry."""
        spacing = spacing_in_diameters(layout.x, layout.y, self.model.fleet.diameter[layout.kind])
        return bool(spacing.min() >= self.min_spacing and not self.land.distance_outside(layout.x, layout.y).any())

    def judge(self, layout: Layout) -> Design:
        power = float(self.model.power(layout).sum())
        divisor, need = self.goal.totals(layout.kind)
        return Design(layout, power, power / divisor, power >= need * (1 - _CAP_TOLERANCE))

    def any_layout(self, outline: Outline, kind: int, rng: np.random.Generator) -> Layout:
        """A feasible layout of one type, or the reason why there is none."""
        diameter, kinds = self.model.fleet.diameter[kind], np.full(self.count, kind)
        spacing = self.min_spacing * diameter
        request = (
            f"{self.count} turbines of {diameter:g} m, {self.min_spacing:g} diameters ({spacing:g} m) apart, "
            f"on {self.land.shape.area / 1e6:.3g} km²"
        )
        cure = "Use fewer or smaller turbines, less spacing or more land."
        if (most := self.land.most_turbines(spacing)) < self.count:
            raise InfeasibleError(f"There is no room for {request}: at most {most} can fit. {cure}")
        packed, x, y = pack(outline, self.count, 2 * self.clearance[kind], rng)
        if packed:
            return Layout(x, y, kinds)
        if self.start and self.is_feasible(given := self.start._replace(kind=kinds)):
            return given
        raise InfeasibleError(f"No layout was found for {request}, which is near the limit of {most}. {cure}")
