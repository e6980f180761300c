"""The `sites` section."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from windmatch.config.base import (
    AirDensity,
    Height,
    Latitude,
    Longitude,
    Roughness,
    Section,
    ShearExponent,
    Text,
    Texts,
    Turbulence,
)
from windmatch.config.mistakes import KeyProblem
from windmatch.config.series import SeriesKeys

NDAWN_URL = "https://ndawn.ndsu.nodak.edu/table.csv"
NDAWN_HEIGHT_M = 3.0
PROFILE_SITE_HEIGHT_M = 100.0
UNIFORM_ROSE = "uniform"


def standard_air_density(elevation_m: float) -> float:
    """kg/m³ in the troposphere of the International Standard Atmosphere."""
    return float(1.225 * (1 - 2.2558e-5 * elevation_m) ** 4.2559)


class Ndawn(Section):
    """A series to download from the North Dakota Agricultural Weather Network. It needs `start` and `end`."""

    station: Annotated[int, Field(ge=1)]
    """The station's number; Baker is 9."""
    interval: Literal["daily", "hourly"] = "daily"
    """Hourly records give a truer spread of speeds."""
    url: Annotated[str, Field(pattern=r"^https?://")] = NDAWN_URL
    """Where to ask."""
    timeout_s: Annotated[float, Field(gt=0, le=3600)] = 120
    """Longest wait for one attempt."""
    retries: Annotated[int, Field(ge=0, le=10)] = 3
    """Further attempts after a failure that may pass."""


class Weibull(Section):
    """A wind known only by its distribution of speed."""

    mean_ms: Annotated[float, Field(ge=1, le=20)] | None = None
    """The mean speed."""
    scale_ms: Annotated[float, Field(ge=1, le=22)] | None = None
    """Weibull A, in place of the mean."""
    shape: Annotated[float, Field(ge=1, le=10)] = 2
    """Weibull k. 2 is the Rayleigh distribution."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.exactly_one_of("mean_ms", "scale_ms")
        return self


class SiteRecords(SeriesKeys, init=False):
    """Where a site's wind comes from."""

    source: Texts | None = None
    """A time series in tables or NetCDF files, or a WAsP .tab file."""
    ndawn: Ndawn | None = None
    shear: Text | None = None
    """A `shear` entry, whose profile gives speed, direction and the real change of wind with height."""
    point: Text | None = None
    """Which of that entry's points, if it has several."""
    lat: Latitude | None = None
    """Degrees north. It picks the node of a NetCDF grid. Farms are centred here, unless placed otherwise."""
    lon: Longitude | None = None
    """Degrees east."""
    height_m: Height | None = None
    """Height of the speeds. Default: 3 for NDAWN, a .tab file's own, and 100 for a profile."""


class Site(SiteRecords, init=False):
    """One place's wind."""

    market: Text | None = None
    """A market on the Earth, whose mean wind at `lat` and `lon` is taken as Rayleigh. `us` is built in."""
    weibull: Weibull | None = None
    rose: Text | None = None
    """A table of exact conditions. Beside another source of speeds, it gives only the directions; or `uniform`."""
    roughness_m: Roughness | None = None
    """Roughness length for the log law and the wake's growth. Default: 0.1."""
    shear_exponent: ShearExponent | None = None
    """A power law, in place of the log law; 0 is a uniform wind."""
    turbulence_intensity: Turbulence = 0.1
    """Ambient turbulence, used by `gaussian`."""
    air_density: AirDensity = 1.225
    """kg/m³."""
    elevation_m: Annotated[float, Field(ge=-450, le=6000)] | None = None
    """Height of the ground above the sea. Without `air_density`, it gives that of the standard atmosphere."""
    distribution: Literal["kernel", "weibull", "rayleigh"] = "kernel"
    """The fit that farms use. All three are made and compared."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        speeds = ("source", "ndawn", "shear", "market", "weibull")
        if self.rose is None or any(getattr(self, key) for key in speeds):
            self.exactly_one_of(*speeds, *(["rose"] if self.rose is None else []))
        elif self.rose.casefold() == UNIFORM_ROSE:
            raise KeyProblem("rose", "`uniform` gives no speeds. Add a `source`.")
        else:
            self.refuse(set(SeriesKeys.model_fields) - {"synthetic"} | {"distribution"}, "does not apply to a rose")
        if self.market or self.weibull:
            self.refuse(set(SeriesKeys.model_fields) - {"synthetic"} | {"distribution"}, "applies only to records")
        if (self.lat is None) != (self.lon is None) or (self.market and self.lat is None):
            raise KeyProblem("lat" if self.lat is None else "lon", "is required. Give both `lat` and `lon`.")
        if self.elevation_m is not None and "air_density" not in self.model_fields_set:
            self.derive(air_density=standard_air_density(self.elevation_m))
        if self.roughness_m is not None and self.shear_exponent is not None:
            raise KeyProblem("shear_exponent", "replaces roughness_m. Give one of them.")
        if self.shear:
            self.refuse(["shear_exponent"], "does not apply to a profile, which has its own shear")
        else:
            self.refuse(["point"], "needs `shear`")
        if self.ndawn and not (self.start and self.end):
            raise KeyProblem("ndawn", "a download needs `start` and `end`. Add them to the site.")
        is_tab = any(path.lower().endswith(".tab") for path in [*(self.source or []), self.rose or ""])
        if self.height_m is None and not (self.ndawn or self.shear or self.market or is_tab):
            raise KeyProblem("height_m", "is required. Add the height of the speeds.")
        if self.height_m is not None and self.shear_exponent is None and self.height_m <= (self.roughness_m or 0.1):
            raise KeyProblem("height_m", "must be above the roughness length")
        return self
