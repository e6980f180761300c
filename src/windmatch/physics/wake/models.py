"""What each wake model adds to the deficit at a rotor, for all speeds at once.

`state[quantity]` holds what is known of a turbine upwind, and `sums[quantity]` gathers the effect on the
target, both by speed. Whatever uses up a sum sets it back to 0.
docs/methods.md gives the equations and their sources.
"""

import math

import numpy as np

from windmatch.arrays import Floats
from windmatch.compiled import inlined
from windmatch.physics.wake.geometry import gaussian_over_rotor, overlap
from windmatch.physics.wake.pairs import Pairs

PARK, UWFLO, GAUSSIAN, IEA37 = range(4)
MODELS = {"park": PARK, "uwflo": UWFLO, "gaussian": GAUSSIAN, "iea37": IEA37}
# The others add their deficits in quadrature.
ADDS_LINEARLY = {"gaussian"}

# Rows of `state`. The last three serve `gaussian` alone.
SPEED, STRENGTH, WIDTH, GROWTH, STIRRING = range(5)
# Rows of `sums`.
DEFICIT, ADDED_TURBULENCE = range(2)

IEA37_GROWTH = 0.0324555
# Offsets in σ beyond which a Gaussian wake is dropped: 1e-7 of its peak at a hub, 3e-4 at a rotor's edge.
_IEA37_REACH, _GAUSSIAN_REACH = 5.7, 4.0
# The near-wake width grows without bound as Ct nears 1, where momentum theory no longer holds.
_GAUSSIAN_HIGHEST_THRUST = 0.899
# Bounds on σ at the rotor in diameters, and on the turbulence that a wake adds one diameter behind it.
_GAUSSIAN_WIDEST, _GAUSSIAN_MOST_ADDED = 0.29, 0.41


def strength(model: int, ct: Floats) -> Floats:
    """The one function of thrust that a model needs: (2a)² for `park`, 2a for `uwflo`, else Ct itself."""
    twice_induction = 1 - np.sqrt(np.maximum(1 - ct, 0))
    return {PARK: twice_induction**2, UWFLO: twice_induction}.get(model, ct)


def ambient(intensity: Floats) -> Floats:
    """By (direction, quantity, slot): the intensity, and its factor in Crespo and Hernández's added turbulence."""
    return np.stack([intensity, 0.73 * intensity**0.0325], axis=1)


@inlined
def wake_cone(model: int, diameter: float, growth: float, turbulence: float) -> tuple[float, float]:
    """How far a wake can reach to either side at the rotor, and how much further for every metre downwind."""
    if model == IEA37:
        return _IEA37_REACH * diameter / math.sqrt(8), _IEA37_REACH * growth
    if model == GAUSSIAN:
        steepest = _gaussian_growth(growth, turbulence, _GAUSSIAN_MOST_ADDED)
        return _GAUSSIAN_REACH * _GAUSSIAN_WIDEST * diameter, _GAUSSIAN_REACH * steepest
    return diameter / 2, growth


@inlined
def _gaussian_growth(fixed: float, ambient: float, added: float) -> float:
    return fixed if fixed > 0 else 0.3837 * math.sqrt(ambient * ambient + added * added) + 0.003678


@inlined
def measure_top_hats(pairs: Pairs, found: int, share: Floats, thinning: Floats) -> None:
    """For every pair, the share f of the target's rotor in the wake, and 1/g², by which the wake has thinned."""
    for pair in range(found):
        wake_radius = pairs.diameter[pair] / 2 + pairs.growth[pair] * pairs.distance[pair]
        share[pair] = overlap(pairs.offset[pair], wake_radius, pairs.radius[pair])
    for pair in range(found):
        thinning[pair] = (
            pairs.diameter[pair] / (pairs.diameter[pair] + 2 * pairs.growth[pair] * pairs.distance[pair])
        ) ** 2


@inlined
def add_park(sums: Floats, state: Floats, share: float, thinning: float) -> None:
    """Σ (f · 2a/g²)²."""
    weight = (share * thinning) ** 2
    for s in range(sums.shape[1]):
        sums[DEFICIT, s] += weight * state[STRENGTH, s]


