"""A site's wind climate: the probability of every direction and speed."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import xarray as xr

from windmatch.arrays import Floats
from windmatch.caveat import Caveat
from windmatch.config.sites import UNIFORM_ROSE, Site
from windmatch.errors import InputError
from windmatch.metadata import NO_DIRECTION, caveats_of, describe, variable, warn
from windmatch.physics.profile import DEFAULT_ROUGHNESS_M
from windmatch.physics.sites import distribution as fits
from windmatch.physics.sites.distribution import DIRECTIONS
from windmatch.readers.sites.rose import SectorHistogram, read_rose, read_tab
from windmatch.readers.sources import find_files
from windmatch.studies.sites.engine_wind import height_law

_STATISTICS = {
    "r2": "R² against the observed histogram by sector and speed",
    "rmse": "root-mean-square error against that histogram",
    "ks": "largest gap between the fitted and observed cumulative speeds",
    "mean_ratio": "fitted over observed mean speed",
    "energy_ratio": "fitted over observed mean cube of the speed",
}
_FEW_RECORDS = 365


def site_climate(site: Site, records: xr.Dataset | None = None) -> xr.Dataset:
    """Fit a site's records or, if it has none, read its rose or WAsP file."""
    if records is not None:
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
    describe(climate, "Wind climate", site, [] if records is None else [records], site.synthetic)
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
    # Quarter degrees, so that a degree on the edge of two sectors takes half from each.
    quarters = (DIRECTIONS[:, None] + np.array([-0.375, -0.125, 0.125, 0.375])).ravel()
    sector = fits.sector_of(quarters, len(by_node), histogram.first_direction)
    observed = (by_node[sector] / np.bincount(sector)[sector, None]).reshape(360, 4, -1).sum(axis=1)
    return _compared(observed, observed, nodes, site).assign_attrs(source=str(path), height_m=histogram.height_m)


def _from_records(records: xr.Dataset, site: Site) -> xr.Dataset:
    valid = np.isfinite(records["speed"].values)
    direction, speed = records["direction"].values[valid], records["speed"].values[valid]
    nodes = fits.speed_nodes(speed.max())
    kernel, widths = fits.kernel_estimate(direction, speed, nodes)
    climate = _compared(kernel, fits.bin_winds(direction, speed, nodes) / speed.size, nodes, site)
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
    if speed.size < _FEW_RECORDS:
        caveats.append(Caveat("wind", "few records", f"The climate rests on only {speed.size} records."))
    return warn(climate, *caveats)


def _with_directions(climate: xr.Dataset, rose: str | None) -> xr.Dataset:
    """Keep the speeds, and take the directions from a rose; with none, the one direction is NaN."""
    direction, share, literal = np.array([np.nan]), np.ones(1), False
    if rose is not None and rose.casefold() == UNIFORM_ROSE:
        direction, share = DIRECTIONS, np.full(360, 1 / 360)
    elif rose is not None:
        stated = read_rose(Path(rose))
        direction, share, literal = stated.direction, stated.probability.sum(axis=1) / stated.probability.sum(), True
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
