"""How a market's land is spread over mean wind speeds."""

import numpy as np
import xarray as xr
from scipy.special import ndtr

from windmatch.arrays import Floats


def share_below(resource: xr.Dataset, speed: Floats, weights: str = "histogram") -> Floats:
    """Share of a market's land with a lower mean speed. Land is spread evenly within each class."""
    if weights == "normal":
        return np.asarray(ndtr((speed - resource["mean_speed"].item()) / max(resource["std_speed"].item(), 1e-9)))
    lower, upper = resource["lower"].values, resource["upper"].values
    return np.clip((speed[..., None] - lower) / (upper - lower), 0, 1) @ resource["area_share"].values