@inlined
def add_uwflo(sums: Floats, state: Floats, free: Floats, share: float, thinning: float) -> None:
    """Σ f · (U0 − U_k (1 − 2a/g²))². A wake from higher, faster air that beats U0 adds nothing."""
    for s in range(sums.shape[1]):
        in_wake = state[SPEED, s] * (1 - state[STRENGTH, s] * thinning)
        sums[DEFICIT, s] += share * max(free[s] - in_wake, 0.0) ** 2


@inlined
def add_iea37(sums: Floats, state: Floats, pairs: Pairs, pair: int) -> None:
    """Σ δ², at the hub."""
    sigma = pairs.growth[pair] * pairs.distance[pair] + pairs.diameter[pair] / math.sqrt(8)
    shape, loading = math.exp(-0.5 * (pairs.offset[pair] / sigma) ** 2), (pairs.diameter[pair] / sigma) ** 2 / 8
    for s in range(sums.shape[1]):
        sums[DEFICIT, s] += (shape * (1 - math.sqrt(max(1 - state[STRENGTH, s] * loading, 0.0)))) ** 2


@inlined
def add_gaussian(sums: Floats, state: Floats, widest: Floats, pairs: Pairs, pair: int) -> None:
    """Σ U_k δ over the rotor; and the largest added turbulence, times the share of the rotor within 2σ.

    `widest` holds the source's greatest width and growth at any speed.
    """
    offset, distance, diameter, radius = (
        pairs.offset[pair],
        pairs.distance[pair],
        pairs.diameter[pair],
        pairs.radius[pair],
    )
    clear = (offset - radius) / (widest[0] + widest[1] * distance)
    if clear < _GAUSSIAN_REACH:
        for s in range(sums.shape[1]):
            sigma = state[WIDTH, s] + state[GROWTH, s] * distance
            peak = 1 - math.sqrt(max(1 - state[STRENGTH, s] * (diameter / sigma) ** 2 / 8, 0.0))
            sums[DEFICIT, s] += state[SPEED, s] * peak * gaussian_over_rotor(offset, sigma, radius)
    if clear < 2:
        fading = (distance / diameter) ** -0.32
        for s in range(sums.shape[1]):
            sigma = state[WIDTH, s] + state[GROWTH, s] * distance
            added = state[STIRRING, s] * fading * overlap(offset, 2 * sigma, radius)
            sums[ADDED_TURBULENCE, s] = max(sums[ADDED_TURBULENCE, s], added)


@inlined
def waked_speed(model: int, free: float, deficit: float) -> float:
    """The target's speed from the summed deficits."""
    combined = deficit if model == GAUSSIAN else math.sqrt(deficit)
    return max(free - combined * (free if model in (PARK, IEA37) else 1.0), 0.0)


@inlined
def shed_gaussian(
    sums: Floats, state: Floats, widest: Floats, diameter: float, growth: float, turbulence: Floats
) -> None:
    """The width, growth and Crespo–Hernández turbulence of a turbine's own wake."""
    widest[0], widest[1] = 0.0, 0.0
    for s in range(sums.shape[1]):
        root = math.sqrt(1 - min(state[STRENGTH, s], _GAUSSIAN_HIGHEST_THRUST))
        state[WIDTH, s] = 0.2 * math.sqrt((1 + root) / (2 * root)) * diameter
        state[GROWTH, s] = _gaussian_growth(growth, turbulence[0, s], sums[ADDED_TURBULENCE, s])
        sums[ADDED_TURBULENCE, s] = 0.0
    for s in range(sums.shape[1]):
        state[STIRRING, s] = turbulence[1, s] * ((1 - math.sqrt(max(1 - state[STRENGTH, s], 0.0))) / 2) ** 0.8325
        widest[0], widest[1] = max(widest[0], state[WIDTH, s]), max(widest[1], state[GROWTH, s])
