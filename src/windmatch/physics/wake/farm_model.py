"""Turbine types in a wind under a wake model: everything but the layout."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import xarray as xr

from windmatch.arrays import Floats, Ints
from windmatch.config.design import Wake
from windmatch.errors import InputError
from windmatch.physics.profile import speed_over_rotor
from windmatch.physics.turbines.power_curve import SPEED_GRID, STANDARD_AIR_DENSITY, at_air_density, power_coefficient
from windmatch.physics.turbines.thrust import ideal_thrust
from windmatch.physics.wake.models import IEA37_GROWTH, MODELS, strength
from windmatch.physics.wake.solver import Setting, solve, solve_many
from windmatch.physics.wind import Air, Wind

_LANES = 8
_NO_SPEEDS = np.empty((0, 0, 0))


class Fleet(NamedTuple):
    """Turbine types, by type. `curves[type, node]` holds power in kW and Ct on SPEED_GRID."""

    diameter: Floats
    hub_height: Floats
    growth: Floats
    curves: Floats


class Layout(NamedTuple):
    """x east and y north in m, and each turbine's type as an index."""

    x: Floats
    y: Floats
    kind: Ints


@dataclass(frozen=True)
class FarmModel:
    fleet: Fleet
    wind: Wind
    air: Air
    wake: Wake

    @classmethod
    def of(cls, turbines: xr.Dataset, wind: Wind, air: Air, wake: Wake) -> "FarmModel":
        """From a catalogue, with its curves corrected to the air's density."""
        diameter, height = (turbines[name].values.astype(float) for name in ("diameter", "hub_height"))
        curves = np.empty((diameter.size, SPEED_GRID.size, 2))
        ratio = air.density / STANDARD_AIR_DENSITY
        for kind, (power, ct) in enumerate(zip(turbines["power"].values, turbines["ct"].values, strict=True)):
            thrust = ideal_thrust(power_coefficient(power, diameter[kind])) if wake.model == "uwflo" else ct
            curves[kind] = np.column_stack([at_air_density(power, ratio), at_air_density(thrust, ratio)])
        fleet = Fleet(diameter, height, _growth(wake, height, air), curves)
        return cls(fleet, wind, air, wake)

    def with_types(self, kinds: Sequence[int] | Ints) -> "FarmModel":
        return replace(self, fleet=Fleet(*(by_type[list(kinds)] for by_type in self.fleet)))

    def with_wind(self, wind: Wind) -> "FarmModel":
        return self if wind is self.wind else replace(self, wind=wind)

    @property
    def types(self) -> int:
        return self.fleet.diameter.size

    def free_speed(self, kind: int) -> Floats:
        """The undisturbed wind over a type's rotor by (direction, slot), in m/s."""
        return speed_over_rotor(
            self.air.profile, self.wind.speed, self.fleet.hub_height[kind], self.fleet.diameter[kind]
        )

    def power_at(self, kind: int, speed: Floats) -> Floats:
        """A type's power in kW."""
        return np.interp(speed, SPEED_GRID, self.fleet.curves[kind, :, 0])

    def free_power(self, kind: int) -> Floats:
        """A lone turbine's power in kW by direction, weighted by probability."""
        return (self.power_at(kind, self.free_speed(kind)) * self.wind.probability).sum(axis=1)

    def power_ceiling(self, kind: int) -> float:
        """Mean power in kW that no turbine of this type can pass, since wakes only ever slow its wind."""
        best_up_to = np.maximum.accumulate(self.fleet.curves[kind, :, 0])
        return float((np.interp(self.free_speed(kind), SPEED_GRID, best_up_to) * self.wind.probability).sum())

    def power(self, layout: Layout) -> Floats:
        """Power in kW by (direction, turbine), weighted by probability: it sums to the farm's mean power."""
        return self._solve(layout, _NO_SPEEDS)

    def speeds(self, layout: Layout) -> Floats:
        """The wind over each rotor by (direction, turbine, slot), in m/s."""
        directions, slots = self.wind.probability.shape
        speeds = np.empty((directions, len(layout.x), slots))
        self._solve(layout, speeds)
        return speeds

    def mean_power_of_many(self, layouts: Layout) -> Floats:
        """Mean power in kW of each farm, given arrays by (farm, turbine)."""
        return solve_many(self.compiled, *self._checked(layouts))

    def _solve(self, layout: Layout, speeds: Floats) -> Floats:
        return solve(self.compiled, *self._checked(layout), speeds)

    def _checked(self, layout: Layout) -> Layout:
        """The kernels check no bounds, and compile again for every new kind of array."""
        x, y, kind = np.array(layout.x, float, order="C"), np.array(layout.y, float, order="C"), layout.kind
        kind = np.array(kind, np.int64, order="C")
        if not (x.shape == y.shape == kind.shape and x.size and kind.min() >= 0 and kind.max() < self.types):
            raise InputError("A layout needs x, y and a known type for each of at least one turbine.")
        if not np.isfinite(x + y).all():
            raise InputError("A layout's coordinates must be finite.")
        return Layout(x, y, kind)

    @cached_property
    def compiled(self) -> Setting:
        """The model as the solver takes it."""
        model, fleet, slots = MODELS[self.wake.model], self.fleet, self.wind.speed.shape[1]
        at_nodes = np.stack([fleet.curves[..., 0], strength(model, fleet.curves[..., 1])], axis=-1)
        curves = np.stack([at_nodes[:, :-1], np.diff(at_nodes, axis=1)], axis=-1).reshape(self.types, -1)
        # Conditions of no probability fill the last vector of speeds.
        padding = ((0, 0), (0, -slots % _LANES if slots > 4 else 0))
        return Setting(
            model=model,
            sizes=np.column_stack([fleet.diameter, fleet.hub_height, fleet.growth]),
            curves=curves,
            steps_per_ms=float(1 / SPEED_GRID[1]),
            radians=np.radians(self.wind.direction, dtype=float),
            free=np.array([np.pad(self.free_speed(kind), padding) for kind in range(self.types)], float, order="C"),
            probability=np.array(np.pad(self.wind.probability, padding), float, order="C"),
            turbulence=float(self.air.turbulence),
        )


def _growth(wake: Wake, hub_height: Floats, air: Air) -> Floats:
    """Zero leaves `gaussian` to find its growth from the local turbulence."""
    if wake.expansion is None and wake.model in ("park", "uwflo"):
        # Frandsen's estimate, as in Zhang et al. (2012, eq. 15).
        return 0.5 / np.log(hub_height / air.roughness_m)
    return np.full(hub_height.size, wake.expansion or (IEA37_GROWTH if wake.model == "iea37" else 0.0))
