"""Real turbines from the tables that `windpowerlib` and `turbine-models` ship.

resources/turbine_notes.csv lists every repair and omission with its reason.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np
import yaml

from windmatch.locations import RESOURCES, package_folder
from windmatch.readers.table import read_table
from windmatch.readers.turbines.entry import Curve, TurbineEntry, name_at_height

_WINDPOWERLIB = "windpowerlib 0.2.2 (Open Energy Database wind turbine library, ODbL)"
_TURBINE_MODELS = "turbine-models 0.2.2 (NREL, BSD-3-Clause)"

# Its commercial models of 600 kW and more. The rest are small machines, reference designs or averages.
_COMMERCIAL_MODELS = {
    "GE77/1500": "Onshore/DOE_GE_1.5MW_77",
    "V47/660": "Onshore/VestasV47_660kW_47",
    "V82/1650": "Onshore/VestasV82_1.65MW_82",
    "DW52/900": "Distributed/EWT_DW52_900kW_51.5",
    "DW54/900": "Distributed/EWT_DW54_900kW_54",
    "DW54X/1000": "Distributed/EWT_DW54X_1MW_54.1",
    "DW58/1000": "Distributed/EWT_DW58_1MW_58",
    "DW61/1000": "Distributed/EWT_DW61_1MW_60.9",
}

# A model at no height yet, and the heights at which it is sold.
Model = tuple[TurbineEntry, list[float]]


@cache
def builtin_turbines() -> tuple[list[TurbineEntry], dict[str, str]]:
    """Each model at each of its hub heights, and the reason for every model that is left out."""
    notes = read_table(RESOURCES / "turbine_notes.csv", ["model", "action", "value", "reason"])
    entries, left_out = [], {}
    for entry, heights in [*_windpowerlib_models(), *_turbine_models_models()]:
        for pattern, action, value, reason in notes.rows:
            if not re.fullmatch(pattern, entry.model):
                continue
            if action == "leave_out":
                left_out[entry.model] = reason
            elif action == "drivetrain":
                entry = replace(entry, drivetrain=value)
            elif action == "extend_to_ms" and isinstance(entry.curve, Curve):
                speed, power = entry.curve.speed, entry.curve.power
                entry = replace(entry, curve=Curve(np.append(speed, float(value)), np.append(power, power[-1])))
        if entry.curve is None:
            left_out.setdefault(entry.model, "The source gives no power curve and no operating speeds.")
        if not heights:
            left_out.setdefault(entry.model, "The source gives no hub height.")
        if entry.model not in left_out:
            entries += [replace(entry, name=name_at_height(entry.model, h), hub_height_m=h) for h in heights]
    return entries, left_out


def hub_heights(text: str) -> list[float]:
    """Heights in free text such as '92; 127,5; 142' or '75/85'."""
    return sorted({float(number.replace(",", ".")) for number in re.findall(r"\d+(?:[.,]\d+)?", text)})


def turbine_models_curve(file: str) -> Curve:
    """A curve from `turbine-models`. The power that a parked turbine draws counts as none."""
    table = read_table(package_folder("turbine_models") / "data" / f"{file}.csv", ["Wind Speed [m/s]", "Power [kW]"])
    ct = table.numbers("Ct [-]") if table.find("Ct [-]") is not None else None
    return Curve(table.numbers("Wind Speed [m/s]"), np.maximum(table.numbers("Power [kW]"), 0), ct)


def _windpowerlib_models() -> Iterator[Model]:
    folder = package_folder("windpowerlib") / "oedb"
    wide = read_table(folder / "power_curves.csv", ["turbine_type"])
    speed = np.array(wide.header[1:], dtype=float)
    curves = {}
    for model, *cells in wide.rows:
        power = np.array([float(cell or "nan") for cell in cells]) / 1000
        curves[model] = Curve(speed[np.isfinite(power)], power[np.isfinite(power)])
    columns = ["turbine_type", "nominal_power", "rotor_diameter", "hub_height"]
    table = read_table(folder / "turbine_data.csv", columns)
    for model, watts, diameter, heights in zip(*map(table.text, columns), strict=True):
        entry = TurbineEntry(model, model, float(watts) / 1000, float(diameter), 0, _WINDPOWERLIB, curves.get(model))
        yield entry, hub_heights(heights)


def _turbine_models_models() -> Iterator[Model]:
    for model, file in _COMMERCIAL_MODELS.items():
        spec = yaml.safe_load((package_folder("turbine_models") / "specs" / f"{file}.yaml").read_text("utf-8"))
        entry = TurbineEntry(
            name=model,
            model=model,
            rated_power_kw=float(spec["rated_power"]),
            diameter_m=float(spec["rotor_diameter"]),
            hub_height_m=0,
            source=_TURBINE_MODELS,
            curve=turbine_models_curve(file),
            cut_in_ms=spec["cut_in_wind_speed"],
            rated_speed_ms=spec["rated_wind_speed"],
            cut_out_ms=spec["cut_out_wind_speed"],
        )
        yield entry, [float(height) for height in np.atleast_1d(spec["hub_height"])]
