"""The one wake solver: through the turbines in streamwise order, all speeds of a direction at once."""

from typing import NamedTuple

import numpy as np

from windmatch.arrays import Floats, Ints
from windmatch.compiled import inlined, kernel, leaf
from windmatch.physics.wake import models
from windmatch.physics.wake.models import DEFICIT, GAUSSIAN, IEA37, PARK, SPEED, STIRRING, STRENGTH, UWFLO
from windmatch.physics.wake.pairs import Pairs, find_pairs, room_for_pairs, sort_along_wind

# The growth of a type that only measures the wind, and casts no wake.
PROBE = -1.0


class Places(NamedTuple):
    """Each turbine's own wind, or no rows on flat land. A direction lies in `sector`, of which it has a `share`.

    `speed_up[turbine, sector]` multiplies the free wind, and `probability` is by (turbine, sector, slot).
    """

    sector: Ints
    share: Floats
    speed_up: Floats
    probability: Floats


FLAT = Places(np.empty(0, np.int64), np.empty(0), np.empty((0, 0)), np.empty((0, 0, 0)))


class Setting(NamedTuple):
    """Everything but the layout.

    `sizes[type]` holds diameter, hub height and wake growth. `curves[type]` holds four numbers for each step of
    speed: power in kW and its rise to the next step, then the same for the model's wake strength.
    `free[type, direction, slot]` is the undisturbed wind over that type's rotor. `turbulence[direction]` holds
    the ambient intensity by slot, and then the factor that it puts on added turbulence.
    """

    model: int
    sizes: Floats
    curves: Floats
    steps_per_ms: float
    radians: Floats
    free: Floats
    probability: Floats
    turbulence: Floats
    most_turbulence: float
    places: Places


class _Work(NamedTuple):
    """By rank along the wind, except `sizes` and `reach`, which are by turbine, and `unwaked`, by type."""

    sizes: Floats
    reach: Floats
    state: Floats
    widest: Floats
    twin: Ints
    unwaked: Ints
    top_hats: Floats
    sums: Floats
    step: Ints
    beyond: Floats
    local: Floats


@kernel
def solve(setting: Setting, x: Floats, y: Floats, kind: Ints, speeds: Floats) -> Floats:
    """Power in kW by (direction, turbine), weighted by each condition's probability.

    `speeds`, unless empty, receives the wind at each rotor by (direction, turbine, slot).
    """
    count, (directions, slots) = x.size, setting.probability.shape
    pairs, power = room_for_pairs(count), np.empty((directions, count))
    quantities = STIRRING + 1 if setting.model == GAUSSIAN else STRENGTH + 1
    work = _Work(
        sizes=np.empty((count, 3)),
        reach=np.empty(count),
        state=np.empty((count, quantities, slots)),
        widest=np.empty((count, 2)),
        twin=np.empty(count, np.uint32),
        unwaked=np.empty(len(setting.sizes), np.int64),
        top_hats=np.empty((2, pairs.source.size)),
        sums=np.zeros((2, slots)),
        step=np.empty(slots, np.uint32),
        beyond=np.empty(slots),
        local=np.empty(slots),
    )
    _solve(setting, x, y, kind, pairs, work, power, speeds)
    return power


@kernel
def solve_many(setting: Setting, x: Floats, y: Floats, kind: Ints) -> Floats:
    """Mean power in kW of each of many farms, one to a row."""
    total, unwanted = np.empty(x.shape[0]), np.empty((0, 0, 0))
    for farm in range(x.shape[0]):
        total[farm] = solve(setting, x[farm], y[farm], kind[farm], unwanted).sum()
    return total


