"""A fast stand-in for the wake engine, measured from it, for use during search.

Two-turbine farms give the deficit at one reference speed by distance and angle. A second table gives a turbine's
mean power in each direction by its combined deficit, with the speeds already summed. Moving one turbine then
costs a few look-ups per neighbour. Only the effect of a turbine's own waking on its wake is lost.
"""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from windmatch.arrays import Floats, Ints
from windmatch.compiled.kernels import helper, inlined
from windmatch.physics.branchless import arccos
from windmatch.physics.wake.farm_model import FarmModel, Layout
from windmatch.physics.wake.models import ADDS_LINEARLY
from windmatch.physics.wake.solver import PROBE
from windmatch.physics.wind import Air, Wind

ROWS = 80
COLUMNS_PER_DEGREE = 4
_WIDEST_ANGLE = 75
DEFICIT_NODES = 256
_NEGLIGIBLE_DEFICIT = 2e-4
_TYPICAL_DISTANCE_D = 7
_MOST_SPEEDS = 400
_MOST_PLACES = 6000


class PairTable(NamedTuple):
    """`load[source type, target type, row, column]` is a deficit, squared unless deficits add linearly.

    Rows step evenly in √(nearest/distance), and columns in the angle off the wind. Beyond `reach` degrees
    the load is nil. `direction` goes three times round the compass so that a window never wraps;
    `first[⌊angle + 360⌋]` is where to start in it, and `slot` leads back to `power[type, direction, node]`.

    `gain[type, row, column, direction]` multiplies that power, for terrain and neighbours' wakes. Its nodes start at
    `corner` (x, y), `step` metres apart, and there are none if all places are alike.
    """

    load: Floats
    reach: Floats
    nearest: float
    direction: Floats
    slot: Ints
    first: Ints
    power: Floats
    linear: bool
    gain: Floats
    corner: tuple[float, float]
    step: float


class Farm(NamedTuple):
    """A layout, with the summed `load` on each turbine and its `gain` and `power` by direction.

    `row` and `bearing` describe every turbine as seen from the one last surveyed.
    """

    x: Floats
    y: Floats
    kind: Ints
    load: Floats
    gain: Floats
    power: Floats
    row: Floats
    bearing: Floats


def measure_pairs(model: FarmModel, nearest_m: float, bounds: Floats | None = None) -> PairTable:
    """Tabulate a model for turbines no closer than `nearest_m`, within `bounds` (west, south, east, north)."""
    gain, step = np.empty((0, 0, 0, 0), np.float32), 1.0
    corner = (0.0, 0.0) if bounds is None else (float(bounds[0]), float(bounds[1]))
    if not model.is_even and bounds is not None:
        gain, step = _gain_by_place(model, bounds)
    linear = model.wake.model in ADDS_LINEARLY
    reference, power = zip(*(_power_by_deficit(model, kind) for kind in range(model.types)), strict=True)
    deficit = np.array(
        [
            [_pair_deficit(model, source, target, reference[target], nearest_m) for target in range(model.types)]
            for source in range(model.types)
        ]
    )
    columns = (deficit > _NEGLIGIBLE_DEFICIT).sum(axis=-1)
    reach = np.minimum(np.maximum(columns, np.roll(columns, -1, axis=-1)), deficit.shape[-1] - 2) / COLUMNS_PER_DEGREE
    direction = np.concatenate([model.wind.direction + turn for turn in (-360, 0, 360)] + [np.array([np.inf])])
    return PairTable(
        load=(deficit if linear else deficit**2).astype(np.float32),
        reach=reach,
        nearest=float(nearest_m),
        direction=direction,
        slot=(np.arange(direction.size) % model.wind.direction.size).astype(np.uint32),
        first=np.searchsorted(direction, np.arange(-360, 720)).astype(np.uint32),
        power=np.array(power, np.float32),
        linear=linear,
        gain=gain,
        corner=corner,
        step=step,
    )


def _gain_by_place(model: FarmModel, bounds: Floats) -> tuple[Floats, float]:
    extent = bounds[2:] - bounds[:2]
    detail = min(
        model.terrain.cell_m if model.terrain else np.inf, model.fleet.diameter.min() if model.neighbours else np.inf
    )
    step = float(max(min(detail / 2, extent.max() / 8), np.sqrt(extent.prod() / _MOST_PLACES), extent.max() / 500))
    x, y = np.meshgrid(
        *(start + step * np.arange(int(length / step) + 2) for start, length in zip(bounds[:2], extent, strict=True))
    )
    gain = np.empty((model.types, *x.shape, model.wind.direction.size), np.float32)
    for kind in range(model.types):
        lone = model.lone_power(Layout(x.ravel(), y.ravel(), np.full(x.size, kind)))
        gain[kind] = (lone.T / np.maximum(model.free_power(kind), 1e-12)).reshape(gain.shape[1:])
    return gain, step


