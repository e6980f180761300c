"""How much each of a site's records counts."""

import numpy as np
import xarray as xr

from windmatch.arrays import Floats
from windmatch.physics.sites.coverage import seconds_covered, with_months_balanced


def local_times(records: xr.Dataset) -> np.ndarray:
    return records["time"].values + np.timedelta64(int(3600 * records.attrs.get("clock_offset_h", 0)), "s")


def record_weights(records: xr.Dataset) -> Floats:
    """By the time covered, with months alike where all twelve are there. 0 without a speed, else 1 on average."""
    known, time = np.isfinite(records["speed"].values), local_times(records)
    covered = seconds_covered(time.astype("datetime64[s]").astype(float)) * known
    weight = with_months_balanced(covered, time)
    return weight / weight[known].mean()
