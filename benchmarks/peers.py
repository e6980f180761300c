"""The same farms for windmatch and for PyWake, built from the data that PyWake ships."""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from py_wake.deficit_models import NOJDeficit
from py_wake.deficit_models.utils import ct2a_mom1d
from py_wake.examples.data import hornsrev1
from py_wake.literature.gaussian_models import Niayifar_PorteAgel_2016
from py_wake.superposition_models import SquaredSum
from py_wake.wind_farm_models import PropagateDownwind

from windmatch.config.design import Wake
from windmatch.physics.turbines.power_curve import tabulate
from windmatch.physics.wake.farm_model import FarmModel, Layout
from windmatch.physics.wind import Air, Wind

DIRECTIONS, SPEEDS = np.arange(360.0), np.arange(3.0, 26.0)


class Pair(NamedTuple):
    ours: FarmModel
    theirs: Any


def turbine_dataset(
    diameter: float, hub_height: float, speed: np.ndarray, kw: np.ndarray, ct: np.ndarray
) -> xr.Dataset:
    curves = {"power": tabulate(speed, kw), "ct": tabulate(speed, ct)}
    sizes = {"diameter": ("turbine", [diameter]), "hub_height": ("turbine", [hub_height])}
    return xr.Dataset(sizes | {name: (("turbine", "speed"), [curve]) for name, curve in curves.items()})


def horns_rev(model: str) -> Pair:
    """The V80 in Horns Rev's wind, on 360 directions by 23 speeds."""
    site, turbine = hornsrev1.Hornsrev1Site(), hornsrev1.V80()
    probability = np.asarray(site.local_wind(x=[0], y=[0], h=[70], wd=DIRECTIONS, ws=SPEEDS).P_ilk[0])
    v80 = turbine_dataset(80, 70, SPEEDS, turbine.power(SPEEDS) / 1000, turbine.ct(SPEEDS))
    wake = Wake(model=model, expansion=0.05 if model == "park" else None)
    ours = FarmModel.of(v80, Wind.from_grid(DIRECTIONS, SPEEDS, probability), Air(turbulence=0.1), wake)
    if model == "park":
        return Pair(ours, PropagateDownwind(site, turbine, NOJDeficit(k=0.05, ct2a=ct2a_mom1d), SquaredSum()))
    return Pair(ours, Niayifar_PorteAgel_2016(site, turbine))


def horns_rev_layout(count: int) -> Layout:
    """The real farm for 80 turbines; otherwise a block with its spacing and skew."""
    if count == 80:
        return Layout(np.array(hornsrev1.wt_x, float), np.array(hornsrev1.wt_y, float), np.zeros(80, np.int64))
    column, row = np.divmod(np.arange(count), round(np.sqrt(count)))
    return Layout(560.0 * column + 68 * row, -556.0 * row, np.zeros(count, np.int64))
