"""Noise and turbulence as the search sees them: burdens that add up over turbines, each of which may reach 1.

The tables err on the safe side. Turbulence counts every wake within reach, where the standard counts the nearest.
"""

import math
from typing import NamedTuple

import numpy as np

from windmatch.arrays import Floats, Ints
from windmatch.compiled.kernels import helper, inlined, kernel
from windmatch.errors import InfeasibleError
from windmatch.optimise.draws import exponential, nudge
from windmatch.optimise.outline import Outline, has_room, nearest_on_land
from windmatch.physics.branchless import arccos
from windmatch.physics.farms import turbulence
from windmatch.physics.farms.permit import Permit
from windmatch.physics.wake.farm_model import FarmModel

# Nodes lie evenly in the root of the distance, out to 22 km.
_NODES_PER_ROOT_M, _NODES = 8, 1200
_BEARINGS_PER_DEGREE = 4
_SAFETY = 1.0005


class Limits(NamedTuple):
    """Rows of `receivers` hold x, y and 1 over the sound energy allowed, and `sound` is by (type, node).

    `fatigue[source type, target type, node]` times `exposure[bearing of the source]` is a turbine's burden, and has no
    entries without a turbulence class. Rows of `fixed` hold the neighbours' x, y and type.
    """

    receivers: Floats
    sound: Floats
    fatigue: Floats
    exposure: Floats
    fixed: Floats


def limits_of(permit: Permit | None, model: FarmModel, bounds: Floats, count: int) -> Limits:
    limits = Limits(np.empty((0, 3)), np.empty((0, 0)), np.empty((0, 0, 0)), np.empty(0), np.empty((0, 3)))
    distance = (np.arange(_NODES + 1) / _NODES_PER_ROOT_M) ** 2
    if permit and permit.receivers and permit.limits_noise:
        x, y, limit_dba = permit.receivers[:3]
        sound = _SAFETY * np.array([permit.sound_of(model, kind, distance) for kind in range(model.types)])
        # Those that would stay quiet with every turbine at the nearest corner of the land need no watching.
        away = np.hypot(x - x.clip(bounds[0], bounds[2]), y - y.clip(bounds[1], bounds[3]))
        rows = np.column_stack([x, y, 10 ** (-limit_dba / 10)])
        at_risk = count * np.interp(0.9 * away - 500, distance, sound.max(axis=0)) * rows[:, 2] > 1
        limits = limits._replace(receivers=rows[at_risk], sound=sound)
    if permit and permit.turbulence_class:
        fatigue = [_fatigue(model, permit.turbulence_class, mean, distance) for mean in permit.class_mean_ms]
        bearing, half = np.arange(360 * _BEARINGS_PER_DEGREE + 1) / _BEARINGS_PER_DEGREE - 180, turbulence.HALF_WAKE_DEG
        rose = turbulence.Rose.of(model.wind)
        limits = limits._replace(
            fatigue=np.ascontiguousarray(np.stack(fatigue, axis=1)),
            exposure=rose.between(bearing - half - 0.01, bearing + 1 / _BEARINGS_PER_DEGREE + half + 0.01),
        )
        if model.neighbours:
            x, y, kind = model.neighbours.layout
            limits = limits._replace(fixed=np.column_stack([x, y, kind + model.types]))
    return limits


def _fatigue(model: FarmModel, letter: str, mean_ms: float, distance: Floats) -> Floats:
    """By (source type, node), at the worst speed."""
    speeds, power = turbulence.checked_speeds(mean_ms), turbulence.WOEHLER
    ambient, limit = model.air.characteristic_intensity(speeds), turbulence.class_limit(letter, speeds)
    if (ambient >= limit).any():
        worst = np.argmax(ambient / limit)
        raise InfeasibleError(
            f"turbulence_class {letter} allows {limit[worst]:.3f} at {speeds[worst]:g} m/s, and the site has "
            f"{ambient[worst]:.3f} before any wake. So no turbine fits. Choose a higher class."
        )
    diameters = distance / model.whole_fleet.diameter[:, None]
    waked = turbulence.in_a_wake(diameters[..., None], turbulence.thrust(model, speeds)[:, None], ambient)
    burden = ((waked**power - ambient**power) / (limit**power - ambient**power)).max(axis=-1)
    # The first node beyond the reach keeps its value, so that all within it are covered.
    return _SAFETY * burden * (np.roll(diameters, 1, axis=1) < turbulence.REACH_DIAMETERS + 1e9 * (distance == 0))


