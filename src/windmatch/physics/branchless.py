"""Elementary functions with no branch, which the compiler can run in vector lanes."""

import math
from typing import Any, TypeAlias

from windmatch.compiled.kernels import inlined

# Of either precision, or Lanes.
Number: TypeAlias = Any


@inlined
def arccos(x: Number) -> Number:
    """Within 3e-8 on [−1, 1] (Abramowitz and Stegun, 4.4.46)."""
    a = abs(x)
    series = 0.0308918810 + a * (-0.0170881256 + a * (0.0066700901 - 0.0012624911 * a))
    series = 1.5707963050 + a * (-0.2145988016 + a * (0.0889789874 + a * (-0.0501743046 + a * series)))
    return math.pi / 2 - math.copysign(math.pi / 2 - math.sqrt(1 - a) * series, x)


@inlined
def bearing(east: Number, north: Number) -> Number:
    """Degrees clockwise from north, from −180 to 180, within 0.001 (Abramowitz and Stegun, 4.4.47)."""
    t = (abs(east) - abs(north)) / (abs(east) + abs(north) + 1e-9)
    s = t * t
    turn = t * (0.9998660 + s * (-0.3302995 + s * (0.1801410 + s * (-0.0851330 + s * 0.0208351)))) * (180 / math.pi)
    return math.copysign(90 - math.copysign(45 - turn, north), east)


@inlined
def decay(z: Number) -> Number:
    """exp(−z) for z ≥ 0, within 1e-6: a Taylor series of exp(−z/16), squared four times."""
    t = min(z, 16.0) * (-1 / 16)
    square = t * t
    power = (1 + t) + square * ((1 / 2 + t * (1 / 6)) + square * (1 / 24 + t * (1 / 120)))
    power *= power
    power *= power
    power *= power
    return power * power


@inlined
def lesser(a: Number, b: Number) -> Number:
    """`b` if either is NaN. That is one instruction, where the built-in `min` is several."""
    return a if a < b else b


@inlined
def greater(a: Number, b: Number) -> Number:
    return a if a > b else b
