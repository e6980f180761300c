"""Simulated annealing of one turbine at a time, on the pair table."""

import math
from typing import Any, NamedTuple

import numpy as np

from windmatch.arrays import Floats, Ints
from windmatch.compiled.kernels import leaf
from windmatch.optimise.burden import Limits, burden_of, excess_with, shift
from windmatch.optimise.draws import exponential, nudge
from windmatch.optimise.goal import Goal, penalised_score, power_to_score, total
from windmatch.optimise.outline import Outline, has_room, nearest_on_land
from windmatch.optimise.surrogate import Table, cast, evaluate, farm_at, power_of, receive, survey

# Lifting a turbine out and setting it down cost two trials, which this many share.
TRIALS_PER_VISIT = 10
# Rounding errors add up, so now and then the power is summed afresh.
_SWEEPS_BETWEEN_SUMS = 8
_JUMP_SHARE = 0.2
_RETYPE_SHARE = 0.2
# A turbine's step grows when it is taken and shrinks when not, which settles where a quarter are taken.
_STEP_GROWTH, _STEP_DECAY = 1.15, 1.15 ** (-1 / 3)


class _Work(NamedTuple):
    """Made beforehand, since counting references to arrays would cost as much as a trial."""

    clearance: Floats
    counts: Ints
    step: Floats
    burden: Floats
    tried: Floats
    best_x: Floats
    best_y: Floats
    best_kind: Ints


def anneal(
    table: Table,
    outline: Outline,
    limits: Limits | None,
    goal: Goal,
    clearance_by_type: Floats,
    x: Floats,
    y: Floats,
    kind: Ints,
    trials: int,
    hot: float,
    cold: float,
    linger: float,
    rng: np.random.Generator,
) -> tuple[float, Floats, Floats, Ints]:
    """The best score, and its x, y and types, met while cooling from `hot` to `cold`.

    Temperatures are in kW. A `linger` above 1 stays hot for longer.
    Types change if the table has several. A feasible start stays feasible.
    """
    farm, counts = farm_at(table, x, y, kind), np.bincount(kind, minlength=clearance_by_type.size)
    burden = burden_of(limits, x, y, kind) if limits else np.empty(0)
    work = _Work(
        clearance_by_type[kind], counts, np.empty(x.size), burden, burden.copy(), x.copy(), y.copy(), kind.copy()
    )
    best = _cool(
        table, outline, limits, goal, clearance_by_type, farm, work, trials // TRIALS_PER_VISIT, hot, cold, linger, rng
    )
    return best, work.best_x, work.best_y, work.best_kind


@leaf
def _cool(
    table: Table,
    outline: Outline,
    limits: Limits | None,
    goal: Goal,
    clearance_by_type: Floats,
    farm: Any,
    work: _Work,
    visits: int,
    hot: float,
    cold: float,
    linger: float,
    rng: np.random.Generator,
) -> float:
    clearance, counts, step, burden = work.clearance, work.counts, work.step, work.burden
    count, types, longest_step = farm.x.size, counts.size, math.sqrt(outline.area / farm.x.size)
    divisor, need, charge = total(goal.divisor, counts), total(goal.need, counts), total(goal.charge, counts)
    power = evaluate(table, farm)
    best = penalised_score(power - charge, divisor, need - charge)
    for i in range(count):
        step[i] = longest_step / 20
    for visit in range(visits):
        temperature = hot * (cold / hot) ** ((visit / visits) ** linger)
        i = visit % count
        if visit % (_SWEEPS_BETWEEN_SUMS * count) == 0:
            power = evaluate(table, farm)
        survey(table, farm, i)
        without = power - power_of(table, farm, i) + cast(table, farm, i, -1.0, True, -np.inf)
        if limits is not None:
            shift(limits, farm.x, farm.y, farm.kind, i, count, -1.0, burden)
        for _ in range(TRIALS_PER_VISIT):
            old_x, old_y, old_kind = farm.x[i], farm.y[i], farm.kind[i]
            new_kind, new_divisor, new_need, new_charge = old_kind, divisor, need, charge
            if types > 1 and rng.random() < _RETYPE_SHARE:
                new_kind = int(rng.random() * types)
                counts[old_kind] -= 1
                counts[new_kind] += 1
            jumps = rng.random() < _JUMP_SHARE
            if jumps:
                spot = int(rng.random() * outline.spots.shape[0])
                to_x, to_y = outline.spots[spot, 0], outline.spots[spot, 1]
            else:
                to_x, to_y = old_x + step[i] * nudge(rng), old_y + step[i] * nudge(rng)
            if types > 1 or not jumps:
                to_x, to_y = nearest_on_land(outline, new_kind, to_x, to_y)
            farm.x[i], farm.y[i] = to_x, to_y
            farm.kind[i], clearance[i] = new_kind, clearance_by_type[new_kind]
            if new_kind != old_kind:
                new_divisor, new_need = total(goal.divisor, counts), total(goal.need, counts)
                new_charge = total(goal.charge, counts)

            taken = False
            if has_room(farm.x, farm.y, clearance, i, count):
                # Metropolis' rule, drawn first so that a hopeless trial can stop early.
                score = penalised_score(power - charge, divisor, need - charge)
                tolerated = score - temperature * exponential(rng) / divisor
                floor = power_to_score(tolerated, new_divisor, new_need - new_charge) + new_charge
                survey(table, farm, i)
                trial = without + receive(table, farm, i)
                if trial > floor:
                    trial += cast(table, farm, i, 1.0, False, floor - trial)
                    taken = trial > floor
            if limits is not None:
                taken = taken and excess_with(limits, farm.x, farm.y, farm.kind, i, burden, work.tried) == 0
            if taken:
                power, divisor, need, charge = trial, new_divisor, new_need, new_charge
            else:
                farm.x[i], farm.y[i], farm.kind[i], clearance[i] = (
                    old_x,
                    old_y,
                    old_kind,
                    clearance_by_type[old_kind],
                )
                counts[new_kind] -= 1
                counts[old_kind] += 1
            if not jumps and new_kind == old_kind:
                step[i] = min(max(step[i] * (_STEP_GROWTH if taken else _STEP_DECAY), 0.01), longest_step)
        survey(table, farm, i)
        power = without + receive(table, farm, i) + cast(table, farm, i, 1.0, True, -np.inf)
        if limits is not None:
            shift(limits, farm.x, farm.y, farm.kind, i, count, 1.0, burden)
        if power >= need and (power - charge) / divisor > best:
            best = (power - charge) / divisor
            for j in range(count):
                work.best_x[j], work.best_y[j], work.best_kind[j] = farm.x[j], farm.y[j], farm.kind[j]
    return best
