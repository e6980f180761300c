"""Choosing the turbine type, or types, along with the layout."""

from dataclasses import replace

import numpy as np

from windmatch.arrays import Floats
from windmatch.config.design import Optimiser
from windmatch.errors import InfeasibleError
from windmatch.optimise.auto import optimise_layout, optimise_mix, standard_trials
from windmatch.optimise.mdpso import swarm
from windmatch.optimise.problem import Budget, Design, Problem

_SCREENING_SHARE, _SCREENING_SWEEPS = 0.1, 1500
# A screened type is optimised in full if it would win with this share of the wake loss expected of it.
_BENEFIT_OF_DOUBT = 0.93
_MOST_MIXED_TYPES = 8


def design_farm(problem: Problem, optimiser: Optimiser, budget: Budget, mixed: bool = False) -> Design:
    """The best feasible farm found. It fails its cost cap only if every farm found does."""
    budget, seed = budget.times(optimiser.effort), optimiser.seed
    mixed = mixed and problem.model.types > 1
    if optimiser.method == "mdpso":
        start = problem.with_types([0]).start
        design = swarm(problem if mixed else replace(problem, start=start), budget.swarm, seed)
        if mixed:
            design = swarm(problem, 1.5 * budget.swarm, seed, mixed=True, start=design)
    else:
        trials = standard_trials(problem) * budget.annealing
        design = _best_uniform(problem, trials, seed)
        if mixed:
            design = _best_mix(problem, design, trials, seed)
    if not problem.is_feasible(design.layout):
        raise AssertionError("the optimiser returned an infeasible layout")
    return design


class _Prospects:
    """What a farm of each one type would be worth at a given mean power."""

    def __init__(self, problem: Problem) -> None:
        self.divisor, self.need = problem.goal.divisor[:, -1], problem.goal.need[:, -1]
        ceilings = [problem.model.power_ceiling(kind) for kind in range(problem.model.types)]
        self.ceiling: Floats = problem.count * np.array(ceilings)

    def merit(self, kind: int, power: float) -> tuple[bool, float]:
        """Farms over the cost cap rank below all others, by how near they come to it."""
        meets_cap = power >= self.need[kind] * (1 - 1e-9)
        return bool(meets_cap), float(power / (self.divisor[kind] if meets_cap else self.need[kind]))

    def by_promise(self) -> list[int]:
        return sorted(
            range(self.ceiling.size), key=lambda kind: self.merit(kind, float(self.ceiling[kind])), reverse=True
        )


def _best_uniform(problem: Problem, trials: float, seed: int) -> Design:
    """Drop types that lose even with no wakes, screen the rest briefly, and optimise those that could win."""

    def optimised(kind: int, budget: float) -> Design:
        design = optimise_layout(problem.with_types([kind]), budget, seed)
        return replace(design, layout=design.layout._replace(kind=np.full(problem.count, kind)))

    def merit(design: Design) -> tuple[bool, float]:
        return prospects.merit(design.layout.kind[0], design.power)

    if problem.model.types == 1:
        return optimised(0, trials)
    prospects = _Prospects(problem)
    screened: dict[int, Design] = {}
    no_room: dict[float, InfeasibleError] = {}
    for kind in prospects.by_promise():
        at_best = prospects.ceiling[kind] * (1 + problem.rivals_within)
        if screened and prospects.merit(kind, at_best) <= max(map(merit, screened.values())):
            break
        diameter = problem.model.fleet.diameter[kind]
        if diameter >= min(no_room, default=np.inf):
            continue
        try:
            screened[kind] = optimised(kind, min(trials * _SCREENING_SHARE, _SCREENING_SWEEPS * problem.count))
        except InfeasibleError as error:
            no_room[diameter] = error
    if not screened:
        raise no_room[min(no_room)]

    best, remaining_loss = max(screened.values(), key=merit), 0.0
    for number, kind in enumerate(sorted(screened, key=lambda kind: merit(screened[kind]), reverse=True)):
        free = problem.count * problem.model.free_power(kind).sum()
        loss = free - screened[kind].power
        if number and prospects.merit(kind, free - _BENEFIT_OF_DOUBT * remaining_loss * loss) <= merit(best):
            continue
        design = optimised(kind, trials)
        if number == 0:
            remaining_loss = min((free - design.power) / loss, 1) if loss > 0 else 1
        screened[kind] = max(design, screened[kind], key=merit)
        best = max(screened[kind], best, key=merit)
    return replace(best, rivals=tuple(design for design in screened.values() if design is not best))


def _best_mix(problem: Problem, uniform: Design, trials: float, seed: int) -> Design:
    """Mix the uniform winner with the types of most promise, and under a cost cap with the cheapest."""
    prospects = _Prospects(problem)
    rankings = [np.array(prospects.by_promise())]
    if prospects.need.any():
        rankings += [np.argsort(-prospects.ceiling / by_type) for by_type in (prospects.divisor, prospects.need)]
    in_turn = [uniform.layout.kind[0], *np.column_stack(rankings).ravel()]
    kinds = list(dict.fromkeys(map(int, in_turn)))[:_MOST_MIXED_TYPES]
    start = replace(uniform, layout=uniform.layout._replace(kind=np.zeros(problem.count, np.int64)))
    design = optimise_mix(problem.with_types(kinds), start, trials, seed)
    design = replace(design, layout=design.layout._replace(kind=np.array(kinds)[design.layout.kind]))
    if problem.start and problem.is_feasible(problem.start):
        given = replace(problem.judge(problem.start), history=design.history)
        return max(design, given, key=lambda candidate: candidate.merit)
    return design
