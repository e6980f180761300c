"""A stored climate as the wake engine takes it."""

import numpy as np
import xarray as xr
from scipy.interpolate import RegularGridInterpolator

from windmatch.arrays import Floats
from windmatch.config.design import Integration
from windmatch.errors import InputError
from windmatch.physics.profile import MeasuredProfile, Profile, profile_law
from windmatch.physics.wind import Air, Turbulence, Wind, direction_grid, sobol_conditions


def height_law(climate: xr.Dataset) -> Profile:
    """The power law if the site has an exponent, else the log law."""
    about = climate.attrs
    return profile_law(about["height_m"], about["roughness_m"], about.get("shear_exponent"))


def site_air(climate: xr.Dataset) -> Air:
    about = climate.attrs
    profile: Profile | MeasuredProfile = height_law(climate)
    if "profile_ratio" in climate:
        profile = MeasuredProfile(
            *(climate[name].values for name in ("profile_height", "profile_speed", "profile_ratio"))
        )
    names = ("turbulence_speed", "turbulence", "turbulence_spread")
    measured = Turbulence(*(climate[name].values for name in names)) if "turbulence" in climate else None
    return Air(profile, about["air_density"], about["roughness_m"], about["turbulence_intensity"], measured)


def by_direction(climate: xr.Dataset, step_deg: float) -> tuple[Floats, Floats]:
    """Directions and probability[direction, speed]: a rose as given, a fitted climate on steps of `step_deg`."""
    direction, probability = climate["direction"].values, climate["probability"].values
    if np.isnan(direction).any():
        raise InputError(
            f"{climate.attrs['source'].splitlines()[0]}: has no wind direction, which a farm needs. "
            "Add `rose` to the site: a rose table, or `uniform`."
        )
    grid = direction_grid(step_deg)
    if climate.attrs["literal"] or grid.size == direction.size:
        return direction, probability
    # Each new step takes the probability that lies within it.
    edges = np.arange(-360, 721) - 0.5
    cumulative = np.pad(np.tile(probability, (3, 1)).cumsum(axis=0), ((1, 0), (0, 0)))
    bounds = np.append(grid, 360) - grid[1] / 2
    return grid, np.maximum(np.diff([np.interp(bounds, edges, column) for column in cumulative.T]).T, 0)


def site_wind(climate: xr.Dataset, integration: Integration) -> Wind:
    # Every sector of a grid needs directions of its own.
    is_grid = "grid_sector" in climate.dims
    step = min(integration.direction_step_deg, 180 / climate.sizes["grid_sector"] if is_grid else 360)
    direction, probability = by_direction(climate, step)
    speed = climate["speed"].values
    if climate.attrs["literal"]:
        row, column = np.nonzero(probability)
        return Wind.from_conditions(direction[row], speed[column], probability[row, column])
    if integration.method == "grid" or is_grid:
        return Wind.from_grid(direction, speed, probability)
    closed = np.vstack([probability, probability[:1]]) * direction.size / speed[1]
    density = RegularGridInterpolator((np.append(direction, 360), speed), closed)
    highest = speed[np.searchsorted(probability.sum(axis=0).cumsum(), 0.999)]
    return sobol_conditions(lambda *at: density(at), integration.samples, speeds_ms=(0, highest))
