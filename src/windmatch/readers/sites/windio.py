"""The wind of a windIO plant: Weibull sectors, or a table of direction by speed."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from windmatch.arrays import Floats
from windmatch.readers.farms.windio import Node
from windmatch.readers.turbines.turbine_yaml import plant_turbines
from windmatch.sectors import Sectors

_AXES = ("wind_direction", "wind_speed")


class PlantWind(NamedTuple):
    """Either `sectors` of one point, or `probability[direction, speed]`. `keys` are a site's, where stated."""

    direction: Floats
    sectors: Sectors | None
    speed: Floats
    probability: Floats
    keys: dict[str, float]


def read_plant_wind(path: Path) -> PlantWind:
    plant = Node.of(path)
    wind = plant.part("site").part("energy_resource").part("wind_resource")
    if any(map(wind.get, ("time", "x", "wind_turbine"))):
        raise wind.error("changes in time or place, which is not read. Give the farm a `site` instead")
    direction = wind.part("wind_direction").numbers().ravel() % 360
    speed = wind.part("wind_speed").numbers().ravel() if wind.get("probability") else np.zeros(1)
    order = np.argsort(direction)

    def field(name: str) -> Floats:
        """By (direction, speed)."""
        node = wind.part(name)
        values, stated = node.numbers(), node.get("dims")
        dims = list(stated.value) if stated else _AXES[: values.ndim]
        try:
            values = values.T if dims == list(_AXES[::-1]) else values
            values = values.reshape([size if axis in dims else 1 for axis, size in zip(_AXES, sizes, strict=True)])
        except ValueError:
            raise node.error(f"does not go by {' and '.join(_AXES)}") from None
        if values.min() < 0:
            raise node.error("is negative")
        return np.broadcast_to(values, sizes)[order]

    sizes, sectors = (direction.size, speed.size), None
    probability = field("probability" if wind.get("probability") else "sector_probability")
    if not wind.get("probability"):
        sectors = Sectors(probability.T, field("weibull_a").T, field("weibull_k").T)
        if not ((sectors.scale > 0) & (sectors.scale < 40) & (sectors.shape > 0.5)).all():
            raise wind.error("has a weibull_a or weibull_k that is no wind's")
    elif wind.get("sector_probability"):
        probability = probability / probability.sum(axis=1, keepdims=True).clip(1e-300) * field("sector_probability")
    if not probability.sum() or speed.min() < 0 or speed.max() > 100 or (np.diff(speed) <= 0).any():
        raise wind.error("needs speeds that rise in m/s, and some probability")
    keys = {}
    for name, key, most in (("turbulence_intensity", "turbulence_intensity", 0.5), ("density", "air_density", 1.6)):
        if wind.get(name):
            keys[key] = float(np.average(field(name), None, probability))
            if keys[key] > most:
                raise wind.part(name).error(f"is above {most}")
    height = wind.get("shear", "h_ref") or wind.get("reference_height")
    hubs = [entry.hub_height_m for entry in plant_turbines(plant).values()]
    keys["height_m"] = float(height.numbers().mean() if height else np.mean(hubs))
    if roughness := wind.get("z0"):
        keys["roughness_m"] = float(roughness.numbers().mean())
    if (alpha := wind.get("shear", "alpha")) or not roughness:
        keys["shear_exponent"] = float(alpha.numbers().mean()) if alpha else 0.0
    return PlantWind(direction[order], sectors, speed, probability, keys)
