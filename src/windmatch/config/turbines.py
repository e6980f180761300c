"""The `turbines` section."""

from typing import Literal

from windmatch.config.base import Section, Texts

BUILTIN = "builtin"


class Turbines(Section, init=False):
    """Which turbines exist."""

    catalogues: Texts = [BUILTIN]
    """`builtin`, catalogue tables and WAsP .wtg files."""
    power_curve: Literal["measured", "generalised"] = "measured"
    """`measured` uses a turbine's own curve where it has one; `generalised` gives all the same shape."""
