"""Climates that are stated, not measured: a Weibull distribution, a market's mean, or a rose."""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import xarray as xr

from windmatch.arrays import Floats
from windmatch.caveat import Caveat, of_kind
from windmatch.config.sites import UNIFORM_ROSE, Site, Weibull
from windmatch.errors import InputError
from windmatch.metadata import caveats_of, variable, warn
from windmatch.physics.sites import distribution as fits
from windmatch.physics.sites.distribution import DIRECTIONS
from windmatch.physics.turbines.power_curve import STANDARD_AIR_DENSITY
from windmatch.physics.wind import are_sectors
from windmatch.readers.sites.rose import read_rose
from windmatch.readers.sources import find_file
from windmatch.studies.sites.from_market import mean_speed_at

NEGLIGIBLE_TAIL = 1e-4


def joint_climate(direction: Floats, speed: Floats, probability: Floats, literal: bool) -> xr.Dataset:
    return xr.Dataset(
        {"probability": variable(("direction", "speed"), probability, "1", "probability of this condition")},
        coords={
            "direction": variable("direction", direction, "degree", "where the wind comes from"),
            "speed": variable("speed", speed, "m s-1", "wind speed"),
        },
        attrs={"literal": int(literal)},
    )


def from_market(site: Site, resource: xr.Dataset | None) -> xr.Dataset:
    if resource is None:
        raise InputError(f"the site names the market '{site.market}'. Pass `read_market` of it as `resource`.")
    assert site.lat is not None and site.lon is not None
    wind = Weibull.model_construct(mean_ms=mean_speed_at(resource, site.lat, site.lon))
    climate = from_weibull(wind, site).assign_attrs(height_m=resource.attrs["height_m"])
    text = "The wind is a map's mean, taken as a Rayleigh distribution. That screens a site, and replaces no mast."
    return warn(climate, Caveat("wind", "from a map", text), *of_kind(caveats_of(resource), "coarse map"))


def from_weibull(wind: Weibull, site: Site) -> xr.Dataset:
    scale = wind.scale_ms or (wind.mean_ms or 0) / math.gamma(1 + 1 / wind.shape)
    nodes = fits.speed_nodes(scale * (-math.log(NEGLIGIBLE_TAIL)) ** (1 / wind.shape))
    direction, share, literal = spread_directions(site.rose)
    climate = joint_climate(
        direction, nodes, np.outer(share, fits.weibull_probability(nodes, scale, wind.shape)), literal
    )
    return warn(climate.assign_attrs(height_m=site.height_m), *assumed(site, site.rose is None))


def assumed(site: Site, lacks_directions: bool) -> Iterator[Caveat]:
    if lacks_directions:
        text = (
            "All directions are taken to be alike, so a layout is not tuned to the real wind. Give the site a `rose`."
        )
        yield Caveat("wind", "directions assumed", text)
    if site.elevation_m is None and site.air_density == STANDARD_AIR_DENSITY:
        text = "The air is taken to be that of sea level. At 1,000 m it is 9% thinner: give the site's elevation_m."
        yield Caveat("wind", "density assumed", text)


def spread_directions(rose: str | None) -> tuple[Floats, Floats, bool]:
    """A rose of equal sectors is spread over them, since an optimiser would hide turbines between their centres."""
    direction, share, literal = stated_directions(rose or UNIFORM_ROSE)
    if literal and are_sectors(direction):
        return DIRECTIONS, fits.spread_over_sectors(share[:, None], direction[0])[:, 0], False
    return direction, share, literal


def stated_directions(rose: str) -> tuple[Floats, Floats, bool]:
    """Directions, the share of each, and whether they are a table's own."""
    if rose.casefold() == UNIFORM_ROSE:
        return DIRECTIONS, np.full(360, 1 / 360), False
    stated = read_rose(Path(find_file(rose, "rose")), needs_speeds=False)
    return stated.direction, stated.probability.sum(axis=1) / stated.probability.sum(), True


def from_rose(path: Path) -> xr.Dataset:
    rose = read_rose(path)
    climate = joint_climate(rose.direction, rose.speed, rose.probability, literal=True).assign_attrs(source=str(path))
    if min(abs(rose.given_total - 1), abs(rose.given_total / 100 - 1)) > 0.011:
        warn(
            climate,
            Caveat(
                "wind",
                "shares scaled",
                f"The rose's probabilities add up to {rose.given_total:g}, and are scaled to 1.",
            ),
        )
    return climate
