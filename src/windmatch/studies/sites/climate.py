"""A site's wind climate: the probability of every direction and speed."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import xarray as xr

from windmatch.arrays import Floats
from windmatch.caveat import Caveat
from windmatch.config.sites import Site, is_atlas, is_windio
from windmatch.errors import InputError
from windmatch.metadata import NO_DIRECTION, caveats_of, describe, variable, warn
from windmatch.physics.profile import DEFAULT_ROUGHNESS_M
from windmatch.physics.sites import distribution as fits
from windmatch.physics.sites.air import turbulence_by_speed
from windmatch.physics.sites.distribution import DIRECTIONS
from windmatch.readers.sites.rose import SectorHistogram, read_tab
from windmatch.readers.sources import find_files
from windmatch.studies.sites.engine_wind import height_law
from windmatch.studies.sites.modelled_wind import from_atlas, from_grid, from_plant
from windmatch.studies.sites.records.weights import record_weights
from windmatch.studies.sites.stated_wind import from_market, from_rose, from_weibull, joint_climate, stated_directions

_STATISTICS = {
    "r2": "R² against the observed histogram by sector and speed",
    "rmse": "root-mean-square error against that histogram",
    "ks": "largest gap between the fitted and observed cumulative speeds",
    "mean_ratio": "fitted over observed mean speed",
    "energy_ratio": "fitted over observed mean cube of the speed",
}
_FEW_RECORDS = 365


def site_climate(
    site: Site,
    records: xr.Dataset | None = None,
    resource: xr.Dataset | None = None,
    long_term: xr.Dataset | None = None,
) -> xr.Dataset:
    """Fit a site's records or, if it has none, take its Weibull wind, grid, rose or WAsP file.

    `resource` is the result of `read_market` for the market that the site names, if it names one, and `long_term`
    that of `correct_to_long_term`.
    """
    if site.long_term and long_term is None:
        raise InputError("the site has a `long_term` reference. Pass the result of `correct_to_long_term` as that.")
    if site.market:
        climate = from_market(site, resource)
    elif site.weibull:
        climate = from_weibull(site.weibull, site).assign_attrs(source="a stated Weibull distribution")
    elif site.grid:
        climate = from_grid(site)
    elif records is not None:
        climate = _from_records(records, site, long_term)
    elif (path := Path(find_files(site.source or site.rose or [], "source")[0])).suffix.lower() == ".tab":
        climate = _from_tab(read_tab(path), site, path)
    elif is_atlas(str(path)):
        climate = from_atlas(path, site)
    elif is_windio(path):
        climate, site = from_plant(path, site)
    elif site.source:
        raise InputError("a time series is read first. Pass `read_site(site)` as `records`.")
    else:
        climate = from_rose(path).assign_attrs(height_m=site.height_m)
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
    if records is not None and site.from_records:
        _take_from_records(climate, records, site)
    climate["air_density"] = variable((), climate.attrs["air_density"], "kg m-3", "mean density of the air")
    made_from = [part for part in (records, resource, long_term) if part is not None]
    describe(climate, "Wind climate", site, made_from, site.synthetic)
    return warn(climate, *_profile_caveats(climate, site))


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


def _winds(records: xr.Dataset) -> tuple[Floats, Floats, Floats]:
    """Direction, speed and weight of the records that have a speed."""
    valid = np.isfinite(records["speed"].values)
    return records["direction"].values[valid], records["speed"].values[valid], record_weights(records)[valid]


def _from_records(records: xr.Dataset, site: Site, long_term: xr.Dataset | None) -> xr.Dataset:
    direction, speed, weight = measured = _winds(records)
    if long_term is not None:
        direction, speed, weight = _winds(long_term)
        if np.isnan(direction).all():
            direction = _like_measured(speed, *measured[:2])
    nodes = fits.speed_nodes(speed.max())
    kernel, widths = fits.kernel_estimate(direction, speed, nodes, weight)
    climate = _compared(kernel, fits.bin_winds(direction, speed, nodes, weight) / speed.size, nodes, site)
    climate["speed_bandwidth"] = variable((), widths[1], "m s-1", "width of the kernel in speed")
    climate["direction_bandwidth"] = variable((), widths[0], "degree", "width of the kernel in direction")
    climate.attrs.update(
        {key: records.attrs[key] for key in ("height_m", "latitude", "longitude") if key in records.attrs}
    )
    climate.update(records[[name for name in records.data_vars if str(name).startswith("profile")]])
    caveats = caveats_of(records)
    if long_term is not None:
        mean = np.average(measured[1], None, measured[2])
        climate["measured_mean_speed"] = variable((), mean, "m s-1", "mean wind speed of the site's own records")
        climate["long_term_r2"] = long_term["r2"]
        error = long_term["speed_error"].sel(correction=long_term["chosen_method"].item(), drop=True)
        climate["long_term_error"] = error
        mended = {"seasons missing", NO_DIRECTION.kind * bool(np.isfinite(direction).any())}
        caveats = [caveat for caveat in caveats if caveat.kind not in mended] + caveats_of(long_term)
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
    if long_term is None and abs((weighted := weight @ speed / speed.size) - speed.mean()) > 0.005 * weighted:
        text = (
            "Records count by the time that they cover, and months alike where all twelve are there. "
            f"That takes the mean from {speed.mean():.2f} to {weighted:.2f} m/s."
        )
        caveats.append(Caveat("wind", "records weighted", text))
    if speed.size < _FEW_RECORDS:
        caveats.append(Caveat("wind", "few records", f"The climate rests on only {speed.size} records."))
    return warn(climate, *caveats)


def _like_measured(speed: Floats, own_direction: Floats, own_speed: Floats) -> Floats:
    """For a reference without directions: each speed takes that of the site's own record of the same rank."""
    rank = np.argsort(np.argsort(speed)) * own_speed.size // speed.size
    return own_direction[np.argsort(own_speed)][rank]


