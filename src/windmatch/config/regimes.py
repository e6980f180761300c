"""The `regimes` section."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from windmatch import limits
from windmatch.config.base import (
    AirDensity,
    Positive,
    Range,
    Roughness,
    Section,
    Texts,
    Turbulence,
)
from windmatch.config.design import Integration, Optimiser, Spacing, Wake
from windmatch.config.mistakes import KeyProblem

REGIME_HEIGHT_M = 80.0
DEFAULT_RATED_POWER_KW = (600.0, 3600.0)


class RegimeFarm(Section, init=False):
    """The farm that is optimised in every regime."""

    capacity_mw: Positive = 25
    """Each class gets this capacity divided by its rating, rounded half up."""
    radius_m: Annotated[float, Field(gt=0, le=1e5)] = 964
    """Radius of the circular land."""
    roughness_m: Roughness = 0.1
    """Roughness length, for the log law and the wake's growth."""
    air_density: AirDensity = 1.225
    """kg/m³."""
    turbulence_intensity: Turbulence = 0.1
    """Ambient turbulence, used by `gaussian`."""
    directions: Annotated[float | str, Field(union_mode="left_to_right")] = "uniform"
    """`uniform`, a site's name (its rose), or one bearing."""
    min_spacing_diameters: Spacing = 2
    """Hub to hub."""
    wake: Wake = Wake()
    optimiser: Optimiser = Optimiser()
    integration: Integration = Integration()

    @model_validator(mode="after")
    def _check_farm(self) -> Self:
        if self.optimiser.method == "none":
            raise KeyProblem("optimiser.method", "regimes have no layout to evaluate. Use auto or mdpso.")
        if not isinstance(self.directions, str) and not 0 <= self.directions <= 360:
            raise KeyProblem("directions", "a bearing runs from 0 to 360")
        return self

    @property
    def site(self) -> str | None:
        """The site whose rose gives the directions."""
        named = isinstance(self.directions, str) and self.directions.casefold() != "uniform"
        return str(self.directions) if named else None


class Regimes(RegimeFarm, init=False):
    """Turns on the optimisations, trade-offs and PEMS. A regime is a mean wind speed at 80 m."""

    count: Annotated[int, Field(ge=1, le=limits.SAMPLES)] = 25
    """Regimes are the start of the Sobol sequence, so raising the count keeps the old ones."""
    range_ms: Range = (3.5, 10)
    """Land below the range is outside the market; land above joins the top regime."""
    rated_power_kw: Range | None = None
    """Lowest and highest rating. Default: [600, 3600], unless `turbines` is given."""
    turbines: Texts | None = None
    """Turbines or models to choose from. Default: the whole catalogue."""
    weights: Literal["histogram", "normal"] = "histogram"
    """Whether a regime's probability comes from a market's histogram or its fitted normal."""

    @model_validator(mode="after")
    def _check_range(self) -> Self:
        if not 1 <= self.range_ms[0] < self.range_ms[1] <= 20:
            raise KeyProblem("range_ms", "give two different mean speeds between 1 and 20 m/s")
        return self

    @property
    def rating_range_kw(self) -> tuple[float, float] | None:
        return self.rated_power_kw or (None if self.turbines else DEFAULT_RATED_POWER_KW)

    def farm(self) -> dict[str, Any]:
        """The settings that one regime's optimisation depends on."""
        return self.model_dump(mode="json", include=set(RegimeFarm.model_fields))