def _deficit(model: FarmModel, kinds: tuple[int, int], direction: Floats, speed: Floats, distance: Floats) -> Floats:
    """By (distance, direction, speed), at a target due south of a source, both in the same free wind."""
    wind = Wind.from_grid(direction, speed, np.zeros((direction.size, speed.size)))
    fleet = model.fleet.of_types(kinds)
    fleet = fleet._replace(growth=np.array([fleet.growth[0], PROBE]))
    pair, south = FarmModel(fleet, wind, replace(model.air, profile=Air().profile), model.wake), np.append(0, distance)
    waked = pair.speeds(Layout(0 * south, -south, (south > 0).astype(int)))[:, 1:].transpose(1, 0, 2)
    return np.maximum(1 - waked / np.maximum(speed, 1e-9), 0) * (speed > 0)


def _pair_deficit(model: FarmModel, source: int, target: int, speed: float, nearest_m: float) -> Floats:
    angle = np.arange(_WIDEST_ANGLE * COLUMNS_PER_DEGREE) / COLUMNS_PER_DEGREE
    # Row 0 is infinitely far, and the last row lies just inside `nearest_m`.
    distance = nearest_m * (ROWS / np.arange(1, ROWS + 2)) ** 2
    deficit = _deficit(model, (source, target), angle, np.array([speed]), distance)[..., 0]
    return np.vstack([np.zeros(angle.size), deficit])


def _power_by_deficit(model: FarmModel, kind: int) -> tuple[float, Floats]:
    """The speed at which wakes cost most, and power by (direction, deficit at that speed)."""
    free = model.free_speed(kind)
    speeds, slot = np.unique(free, return_inverse=True)
    if speeds.size > _MOST_SPEEDS:
        # Speeds that differ from one direction to the next are shared out to the nearest of a common set.
        speeds, slot = np.unique(np.round(free, 1), return_inverse=True)
    chance = np.zeros((free.shape[0], speeds.size))
    np.add.at(chance, (np.arange(free.shape[0])[:, None], slot.reshape(free.shape)), model.wind.probability)
    behind = np.array([_TYPICAL_DISTANCE_D * model.fleet.diameter[kind]])
    strength = _deficit(model, (kind, kind), np.zeros(1), speeds, behind)[0, 0]
    # A threefold deficit, so that a wind above rated speed still finds the speed that matters.
    loss = model.power_at(kind, speeds) - model.power_at(kind, speeds * (1 - 3 * strength))
    worst = np.argmax(chance.sum(axis=0) * (loss + 1e-6 * strength))
    relative = strength / strength[worst] if strength[worst] > 0 else strength
    deficit = np.arange(DEFICIT_NODES + 2) / DEFICIT_NODES
    return float(speeds[worst]), chance @ model.power_at(kind, speeds[:, None] * (1 - relative[:, None] * deficit))


def farm_at(table: PairTable, x: Floats, y: Floats, kind: Ints) -> Farm:
    """Working arrays round a copy of a layout. `evaluate` fills them."""
    by_direction = (x.size, table.power.shape[1])
    load, gain, power = np.zeros(by_direction), np.ones(by_direction), np.zeros(by_direction)
    return Farm(x.copy(), y.copy(), kind.copy(), load, gain, power, np.zeros(x.size), np.zeros(x.size))


@helper
def place_all(table: PairTable, farm: Farm) -> None:
    """Take note that any turbine may have moved. This table keeps no copy of their places."""


@helper
def survey(table: PairTable, farm: Farm, turbine: int) -> None:
    """Find every turbine's table row and compass bearing (−180 to 180) from this one."""
    x, y, row, bearing = farm.x, farm.y, farm.row, farm.bearing
    own_x, own_y = x[turbine], y[turbine]
    for other in range(x.size):
        east, north = x[other] - own_x, y[other] - own_y
        inverse = 1 / math.sqrt(east * east + north * north + 1e-9)
        row[other] = ROWS * math.sqrt(min(table.nearest * inverse, 1.0))
        bearing[other] = math.copysign(arccos(north * inverse) * (180 / math.pi), east)