def _take_from_records(climate: xr.Dataset, records: xr.Dataset, site: Site) -> None:
    wanted, taken = site.from_records if isinstance(site.from_records, list) else [], []
    if "density" in wanted and "air_density" in records:
        weight = record_weights(records.assign(speed=records["air_density"]))
        climate.attrs["air_density"] = float(np.average(np.nan_to_num(records["air_density"]), None, weight))
        taken.append("density")
    if "shear" in wanted and "shear_exponent" in records:
        climate.attrs["shear_exponent"] = records["shear_exponent"].item()
        climate["shear_exponent"] = records["shear_exponent"]
        taken.append("shear")
    if "turbulence" in wanted and "speed_deviation" in records:
        speed, mean, spread = turbulence_by_speed(records["speed"].values, records["speed_deviation"].values)
        if speed.size:
            climate.coords["turbulence_speed"] = variable("turbulence_speed", speed, "m s-1", "wind speed")
            climate["turbulence"] = variable("turbulence_speed", mean, "1", "mean turbulence intensity")
            climate["turbulence_spread"] = variable("turbulence_speed", spread, "1", "its standard deviation")
            climate.attrs["turbulence_intensity"] = float(np.interp(15, speed, mean))
            taken.append("turbulence")
    climate.attrs["from_records"] = " ".join(taken)


def _with_directions(climate: xr.Dataset, rose: str | None) -> xr.Dataset:
    """Keep the speeds, and take the directions from a rose; with none, the one direction is NaN."""
    direction, share, literal = stated_directions(rose) if rose else (np.array([np.nan]), np.ones(1), False)
    probability = np.outer(share, climate["probability"].sum("direction"))
    joint = joint_climate(direction, climate["speed"].values, probability, literal)
    return joint.merge(climate.drop_dims(["direction", "sector"])).assign_attrs(climate.attrs | joint.attrs)


def _compared(kernel: Floats, observed: Floats, nodes: Floats, site: Site) -> xr.Dataset:
    """The chosen distribution, with all three compared against what was observed."""
    weibull, (frequency, scale, shape) = fits.sector_weibulls(observed, nodes)
    models = {"kernel": kernel, "weibull": weibull, "rayleigh": fits.sector_weibulls(observed, nodes, 2)[0]}
    climate = joint_climate(DIRECTIONS, nodes, models[site.distribution], literal=False)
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
    if "profile_ratio" in climate or climate.sizes.get("grid_height", 1) > 1:
        return
    height = climate.attrs["height_m"]
    if site.roughness_m is None and "shear_exponent" not in climate.attrs:
        yield Caveat(
            "wind",
            "shear assumed",
            f"The site gives no roughness_m or shear_exponent, so a log law with {DEFAULT_ROUGHNESS_M} m is assumed.",
        )
    if (factor := height_law(climate)(np.array(80.0))) > 1.25:
        name = "power law" if "shear_exponent" in climate.attrs else "log law"
        yield Caveat(
            "wind",
            "far from hub height",
            f"The {name} from {height:g} m multiplies speeds by {factor:.2f} at 80 m. Energy is very uncertain.",
        )