@inlined
def _node(squared: float) -> tuple[int, float]:
    position = min(math.sqrt(math.sqrt(squared)) * _NODES_PER_ROOT_M, _NODES - 1e-6)
    return int(position), position - int(position)


@helper
def _wake_burden(limits: Limits, source: int | np.int64, target: int, east: float, north: float) -> float:
    """From a source that lies `east` and `north` of the target."""
    squared = east * east + north * north + 1e-9
    node, beyond = _node(squared)
    if limits.fatigue[source, target, node] == 0:
        return 0.0
    bearing = math.copysign(arccos(north / math.sqrt(squared)) * (180 / math.pi), east) + 180
    burden = limits.fatigue[source, target, node] * (1 - beyond) + limits.fatigue[source, target, node + 1] * beyond
    return burden * limits.exposure[int(max(bearing, 0.0) * _BEARINGS_PER_DEGREE)]


@helper
def shift(
    limits: Limits, x: Floats, y: Floats, kind: Ints, turbine: int, placed: int, sign: float, burden: Floats
) -> None:
    """Add a turbine to the first `placed` (`sign` 1), or take it out (−1). Burdens are by receiver, then by turbine."""
    receivers, own = limits.receivers, kind[turbine]
    for r in range(len(receivers)):
        node, beyond = _node((receivers[r, 0] - x[turbine]) ** 2 + (receivers[r, 1] - y[turbine]) ** 2)
        sound = limits.sound[own, node] * (1 - beyond) + limits.sound[own, node + 1] * beyond
        burden[r] += sign * sound * receivers[r, 2]
    if limits.fatigue.size:
        borne, fixed = 0.0, limits.fixed
        for other in range(placed):
            if other != turbine:
                east, north = x[other] - x[turbine], y[other] - y[turbine]
                borne += _wake_burden(limits, kind[other], own, east, north)
                burden[len(receivers) + other] += sign * _wake_burden(limits, own, kind[other], -east, -north)
        for row in range(len(fixed)):
            east, north = fixed[row, 0] - x[turbine], fixed[row, 1] - y[turbine]
            borne += _wake_burden(limits, np.int64(fixed[row, 2]), own, east, north)
        burden[len(receivers) + turbine] = max(sign, 0.0) * borne


@kernel
def burden_of(limits: Limits, x: Floats, y: Floats, kind: Ints) -> Floats:
    burden = np.zeros(len(limits.receivers) + (x.size if limits.fatigue.size else 0))
    for turbine in range(x.size):
        shift(limits, x, y, kind, turbine, turbine, 1.0, burden)
    return burden


@helper
def excess_with(
    limits: Limits, x: Floats, y: Floats, kind: Ints, turbine: int, without: Floats, burden: Floats
) -> float:
    """Set `burden` to that `without` a turbine plus its own, and return the summed logarithms of those above 1."""
    for at in range(burden.size):
        burden[at] = without[at]
    shift(limits, x, y, kind, turbine, x.size, 1.0, burden)
    excess = 0.0
    for at in range(burden.size):
        if burden[at] > 1:
            excess += math.log(burden[at])
    return excess


@kernel
def comply(
    limits: Limits, outline: Outline, clearance: Floats, x: Floats, y: Floats, sweeps: int, rng: np.random.Generator
) -> bool:
    """Move turbines of the first type until no burden is above 1, and say whether that was reached."""
    kind, extent = np.zeros(x.size, np.int64), math.sqrt(outline.area)
    burden, trial = burden_of(limits, x, y, kind), burden_of(limits, x, y, kind)
    for move in range(sweeps * x.size):
        i = move % x.size
        shift(limits, x, y, kind, i, x.size, -1.0, burden)
        excess = excess_with(limits, x, y, kind, i, burden, trial)
        if excess == 0:
            return True
        old_x, old_y, step = x[i], y[i], extent * 1e-3 ** rng.random()
        to_x, to_y = old_x + step * nudge(rng), old_y + step * nudge(rng)
        x[i], y[i] = nearest_on_land(outline, kind[i], to_x, to_y)
        tolerated = excess * (1 + 0.02 * (1 - move / (sweeps * x.size)) * exponential(rng))
        if not (
            has_room(x, y, clearance, i, x.size) and excess_with(limits, x, y, kind, i, burden, trial) <= tolerated
        ):
            x[i], y[i] = old_x, old_y
        shift(limits, x, y, kind, i, x.size, 1.0, burden)
    return False
