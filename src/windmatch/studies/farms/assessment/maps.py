"""Maps round a finished farm: its wakes, the mean wind, and its noise."""

from dataclasses import replace

import numpy as np
import xarray as xr

from windmatch.arrays import Floats
from windmatch.metadata import variable
from windmatch.physics.farms.permit import Permit
from windmatch.physics.wake.farm_model import FarmModel, Fleet, Layout
from windmatch.physics.wake.solver import PROBE
from windmatch.physics.wind import Wind

_FIELD_CELLS, _NOISE_CELLS = 40_000, 15_000
_HEARD_WITHIN_M = 1500


def _mesh(x: Floats, y: Floats, margin: float, cells: int) -> tuple[Floats, Floats]:
    spans = [(axis.min() - margin, axis.max() + margin) for axis in (x, y)]
    step = np.sqrt(np.ptp(spans[0]) * np.ptp(spans[1]) / cells)
    east, north = (np.arange(low, high + step, step) for low, high in spans)
    return east, north


def _map(name: str, x: Floats, y: Floats, values: Floats, units: str, meaning: str) -> xr.Dataset:
    dims = f"{name}_y", f"{name}_x"
    coords = {dims[0]: variable(dims[0], y, "m", "north"), dims[1]: variable(dims[1], x, "m", "east")}
    return xr.Dataset({name: variable(dims, values.reshape(y.size, x.size).astype(np.float32), units, meaning)}, coords)


def wind_map(model: FarmModel, layout: Layout, bounds: Floats) -> xr.Dataset:
    """The mean wind at mean hub height, blank beyond the grid. Empty on flat land."""
    if model.terrain is None:
        return xr.Dataset()
    x, y = _mesh(bounds[::2], bounds[1::2], 2 * model.fleet.diameter.max(), _NOISE_CELLS)
    east, north = np.tile(x, y.size), np.repeat(y, x.size)
    local = model.terrain.at(east, north, np.full(east.size, model.fleet.hub_height[layout.kind].mean()))
    mean = np.where(model.terrain.covers(east, north), (local.mean * local.frequency).sum(axis=1), np.nan)
    return _map("wind_map", x, y, mean, "m s-1", "mean wind at hub height")


def noise_map(model: FarmModel, layout: Layout, permit: Permit) -> xr.Dataset:
    if permit.receivers is None:
        return xr.Dataset()
    x, y = _mesh(layout.x, layout.y, _HEARD_WITHIN_M, _NOISE_CELLS)
    level = permit.noise_at(model, layout, np.tile(x, y.size), np.repeat(y, x.size))
    return _map("noise_map", x, y, level, "dB", "A-weighted level")


def wake_field(model: FarmModel, layout: Layout) -> xr.Dataset:
    """The wind at mean hub height, in the direction of most energy and at the speed where wakes cost most."""
    wind, commonest = model.wind, int(np.bincount(layout.kind).argmax())
    row = int(model.free_power(commonest).argmax())
    free = model.free_speed(commonest)[row]
    at_stake = wind.probability[row] * (model.power_at(commonest, free) - model.power_at(commonest, 0.8 * free) + 1e-9)
    condition = Wind.from_conditions(wind.direction[[row]], wind.speed[row, [at_stake.argmax()]], np.ones(1))

    x, y = _mesh(layout.x, layout.y, 5 * model.fleet.diameter.max(), _FIELD_CELLS)
    height = model.fleet.hub_height[layout.kind].mean()
    speed = _speeds_at(model.with_wind(condition), layout, np.tile(x, y.size), np.repeat(y, x.size), height)
    return xr.Dataset(
        {
            "field_speed": variable(
                ("field_y", "field_x"), speed.reshape(y.size, x.size).astype(np.float32), "m s-1", "wind speed"
            ),
            "field_direction": variable((), wind.direction[row], "degree", "where the wind comes from"),
            "field_height": variable((), height, "m", "height of the field"),
        },
        coords={"field_x": variable("field_x", x, "m", "east"), "field_y": variable("field_y", y, "m", "north")},
    )


def _speeds_at(model: FarmModel, layout: Layout, x: Floats, y: Floats, height: float) -> Floats:
    """The engine's wind at points, which it sees as tiny rotors that shed no wake."""
    fleet = model.fleet
    probe = (1.0, height, PROBE, np.zeros_like(fleet.curves[0]))
    probed = replace(model, fleet=fleet.followed_by(Fleet(*(np.array([part]) for part in probe))))
    speeds = []
    for batch in np.array_split(np.arange(x.size), x.size // max(layout.x.size, 50) + 1):
        both = (
            np.append(own, extra)
            for own, extra in zip(layout, (x[batch], y[batch], np.full(batch.size, model.types)), strict=True)
        )
        speeds.append(probed.speeds(Layout(*both))[0, layout.x.size :, 0])
    return np.concatenate(speeds)