@helper
def receive(table: PairTable, farm: Farm, turbine: int) -> float:
    """Sum the others' wakes on the surveyed turbine, and return its power."""
    own, load, power = farm.kind[turbine], farm.load, farm.power
    for d in range(load.shape[1]):
        load[turbine, d] = 0.0
    for other in range(farm.x.size):
        if other == turbine:
            continue
        row, centre, kind = np.uint32(farm.row[other]), farm.bearing[other], farm.kind[other]
        reach, between = table.reach[kind, own, row], farm.row[other] - row
        at = _window_start(table, centre - reach)
        while table.direction[at] < centre + reach:
            load[turbine, table.slot[at]] += _load(table, kind, own, row, between, table.direction[at] - centre)
            at += np.uint32(1)
    if table.gain.size:
        set_gain(table, farm, turbine)
    total = 0.0
    for d in range(load.shape[1]):
        power[turbine, d] = farm.gain[turbine, d] * _power(table, own, d, load[turbine, d])
        total += power[turbine, d]
    return total


@helper
def power_of(table: PairTable, farm: Farm, turbine: int) -> float:
    total = 0.0
    for d in range(farm.power.shape[1]):
        total += farm.power[turbine, d]
    return total


@helper
def cast(table: PairTable, farm: Farm, turbine: int, sign: float, keep: bool, floor: float) -> float:
    """The change in the others' power if the surveyed turbine's wakes are added (`sign` 1) or removed (−1).

    The change is made only if `keep`. Summing stops once it has fallen below `floor`.
    """
    own, load, power, change = farm.kind[turbine], farm.load, farm.power, 0.0
    for other in range(farm.x.size):
        if other == turbine:
            continue
        row, centre, kind = np.uint32(farm.row[other]), farm.bearing[other] + 180, farm.kind[other]
        reach, between = table.reach[own, kind, row], farm.row[other] - row
        at = _window_start(table, centre - reach)
        while table.direction[at] < centre + reach:
            d = table.slot[at]
            loaded = load[other, d] + sign * _load(table, own, kind, row, between, table.direction[at] - centre)
            waked = _power(table, kind, d, loaded) * (farm.gain[other, d] if table.gain.size else 1.0)
            change += waked - power[other, d]
            if keep:
                load[other, d], power[other, d] = loaded, waked
            at += np.uint32(1)
        if change < floor:
            break
    return change


@inlined
def set_gain(table: Any, farm: Any, turbine: int) -> None:
    gain, own = table.gain, farm.kind[turbine]
    east = min(max((farm.x[turbine] - table.corner[0]) / table.step, 0.0), gain.shape[2] - 1.000001)
    north = min(max((farm.y[turbine] - table.corner[1]) / table.step, 0.0), gain.shape[1] - 1.000001)
    i, j = int(east), int(north)
    right, up = east - i, north - j
    for d in range(gain.shape[3]):
        below = gain[own, j, i, d] * (1 - right) + gain[own, j, i + 1, d] * right
        above = gain[own, j + 1, i, d] * (1 - right) + gain[own, j + 1, i + 1, d] * right
        farm.gain[turbine, d] = below + up * (above - below)


@inlined
def _window_start(table: PairTable, angle: float) -> np.uint32:
    at = table.first[np.uint32(angle + 360)]
    return np.uint32(at + (table.direction[at] < angle))


@inlined
def _load(table: PairTable, source: int, target: int, row: np.uint32, between: float, angle: float) -> float:
    position = min(abs(angle) * COLUMNS_PER_DEGREE, _WIDEST_ANGLE * COLUMNS_PER_DEGREE - 2.0)
    column, one = np.uint32(position), np.uint32(1)
    beyond, load = position - column, table.load
    far = load[source, target, row, column] * (1 - beyond) + load[source, target, row, column + one] * beyond
    near = (
        load[source, target, row + one, column] * (1 - beyond) + load[source, target, row + one, column + one] * beyond
    )
    return far + between * (near - far)


@inlined
def _power(table: PairTable, kind: int, direction: int, load: float) -> float:
    position = min(abs(load) if table.linear else math.sqrt(abs(load)), 1.0) * DEFICIT_NODES
    node = np.uint32(position)
    lower = table.power[kind, direction, node]
    return lower + (position - node) * (table.power[kind, direction, node + np.uint32(1)] - lower)
