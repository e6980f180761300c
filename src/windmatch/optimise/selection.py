"""Choosing the turbine type, or types, along with the layout."""

from dataclasses import replace
from itertools import islice

import numpy as np

from windmatch.arrays import Floats
from windmatch.config.design import Optimiser
from windmatch.errors import InfeasibleError
from windmatch.optimise.auto import optimise_layout, optimise_mix, standard_trials
from windmatch.optimise.mdpso import swarm
from windmatch.optimise.problem import Budget, Design, Problem
from windmatch.physics.farms.turbulence import REPORTED_MS, thrust

_SCREENING_SHARE, _SCREENING_SWEEPS = 0.1, 1500
# A screened type is optimised in full if it would win with this share of the wake loss expected of it.
_BENEFIT_OF_DOUBT = 0.93
_MOST_MIXED_TYPES = 8


def design_farm(problem: Problem, optimiser: Optimiser, budget: Budget, mixed: bool = False) -> Design:
    """The best feasible farm found. It fails its cost cap only if every farm found does."""
    budget, seed = budget.times(optimiser.effort), optimiser.seed
    mixed = mixed and problem.model.types > 1
    if optimiser.method == "mdpso":
        design = _by_swarm(problem, budget, seed, mixed)
    else:
        design = _best_uniform(problem, budget.annealing, seed)
        if mixed:
            mix = _best_mix(problem, design, standard_trials(problem) * budget.annealing, seed)
            design = replace(mix, rivals=(replace(design, rivals=()), *design.rivals))
    if not problem.is_feasible(design.layout):
        raise AssertionError("the optimiser returned an infeasible layout")
    return design


def _by_swarm(problem: Problem, budget: Budget, seed: int, mixed: bool) -> Design:
    """A swarm has one count and leaves no rivals, so brief annealing gives those."""
    kinds, rivals = [kind for kind in range(problem.model.types) if problem.can_stand(kind)] or [0], []
    if problem.model.types > 1 and (problem.fewest_rivals or problem.counts is not None):
        leader = _best_uniform(problem, budget.annealing * _SCREENING_SHARE, seed)
        rivals = [replace(leader, rivals=()), *leader.rivals]
        kinds = kinds if problem.counts is None else [int(leader.layout.kind[0])]
    own = problem if len(kinds) == problem.model.types else problem.with_types(kinds)
    start = own.with_types([0]).start
    design = swarm(own if mixed else replace(own, start=start), budget.swarm, seed)
    if mixed:
        design = swarm(own, 1.5 * budget.swarm, seed, mixed=True, start=design)
    layout = design.layout._replace(kind=np.array(kinds)[design.layout.kind])
    return replace(
        design, layout=layout, rivals=tuple(one for one in rivals if set(one.layout.kind) != set(layout.kind))
    )


class _Prospects:
    """What a farm of each one type would be worth at a given mean power."""

    def __init__(self, problem: Problem) -> None:
        kinds = range(problem.model.types)
        counts = np.array([problem.count_of(kind) for kind in kinds])
        self.divisor, self.need, self.charge = (table[list(kinds), counts] for table in problem.goal)
        self.ceiling: Floats = counts * np.array([problem.model.power_ceiling(kind) for kind in kinds])

    def merit(self, kind: int, power: float) -> tuple[bool, float]:
        """Farms over the cost cap rank below all others, by how near they come to it."""
        if power >= self.need[kind] * (1 - 1e-9):
            return True, float((power - self.charge[kind]) / self.divisor[kind])
        return False, float(power / self.need[kind])

    def by_promise(self) -> list[int]:
        return sorted(
            range(self.ceiling.size), key=lambda kind: self.merit(kind, float(self.ceiling[kind])), reverse=True
        )


def demands(problem: Problem, kind: int) -> tuple[float, ...]:
    """Where a farm does not fit, none is likely to that asks as much in each of these."""
    fleet, permit = problem.model.fleet, problem.permit
    tip = fleet.hub_height[kind] + fleet.diameter[kind] / 2 if problem.estate and problem.estate.goes_by_tip else 0
    sound = permit.sound_power_dba[kind] if permit and permit.limits_noise else 0
    stirring = thrust(problem.model, np.array([REPORTED_MS]))[kind, 0] if permit and permit.turbulence_class else 0
    return fleet.diameter[kind], problem.count_of(kind), tip, sound, stirring


def _best_uniform(problem: Problem, effort: float, seed: int) -> Design:
    """Drop types that lose even with no wakes, screen the rest briefly, and optimise those that could win."""

    def optimised(kind: int, briefly: bool = False) -> Design:
        alone = problem.with_types([kind])
        trials = standard_trials(alone) * effort
        brief = min(trials * _SCREENING_SHARE, _SCREENING_SWEEPS * alone.count)
        design = optimise_layout(alone, brief if briefly else trials, seed)
        return replace(design, layout=design.layout._replace(kind=np.full(alone.count, kind)))

    def merit(design: Design) -> tuple[bool, float]:
        return prospects.merit(design.layout.kind[0], design.power)

    if problem.model.types == 1:
        return optimised(0)
    prospects = _Prospects(problem)
    screened: dict[int, Design] = {}
    no_room: dict[tuple[float, ...], InfeasibleError] = {}
    for kind in prospects.by_promise():
        at_best = prospects.merit(kind, prospects.ceiling[kind] * (1 + problem.rivals_within))
        if len(screened) > problem.fewest_rivals and at_best <= max(map(merit, screened.values())):
            break
        if any(np.greater_equal(demands(problem, kind), failed).all() for failed in no_room):
            continue
        try:
            screened[kind] = optimised(kind, briefly=True)
        except InfeasibleError as error:
            no_room[demands(problem, kind)] = error
    if not screened:
        raise no_room[min(no_room)]

    best, remaining_loss = max(screened.values(), key=merit), 0.0
    for number, kind in enumerate(sorted(screened, key=lambda kind: merit(screened[kind]), reverse=True)):
        free = problem.model.gross_power(screened[kind].layout).sum()
        loss = free - screened[kind].power
        if number and prospects.merit(kind, free - _BENEFIT_OF_DOUBT * remaining_loss * loss) <= merit(best):
            continue
        design = optimised(kind)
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
    kinds = list(islice(filter(problem.can_stand, dict.fromkeys(map(int, in_turn))), _MOST_MIXED_TYPES))
    if len(kinds) == 1:
        return uniform
    start = replace(uniform, layout=uniform.layout._replace(kind=np.zeros(problem.count, np.int64)))
    design = optimise_mix(problem.with_types(kinds), start, trials, seed)
    design = replace(design, layout=design.layout._replace(kind=np.array(kinds)[design.layout.kind]))
    if problem.feasible_start:
        given = replace(problem.judge(problem.feasible_start), history=design.history)
        return max(design, given, key=lambda candidate: candidate.merit)
    return design
