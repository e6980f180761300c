"""Random numbers for compiled searches. numpy's own distributions take seconds to compile."""

import math

import numpy as np

from windmatch.compiled.kernels import inlined


@inlined
def nudge(rng: np.random.Generator) -> float:
    """Triangular about 0, with a standard deviation of 1."""
    return (rng.random() - rng.random()) * math.sqrt(6)


@inlined
def exponential(rng: np.random.Generator) -> float:
    return -math.log(1 - rng.random())
