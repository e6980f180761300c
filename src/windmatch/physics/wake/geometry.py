"""How much of a wake falls on a rotor. Nothing here branches, so it serves Lanes too."""

import math

from windmatch.compiled.kernels import inlined
from windmatch.physics.branchless import Number, arccos, decay


@inlined
def _segment(cosine: Number) -> Number:
    """Area that a chord cuts from the unit circle, given the cosine of half its angle."""
    c = min(max(cosine, -1.0), 1.0)
    return arccos(c) - c * math.sqrt(1 - c * c)


@inlined
def overlap(offset: Number, wake_radius: Number, rotor_radius: Number) -> Number:
    """Share of a rotor inside a wake circle whose centre is `offset` from its hub: the exact lens area."""
    d = max(offset, 1e-6)
    difference = wake_radius * wake_radius - rotor_radius * rotor_radius
    ratio = wake_radius * (1 / rotor_radius)
    of_wake = _segment((d * d + difference) / (2 * d * wake_radius)) * ratio * ratio
    of_rotor = _segment((d * d - difference) / (2 * d * rotor_radius))
    return min(max((of_wake + of_rotor) * (1 / math.pi), 0.0), 1.0)


@inlined
def gaussian_over_rotor(offset: Number, sigma: Number, rotor_radius: Number) -> Number:
    """Mean of exp(−r²/2σ²) over a rotor `offset` from the wake's axis.

    This is the Gaussian with the exact mean on the axis and the exact integral across the wake.
    """
    inverse = 0.5 / (sigma * sigma)
    q = min(rotor_radius * rotor_radius * inverse, 1000.0)
    # (1 − exp(−q)) / q within 2e-5, from the series of (exp(q) − 1) / q, which loses no digits where q is small.
    # Its terms are taken in pairs, which need not wait for each other.
    square = q * q
    high = (1 / 120 + q * (1 / 720)) + square * ((1 / 5040 + q * (1 / 40_320)) + square * (1 / 362_880 + q * 4e-7))
    series = (1 + q * 0.5) + square * (1 / 6 + q * (1 / 24)) + square * square * high
    on_axis = series / (1 + q * series)
    return on_axis * decay(on_axis * offset * offset * inverse)
