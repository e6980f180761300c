"""Which columns hold the wind, at what height and in what unit."""

import re
from typing import NamedTuple

from windmatch.readers.units import direction_unit, speed_unit

SPEED, DIRECTION, EAST, NORTH = "speed", "direction", "u", "v"
# What else a mast records, and a climate can use.
DEVIATION, TEMPERATURE, PRESSURE, OTHER_SPEED = "deviation", "temperature", "pressure", "speed not chosen"
BESIDES_WIND = (DEVIATION, TEMPERATURE, PRESSURE, OTHER_SPEED)

_SPEED_WORDS = {"speed", "spd", "ws", "wspd", "windspeed", "wsp", "anem", "anemometer", "velocity", "ff"}
_SPEED_WORDS |= {"windgeschwindigkeit", "geschwindigkeit", "vitesse", "velocidad"}
_DIRECTION_WORDS = {"direction", "dir", "wd", "wdir", "winddir", "winddirection", "vane", "windrichtung", "richtung"}
_NOT_THE_MEAN = {"max", "maximum", "min", "minimum", "gust", "peak", "std", "sd", "stdev", "stddev", "dev", "deviation"}
_NOT_THE_MEAN |= {"sigma", "var", "ti", "flag", "qc", "quality", "time", "units", "count", "availability", "index"}
_NOT_THE_MEAN |= {"dispersion", "error", "uncertainty", "gst", "type", "code"}
_DEVIATION_WORDS = {"std", "sd", "stdev", "stddev", "sigma", "dispersion", "deviation"}
_COMPONENTS = {EAST: {"u", "eastward", "zonal", "ugrd", "uwnd", "uas", "ua"}}
_COMPONENTS[NORTH] = {"v", "northward", "meridional", "vgrd", "vwnd", "vas", "va"}
# All else that a component's name may hold.
_ABOUT_A_COMPONENT = {
    "wind",
    "speed",
    "ws",
    "velocity",
    "component",
    "comp",
    "of",
    "at",
    "m",
    "metre",
    "meter",
    "mean",
    "avg",
}
_NOT_WIND = {"vertical", "vert", "friction", "rotor", "generator", "sound", "radial", "u", "v", "w", "x", "y", "z"}


class Sensor(NamedTuple):
    """`height` is in m. A bare number, as in WS-50, is a height only where one is needed: WS2 may be sensor 2."""

    column: int
    name: str
    quantity: str
    height: float | None
    bare_number: float | None
    unit: str | None
    # For a speed or direction that is computed from components: the eastward and the northward one.
    components: tuple["Sensor", ...] = ()


def words(name: str) -> list[str]:
    """'Spd80mNStd' is spd, 80, m, n, std."""
    return [word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+(?:\.\d+)?", name)]


def quantity_of(name: str) -> str | None:
    parts = set(words(re.sub(r"(?i)\d+[ _-]?min", "", name)))
    # A boom may point west; a component of the wind has no height before its letter.
    boom = {"w"} if re.search(r"(?i)\dm_?[ns]?w", name) else set()
    if parts & (_NOT_THE_MEAN | _NOT_WIND - boom) or re.search(r"(?i)(std|max|min)$", name):
        return None
    if parts & _DIRECTION_WORDS:
        return DIRECTION
    if parts & _SPEED_WORDS or ("wind" in parts and speed_unit(name)):
        return SPEED
    return None


def any_quantity_of(name: str) -> str | None:
    """Also the components of the wind, and what is recorded beside it."""
    bare = re.sub(r"(?i)[(\[].*|m/s|_ms$|_mps$", "", name)
    parts = {word for word in words(bare) if not word[0].isdigit()}
    for component, marks in _COMPONENTS.items():
        if parts & marks and parts <= marks | _ABOUT_A_COMPONENT:
            return component
    if quantity := quantity_of(name):
        return quantity
    if parts & _DEVIATION_WORDS or re.search(r"(?i)std$", bare):
        plain = re.sub(rf"(?i){'|'.join(sorted(_DEVIATION_WORDS, key=len, reverse=True))}|standard", "", name)
        return DEVIATION if quantity_of(plain) == SPEED else None
    if parts & (
        _NOT_THE_MEAN
        | {
            "soil",
            "dew",
            "point",
            "sea",
            "water",
            "chill",
            "logger",
            "panel",
            "pod",
            "turf",
            "bulb",
            "msl",
            "vapor",
            "vapour",
            "int",
        }
    ):
        return None
    if parts & {"temperature", "temp", "airtemp", "tair"} or re.fullmatch(r"(?i)t_?\d+_?m?", bare):
        return TEMPERATURE
    if parts & {"pressure", "pres", "press", "baro", "bp"} or re.fullmatch(r"(?i)p_?\d+_?m|sp", bare):
        return PRESSURE
    return None


def sensor_of(column: int, name: str, quantity: str, unit_cells: list[str]) -> Sensor:
    plain = re.sub(r"(?i)\d+[ _-]?min|ch\d+|[sh](\^|\*\*)?-1(?!\d)|0[.,]0?1 ?(?=m ?/|m s|kn|kt)|10'?s deg", "", name)
    stated = re.search(r"(?i)(\d+(?:[.,]\d+)?) ?(ft(?! ?/)|m(?!ph|ps|p/| ?/))", plain)
    height = None
    if stated:
        height = float(stated[1].replace(",", ".")) * (0.3048 if stated[2].lower() == "ft" else 1)
    numbers = re.findall(r"\d+(?:\.\d+)?", plain)
    if quantity in (TEMPERATURE, PRESSURE):
        unit: str | None = " ".join([*unit_cells, name])
    else:
        unit = next(
            filter(None, map(direction_unit if quantity == DIRECTION else speed_unit, [*unit_cells, name])), None
        )
    return Sensor(column, name, quantity, height, float(numbers[0]) if len(numbers) == 1 else None, unit)


def with_components_joined(sensors: list[Sensor]) -> list[Sensor]:
    """Each pair of components as a speed and a direction, at the heights that have no speed of their own."""
    east, north = ([sensor for sensor in sensors if sensor.quantity == quantity] for quantity in (EAST, NORTH))
    joined = [sensor for sensor in sensors if sensor.quantity not in (EAST, NORTH)]
    taken = {sensor.height or sensor.bare_number for sensor in joined if sensor.quantity == SPEED}
    for u in east:
        height = u.height or u.bare_number
        v = next((v for v in north if (v.height or v.bare_number) == height), None)
        if v is not None and height not in taken:
            north.remove(v)
            pair = u._replace(name=f"{u.name} and {v.name}", height=height, components=(u, v))
            joined += [pair._replace(quantity=SPEED), pair._replace(quantity=DIRECTION, unit="degrees")]
    return joined


def nearest_sensors(sensors: list[Sensor], height_m: float, most: int = 4) -> list[Sensor]:
    """Of each quantity, the few whose stated heights are nearest to `height_m`."""
    kept = []
    for quantity in dict.fromkeys(sensor.quantity for sensor in sensors):
        own = [sensor for sensor in sensors if sensor.quantity == quantity]
        own.sort(key=lambda sensor: abs((sensor.height or sensor.bare_number or height_m) - height_m))
        kept += own[: 2 if quantity in (DEVIATION, TEMPERATURE, PRESSURE) else most]
    return [sensor for sensor in sensors if sensor in kept]
