import numpy as np
import pytest
from scipy import stats
from support import write

import windmatch as wm


@pytest.mark.parametrize(("mean", "shape"), [(7.5, 2), (5, 1.4), (10, 3.5)])
def test_weibull_has_its_mean_and_energy(mean, shape):
    climate = wm.site_climate(wm.Site(weibull={"mean_ms": mean, "shape": shape}, height_m=80))
    truth = stats.weibull_min(shape, scale=mean / stats.weibull_min(shape).mean())
    assert climate.mean_speed == pytest.approx(mean, rel=1e-4)
    assert (climate.probability * climate.speed**3).sum() == pytest.approx(truth.moment(3), rel=2e-3)
    assert np.ptp(climate.probability.sum("speed").values) < 1e-12


def test_rose_of_sectors_leaves_no_gaps_to_hide_in(tmp_path):
    rose = write(
        tmp_path, "r.csv", "direction_deg,probability\n" + "".join(f"{30 * n},{1 + 8 * (n == 9)}\n" for n in range(12))
    )
    share = wm.site_climate(wm.Site(weibull={"scale_ms": 8}, height_m=80, rose=rose)).probability.sum("speed")
    np.testing.assert_allclose(share.sel(direction=[260, 280, 100]), np.array([9, 9, 1]) / 20 / 30)


@pytest.mark.parametrize(
    ("keys", "density"), [({"elevation_m": 1000}, 1.1117), ({"elevation_m": 1000, "air_density": 1.225}, 1.225)]
)
def test_density_is_the_standard_atmospheres_unless_stated(keys, density):
    site = wm.Site(weibull={"mean_ms": 7}, height_m=80, **keys)
    assert wm.site_climate(wm.Site(**site.model_dump())).air_density == pytest.approx(density, abs=1e-4)


def at(**place):
    config = wm.load_config(overrides={"assumptions": "onshore_2024", "sites": {"here": {"market": "us", **place}}})
    return wm.site_climate(config.sites["here"], resource=wm.read_market(config.markets["us"]))


def test_place_on_the_built_in_map():
    """The WIND Toolkit has 8.23 m/s near Amarillo in 2012."""
    climate = at(lat=35.21, lon=-101.94)
    assert climate.mean_speed == pytest.approx(8.23, abs=0.3)
    assert (climate.attrs["height_m"], climate.attrs["shear_exponent"]) == (80, 0.2)


@pytest.mark.parametrize(
    ("place", "message"),
    [
        ({"lat": 35.2, "lon": 101.9}, "western longitudes are negative"),
        ({"lat": 27, "lon": -90}, "no wind at lat 27"),
        ({"lat": 35.2}, "sites.here.lon: is required"),
        ({"lat": 35.2, "lon": -101.9, "height_m": 120}, "is the market's own"),
    ],
)
def test_bad_places(place, message):
    with pytest.raises(wm.InputError, match=message):
        at(**place)
