"""Simulated annealing of one turbine at a time, on the pair table."""

import math

import numpy as np

from windmatch.arrays import Floats, Ints
from windmatch.compiled import kernel
from windmatch.optimise.burden import Limits, burden_of, excess_with, shift
from windmatch.optimise.goal import Goal, penalised_score, power_to_score, total
from windmatch.optimise.outline import Outline, has_room, nearest_on_land
from windmatch.optimise.pair_table import PairTable, cast, evaluate, farm_at, receive, survey

# Lifting a turbine out and setting it down cost two trials, which this many share.
TRIALS_PER_VISIT = 10
_JUMP_SHARE = 0.2
_RETYPE_SHARE = 0.2
# A turbine's step grows when it is taken and shrinks when not, which settles where a quarter are taken.
_STEP_GROWTH, _STEP_DECAY = 1.15, 1.15 ** (-1 / 3)


@kernel
def anneal(
    table: PairTable,
    outline: Outline,
    limits: Limits,
    goal: Goal,
    clearance_by_type: Floats,
    x: Floats,
    y: Floats,
    kind: Ints,
    trials: int,
    hot: float,
    cold: float,
    rng: np.random.Generator,
) -> tuple[float, Floats, Floats, Ints]:
    """The best score, and its x, y and types, met while cooling from `hot` to `cold`.

    Temperatures are in kW. Types change if the table has several. A feasible start stays feasible.
    """
    count, types = x.size, clearance_by_type.size
    farm = farm_at(table, x, y, kind)
    clearance, counts = clearance_by_type[kind], np.bincount(kind, minlength=types)
    power, divisor, need = evaluate(table, farm), total(goal.divisor, counts), total(goal.need, counts)
    charge, burden, tried = total(goal.charge, counts), burden_of(limits, x, y, kind), burden_of(limits, x, y, kind)
    best = penalised_score(power - charge, divisor, need - charge)
    best_x, best_y, best_kind = x.copy(), y.copy(), kind.copy()
    longest_step = math.sqrt(outline.area / count)
    step = np.full(count, longest_step / 20)
    visits = trials // TRIALS_PER_VISIT
    for visit in range(visits):
        temperature = hot * (cold / hot) ** (visit / visits)
        i = visit % count
        survey(table, farm, i)
        without = power - farm.power[i].sum() + cast(table, farm, i, -1.0, True, -np.inf)
        if burden.size:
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
                to_x, to_y = old_x + step[i] * rng.standard_normal(), old_y + step[i] * rng.standard_normal()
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
                tolerated = score - temperature * rng.standard_exponential() / divisor
                floor = power_to_score(tolerated, new_divisor, new_need - new_charge) + new_charge
                survey(table, farm, i)
                trial = without + receive(table, farm, i)
                if trial > floor:
                    trial += cast(table, farm, i, 1.0, False, floor - trial)
                    taken = trial > floor
            if taken and burden.size:
                taken = excess_with(limits, farm.x, farm.y, farm.kind, i, burden, tried) == 0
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
        if burden.size:
            shift(limits, farm.x, farm.y, farm.kind, i, count, 1.0, burden)
        if power >= need and (power - charge) / divisor > best:
            best = (power - charge) / divisor
            for j in range(count):
                best_x[j], best_y[j], best_kind[j] = farm.x[j], farm.y[j], farm.kind[j]
    return best, best_x, best_y, best_kind
