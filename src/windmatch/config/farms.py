"""The `farms` and `land_shapes` sections."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from windmatch import limits
from windmatch.config.base import Latitude, Longitude, NonNegative, Positive, Range, Section, Text, Texts, as_list
from windmatch.config.design import Integration, Optimiser, Spacing, Wake
from windmatch.config.mistakes import KeyProblem
from windmatch.errors import InputError

Count = Annotated[int, Field(ge=1, le=limits.FARM_TURBINES)]
Length = Annotated[float, Field(gt=0, le=1e6)]


class Rectangle(Section):
    """Centred on (0, 0)."""

    length_m: Length
    """The side along `orientation_deg`."""
    breadth_m: Length
    """The other side."""
    orientation_deg: Annotated[float, Field(ge=0, le=360)] = 0
    """Compass bearing of the length."""


class Boundary(Section):
    """The land, as one of three kinds."""

    radius_m: Length | None = None
    """A circle centred on (0, 0)."""
    rectangle: Rectangle | None = None
    file: Text | None = None
    """A GIS file, or a table of corners."""
    layer: Text | None = None
    """Which layer, in a file that has several."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.exactly_one_of("radius_m", "rectangle", "file")
        return self


class Exclusion(Section):
    """Polygons, lines or points, and how far to keep from them."""

    file: Text
    """A GIS file, or a table of corners."""
    layer: Text | None = None
    """Which layer, in a file that has several."""
    setback_m: NonNegative = 0
    """Least distance of a tower. Lines and points need one."""


def _file_or_keys(given: Any) -> str:
    return "keys" if isinstance(given, dict | Exclusion) else "file name"


Excluded = Annotated[
    Annotated[Text, Tag("file name")] | Annotated[Exclusion, Tag("keys")], Discriminator(_file_or_keys)
]


class Origin(Section):
    """Where (0, 0) is on Earth. Default: the middle of the boundary's file, the site's `lat` and `lon`, or the middle
    of a layout in degrees.
    """

    lat: Latitude
    """Degrees north."""
    lon: Longitude
    """Degrees east."""


class OtherFarm(Section):
    """A cap at another farm's cost of energy."""

    farm: Text
    """That farm's name."""


class FarmBase(Section, init=False):
    site: Text
    """A site's name."""
    turbines: Texts | None = None
    """Turbines or models to choose from. Default: all in the catalogues but designs."""
    rated_power_kw: Range | None = None
    """Lowest and highest rating to choose from."""
    min_spacing_diameters: Spacing = 2
    """Hub to hub, in mean diameters of the pair."""
    wake: Wake = Wake()
    optimiser: Optimiser = Optimiser()
    integration: Integration = Integration()


class Farm(FarmBase, init=False):
    """A farm to evaluate or design."""

    boundary: Boundary | None = None
    exclusions: Annotated[list[Excluded], BeforeValidator(as_list), Field(min_length=1)] | None = None
    """Where no turbine may stand: files, each alone or with a setback."""
    crs: Text | None = None
    """Coordinate system of this farm's tables of eastings and northings, and of its `x` and `y`: say EPSG:32614."""
    origin: Origin | None = None
    count: Count | None = None
    """Number of turbines. Default: as in `layout`."""
    selection: Literal["uniform", "mixed"] = "uniform"
    """One type for all, or a type for each turbine."""
    objective: Literal["aep", "capacity_factor", "coe"] = "aep"
    """What to optimise."""
    max_coe: Positive | OtherFarm | None = None
    """A cap on the cost of energy, in USD/kWh or as `{farm: NAME}`."""
    layout: Text | None = None
    """A layout to start from or, with `method: none`, only to evaluate."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.optimiser.method == "none":
            if self.layout is None:
                raise KeyProblem("layout", "is required with `method: none`. Add the layout to evaluate.")
        elif self.boundary is None:
            raise KeyProblem(
                "boundary", "is required. Add it, or set `optimiser: {method: none}` to evaluate a layout."
            )
        elif self.count is None and self.layout is None:
            raise KeyProblem("count", "is required. Add the number of turbines.")
        if self.boundary is None:
            self.refuse(["exclusions"], "needs a `boundary`")
        return self

    def excluded(self) -> list[Exclusion]:
        return [Exclusion(file=one) if isinstance(one, str) else one for one in self.exclusions or []]

    def check_layout(self, rows: int, names_turbines: bool, types: int) -> None:
        """Refuse a layout table that disagrees with the farm, or leaves its turbine open."""
        if self.count not in (None, rows):
            raise InputError(f"{self.layout}: has {rows} turbines, but count is {self.count}. Remove `count`.")
        if self.optimiser.method == "none" and not names_turbines and types > 1:
            raise InputError(
                f"{self.layout}: names no turbine, and the farm allows {types}. "
                "Name one under `turbines`, or add a turbine column."
            )


class ShapeFarm(FarmBase):
    """The farm that is optimised on every shape of land."""

    area_m2: Annotated[float, Field(gt=0, le=1e11)]
    """Area of the rectangle."""
    count: Count
    """Number of turbines."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.optimiser.method == "none":
            raise KeyProblem("optimiser.method", "a land shape has no layout to evaluate. Use auto or mdpso.")
        return self


class LandShape(ShapeFarm):
    """Which rectangle of a given area yields the greatest capacity factor."""

    samples: Annotated[int, Field(ge=3, le=limits.SAMPLES)] = 50
    """Shapes to optimise, from the Sobol sequence."""
    aspect_ratio: Range = (1, 10)
    """Least and greatest ratio of length to breadth."""

    @model_validator(mode="after")
    def _check_ratio(self) -> Self:
        if not 1 <= self.aspect_ratio[0] < self.aspect_ratio[1]:
            raise KeyProblem("aspect_ratio", "give two different ratios of 1 or more")
        return self
