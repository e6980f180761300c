"""The `cost` section."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from windmatch.config.base import NonNegative, Positive, Section, Text
from windmatch.config.mistakes import KeyProblem


class Wages(Section):
    """Local wages, for `basis: wages`."""

    construction_usd_per_h: Positive
    """Construction labour."""
    technician_usd_per_h: Positive
    """Technicians."""
    management_usd_per_h: Positive
    """Management."""


class CostSurface(Section):
    """The response-surface model. Tables that are not given are those printed by Zhang et al. (2012)."""

    basis: Literal["diameter", "rating", "wages"] = "diameter"
    """Total cost by count and diameter (2012) or by count and rating (2013), or installation plus O&M by wages."""
    wages: Wages | None = None
    total: Text | None = None
    """A table of total yearly cost."""
    installation: Text | None = None
    """A table of installation cost."""
    om: Text | None = None
    """A table of yearly O&M cost."""
    regularised: bool = True
    """Add a linear trend and cross-validated regularisation. `false` is the papers' plain interpolation."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.basis == "wages") != (self.wages is not None):
            raise KeyProblem("wages", "goes with `basis: wages`. Give both or neither.")
        return self


class Cost(Section, init=False):
    """What a farm costs. The defaults are the 2016 study's: capital over 20 years, no O&M, 2002 dollars."""

    model: Literal["wtdcs", "response_surface"] = "wtdcs"
    """NREL's component cost and scaling model, or surfaces fitted to whole farms' costs."""
    fixed_charge_rate: Annotated[float, Field(gt=0, le=1)] = 0.05
    """Share of the capital that is charged each year."""
    om_usd_per_kwh: NonNegative = 0
    """Operation and maintenance, added to the cost of energy."""
    price_index: Positive = 1
    """Multiplies modelled costs, to bring them to another year. A `price_usd` is used as given."""
    losses: Annotated[float, Field(ge=0, lt=1)] = 0
    """Fraction of energy lost besides wakes: downtime, electrical."""
    blade: Literal["baseline", "advanced"] = "baseline"
    """The advanced blade holds for rotors of 100 m and more; smaller ones keep the baseline."""
    tower: Literal["advanced", "baseline"] = "advanced"
    """The 2016 study used the advanced tower."""
    surface: CostSurface = CostSurface()
