"""A farm as a windIO wind energy system, for PyWake, FLORIS and foxes."""

from typing import Any

import numpy as np
import shapely
import xarray as xr
import yaml

from windmatch.arrays import Floats
from windmatch.config.farms import Farm
from windmatch.metadata import is_synthetic
from windmatch.physics.profile import speed_over_rotor
from windmatch.physics.turbines.power_curve import SPEED_GRID, STANDARD_AIR_DENSITY, at_air_density
from windmatch.readers.geography.frames import local_frame
from windmatch.studies.farms.ground import local_xy
from windmatch.studies.sites.engine_wind import site_air

_SPEED_STEP_MS = 0.5
_CURVE_TOLERANCE = 2e-5


def windio_text(name: str, farm: xr.Dataset, climate: xr.Dataset, turbines: xr.Dataset) -> str:
    """One YAML document. Curves are at the site's air density, and the wind is at the mean hub height."""
    name = f"{name} (synthetic)" if is_synthetic(farm) else name
    used, kind = np.unique(farm["turbine"], return_inverse=True)
    density_ratio = climate.attrs["air_density"] / STANDARD_AIR_DENSITY
    types = [_turbine(turbines.sel(turbine=one), density_ratio) for one in used]
    coordinates: dict[str, Any] = dict(zip("xy", np.array(local_xy(farm)).tolist(), strict=True))
    if "origin_longitude" in farm.attrs:
        coordinates["crs"] = local_frame([farm.attrs["origin_longitude"], farm.attrs["origin_latitude"]]).srs
    plant: dict[str, Any]
    if len(types) == 1:
        plant = {"layouts": [{"coordinates": coordinates}], "turbines": types[0]}
    else:
        plant = {
            "layouts": [{"coordinates": coordinates, "turbine_types": kind.tolist()}],
            "turbine_types": dict(enumerate(types)),
        }
    system = {
        "name": name,
        "site": {"name": name, **_land(farm), "energy_resource": {"name": name, "wind_resource": _wind(farm, climate)}},
        "wind_farm": {"name": name, **plant},
        "attributes": {"analysis": _analysis(farm, climate)},
    }
    return yaml.dump(
        system,
        Dumper=getattr(yaml, "CSafeDumper", yaml.SafeDumper),
        default_flow_style=None,
        sort_keys=False,
        allow_unicode=True,
    )


def _turbine(turbine: xr.Dataset, density_ratio: float) -> dict[str, Any]:
    watts, ct = (
        at_air_density(curve, density_ratio) for curve in (1000 * turbine["power"].values, turbine["ct"].values)
    )
    (power_speeds, power_values), (ct_speeds, ct_values) = _corners(watts), _corners(ct)
    return {
        "name": str(turbine["turbine"].item()),
        "hub_height": turbine["hub_height"].item(),
        "rotor_diameter": turbine["diameter"].item(),
        "performance": {
            "power_curve": {"power_wind_speeds": power_speeds, "power_values": power_values},
            "Ct_curve": {"Ct_wind_speeds": ct_speeds, "Ct_values": ct_values},
        },
    }


def _corners(curve: Floats) -> tuple[list[float], list[float]]:
    """The few rows between which a curve is straight."""
    scale = max(curve.max(), 1e-9) / SPEED_GRID[-1]
    line = shapely.LineString(np.column_stack([SPEED_GRID, curve / scale])).simplify(
        _CURVE_TOLERANCE * SPEED_GRID[-1], preserve_topology=False
    )
    kept = np.searchsorted(SPEED_GRID, shapely.get_coordinates(line)[:, 0])
    return SPEED_GRID[kept].tolist(), curve[kept].round(6).tolist()


def _land(farm: xr.Dataset) -> dict[str, Any]:
    """windIO needs a boundary, so a farm with none gets the outline of its rotors."""
    if "land" in farm:
        land = shapely.from_wkt(farm["land"].item())
    else:
        land = shapely.multipoints(np.column_stack(local_xy(farm))).convex_hull.buffer(
            farm["diameter"].max().item() / 2, 2
        )
    parcels = [part for part in shapely.get_parts(land) if part.geom_type == "Polygon"]

    def polygons(rings: list[Any]) -> dict[str, Any]:
        return {
            "polygons": [dict(zip("xy", shapely.get_coordinates(ring)[:-1].T.tolist(), strict=True)) for ring in rings]
        }

    holes = [ring for parcel in parcels for ring in parcel.interiors]
    return {"boundaries": polygons([parcel.exterior for parcel in parcels])} | (
        {"exclusions": polygons(holes)} if holes else {}
    )


def _wind(farm: xr.Dataset, climate: xr.Dataset) -> dict[str, Any]:
    """windIO has only a power law, so the profile becomes the one through its values at the tips."""
    air, height, radius = site_air(climate), farm["hub_height"].mean().item(), farm["diameter"].mean().item() / 2
    probability, given = climate["probability"].values, climate["speed"].values
    speed = speed_over_rotor(air.profile, given, height, 0)
    low, high = (
        speed_over_rotor(air.profile, climate["mean_speed"].values, z, 0) for z in (height - radius, height + radius)
    )
    if not climate.attrs["literal"]:
        # Each speed is shared between the two steps round it, which keeps the mean.
        nodes = np.arange(0, speed.max() + _SPEED_STEP_MS, _SPEED_STEP_MS)
        speed, probability = nodes, probability @ np.maximum(1 - np.abs(speed[:, None] - nodes) / _SPEED_STEP_MS, 0)
    return {
        "wind_direction": climate["direction"].values.tolist(),
        "wind_speed": speed.round(9).tolist(),
        "probability": {"data": probability.round(12).tolist(), "dims": ["wind_direction", "wind_speed"]},
        "turbulence_intensity": {"data": float(air.turbulence), "dims": []},
        "reference_height": height,
        "shear": {
            "alpha": float(np.log(high / low) / np.log((height + radius) / (height - radius))) if low > 0 else 0.0,
            "h_ref": height,
        },
    }


def _analysis(farm: xr.Dataset, climate: xr.Dataset) -> dict[str, Any]:
    """The nearest of windIO's models. It has none like `uwflo`, which is written as Jensen's."""
    wake = Farm.model_validate_json(farm.attrs["settings"]).wake
    by_roughness = 0.5 / np.log(farm["hub_height"].mean().item() / climate.attrs["roughness_m"])
    growth = {"gaussian": (0.003678, 0.3837), "iea37": (0.0324555, 0.0)}.get(wake.model, (float(by_roughness), 0.0))
    constant, per_turbulence = (wake.expansion, 0.0) if wake.expansion else growth
    is_gaussian = wake.model == "gaussian"
    return {
        "wind_deficit_model": {
            "name": "Jensen" if wake.model in ("park", "uwflo") else "Bastankhah2014",
            "wake_expansion_coefficient": {"k_a": constant, "k_b": per_turbulence},
            "use_effective_ws": wake.model in ("gaussian", "uwflo"),
        },
        "axial_induction_model": "1D",
        "superposition_model": {"ws_superposition": "Linear" if is_gaussian else "Squared"},
        "turbulence_model": {"name": "CrespoHernandez" if is_gaussian else "None"},
    }
