"""A site's wind climate: the probability of every direction and speed."""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import xarray as xr

from windmatch.arrays import Floats
from windmatch.caveat import Caveat, of_kind
from windmatch.config.sites import UNIFORM_ROSE, Site, Weibull
from windmatch.errors import InputError
from windmatch.metadata import NO_DIRECTION, caveats_of, describe, variable, warn
from windmatch.physics.profile import DEFAULT_ROUGHNESS_M
from windmatch.physics.sites import distribution as fits
from windmatch.physics.sites.distribution import DIRECTIONS
from windmatch.physics.turbines.power_curve import STANDARD_AIR_DENSITY
from windmatch.readers.sites.rose import SectorHistogram, read_rose, read_tab
from windmatch.readers.sources import find_file, find_files
from windmatch.studies.sites.engine_wind import height_law
from windmatch.studies.sites.from_market import mean_speed_at
from windmatch.studies.sites.weights import record_weights

_STATISTICS = {
    "r2": "R² against the observed histogram by sector and speed",
    "rmse": "root-mean-square error against that histogram",
    "ks": "largest gap between the fitted and observed cumulative speeds",
    "mean_ratio": "fitted over observed mean speed",
    "energy_ratio": "fitted over observed mean cube of the speed",
}
_FEW_RECORDS = 365
_FEWEST_SECTORS = 8
_NEGLIGIBLE_TAIL = 1e-4


def site_climate(site: Site, records: xr.Dataset | None = None, resource: xr.Dataset | None = None) -> xr.Dataset:
    """Fit a site's records or, if it has none, take its Weibull wind, rose or WAsP file.

    `resource` is the result of `read_market` for the market that the site names, if it names one.
    """
    if site.market:
        climate = _from_market(site, resource)
    elif site.weibull:
        climate = _from_weibull(site.weibull, site).assign_attrs(source="a stated Weibull distribution")
    elif records is not None:
        climate = _from_records(records, site)
    elif (path := Path(find_files(site.source or site.rose or [], "source")[0])).suffix.lower() == ".tab":
        climate = _from_tab(read_tab(path), site, path)
    elif site.source:
        raise InputError("a time series is read first. Pass `read_site(site)` as `records`.")
    else:
        climate = _from_rose(path).assign_attrs(height_m=site.height_m)
    mean = (
        climate["probability"].sum("direction").values @ climate["speed"].values / climate["probability"].sum().item()
    )
    climate["mean_speed"] = variable((), mean, "m s-1", "mean wind speed")
    climate.attrs.update(
        site.model_dump(include={"shear_exponent", "turbulence_intensity", "air_density"}, exclude_none=True),
        roughness_m=site.roughness_m or DEFAULT_ROUGHNESS_M,
    )
    if site.lat is not None:
        climate.attrs.update(latitude=site.lat, longitude=site.lon, place_stated=1)
    climate["air_density"] = variable((), site.air_density, "kg m-3", "mean density of the air")
    describe(climate, "Wind climate", site, [part for part in (records, resource) if part is not None], site.synthetic)
    return warn(climate, *_profile_caveats(climate, site))


def _climate(direction: Floats, speed: Floats, probability: Floats, literal: bool) -> xr.Dataset:
    return xr.Dataset(
        {"probability": variable(("direction", "speed"), probability, "1", "probability of this condition")},
        coords={
            "direction": variable("direction", direction, "degree", "where the wind comes from"),
            "speed": variable("speed", speed, "m s-1", "wind speed"),
        },
        attrs={"literal": int(literal)},
    )


def _from_market(site: Site, resource: xr.Dataset | None) -> xr.Dataset:
    if resource is None:
        raise InputError(f"the site names the market '{site.market}'. Pass `read_market` of it as `resource`.")
    assert site.lat is not None and site.lon is not None
    wind = Weibull.model_construct(mean_ms=mean_speed_at(resource, site.lat, site.lon))
    climate = _from_weibull(wind, site).assign_attrs(height_m=resource.attrs["height_m"])
    text = "The wind is a map's mean, taken as a Rayleigh distribution. That screens a site, and replaces no mast."
    return warn(climate, Caveat("wind", "from a map", text), *of_kind(caveats_of(resource), "coarse map"))


