"""Maps that were once misread or refused. The right answers come with them, in ../shared/faults/README.md."""

import numpy as np
import pytest
import xarray as xr
from pyproj import Transformer
from support import shared

import windmatch as wm

STEPS = {"edges_ms": [5, 5.5, "...", 7.5], "reverse": True}
BAR = [421, 35, 439, 306]


def read(file, **keys):
    files = {key: shared(f"faults/maps/{keys[key]}") for key in ("region", "exclusions") if key in keys}
    return wm.read_market(wm.Market(source=shared(f"faults/maps/{file}"), height_m=100, **keys | files))


@pytest.mark.parametrize(
    ("file", "keys", "expected"),
    [
        ("qgis_low_on_top.png", {"legend": {"box": [300, 27, 325, 181], **STEPS}}, {"mean_speed": 5.48}),
        ("qgis_low_on_top.png", {"legend": {"box": [300, 30, 325, 178], **STEPS}}, {"mean_speed": 5.48}),
        (
            "bar_ticks_at_ends.png",
            {"legend": {"box": BAR, "range_ms": [4, 9]}},
            {"mean_speed": 5.24, "std_speed": 0.75},
        ),
        ("speed_knots.tif", {}, {"mean_speed": 6.90}),
        ("speed_x100_no_scale.tif", {"scale": 0.01}, {"mean_speed": 6.90}),
        ("twelve_months.nc", {}, {"mean_speed": 7.918}),
        ("curvilinear.nc", {"crs": "EPSG:4326"}, {"mean_speed": 7.918, "area": 1.423e6}),
        ("curvilinear.nc", {}, {"mean_speed": 7.918, "area": 1.423e6}),
        ("axes_in_km.nc", {}, {"area": 85_680}),
        ("lon360.nc", {"region": "lon360_region.geojson"}, {"mean_speed": 5.65}),
        ("utm.tif", {"region": "whole_world.geojson"}, {"area": 80_040}),
    ],
)
def test_right_answers(file, keys, expected):
    resource = read(file, **keys)
    assert {name: resource[name].item() for name in expected} == pytest.approx(expected, rel=2e-3, abs=0.03)


def test_region_within_one_cell_has_its_own_area():
    assert read("coarse.tif", region="region_one_cell.geojson").area == pytest.approx(3.5, abs=0.05)


@pytest.mark.parametrize(
    ("file", "keys", "message"),
    [
        ("bar_viridis.png", {"legend": {"box": BAR, "edges_ms": [5, 6, 7, 8, 9]}}, "give range_ms"),
        ("speed_x100_no_scale.tif", {}, "give `scale`"),
        ("speed_knots.tif", {"speed_unit": "m/s"}, "are in knots"),
        ("capacity_factor_percent.tif", {}, "capacity factor"),
        ("u_component.nc", {}, "not the mean wind speed"),
        ("temperature.nc", {"variable": "ws"}, "no variable 'ws'"),
        ("temperature.nc", {}, "degC"),
    ],
)
def test_questions(file, keys, message):
    with pytest.raises(wm.InputError, match=f"{file}.*{message}"):
        read(file, **keys)


def test_polygons_that_fit_badly_are_warned_of():
    assert "only 25% of the region" in read("coarse.tif", region="region_beyond_raster.geojson").attrs["warnings"]
    assert "touches the map" in read("coarse.tif", exclusions="exclusion_elsewhere.geojson").attrs["warnings"]
    small = read("coarse.tif", region="small_region.geojson")
    assert 0 < small.area < 88
    assert not small.attrs["warnings"]


@pytest.mark.parametrize("order", [("time", "height", "y", "x"), ("x", "y", "height", "time")])
@pytest.mark.parametrize("crs", [None, "EPSG:3035"])
def test_model_grid_with_only_two_dimensional_degrees(tmp_path, order, crs):
    """Synthetic: 30 by 20 cells of 100 km² in an equal-area projection, windier to the north."""
    x, y = np.meshgrid(5.5e6 + 1e4 * np.arange(30), 4e6 + 1e4 * np.arange(20))
    lon, lat = Transformer.from_crs(3035, 4326, always_xy=True).transform(x, y)
    speed = np.multiply.outer(np.outer([0.5, 1.5], [0.8, 1]), 6 + (y - 4e6) / 1e5)
    coords = {"lat": (("y", "x"), lat), "lon": (("y", "x"), lon), "height": ("height", [50, 100], {"units": "m"})}
    xr.Dataset({"ws": (("time", "height", "y", "x"), speed)}, coords).transpose(*order).to_netcdf(tmp_path / "g.nc")
    resource = wm.read_market(wm.Market(source=tmp_path / "g.nc", height_m=100, crs=crs))
    assert (resource.area.item(), resource.mean_speed.item()) == pytest.approx((60_000, 6.95), rel=5e-3)
    site = wm.Site(market="m", lat=lat[17, 3], lon=lon[17, 3], height_m=100)
    assert wm.site_climate(site, resource=resource).mean_speed == pytest.approx(7.7, abs=1e-3)
