"""Elementary functions with no branch, which the compiler can run in vector lanes."""

import math
from typing import Any, TypeAlias

from windmatch.compiled import inlined

# Of either precision.
Number: TypeAlias = Any


@inlined
def arccos(x: float) -> float:
    """Within 3e-8 on [−1, 1] (Abramowitz and Stegun, 4.4.46)."""
    a = abs(x)
    series = 0.0308918810 + a * (-0.0170881256 + a * (0.0066700901 - 0.0012624911 * a))
    series = 1.5707963050 + a * (-0.2145988016 + a * (0.0889789874 + a * (-0.0501743046 + a * series)))
    return math.pi / 2 - math.copysign(math.pi / 2 - math.sqrt(1 - a) * series, x)


@inlined
def decay(z: float) -> float:
    """exp(−z) for z ≥ 0, within 1e-7: a Taylor series of exp(−z/32), squared five times."""
    t = min(z, 32.0) / -32
    power = 1 + t * (1 + t * (1 / 2 + t * (1 / 6 + t * (1 / 24 + t * (1 / 120)))))
    power *= power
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