def _from_weibull(wind: Weibull, site: Site) -> xr.Dataset:
    """A rose of equal sectors is spread over them, since an optimiser would hide turbines between their centres."""
    scale = wind.scale_ms or (wind.mean_ms or 0) / math.gamma(1 + 1 / wind.shape)
    nodes = fits.speed_nodes(scale * (-math.log(_NEGLIGIBLE_TAIL)) ** (1 / wind.shape))
    direction, share, literal = _stated_directions(site.rose or UNIFORM_ROSE)
    if (
        literal
        and _FEWEST_SECTORS <= direction.size <= 360
        and np.ptp(np.diff(direction, append=direction[0] + 360)) < 1.01
    ):
        direction, share, literal = DIRECTIONS, fits.spread_over_sectors(share[:, None], direction[0])[:, 0], False
    climate = _climate(direction, nodes, np.outer(share, fits.weibull_probability(nodes, scale, wind.shape)), literal)
    if site.rose is None:
        text = (
            "All directions are taken to be alike, so a layout is not tuned to the real wind. Give the site a `rose`."
        )
        warn(climate, Caveat("wind", "directions assumed", text))
    if site.elevation_m is None and site.air_density == STANDARD_AIR_DENSITY:
        text = "The air is taken to be that of sea level. At 1,000 m it is 9% thinner: give the site's elevation_m."
        warn(climate, Caveat("wind", "density assumed", text))
    return climate.assign_attrs(height_m=site.height_m)


def _stated_directions(rose: str) -> tuple[Floats, Floats, bool]:
    """Directions, the share of each, and whether they are a table's own."""
    if rose.casefold() == UNIFORM_ROSE:
        return DIRECTIONS, np.full(360, 1 / 360), False
    stated = read_rose(Path(find_file(rose, "rose")), needs_speeds=False)
    return stated.direction, stated.probability.sum(axis=1) / stated.probability.sum(), True


def _from_rose(path: Path) -> xr.Dataset:
    rose = read_rose(path)
    climate = _climate(rose.direction, rose.speed, rose.probability, literal=True).assign_attrs(source=str(path))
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


def _from_tab(histogram: SectorHistogram, site: Site, path: Path) -> xr.Dataset:
    """Probability is spread evenly within each sector and class."""
    if site.height_m is not None and abs(site.height_m - histogram.height_m) > 0.03 * site.height_m:
        raise InputError(
            f"{path}: is for {histogram.height_m:g} m, but height_m is {site.height_m:g}. Remove height_m."
        )
    nodes = fits.speed_nodes(histogram.edges[-1])
    cumulative = np.pad(histogram.probability.cumsum(axis=1), ((0, 0), (1, 0)))
    by_node = np.diff([np.interp(nodes + nodes[1] / 2, histogram.edges, row) for row in cumulative], prepend=0)
    observed = fits.spread_over_sectors(by_node, histogram.first_direction)
    return _compared(observed, observed, nodes, site).assign_attrs(source=str(path), height_m=histogram.height_m)


