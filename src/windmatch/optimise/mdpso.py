"""The studies' mixed-discrete particle swarm.

They give its constants (Chowdhury et al. 2013, Table 4) but not the equations of its diversity terms.
docs/methods.md states the ones used here.
"""

import math
from dataclasses import replace

import numpy as np

from windmatch.arrays import Floats, Ints
from windmatch.compiled.kernels import kernel
from windmatch.errors import InfeasibleError
from windmatch.optimise.burden import burden_of
from windmatch.optimise.outline import Outline, nearest_on_land
from windmatch.optimise.problem import Design, Problem
from windmatch.physics.wake.farm_model import Layout

_INERTIA, _PERSONAL, _SOCIAL = 0.5, 1.4, 1.4
_REPULSION_ONE_TYPE, _REPULSION_SEVERAL = 20.0, 10.0
_LEAST_REPULSION = 1e-10
_RANDOM_ROUNDING = 0.7
_PARTICLES_PER_VARIABLE = 20
_FEWEST_ITERATIONS = 50
_FINALISTS = 5


def swarm(problem: Problem, evaluations: float, seed: int, mixed: bool = False, start: Design | None = None) -> Design:
    """Optimise positions and types together. One particle starts feasible, so the answer always is."""
    rng, count, types = np.random.default_rng(seed), problem.count, problem.model.types
    outline = problem.outline(rng)
    discrete = 0 if types == 1 else count if mixed else 1
    size = max(min(_PARTICLES_PER_VARIABLE * (2 * count + discrete), int(evaluations / _FEWEST_ITERATIONS)), 10)
    west, south, east, north = outline.bounds
    low = np.repeat([west, south, 0], [count, count, discrete])
    high = np.repeat([east, north, types - 1], [count, count, discrete])

    spots = outline.spots[rng.integers(len(outline.spots), size=(size, count))]
    position = np.hstack([spots[..., 0], spots[..., 1], rng.integers(types, size=(size, discrete))])
    feasible = start.layout if start else _feasible_layout(problem, rng)
    position[0] = np.concatenate([feasible.x, feasible.y, feasible.kind[:discrete]])
    velocity = np.zeros_like(position)
    personal, personal_rank = position.copy(), _rank(problem, outline, position)
    personal_rank[0, 0] = 0

    history = []
    for iteration in range(1, max(int(evaluations / size), 2)):
        leader = _order(personal_rank)[0]
        history.append((float(iteration * size), -float(personal_rank[leader, 2])))
        spread = np.ptp(position, axis=0) / np.maximum(high - low, 1e-9)
        diversity = np.exp(np.log(np.maximum(spread[: 2 * count], 1e-12)).mean())
        repulsion = (_REPULSION_SEVERAL if discrete else _REPULSION_ONE_TYPE) * _LEAST_REPULSION ** (diversity**2)
        own_pull, social_pull, push = rng.random((3, size, 1))
        to_leader = personal[leader] - position
        velocity = (
            _INERTIA * velocity + _PERSONAL * own_pull * (personal - position) + _SOCIAL * social_pull * to_leader
        )
        velocity[:, : 2 * count] -= repulsion * push * to_leader[:, : 2 * count]
        velocity = np.clip(velocity, low - high, high - low)
        position = np.clip(position + velocity, low, high)
        position[:, 2 * count :] = _round_types(position[:, 2 * count :], spread[2 * count :], types, rng)
        rank = _rank(problem, outline, position)
        improved = _dominates(rank, personal_rank)
        personal[improved], personal_rank[improved] = position[improved], rank[improved]

    finalists = [row for row in _order(personal_rank)[:_FINALISTS] if personal_rank[row, 0] == 0]
    x, y, kind = _layouts(personal[finalists], count)
    designs = [problem.judge(Layout(*layout)) for layout in zip(x, y, kind, strict=True)]
    best = max([*designs, problem.judge(feasible)], key=lambda design: design.merit)
    return replace(best, history=(*history, (float(evaluations), best.score)))


def _feasible_layout(problem: Problem, rng: np.random.Generator) -> Layout:
    def of_type(kind: int) -> Layout:
        alone = problem.with_types([kind])
        return alone.any_layout(alone.outline(rng), rng)._replace(kind=np.full(problem.count, kind))

    if problem.feasible_start:
        return problem.feasible_start
    try:
        return of_type(int(rng.integers(problem.model.types)))
    except InfeasibleError:
        return of_type(int(np.argmin(problem.clearance)))


def _round_types(value: Floats, spread: Floats, types: int, rng: np.random.Generator) -> Floats:
    """The nearest type; or, more often as the swarm agrees on one, the next type up or down at random."""
    at_random = rng.random(value.shape) < _RANDOM_ROUNDING * float(types) ** -(spread**2)
    either_side = np.where(rng.random(value.shape) < 0.5, np.ceil(value) - 1, np.floor(value) + 1)
    return np.clip(np.where(at_random, either_side, np.round(value)), 0, types - 1)


def _layouts(position: Floats, count: int) -> Layout:
    kind = position[:, 2 * count :] if position.shape[1] > 2 * count else np.zeros((len(position), 1))
    kinds = np.broadcast_to(kind, (len(position), count)).astype(np.int64, order="C")
    return Layout(position[:, :count].copy(), position[:, count : 2 * count].copy(), kinds)


def _rank(problem: Problem, outline: Outline, position: Floats) -> Floats:
    """Columns to minimise in turn: trespass, crowding and burdens, excess over the cost cap, minus the score."""
    x, y, kind = _layouts(position, problem.count)
    rank = np.zeros((len(position), 3))
    rank[:, 0] = _violation(outline, problem.clearance, x, y, kind)
    if problem.is_limited:
        rank[:, 0] += [
            np.maximum(burden_of(problem.limits, *farm) - 1, 0).sum() for farm in zip(x, y, kind, strict=True)
        ]
    # Constraint dominance never looks at the power of an infeasible farm.
    if (feasible := np.flatnonzero(rank[:, 0] == 0)).size:
        power = problem.search_model.mean_power_of_many(Layout(x[feasible], y[feasible], kind[feasible]))
        divisor, need, charge = np.array([problem.goal.totals(kind[row]) for row in feasible]).T
        rank[feasible, 1] = np.maximum(need / np.maximum(power, 1e-9) - 1, 0)
        rank[feasible, 2] = (charge - power) / divisor
    return rank


def _order(rank: Floats) -> Ints:
    return np.lexsort(rank.T[::-1])


def _dominates(rank: Floats, other: Floats) -> Ints:
    deciding = np.argmax(rank != other, axis=1)
    return np.flatnonzero((rank < other)[np.arange(len(rank)), deciding])


@kernel
def _violation(outline: Outline, clearance: Floats, x: Floats, y: Floats, kind: Ints) -> Floats:
    metres = np.zeros(x.shape[0])
    for farm in range(x.shape[0]):
        for i in range(x.shape[1]):
            on_x, on_y = nearest_on_land(outline, kind[farm, i], x[farm, i], y[farm, i])
            # Points drawn on the outline itself are feasible, whatever the rounding.
            metres[farm] += max(math.sqrt((on_x - x[farm, i]) ** 2 + (on_y - y[farm, i]) ** 2) - 1e-6, 0.0)
            for j in range(i):
                distance = math.sqrt((x[farm, i] - x[farm, j]) ** 2 + (y[farm, i] - y[farm, j]) ** 2)
                metres[farm] += max(clearance[kind[farm, i]] + clearance[kind[farm, j]] - distance, 0.0)
    return metres
