"""Annealing on the wake engine itself, for what the pair table misses."""

import math

import numpy as np

from windmatch.arrays import Floats, Ints
from windmatch.compiled import kernel
from windmatch.optimise.outline import Outline, has_room, nearest_on_land
from windmatch.physics.wake.solver import Setting, solve

_COOLING = 1e-3


@kernel
def refine(
    setting: Setting,
    outline: Outline,
    clearance: Floats,
    start_x: Floats,
    start_y: Floats,
    kind: Ints,
    trials: int,
    hot: float,
    rng: np.random.Generator,
) -> tuple[Floats, Floats]:
    """The x and y of the greatest mean power met while cooling from `hot` kW."""
    x, y, unwanted = start_x.copy(), start_y.copy(), np.empty((0, 0, 0))
    power = solve(setting, x, y, kind, unwanted).sum()
    best, best_x, best_y = power, start_x, start_y
    extent = math.sqrt(outline.area)
    for trial in range(trials):
        i = trial % x.size
        old_x, old_y, step = x[i], y[i], extent * 1e-4 ** rng.random()
        to_x, to_y = old_x + step * rng.standard_normal(), old_y + step * rng.standard_normal()
        x[i], y[i] = nearest_on_land(outline, kind[i], to_x, to_y)
        moved = -np.inf
        if has_room(x, y, clearance, i, x.size):
            moved = solve(setting, x, y, kind, unwanted).sum()
        if moved < power - hot * _COOLING ** (trial / trials) * rng.standard_exponential():
            x[i], y[i] = old_x, old_y
            continue
        power = moved
        if power > best:
            best, best_x, best_y = power, x.copy(), y.copy()
    return best_x, best_y