def _from_records(records: xr.Dataset, site: Site) -> xr.Dataset:
    valid = np.isfinite(records["speed"].values)
    direction, speed = records["direction"].values[valid], records["speed"].values[valid]
    nodes, weight = fits.speed_nodes(speed.max()), record_weights(records)[valid]
    kernel, widths = fits.kernel_estimate(direction, speed, nodes, weight)
    climate = _compared(kernel, fits.bin_winds(direction, speed, nodes, weight) / speed.size, nodes, site)
    climate["speed_bandwidth"] = variable((), widths[1], "m s-1", "width of the kernel in speed")
    climate["direction_bandwidth"] = variable((), widths[0], "degree", "width of the kernel in direction")
    climate.attrs.update(
        {key: records.attrs[key] for key in ("height_m", "latitude", "longitude") if key in records.attrs}
    )
    climate.update(records[[name for name in records.data_vars if str(name).startswith("profile")]])
    caveats = caveats_of(records)
    if site.rose is not None or np.isnan(direction).all():
        climate = _with_directions(climate, site.rose)
    if site.rose is not None:
        caveats = [caveat for caveat in caveats if caveat.kind != NO_DIRECTION.kind]
        caveats.append(
            Caveat(
                "wind",
                "directions assumed",
                "Directions come from the stated rose, with the same distribution of speed in each.",
            )
        )
    if abs((weighted := weight @ speed / speed.size) - speed.mean()) > 0.005 * weighted:
        text = (
            "Records count by the time that they cover, and months alike where all twelve are there. "
            f"That takes the mean from {speed.mean():.2f} to {weighted:.2f} m/s."
        )
        caveats.append(Caveat("wind", "records weighted", text))
    if speed.size < _FEW_RECORDS:
        caveats.append(Caveat("wind", "few records", f"The climate rests on only {speed.size} records."))
    return warn(climate, *caveats)


def _with_directions(climate: xr.Dataset, rose: str | None) -> xr.Dataset:
    """Keep the speeds, and take the directions from a rose; with none, the one direction is NaN."""
    direction, share, literal = _stated_directions(rose) if rose else (np.array([np.nan]), np.ones(1), False)
    probability = np.outer(share, climate["probability"].sum("direction"))
    joint = _climate(direction, climate["speed"].values, probability, literal)
    return joint.merge(climate.drop_dims(["direction", "sector"])).assign_attrs(climate.attrs | joint.attrs)


def _compared(kernel: Floats, observed: Floats, nodes: Floats, site: Site) -> xr.Dataset:
    """The chosen distribution, with all three compared against what was observed."""
    weibull, (frequency, scale, shape) = fits.sector_weibulls(observed, nodes)
    models = {"kernel": kernel, "weibull": weibull, "rayleigh": fits.sector_weibulls(observed, nodes, 2)[0]}
    climate = _climate(DIRECTIONS, nodes, models[site.distribution], literal=False)
    climate.coords["fit"] = variable("fit", list(models), "1", "distribution")
    climate.coords["sector"] = variable("sector", np.arange(fits.SECTORS) * 360 / fits.SECTORS, "degree", "its centre")
    climate["sector_frequency"] = variable("sector", frequency, "1", "share of the time")
    climate["weibull_scale"] = variable("sector", scale, "m s-1", "Weibull A")
    climate["weibull_shape"] = variable("sector", shape, "1", "Weibull k")
    climate["observed_speeds"] = variable("speed", observed.sum(axis=0), "1", "observed probability of this speed")
    speeds = np.array([model.sum(axis=0) for model in models.values()])
    climate["fitted_speeds"] = variable(("fit", "speed"), speeds, "1", "fitted probability of this speed")
    statistics = [fits.fit_statistics(model, observed, nodes) for model in models.values()]
    for name, meaning in _STATISTICS.items():
        climate[f"fit_{name}"] = variable("fit", [row[name] for row in statistics], "1", meaning)
    return climate


def _profile_caveats(climate: xr.Dataset, site: Site) -> Iterator[Caveat]:
    if site.shear:
        return
    height = climate.attrs["height_m"]
    if site.roughness_m is None and site.shear_exponent is None:
        yield Caveat(
            "wind",
            "shear assumed",
            f"The site gives no roughness_m or shear_exponent, so a log law with {DEFAULT_ROUGHNESS_M} m is assumed.",
        )
    if (factor := height_law(climate)(np.array(80.0))) > 1.25:
        name = "log law" if site.shear_exponent is None else "power law"
        yield Caveat(
            "wind",
            "far from hub height",
            f"The {name} from {height:g} m multiplies speeds by {factor:.2f} at 80 m. Energy is very uncertain.",
        )
