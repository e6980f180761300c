"""The `sites` section."""

import re
from pathlib import PurePath
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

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
    as_list,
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


class LongTerm(Section):
    """A long record nearby, such as ERA5 or MERRA-2, against which this site's is corrected."""

    site: Text
    """That site's name."""
    method: Literal["auto", "variance ratio", "variance ratio by sector", "regression by sector", "quantiles"] = "auto"
    """`auto` takes the one that best predicts time left out."""


class WindRasters(Section):
    """Rasters of the wind at `height_m`, whose directions are the site's `rose`."""

    weibull_a: Text | None = None
    """Weibull A, in m/s."""
    weibull_k: Text | None = None
    """Weibull k. Default: 2 everywhere."""
    mean_speed: Text | None = None
    """The mean speed, in place of A."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.exactly_one_of("weibull_a", "mean_speed")
        return self


def is_sector_grid(path: str) -> bool:
    return path.lower().endswith((".wrg", ".rsf"))


def is_atlas(path: str) -> bool:
    return path.lower().endswith((".lib", ".gwc"))


def is_windio(path: object) -> bool:
    return str(path).lower().endswith((".yaml", ".yml"))


def is_whole_climate(path: str) -> bool:
    return path.lower().endswith(".tab") or is_atlas(path) or is_windio(path)


def _rasters_by_name(given: Any) -> Any:
    """The Global Wind Atlas, for one, names its layers for what they hold."""
    if isinstance(given, dict | WindRasters | None):
        return given
    files = list(map(str, as_list(given)))
    if all(map(is_sector_grid, files)):
        return files
    named = [re.search(r"(?i)(?:weibull|^)[ _-]?([ak])(?![a-z])", PurePath(file).stem) for file in files]
    layers = {f"weibull_{kind[1].lower()}" if kind else "mean_speed": f for kind, f in zip(named, files, strict=True)}
    if len(layers) < len(files) or any(map(is_sector_grid, files)):
        raise ValueError("give .wrg or .rsf files, or say what each raster is: {weibull_a: ..., weibull_k: ...}")
    return layers


Grid = Annotated[
    Annotated[Texts, Tag("file name")] | Annotated[WindRasters, Tag("keys")],
    Discriminator(lambda given: "keys" if isinstance(given, dict | WindRasters) else "file name"),
    BeforeValidator(_rasters_by_name),
]
Measurable = Literal["turbulence", "density", "shear"]
_SETTLED_BY = {
    "turbulence": ("turbulence_intensity",),
    "density": ("air_density", "elevation_m"),
    "shear": ("shear_exponent", "roughness_m"),
}


class SiteRecords(SeriesKeys, init=False):
    """Where a site's wind comes from."""

    source: Texts | None = None
    """A time series in tables or NetCDF files, a WAsP .tab file, a wind atlas (.lib, .gwc) or a windIO plant."""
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
    from_records: bool | list[Measurable] = False
    """Take turbulence, air density and shear from the records, where they hold them. A stated key wins."""


class Site(SiteRecords, init=False):
    """One place's wind."""

    market: Text | None = None
    """A market on the Earth, whose mean wind at `lat` and `lon` is taken as Rayleigh. `us` is built in."""
    weibull: Weibull | None = None
    grid: Grid | None = None
    """The wind over the ground: .wrg or .rsf files at one or more heights, or rasters."""
    crs: Text | None = None
    """Coordinate system of a grid whose files state none."""
    long_term: LongTerm | None = None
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
        speeds = ("source", "ndawn", "shear", "market", "weibull", "grid")
        if self.rose is None or any(getattr(self, key) for key in speeds):
            self.exactly_one_of(*speeds, *(["rose"] if self.rose is None else []))
        elif self.rose.casefold() == UNIFORM_ROSE:
            raise KeyProblem("rose", "`uniform` gives no speeds. Add a `source`.")
        else:
            self.refuse(set(SeriesKeys.model_fields) - {"synthetic"} | {"distribution"}, "does not apply to a rose")
        if self.market or self.weibull or self.grid:
            self.refuse(set(SeriesKeys.model_fields) - {"synthetic"} | {"distribution"}, "applies only to records")
        if (self.lat is None) != (self.lon is None) or (self.market and self.lat is None):
            raise KeyProblem("lat" if self.lat is None else "lon", "is required. Give both `lat` and `lon`.")
        self._check_other_sources()
        self._leave_stated_keys_alone()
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
        is_tab = any(
            path.lower().endswith(".tab") or is_windio(path) for path in [*(self.source or []), self.rose or ""]
        )
        if self.height_m is None and not (
            self.ndawn or self.shear or self.market or is_tab or isinstance(self.grid, list)
        ):
            raise KeyProblem("height_m", "is required. Add the height of the speeds.")
        if self.height_m is not None and self.shear_exponent is None and self.height_m <= (self.roughness_m or 0.1):
            raise KeyProblem("height_m", "must be above the roughness length")
        return self

    @property
    def has_records(self) -> bool:
        is_binned = any(map(is_whole_climate, self.source or []))
        return bool(self.ndawn or self.shear or self.source) and not is_binned

    def _check_other_sources(self) -> None:
        if not self.has_records:
            self.refuse(["long_term"], "applies only to records")
        if self.grid is None:
            self.refuse(["crs"], "needs a `grid`")
        elif isinstance(self.grid, list):
            self.refuse(["rose"], "does not apply to a grid with sectors of its own")
        if any(map(is_atlas, self.source or [])) and self.roughness_m is None:
            raise KeyProblem("roughness_m", "is required for a wind atlas: 0.0002 for water, 0.03 for open fields.")

    def _leave_stated_keys_alone(self) -> None:
        """Settings written out in full name every key. They hold a list, beside which only a changed key counts."""

        def is_stated(key: str) -> bool:
            if self.from_records is True:
                return key in self.model_fields_set
            return bool(getattr(self, key) != Site.model_fields[key].default)

        if self.from_records:
            wanted = _SETTLED_BY if self.from_records is True else self.from_records
            self.derive(from_records=[name for name in wanted if not any(map(is_stated, _SETTLED_BY[name]))])
