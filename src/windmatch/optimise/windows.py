"""The pair table rearranged for equal steps of direction, where a wake covers a window of them at once.

One turbine's effect on another is then a vector or two, and power is a polynomial in the deficit, so nothing is
looked up lane by lane. Arrays by direction repeat their first lanes at the end, so that a window never wraps.
"""

import math
from typing import NamedTuple

import numpy as np

from windmatch.arrays import Floats, Ints
from windmatch.compiled.kernels import helper, inlined
from windmatch.compiled.lanes import LANES, Lanes, filled, load, padded, store, summed
from windmatch.optimise.pair_table import COLUMNS_PER_DEGREE, DEFICIT_NODES, ROWS, PairTable, set_gain
from windmatch.physics.branchless import bearing
from windmatch.physics.wind import Wind

_PHASE_DEG = 0.125
_DEGREE, _DEEPEST, _USUAL_DEFICIT = 5, 0.55, 0.4
# In a smooth climate, what a polynomial misses is the ripple that a few speeds leave, which is no loss.
_FITS_WITHIN, _SMOOTH_FITS_WITHIN = 0.002, 0.03
_TERMS = (_DEGREE + 1) * LANES
_X, _Y, _ROW, _TURN = range(4)


class Windows(NamedTuple):
    """`rows[source type, target type, row]` holds where that row starts in `load`, and its vectors per phase.

    Each line of `load` holds a vector and its rise to the next row. A bearing, in steps of direction from
    `first_deg`, has a whole part that places the window and a fraction that is one of `phases`. `wrap` brings whole
    parts back within the compass. `power` holds polynomials by type, first direction, term and lane,
    and `counted` is 1 for the
    directions themselves. The rest is as in PairTable.
    """

    load: Floats
    rows: Ints
    wrap: Ints
    power: Floats
    counted: Floats
    directions: int
    phases: int
    first_deg: float
    nearest: float
    linear: bool
    gain: Floats
    corner: tuple[float, float]
    step: float


class Farm(NamedTuple):
    """As in pair_table. `seen` holds each turbine's place, and its row and turn as seen from the one last surveyed."""

    x: Floats
    y: Floats
    kind: Ints
    load: Floats
    gain: Floats
    power: Floats
    seen: Floats
    scratch: Floats


def polynomials(power: Floats, tolerance: float) -> Floats | None:
    """By (type, term, direction), from power by (type, direction, node). None unless they fit it closely."""
    deficit = np.arange(int(_DEEPEST * DEFICIT_NODES)) / DEFICIT_NODES
    loss, terms = power[..., : deficit.size] - power[..., :1], deficit[:, None] ** np.arange(1, _DEGREE + 1)
    weight = 1 / (deficit + 0.05)
    fitted = loss * weight @ np.linalg.pinv(terms * weight[:, None]).T
    error = np.abs(fitted @ terms.T - loss)[..., deficit < _USUAL_DEFICIT].max(axis=-1).sum(axis=-1)
    if (error > tolerance * power[..., 0].sum(axis=-1)).any():
        return None
    return np.concatenate([power[..., :1], fitted], axis=-1).transpose(0, 2, 1)


