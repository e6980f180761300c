"""The `turbines` section."""

from typing import Literal

from windmatch.config.base import Positive, Section
from windmatch.config.files import Files

BUILTIN, MODERN = "builtin", "modern"
OCTAVES_HZ = (63, 125, 250, 500, 1000, 2000, 4000, 8000)


class Turbines(Section, init=False):
    """The turbines that a study can choose from."""

    catalogues: Files = [BUILTIN]
    """`modern` (today's US models), `builtin` (older, with real curves), catalogue tables and WAsP .wtg files."""
    power_curve: Literal["measured", "generalised"] = "measured"
    """`measured` uses a turbine's own curve where it has one; `generalised` gives all the same shape."""
    max_tip_height_m: Positive | None = None
    """Leaves out every turbine whose blades reach higher."""