@leaf
def _solve(
    setting: Setting, x: Floats, y: Floats, kind: Ints, pairs: Pairs, work: _Work, power: Floats, speeds: Floats
) -> None:
    model, spread, places, is_flat = setting.model, 0.0, setting.places, setting.places.speed_up.size == 0
    for turbine in range(x.size):
        size = setting.sizes[kind[turbine]]
        work.sizes[turbine, 0], work.sizes[turbine, 1], work.sizes[turbine, 2] = size[0], size[1], size[2]
        reach, widening = models.wake_cone(model, size[0], size[2], setting.most_turbulence)
        work.reach[turbine], spread = -np.inf if size[2] == PROBE else reach, max(spread, widening)
    for d in range(setting.radians.size):
        sort_along_wind(pairs, x, y, setting.radians[d])
        found = find_pairs(pairs, work.sizes, work.reach, spread)
        if model in (PARK, UWFLO):
            models.measure_top_hats(pairs, found, work.top_hats[0], work.top_hats[1])
        for own in range(work.unwaked.size):
            work.unwaked[own] = -1
        for rank in range(x.size):
            turbine = pairs.order[rank]
            own, is_unwaked = kind[turbine], is_flat and pairs.start[rank] == pairs.start[rank + 1]
            # All unwaked turbines of a type are alike, so later ones borrow the state of the first.
            if is_unwaked and work.unwaked[own] >= 0:
                work.twin[rank] = work.unwaked[own]
                power[d, turbine] = power[d, pairs.order[work.unwaked[own]]]
                continue
            work.twin[rank], work.unwaked[own] = rank, rank if is_unwaked else work.unwaked[own]
            state, free = work.state[rank], setting.free[own, d]
            probability, share = setting.probability[d], 1.0
            if not is_flat:
                for s in range(free.size):
                    work.local[s] = free[s] * places.speed_up[turbine, places.sector[d]]
                free, probability, share = work.local, places.probability[turbine, places.sector[d]], places.share[d]
            _gather_wakes(model, pairs, work, rank, free)
            _settle(model, setting.steps_per_ms, setting.curves.shape[1] // 4 - 1.0, work, free, state)
            power[d, turbine] = share * _look_up(setting.curves[own], probability, work, state)
            if model == GAUSSIAN:
                size = work.sizes[turbine]
                models.shed_gaussian(work.sums, state, work.widest[rank], size[0], size[2], setting.turbulence[d])
        for rank in range(speeds.shape[1]):
            for s in range(speeds.shape[2]):
                speeds[d, pairs.order[rank], s] = work.state[work.twin[rank], SPEED, s]


@inlined
def _gather_wakes(model: int, pairs: Pairs, work: _Work, rank: int, free: Floats) -> None:
    sums = work.sums
    for pair in range(pairs.start[rank], pairs.start[rank + 1]):
        source = work.twin[pairs.source[pair]]
        if model == PARK:
            models.add_park(sums, work.state[source], work.top_hats[0, pair], work.top_hats[1, pair])
        elif model == UWFLO:
            models.add_uwflo(sums, work.state[source], free, work.top_hats[0, pair], work.top_hats[1, pair])
        elif model == IEA37:
            models.add_iea37(sums, work.state[source], pairs, pair)
        else:
            models.add_gaussian(sums, work.state[source], work.widest[source], pairs, pair)


@inlined
def _settle(model: int, steps_per_ms: float, last_step: float, work: _Work, free: Floats, state: Floats) -> None:
    """Set a turbine's speeds, and where on its curves they fall."""
    sums, step, beyond = work.sums, work.step, work.beyond
    for s in range(step.size):
        speed = models.waked_speed(model, free[s], sums[DEFICIT, s])
        position = min(speed * steps_per_ms, last_step)
        whole = np.int32(position)
        state[SPEED, s], sums[DEFICIT, s], step[s], beyond[s] = speed, 0.0, 4 * whole, position - whole


@inlined
def _look_up(curve: Floats, probability: Floats, work: _Work, state: Floats) -> float:
    """Set a turbine's wake strength, and return its weighted power."""
    step, beyond = work.step, work.beyond
    weighted = 0.0
    for s in range(step.size):
        at = np.uint64(step[s])
        weighted += probability[s] * (curve[at] + beyond[s] * curve[at + np.uint64(1)])
        state[STRENGTH, s] = curve[at + np.uint64(2)] + beyond[s] * curve[at + np.uint64(3)]
    return weighted