def as_windows(table: PairTable, wind: Wind) -> Windows | None:
    """None where the directions are uneven, or the power too rough."""
    direction, tolerance = wind.direction, _FITS_WITHIN if wind.literal else _SMOOTH_FITS_WITHIN
    count, step = direction.size, 360 / direction.size
    if (
        count < 2 * LANES
        or np.abs(np.diff(direction) - step).max() > 1e-6
        or (power := polynomials(table.power, tolerance)) is None
    ):
        return None
    phases, lines, start = math.ceil(step / _PHASE_DEG), [], 0
    rows = np.empty((*table.load.shape[:2], ROWS + 1, 2), np.uint32)
    angles = np.arange(table.load.shape[-1]) / COLUMNS_PER_DEGREE
    for at in np.ndindex(rows.shape[:3]):
        vectors = min(max(math.ceil(table.reach[at] / step / (LANES / 2)), 1), count // LANES)
        off = np.arange(vectors * LANES) + 1 - vectors * LANES // 2 - (np.arange(phases)[:, None] + 0.5) / phases
        far, near = (
            np.interp(np.abs(off) * step, angles, table.load[at[0], at[1], at[2] + n], right=0) for n in (0, 1)
        )
        lines.append(np.hstack([far.reshape(-1, LANES), (near - far).reshape(-1, LANES)]))
        rows[at], start = (start, vectors), start + phases * vectors
    width = padded(count) + LANES
    return Windows(
        _on_cache_lines(np.vstack(lines)),
        rows,
        (np.arange(4 * count + 2 * LANES) % count).astype(np.uint32),
        _on_cache_lines(
            power[..., (np.arange(width)[:, None] + np.arange(LANES)) % count].transpose(0, 2, 1, 3).ravel()
        ),
        (np.arange(width) < count).astype(np.float32),
        count,
        phases,
        float(direction[0]),
        table.nearest,
        table.linear,
        table.gain,
        table.corner,
        table.step,
    )


def _on_cache_lines(lines: Floats) -> Floats:
    room = np.empty(lines.size + 16, np.float32)
    aligned = room[-room.ctypes.data % 64 // 4 :][: lines.size].reshape(lines.shape)
    # Numbers too small to be normal are very slow.
    aligned[:] = np.where(np.abs(lines) < 1e-15, 0, lines)
    return aligned


def farm_at(table: Windows, x: Floats, y: Floats, kind: Ints) -> Farm:
    shape = (x.size, table.counted.size)
    load_, gain, power = np.zeros(shape, np.float32), np.zeros(shape, np.float32), np.zeros(shape, np.float32)
    seen, scratch = np.zeros((4, x.size + LANES), np.float32), np.zeros((LANES, shape[1]), np.float32)
    return Farm(x.copy(), y.copy(), kind.copy(), load_, gain, power, seen, scratch)


@helper
def place_all(table: Windows, farm: Farm) -> None:
    for turbine in range(farm.x.size):
        farm.seen[_X, turbine] = farm.x[turbine] - table.corner[0]
        farm.seen[_Y, turbine] = farm.y[turbine] - table.corner[1]


@helper
def survey(table: Windows, farm: Farm, turbine: int) -> None:
    seen, own_x, own_y = farm.seen, farm.x[turbine] - table.corner[0], farm.y[turbine] - table.corner[1]
    for first in range(0, farm.x.size, LANES):
        east, north = load(seen, (_X, first)) - own_x, load(seen, (_Y, first)) - own_y
        nearness = min(table.nearest**2 / (east * east + north * north + 1e-6), 1.0)
        store(seen, (_ROW, first), ROWS * math.sqrt(math.sqrt(nearness)))
        # Two turns on, so that no window starts below 0.
        store(seen, (_TURN, first), (bearing(east, north) + (720 - table.first_deg)) * (table.directions / 360))
    # It is infinitely far from itself.
    seen[_X, turbine], seen[_Y, turbine], seen[_ROW, turbine] = own_x, own_y, 0


@inlined
def _window(table: Windows, source: int, target: int, row: float, turn: float) -> tuple[int, int, int, float]:
    """Its first line, how many it has, its first direction before wrapping, and how far on to the next row it is."""
    whole_row, whole_turn = np.uint32(row), np.uint32(turn)
    start, vectors = table.rows[source, target, whole_row, 0], table.rows[source, target, whole_row, 1]
    phase = np.uint32((turn - np.float32(whole_turn)) * np.float32(table.phases))
    first = np.uint32(whole_turn + np.uint32(1) - np.uint32(LANES // 2) * vectors)
    return np.uint32(start + phase * vectors), vectors, first, row - np.float32(whole_row)


@inlined
def _power(table: Windows, farm: Farm, turbine: int, kind: int, at: int, loaded: Lanes) -> Lanes:
    deficit, terms = min(abs(loaded) if table.linear else math.sqrt(abs(loaded)), _DEEPEST), table.power
    square, first = (
        deficit * deficit,
        (np.uint64(kind) * np.uint64(table.counted.size) + np.uint64(at)) * np.uint64(_TERMS),
    )
    low = load(terms, first) + deficit * load(terms, first + np.uint64(LANES))
    middle = load(terms, first + np.uint64(2 * LANES)) + deficit * load(terms, first + np.uint64(3 * LANES))
    high = load(terms, first + np.uint64(4 * LANES)) + deficit * load(terms, first + np.uint64(5 * LANES))
    power = low + square * (middle + square * high)
    return power * load(farm.gain, (turbine, at)) if table.gain.size else power


@helper
def receive(table: Windows, farm: Farm, turbine: int) -> float:
    own, loads, count = np.uint64(farm.kind[turbine]), farm.load, table.directions
    # A vector is slow to read while one that overlaps it is being written. So each offset has a row of its own.
    scratch = farm.scratch
    for other in range(farm.x.size):
        row, turn = farm.seen[_ROW, other], farm.seen[_TURN, other]
        line, vectors, first, beyond = _window(table, np.uint64(farm.kind[other]), own, row, turn)
        for n in range(vectors):
            at = table.wrap[np.uint32(first + n * LANES)]
            added = load(table.load, (line + n, 0)) + beyond * load(table.load, (line + n, LANES))
            store(scratch, (at % LANES, at), load(scratch, (at % LANES, at)) + added)
    for at in range(0, loads.shape[1], LANES):
        added = filled(0.0)
        for offset in range(LANES):
            added += load(scratch, (offset, at))
            store(scratch, (offset, at), 0.0)
        store(loads, (turbine, at), added)
    folded = load(loads, (turbine, 0)) + load(loads, (turbine, count))
    store(loads, (turbine, 0), folded)
    store(loads, (turbine, count), folded)
    if table.gain.size:
        set_gain(table, farm, turbine)
        store(farm.gain, (turbine, count), load(farm.gain, (turbine, 0)))
    total = filled(0.0)
    for at in range(0, loads.shape[1], LANES):
        power = _power(table, farm, turbine, own, at, load(loads, (turbine, at)))
        store(farm.power, (turbine, at), power)
        total += power * load(table.counted, at)
    return summed(total)


@helper
def power_of(table: Windows, farm: Farm, turbine: int) -> float:
    total = filled(0.0)
    for at in range(0, farm.power.shape[1], LANES):
        total += load(farm.power, (turbine, at)) * load(table.counted, at)
    return summed(total)


@helper
def cast(table: Windows, farm: Farm, turbine: int, sign: float, keep: bool, floor: float) -> float:
    own, loads, powers, count = np.uint64(farm.kind[turbine]), farm.load, farm.power, table.directions
    change, half_turn = filled(0.0), np.float32(count / 2)
    for other in range(farm.x.size):
        kind = np.uint64(farm.kind[other])
        line, vectors, first, beyond = _window(
            table, own, kind, farm.seen[_ROW, other], farm.seen[_TURN, other] + half_turn
        )
        for n in range(vectors):
            at = table.wrap[np.uint32(first + n * LANES)]
            added = load(table.load, (line + n, 0)) + beyond * load(table.load, (line + n, LANES))
            loaded = load(loads, (other, at)) + sign * added
            power = _power(table, farm, other, kind, at, loaded)
            change += power - load(powers, (other, at))
            if keep:
                store(loads, (other, at), loaded)
                store(powers, (other, at), power)
                if at < LANES or at > count - LANES:
                    source, copy = (0, count) if at < LANES else (count, 0)
                    store(loads, (other, copy), load(loads, (other, source)))
                    store(powers, (other, copy), load(powers, (other, source)))
        if other % LANES == LANES - 1 and summed(change) < floor:
            break
    return summed(change)
