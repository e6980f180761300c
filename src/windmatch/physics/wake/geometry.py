"""How much of a wake falls on a rotor. Nothing here branches, so loops over speeds use vector lanes."""

import math

from windmatch.compiled import inlined
from windmatch.physics.branchless import arccos, decay


@inlined
def _segment(cosine: float) -> float:
    """Area that a chord cuts from the unit circle, given the cosine of half its angle."""
    c = min(max(cosine, -1.0), 1.0)
    return arccos(c) - c * math.sqrt(1 - c * c)


@inlined
def overlap(offset: float, wake_radius: float, rotor_radius: float) -> float:
    """Share of a rotor inside a wake circle whose centre is `offset` from its hub: the exact lens area."""
    d = max(offset, 1e-9)
    difference = wake_radius * wake_radius - rotor_radius * rotor_radius
    of_wake = _segment((d * d + difference) / (2 * d * wake_radius)) * (wake_radius / rotor_radius) ** 2
    of_rotor = _segment((d * d - difference) / (2 * d * rotor_radius))
    return min(max((of_wake + of_rotor) / math.pi, 0.0), 1.0)


@inlined
def gaussian_over_rotor(offset: float, sigma: float, rotor_radius: float) -> float:
    """Mean of exp(−r²/2σ²) over a rotor `offset` from the wake's axis.

    This is the Gaussian with the exact mean on the axis and the exact integral across the wake.
    """
    inverse = 0.5 / (sigma * sigma)
    q = rotor_radius * rotor_radius * inverse
    on_axis = (1 - decay(q)) / q
    return on_axis * decay(on_axis * offset * offset * inverse)
