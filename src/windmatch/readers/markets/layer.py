"""What a raster's values are: its own labels are obeyed, or it is refused."""

import re

from windmatch.config.markets import Resource
from windmatch.errors import InputError
from windmatch.readers.units import METRES_PER_SECOND, speed_unit

_NOT_A_SPEED = re.compile(
    r"(?i)capacity.?factor|power.?density|temperature|elevation|roughness|direction|(east|north)ward|component|weibull"
    r"|^[uv]_?\d*m?$"
)
_NO_UNIT = ("", "-", "none", "unknown", "n/a")


def to_metres_per_second(labels: list[str], units: str, has_scale: bool, settings: Resource) -> float:
    """The factor for a layer with these names and this unit. `has_scale` says that the file scales its own values."""
    if wrong := next((label for label in labels if _NOT_A_SPEED.search(label)), None):
        raise InputError(f"it holds '{wrong}', which is not the mean wind speed. Use that layer, band or variable.")
    stated = speed_unit(units) or next(filter(None, map(speed_unit, labels)), None)
    # Some programs write the vertical unit, metres, on every band.
    if stated not in (*METRES_PER_SECOND, None) or (
        stated is None and units.strip().lower() not in (*_NO_UNIT, "m", "metre")
    ):
        raise InputError(
            f"its values are in '{units or stated}', which is no unit of speed. Use the mean wind speed's layer."
        )
    if stated and settings.speed_unit not in (None, stated):
        raise InputError(f"its values are in {stated}, but speed_unit is {settings.speed_unit}. Remove the key.")
    if has_scale and settings.scale is not None:
        raise InputError("it states its own scale, which is applied. Remove `scale`.")
    return METRES_PER_SECOND[stated or settings.speed_unit or "m/s"] * (settings.scale or 1)
